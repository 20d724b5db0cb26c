//! GPU texture blocks, split into planes that are coded as chunks of their own.

use super::{Chunk, ChunkDecoder, ChunkEncoder, Layout};
use crate::{Options, Result};

/// Appends a payload, ID included, if the chunk holds blocks that gain from a split.
pub(super) fn encode(
    encoder: &mut ChunkEncoder,
    chunk: Chunk,
    options: &Options,
    out: &mut Vec<u8>,
) -> Result<bool> {
    Ok(false)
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
