//! The Burrows-Wheeler pipeline: its body is one block of `floatpress-bwt`.

use crate::{Error, Result, ids};
use floatpress_bwt::{Error as BwtError, Stages};

/// Writes payloads, keeping its scratch space between them.
#[derive(Default)]
pub struct Writer(floatpress_bwt::Encoder);

impl Writer {
    /// Appends a payload, ID included.
    pub fn write(&mut self, data: &[u8], out: &mut Vec<u8>) -> Result<()> {
        out.push(ids::BWT);
        self.0.encode(data, out).map_err(Error::usage)
    }
}

#[derive(Default)]
pub(crate) struct Reader(floatpress_bwt::Decoder);

impl Reader {
    pub fn read(&mut self, body: &[u8], out: &mut [u8]) -> Result<()> {
        self.0.decode(body, out).map_err(decoding_error)
    }
}

pub(crate) fn describe(body: &[u8]) -> Result<String> {
    Ok(Stages::of(body).map_err(decoding_error)?.to_string())
}

fn decoding_error(error: BwtError) -> Error {
    match error {
        BwtError::UnknownFlags(flags) => Error::unsupported(format_args!("BWT mode {flags}")),
        BwtError::OutOfMemory => Error::usage(error),
        _ => Error::damaged(error),
    }
}
