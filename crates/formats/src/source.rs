//! Checked random access to the file being scanned.

use std::io::{self, Read, Seek, SeekFrom};

/// Why a parser stopped.
pub(crate) enum Fault {
    Io(io::Error),
    /// The cause, in words that fit the notice.
    Unreadable(String),
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

impl From<&str> for Fault {
    fn from(why: &str) -> Self {
        Self::Unreadable(why.into())
    }
}

impl From<String> for Fault {
    fn from(why: String) -> Self {
        Self::Unreadable(why)
    }
}

pub(crate) trait ReadSeek: Read + Seek {}
impl<T: Read + Seek> ReadSeek for T {}

/// The most that one header may make us hold in memory.
const MAX_HEADER_BYTES: u64 = 100_000_000;

/// Bytes that are enough to recognise every format. SEG-Y needs the most.
const SIGNATURE_BYTES: u64 = 3600;

pub(crate) struct Source<'a> {
    file: &'a mut dyn ReadSeek,
    /// Where it starts in `file`, and in how many archives it lies.
    start: u64,
    depth: u32,
    readable: u64,
    length: u64,
}

impl<'a> Source<'a> {
    /// `readable` is less than `length` when only a prefix is at hand.
    pub(crate) fn new(file: &'a mut dyn ReadSeek, readable: u64, length: u64) -> Self {
        Self { file, start: 0, depth: 0, readable, length }
    }

    /// The `size` bytes from `offset` on, or as many as there are, as a file of their own.
    pub(crate) fn member(&mut self, offset: u64, size: u64) -> Source<'_> {
        let [readable, length] =
            [self.readable, self.length].map(|end| end.saturating_sub(offset).min(size));
        Source {
            start: self.place_of(offset),
            file: self.file,
            depth: self.depth + 1,
            readable,
            length,
        }
    }

    pub(crate) fn depth(&self) -> u32 {
        self.depth
    }

    /// Whether the bytes before `end` can be read.
    pub(crate) fn reaches(&self, end: u64) -> bool {
        end <= self.readable
    }

    /// The place in the outermost file of the byte at `offset`.
    pub(crate) fn place_of(&self, offset: u64) -> u64 {
        self.start + offset
    }

    /// The first bytes, by which the format is known.
    pub(crate) fn signature(&mut self) -> io::Result<Vec<u8>> {
        match self.read_up_to(0, SIGNATURE_BYTES) {
            Err(Fault::Io(error)) => Err(error),
            other => Ok(other.unwrap_or_default()),
        }
    }

    /// The file's length, or `u64::MAX` for a pipe.
    pub(crate) fn length(&self) -> u64 {
        self.length
    }

    /// Reads exactly `count` bytes.
    pub(crate) fn read(&mut self, offset: u64, count: u64) -> Result<Vec<u8>, Fault> {
        let end = offset.saturating_add(count);
        if count > MAX_HEADER_BYTES {
            return Err("a header is over 100 MB".into());
        } else if end > self.length {
            return Err("it is cut short".into());
        } else if end > self.readable {
            return Err("a header lies too far into the pipe; name the file instead".into());
        }
        let mut bytes = vec![0; count as usize];
        self.file.seek(SeekFrom::Start(self.place_of(offset)))?;
        self.file.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    /// Passes `count` bytes to `visit`, a mebibyte at a time.
    pub(crate) fn stream(
        &mut self,
        offset: u64,
        count: u64,
        visit: &mut dyn FnMut(&[u8]),
    ) -> Result<(), Fault> {
        const PIECE: u64 = 1 << 20;
        for done in (0..count).step_by(PIECE as usize) {
            visit(&self.read(offset + done, PIECE.min(count - done))?);
        }
        Ok(())
    }

    /// Reads `count` bytes, or as many as there are.
    pub(crate) fn read_up_to(&mut self, offset: u64, count: u64) -> Result<Vec<u8>, Fault> {
        let offset = offset.min(self.readable);
        self.read(offset, count.min(self.readable - offset))
    }
}

/// The little-endian integer in up to eight bytes.
pub(crate) fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte))
}

/// The integer in up to eight bytes of either order.
pub(crate) fn integer(bytes: &[u8], big_endian: bool) -> u64 {
    let value = little_endian(bytes);
    if big_endian { value.swap_bytes() >> (64 - 8 * bytes.len()) } else { value }
}
