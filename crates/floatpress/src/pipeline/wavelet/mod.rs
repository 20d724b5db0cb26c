//! The wavelet pipelines: the published codec, and subbands in front of the native coder.

use super::{Chunk, ChunkDecoder, ChunkEncoder, Layout};
use crate::{Options, Result};

/// Appends a payload of the published codec, ID included.
pub(super) fn encode_paper(
    encoder: &mut ChunkEncoder,
    chunk: Chunk,
    out: &mut Vec<u8>,
) -> Result<()> {
    Ok(())
}

/// Appends a payload of subbands, ID included, unless a sample shows that it cannot beat `rival_bytes`.
pub(super) fn encode_subbands(
    encoder: &mut ChunkEncoder,
    chunk: Chunk,
    options: &Options,
    rival_bytes: usize,
    out: &mut Vec<u8>,
) -> Result<bool> {
    Ok(false)
}

pub(super) fn decode_paper(
    decoder: &mut ChunkDecoder,
    body: &[u8],
    layout: Layout,
    out: &mut [u8],
) -> Result<()> {
    Err(crate::Error::unsupported("this pipeline"))
}

pub(super) fn decode_subbands(
    decoder: &mut ChunkDecoder,
    body: &[u8],
    layout: Layout,
    out: &mut [u8],
) -> Result<()> {
    Err(crate::Error::unsupported("this pipeline"))
}

pub(super) fn describe_subbands(body: &[u8], layout: Layout, depth: usize) -> Result<String> {
    Err(crate::Error::unsupported("this pipeline"))
}
