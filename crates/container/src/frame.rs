//! Frames: a length and kind, a body, and a checksum that also binds the frame's position.

use crate::{Error, damaged};
use std::borrow::Cow;
use std::io::{self, ErrorKind, Read};

pub const HEADER: [u8; 5] = *b"\x89FPR\x01";
pub const HEADER_BYTES: u64 = HEADER.len() as u64;
const CHECKSUM_BYTES: u64 = 8;

/// Both crates give the same XXH3, but only `twox-hash` finds AVX2 at run time. That halves its time
/// on long bodies, and gains nothing worth having on shorter ones than this.
const SHORTEST_LONG_BODY: usize = 1024;

/// A body's buffer grows by this much at a time, so a false length costs no more memory than that.
const READ_STEP: u64 = 4 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Catalog,
    Chunk,
    /// An open section has fewer elements than it declared.
    EarlyEnd,
    Index,
}

/// The start of a frame, which is also its entry in the index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Head(u64);

impl Head {
    pub fn new(kind: Kind, body: &[u8]) -> Self {
        Self((body.len() as u64) << 2 | kind as u64)
    }

    pub fn read(source: &mut dyn Read) -> Result<Self, Error> {
        varint(source).map(Self)
    }

    pub fn put(self, out: &mut Vec<u8>) {
        put_varint(out, self.0);
    }

    pub fn kind(self) -> Kind {
        [Kind::Catalog, Kind::Chunk, Kind::EarlyEnd, Kind::Index][self.0 as usize & 3]
    }

    pub fn body_bytes(self) -> u64 {
        self.0 >> 2
    }

    pub fn frame_bytes(self) -> u64 {
        u64::from((self.0 | 1).ilog2() / 7 + 1) + self.body_bytes() + CHECKSUM_BYTES
    }

    pub fn checksum(self, offset: u64, body: &[u8]) -> u64 {
        let seed = offset << 2 | self.kind() as u64;
        if body.len() < SHORTEST_LONG_BODY {
            xxhash_rust::xxh3::xxh3_64_with_seed(body, seed)
        } else {
            twox_hash::XxHash3_64::oneshot_with_seed(seed, body)
        }
    }
}

/// A frame whose checksum has yet to be compared.
#[derive(Debug)]
pub struct Frame<'a> {
    pub head: Head,
    pub offset: u64,
    body: Cow<'a, [u8]>,
    checksum: u64,
}

impl<'a> Frame<'a> {
    /// Reads what follows `head`.
    pub fn read(source: &mut dyn Read, head: Head, offset: u64) -> Result<Self, Error> {
        let mut body = Vec::new();
        while (body.len() as u64) < head.body_bytes() {
            let start = body.len();
            let step = (head.body_bytes() - start as u64).min(READ_STEP) as usize;
            body.try_reserve(step).map_err(io::Error::from)?;
            body.resize(start + step, 0);
            fill(source, &mut body[start..])?;
        }
        Ok(Self { head, offset, body: body.into(), checksum: u64::from_le_bytes(array(source)?) })
    }

    /// As [`Self::read`], without a copy.
    pub fn split_off(source: &mut &'a [u8], head: Head, offset: u64) -> Result<Self, Error> {
        let body = usize::try_from(head.body_bytes()).ok().and_then(|len| source.split_off(..len));
        let body = body.ok_or(Error::Truncated)?.into();
        Ok(Self { head, offset, body, checksum: u64::from_le_bytes(array(source)?) })
    }

    /// The body, if it passes its checksum. A fuzzing build lets everything pass.
    pub fn intact_body(&self) -> Option<&[u8]> {
        let intact = cfg!(fuzzing) || self.checksum == self.head.checksum(self.offset, &self.body);
        intact.then_some(&self.body)
    }

    /// The body of a frame that is not a chunk.
    pub fn body(&self) -> Result<&[u8], Error> {
        let name = if self.head.kind() == Kind::Index { "index" } else { "header" };
        self.intact_body().ok_or_else(|| {
            damaged(format_args!("the {name} at byte {} fails its checksum", self.offset))
        })
    }
}

pub fn read_header(source: &mut dyn Read) -> Result<(), Error> {
    let (mut header, mut len) = ([0; HEADER.len()], 0);
    while len < header.len() {
        match source.read(&mut header[len..]) {
            Ok(0) => break,
            Ok(read) => len += read,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error.into()),
        }
    }
    let header = &header[..len];
    match header.strip_prefix(&HEADER[..4]) {
        _ if header == HEADER => Ok(()),
        Some([version]) => Err(Error::Unsupported(format!("format version {version}"))),
        _ if !header.is_empty() && HEADER.starts_with(header) => Err(Error::Truncated),
        _ => Err(Error::Foreign),
    }
}

fn fill(source: &mut dyn Read, bytes: &mut [u8]) -> Result<(), Error> {
    source.read_exact(bytes).map_err(|error| match error.kind() {
        ErrorKind::UnexpectedEof => Error::Truncated,
        _ => error.into(),
    })
}

pub fn array<const N: usize>(source: &mut dyn Read) -> Result<[u8; N], Error> {
    let mut bytes = [0; N];
    fill(source, &mut bytes).map(|()| bytes)
}

/// Appends `value` as LEB128.
pub fn put_varint(out: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

/// Reads LEB128 in its shortest form.
pub fn varint(source: &mut dyn Read) -> Result<u64, Error> {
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

#[test]
fn short_and_long_bodies_have_the_same_hash() {
    let bytes: Vec<u8> = (0..3 * SHORTEST_LONG_BODY).map(|at| (at * at / 7) as u8).collect();
    for body in (0..bytes.len()).map(|len| &bytes[..len]) {
        let checksum = Head::new(Kind::Chunk, body).checksum(9, body);
        assert_eq!(checksum, xxhash_rust::xxh3::xxh3_64_with_seed(body, 37));
        assert_eq!(checksum, twox_hash::XxHash3_64::oneshot_with_seed(37, body));
    }
}
