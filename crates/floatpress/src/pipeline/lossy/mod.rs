//! Lossy pipelines: quantize, then code the integers without loss.

use super::{Chunk, ChunkDecoder, ChunkEncoder, Layout};
use crate::{Options, Result};

/// The loss that the caller allows, if any.
#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {}

impl Settings {
    pub fn applies_to(&self, chunk: Chunk) -> bool {
        false
    }
}

#[derive(Default)]
pub(crate) struct Encoder {}

/// Appends a payload, ID included, at most one byte longer than the chunk's data.
pub(super) fn encode(
    encoder: &mut ChunkEncoder,
    chunk: Chunk,
    options: &Options,
    out: &mut Vec<u8>,
) -> Result<()> {
    encoder.encode_lossless(chunk, options, out)
}

pub(super) fn decode(
    decoder: &mut ChunkDecoder,
    body: &[u8],
    layout: Layout,
    out: &mut [u8],
) -> Result<()> {
    Err(crate::Error::unsupported("this pipeline"))
}

pub(super) fn describe(body: &[u8], layout: Layout, depth: usize) -> Result<String> {
    Err(crate::Error::unsupported("this pipeline"))
}
