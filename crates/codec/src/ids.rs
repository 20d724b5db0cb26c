//! The first byte of a payload, which names its pipeline. IDs are never reused.

/// The chunk's bytes as they are.
pub const STORE: u8 = 0;
/// A byte filter, then lz4 or zstd.
pub const CLASSIC: u8 = 1;
/// Maps, predictors in lanes, and rANS.
pub const NATIVE: u8 = 2;
/// Maps, deltas and bit packing.
pub const PACKED: u8 = 3;
/// The Burrows-Wheeler codec.
pub const BWT: u8 = 4;
/// The published wavelet codec.
pub const TRACES: u8 = 5;
/// Wavelet subbands, each a payload.
pub const SUBBANDS: u8 = 6;
/// GPU texture blocks in planes.
pub const TEXTURE: u8 = 7;
/// Consecutive parts, each a payload.
pub const PARTS: u8 = 8;
/// Values as integers that stand near them.
pub const LOSSY: u8 = 9;
/// Copies of earlier records.
pub const REPEATS: u8 = 10;
/// Records, field by field. Only at the top of a chunk.
pub const FIELDS: u8 = 11;
/// Three bytes of each element. Only at the top of a chunk.
pub const STORE_24: u8 = 12;
/// Maps, deltas and Huffman codes.
pub const HUFFMAN_ROWS: u8 = 13;
/// Maps, predictors in lanes, and Huffman codes.
pub const HUFFMAN_LANES: u8 = 14;
/// IBM's hexadecimal floats, as `f32`.
pub const IBM: u8 = 24;
