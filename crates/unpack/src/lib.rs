#![doc = include_str!("../README.md")]

mod gzip;
mod npz;
mod openexr;
mod streams;

use std::fmt;
use std::io::{self, BufReader, BufWriter, ErrorKind, Read, Seek, Write};
use streams::{ReadSeek, WriteSeek};

const BUFFER_BYTES: usize = 1 << 16;

/// A kind of file that is compressed inside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Packing {
    /// Any file under gzip. It becomes that file.
    Gzip,
    /// An .npz with deflated members. It becomes one whose members are stored.
    Npz,
    /// An OpenEXR image under RLE, ZIPS, ZIP, PIZ or PXR24. It becomes one with no compression.
    OpenExr,
}

/// What [`unpack`] did.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// The output is the uncompressed file.
    Unpacked(Packing),
    /// The file has no compression of a known kind to undo.
    NotPacked,
    /// The file cannot be unpacked faithfully, for this reason.
    Refused(String),
}

impl Packing {
    /// Every kind.
    pub const ALL: &[Self] = &[Self::Gzip, Self::Npz, Self::OpenExr];

    /// The kind of a file that starts with these bytes, of which four are enough.
    pub fn of(start: &[u8]) -> Option<Self> {
        match start {
            [0x1F, 0x8B, 8, ..] => Some(Self::Gzip),
            [b'P', b'K', 3, 4, ..] => Some(Self::Npz),
            [b'v', b'/', b'1', 1, ..] => Some(Self::OpenExr),
            _ => None,
        }
    }
}

impl fmt::Display for Packing {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Gzip => "gzip",
            Self::Npz => "npz",
            Self::OpenExr => "OpenEXR",
        })
    }
}

/// Writes the uncompressed equivalent of all of `input` to the empty `output`.
///
/// Unless the outcome is [`Outcome::Unpacked`], `output` holds nothing of use. Only I/O can fail.
pub fn unpack(
    input: &mut (impl Read + Seek),
    output: &mut (impl Write + Seek),
) -> io::Result<Outcome> {
    unpack_any(input, output)
}

fn unpack_any(input: &mut dyn ReadSeek, output: &mut dyn WriteSeek) -> io::Result<Outcome> {
    let mut start = Vec::new();
    input.rewind()?;
    input.take(4).read_to_end(&mut start)?;
    let Some(packing) = Packing::of(&start) else { return Ok(Outcome::NotPacked) };
    let input = &mut BufReader::with_capacity(BUFFER_BYTES, input);
    let output = &mut BufWriter::with_capacity(BUFFER_BYTES, output);
    let was_packed = match packing {
        Packing::Gzip => gzip::unpack(input, output).map(|()| true),
        Packing::Npz => npz::unpack(input, output),
        Packing::OpenExr => openexr::unpack(input, output),
    };
    match was_packed {
        Ok(true) => output.flush().map(|()| Outcome::Unpacked(packing)),
        Ok(false) => Ok(Outcome::NotPacked),
        Err(error) => match error.kind() {
            ErrorKind::UnexpectedEof => Ok(Outcome::Refused("it is cut short".into())),
            ErrorKind::InvalidData | ErrorKind::InvalidInput => {
                Ok(Outcome::Refused(error.to_string()))
            }
            _ => Err(error),
        },
    }
}
