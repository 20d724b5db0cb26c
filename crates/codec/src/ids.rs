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
/// The elements in another shape, order or byte order.
pub const VIEW: u8 = 16;
/// Maps, a linear filter for each block, and a payload of the residuals.
pub const BLOCKWISE: u8 = 17;
/// Maps, a network in lanes, and rANS under its keys.
pub const NETWORK: u8 = 18;
/// Floats as multiples of a power of two, and the bits below it.
pub const FIXED_POINT: u8 = 19;
/// Runs of items in groups, each a payload.
pub const GROUPS: u8 = 20;
/// A background, and the elements that differ from it.
pub const SPARSE: u8 = 21;
/// The bytes under LZMA.
pub const LZMA: u8 = 22;
/// Doubles as the numbers of 32 bits that they follow from.
pub const NARROWED: u8 = 23;
/// IBM's hexadecimal floats, as `f32`.
pub const IBM: u8 = 24;
/// GPU texture blocks, predicted as pictures.
pub const TEXTURE_PIXELS: u8 = 25;
/// Labels by which neighbour each equals, and those that are new.
pub const LABELS: u8 = 26;
