//! Every count of cycles. They are round figures for a CPU with AVX2, and are the same on every
//! CPU, so that the choices are too. Encoding costs count only as multiples of each other.
//!
//! A decoding cost covers a pipeline's own stages: the payloads inside it bring theirs. Those of the
//! predictors and of the entropy coders' inner forms are stated by the crates that run them.

use crate::effort::Tries;
use floatpress_codec::Chunk;
use floatpress_codec::classic::Backend;
use floatpress_codec::native::{Plane, Source};
use floatpress_map::exact::Map;
use floatpress_texture::Format;

/// Decoding, for each byte that is stored, in the BWT and in LZMA.
pub const STORE: f64 = 0.1;
pub const BWT: f64 = 200.0;
pub const LZMA: f64 = 60.0;

/// Decoding, for each byte of packed integers.
pub const PACKED: f64 = 0.4;

/// Decoding, for each value that is converted, transposed or put in its place by a pipeline that
/// holds others.
pub const MOVE: f64 = 1.0;
/// Decoding, for each value that is joined from a fixed point, lifted from subbands, or in the
/// published wavelet codec.
pub const FIXED_POINT: f64 = 6.0;
pub const LIFTING: f64 = 5.0;
pub const TRACES: f64 = 20.0;

/// Decoding, for each record that is copied or found to be new.
pub const REPEAT: f64 = 6.0;
/// Decoding, for each value that is put into a background.
pub const SCATTER: f64 = 6.0;

/// Decoding, for each value of an array that is yet to be planned.
pub const USUAL: f64 = 4.0;

/// Decoding, for each 16 bits of a place in lanes: to move it, and under a usual stencil.
pub const PLACE: f64 = 0.3;
pub const STENCIL_PLACE: f64 = 1.5;
/// Decoding, to set up the lanes of a plane.
pub const LANES_SETUP: f64 = 1200.0;

/// Decoding, for each byte of a texture that is joined from its fields or has its form undone.
pub const TEXTURE_PASS: f64 = 0.5;

/// Encoding, for each value of an array that is planned and coded: from samples, and with trials.
pub const PLANNING: f64 = 20.0;
pub const THOROUGH_PLANNING: f64 = 250.0;
/// Encoding, for each record that is searched for repeats.
pub const FINDING_REPEATS: f64 = 25.0;
/// Encoding, for each byte in the BWT and in LZMA.
pub const BWT_ENCODING: f64 = 250.0;
pub const LZMA_ENCODING: f64 = 1200.0;

/// Encoding a chunk before any further trial.
pub fn planning(tries: &Tries, chunk: Chunk) -> f64 {
    /// For each byte that is packed.
    const PACKING: f64 = 0.8;
    match tries.prediction {
        None => PACKING * chunk.data.len() as f64,
        Some(effort) => {
            chunk.spec.count() as f64
                * if effort.is_thorough { THOROUGH_PLANNING } else { PLANNING }
        }
    }
}

/// Decoding a value of so many bits from Huffman codes.
pub fn huffman(bits: u32) -> f64 {
    0.8 + 0.3 * f64::from(bits / 16)
}

/// Decoding a value of so many bits from rANS.
pub fn rans(bits: u32) -> f64 {
    3.0 + f64::from(bits) / 12.0
}

/// Decoding a value under a filter of this order.
pub fn block_filter(order: usize) -> f64 {
    3.0 + 0.13 * order as f64
}

/// Decoding a place under a network of so many units.
pub fn network(units: usize) -> f64 {
    22.0 + 0.9 * units as f64
}

/// Decoding a value of a plane, from its integer to the output.
pub fn map(plane: &Plane) -> f64 {
    /// More ranks than this no longer fit the cache beside the rest.
    const MOST_CACHED_RANKS: usize = 20_000;
    let map = match plane.source {
        Source::Constant(_) => 0.0,
        Source::Ranks(_, count) if count > MOST_CACHED_RANKS => 3.0,
        Source::Ranks(..) | Source::Map(Map::Decimal(_) | Map::Affine { digits: 1.., .. }) => 2.0,
        Source::Map(Map::Multiple(_) | Map::Affine { .. }) => 1.0,
        Source::Map(_) => 0.3,
    };
    map + if plane.corrections.is_empty() { 0.5 } else { 6.0 }
}

/// Decoding `len` bytes from a byte filter and its back end.
pub fn lz(backend: Backend, len: usize) -> f64 {
    let (setup, each) = match backend {
        Backend::Lz4 | Backend::Lz4Planes => (200.0, 1.2),
        Backend::ZstdWith { .. } => (6000.0, 2.5),
        Backend::Zstd(_) => (6000.0, 3.5),
    };
    setup + each * len as f64
}

/// Encoding the same into `packed` bytes. Long matches are passed over quickly.
pub fn lz_encoding(backend: Backend, len: usize, packed: f64) -> f64 {
    let each = match backend {
        Backend::Lz4 | Backend::Lz4Planes => 3.0,
        Backend::ZstdWith { .. } | Backend::Zstd(..=3) => 6.0,
        Backend::Zstd(..=9) => 40.0,
        Backend::Zstd(_) => 800.0,
    };
    each * (len as f64).min(len as f64 / 4.0 + 3.0 * packed)
}

/// Decoding `len` bytes of labels, of which so many differ from the one before.
pub fn labels(len: usize, edges: f64) -> f64 {
    3000.0 + 0.3 * len as f64 + 110.0 * edges
}

/// Decoding `len` bytes of a texture from Rice codes.
pub fn rice(len: usize) -> f64 {
    200.0 + len as f64
}

/// Decoding the predicted pixels of a texture, in so many steps of up to 16 symbols.
pub fn texture_pixels(steps: usize) -> f64 {
    100_000.0 + 400.0 * steps as f64
}

/// Decoding a block with modes from its planes.
pub fn texture_block(format: Format) -> f64 {
    if format == Format::Bc7 { 15.0 } else { 40.0 }
}
