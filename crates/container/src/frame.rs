//! Frames: a length and kind, a body, and a checksum that also binds the frame's position.

use crate::{Error, damaged};
use std::io::{ErrorKind, Read};
use xxhash_rust::xxh3::xxh3_64_with_seed;

pub const MAGIC: [u8; 4] = *b"\x89FPR";
pub const VERSION: u8 = 1;
pub const HEADER_BYTES: u64 = 5;

pub const SECTION: u8 = 0;
pub const CHUNK: u8 = 1;
/// The last chunk of an open section; its body ends with its number of elements.
pub const LAST_CHUNK: u8 = 2;
pub const INDEX: u8 = 3;

pub fn checksum(kind: u8, offset: u64, body: &[u8]) -> u64 {
    xxh3_64_with_seed(body, offset << 2 | u64::from(kind))
}

pub fn put_varint(out: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

pub fn array<const N: usize>(source: &mut impl Read) -> Result<[u8; N], Error> {
    let mut bytes = [0; N];
    match source.read_exact(&mut bytes) {
        Err(error) if error.kind() == ErrorKind::UnexpectedEof => Err(Error::Truncated),
        other => Ok(other.map(|()| bytes)?),
    }
}

/// Reads LEB128 in its shortest form.
pub fn varint(source: &mut impl Read) -> Result<u64, Error> {
    let mut value = 0;
    for shift in (0..64).step_by(7) {
        let [byte] = array(source)?;
        if shift > 0 && byte == 0 || shift == 63 && byte > 1 {
            break;
        }
        value |= u64::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            return Ok(value);
        }
    }
    Err(damaged("a length is malformed"))
}

/// The size of a whole frame with a body of `len` bytes.
pub fn size(len: usize) -> u64 {
    let len = len as u64;
    u64::from((len << 2 | 3).ilog2() / 7 + 1) + len + 8
}

pub fn read_header(source: &mut impl Read) -> Result<(), Error> {
    let mut header = Vec::new();
    source.take(HEADER_BYTES).read_to_end(&mut header)?;
    match header.strip_prefix(&MAGIC) {
        Some([VERSION]) => Ok(()),
        Some([version]) => Err(Error::Unsupported(format!("format version {version}"))),
        _ if !header.is_empty() && MAGIC.starts_with(&header) => Err(Error::Truncated),
        _ => Err(Error::Foreign),
    }
}

/// Reads the frame at `offset` into `body`, which grows only as bytes arrive, and returns its kind.
pub fn read(
    source: &mut impl Read,
    offset: u64,
    most: u64,
    what: &dyn Fn() -> String,
    body: &mut Vec<u8>,
) -> Result<u8, Error> {
    let head = varint(source)?;
    let (len, kind) = (head >> 2, head as u8 & 3);
    if len > most {
        return Err(Error::Damaged(format!("{} is longer than it can be", what())));
    }
    body.clear();
    source.take(len).read_to_end(body)?;
    let stored = u64::from_le_bytes(array(source)?);
    if stored != checksum(kind, offset, body) && !cfg!(fuzzing) {
        return Err(Error::Damaged(format!("{} fails its checksum", what())));
    }
    Ok(kind)
}
