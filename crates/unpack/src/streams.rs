//! The input and output of every kind of file.

use std::fmt;
use std::io::{self, BufReader, BufWriter, ErrorKind, Read, Seek, SeekFrom, Write};

pub(crate) trait ReadSeek: Read + Seek {}
impl<T: Read + Seek> ReadSeek for T {}
pub(crate) trait WriteSeek: Write + Seek {}
impl<T: Write + Seek> WriteSeek for T {}

pub(crate) type Input<'a> = BufReader<&'a mut dyn ReadSeek>;
pub(crate) type Output<'a> = BufWriter<&'a mut dyn WriteSeek>;

/// The error that becomes [`Outcome::Refused`](crate::Outcome::Refused).
pub(crate) fn refusal(why: impl fmt::Display) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, why.to_string())
}

/// Exactly `count` bytes. The buffer grows only as they arrive.
pub(crate) fn read(input: &mut Input, count: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    match input.take(count).read_to_end(&mut bytes)? as u64 == count {
        true => Ok(bytes),
        false => Err(ErrorKind::UnexpectedEof.into()),
    }
}

pub(crate) fn read_at(input: &mut Input, offset: u64, count: u64) -> io::Result<Vec<u8>> {
    input.seek(SeekFrom::Start(offset))?;
    read(input, count)
}
