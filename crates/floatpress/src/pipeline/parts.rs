//! Plain bytes, cut where their character changes and read as records where they hold some.

use super::{Chunk, ChunkDecoder, ChunkEncoder, Layout};
use crate::{Options, Result};

/// Appends a payload, ID included, if the chunk is plain bytes that have sections or records.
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
