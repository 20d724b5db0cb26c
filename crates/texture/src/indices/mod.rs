//! Forms of a block's indices that suit a coder of bytes.
//!
//! Such a coder sees how the four two-bit indices in a byte relate, which at first are a row.
//!
//! | Form | Suits |
//! | --- | --- |
//! | [`to_differences`] | Pictures with upright lines, or with level ones after [`transpose`]. |
//! | [`to_squares`] | Other pictures, and LZ. |
//! | [`split_levels`] | Three-bit indices, which it makes two-bit ones and a rest. |

mod differences;
mod levels;
mod squares;

pub use differences::{from_differences, to_differences};
pub use levels::{join_levels, split_levels};
pub use squares::{from_squares, to_squares, transpose};

use floatpress_simd::Vector;

/// The upper bit of each index.
const TOPS: u8 = 0xAA;

/// Renumbers indices in the order of their colours. `tops` is [`TOPS`] in every byte.
#[inline(always)]
fn to_ranks<V: Vector>(indices: V, tops: V) -> V {
    let low = indices.and_not(tops);
    low.shl::<u16>(1) | (low ^ (indices & tops).shr::<u16>(1))
}

/// The inverse of [`to_ranks`].
#[inline(always)]
fn from_ranks<V: Vector>(ranks: V, tops: V) -> V {
    (ranks & tops).shr::<u16>(1) | ((ranks ^ ranks.shl::<u16>(1)) & tops)
}
