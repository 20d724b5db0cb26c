//! The Burrows-Wheeler pipeline: its body is one block of `floatpress-bwt`.

use super::id;
use crate::{Error, Result};
use floatpress_bwt::{Error as BwtError, Stages};

#[derive(Default)]
pub(super) struct Encoder(floatpress_bwt::Encoder);

impl Encoder {
    /// Appends a payload, ID included.
    pub fn encode(&mut self, data: &[u8], out: &mut Vec<u8>) -> Result<()> {
        out.push(id::BWT);
        self.0.encode(data, out).map_err(Error::usage)
    }
}

#[derive(Default)]
pub(super) struct Decoder(floatpress_bwt::Decoder);

impl Decoder {
    pub fn decode(&mut self, body: &[u8], out: &mut [u8]) -> Result<()> {
        self.0.decode(body, out).map_err(decoding_error)
    }
}

pub(super) fn describe(body: &[u8]) -> Result<String> {
    Ok(Stages::of(body).map_err(decoding_error)?.to_string())
}

fn decoding_error(error: BwtError) -> Error {
    match error {
        BwtError::UnknownFlags(flags) => Error::unsupported(format_args!("BWT mode {flags}")),
        BwtError::OutOfMemory => Error::usage(error),
        _ => Error::damaged(error),
    }
}
