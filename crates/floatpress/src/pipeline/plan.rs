//! Chooses a pipeline for each chunk.

use super::classic::Backend;
use super::{Chunk, ChunkEncoder, parts, texture, wavelet};
use crate::{Codec, Level, Options, Result};

/// What one pipeline gives for a chunk.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Candidate {
    /// The stages, in one short line.
    pub pipeline: String,
    /// The size of the encoded chunk.
    pub bytes: usize,
    /// The time to decode it, in cycles, from the planner's table of costs.
    pub decode_cycles: f64,
    /// What the planner minimises: `bytes` + time price · `decode_cycles`.
    pub score: f64,
    /// Whether the planner takes this one.
    pub chosen: bool,
}

/// Appends a payload, or nothing if the chunk is best stored.
pub(super) fn encode(
    encoder: &mut ChunkEncoder,
    chunk: Chunk,
    options: &Options,
    out: &mut Vec<u8>,
) -> Result<()> {
    let backend = match (options.codec, options.level) {
        (Codec::Store, _) => return Ok(()),
        (Codec::Bwt, _) => return encoder.bwt.encode(chunk.data, out),
        (Codec::Wavelet, _) => return wavelet::encode_paper(encoder, chunk, out),
        (Codec::Auto, _) if texture::encode(encoder, chunk, options, out)? => return Ok(()),
        (Codec::Auto, _) if parts::encode(encoder, chunk, options, out)? => return Ok(()),
        (Codec::Lz4, _) | (Codec::Auto, Level::Fast) => Backend::Lz4,
        _ => Backend::Zstd(3),
    };
    let choice = encoder.classic.choose(chunk, backend, &options.classic);
    encoder.classic.encode(chunk, &choice, out)
}

pub(super) fn analyze(
    encoder: &mut ChunkEncoder,
    chunk: Chunk,
    options: &Options,
) -> Result<Vec<Candidate>> {
    Ok(Vec::new())
}
