//! Changes to the four bytes of a block's two-bit indices, in place.

use super::{TOPS, from_ranks, to_ranks};
use crate::Error;
use crate::lanes::{count_records, load_part, store_part};
use floatpress_simd::{Simd, VECTOR_BYTES, Vector, dispatch};

/// For the second to the fourth square: where the ranks of the pixels that touch it lie.
const TOUCHING: [&[u32]; 3] = [&[2, 6], &[4, 6], &[12, 14, 18, 22]];

/// Changes eight blocks at a time.
macro_rules! in_place {
    ($indices:expr, |$simd:ident, $blocks:ident| $change:expr) => {{
        count_records($indices, $indices)?;
        dispatch!(|$simd| for bytes in $indices.chunks_mut(VECTOR_BYTES) {
            let $blocks = load_part($simd, bytes);
            store_part($change, bytes);
        });
        Ok(())
    }};
}

/// Swaps the rows and columns of each block. It is its own inverse.
///
/// # Errors
/// If the length is not whole blocks of four bytes.
pub fn transpose(indices: &mut [u8]) -> Result<(), Error> {
    in_place!(indices, |simd, blocks| swap(simd, swap(simd, blocks, 0x00CC_00CC, 6), 0xF0F0, 12))
}

/// Gives each byte a square of two by two pixels, renumbered in the order of their colours. Where
/// the pixels that touch a square are nearer to the second endpoint, its order is turned round, so
/// that low numbers are the likely ones.
///
/// # Errors
/// If the length is not whole blocks of four bytes.
pub fn to_squares(indices: &mut [u8]) -> Result<(), Error> {
    in_place!(indices, |simd, blocks| {
        let squares = swap(simd, to_ranks(blocks, simd.splat(TOPS)), 0x00F0_00F0, 4);
        squares
            ^ turn::<_, 1>(simd, squares)
            ^ turn::<_, 2>(simd, squares)
            ^ turn::<_, 3>(simd, squares)
    })
}

/// The inverse of [`to_squares`], with the same errors.
pub fn from_squares(indices: &mut [u8]) -> Result<(), Error> {
    in_place!(indices, |simd, blocks| {
        let squares = blocks ^ turn::<_, 1>(simd, blocks) ^ turn::<_, 2>(simd, blocks);
        let squares = squares ^ turn::<_, 3>(simd, squares);
        from_ranks(swap(simd, squares, 0x00F0_00F0, 4), simd.splat(TOPS))
    })
}

/// Swaps the bits of `mask` with those `distance` above them.
#[inline(always)]
fn swap<S: Simd>(simd: S, blocks: S::V, mask: u32, distance: u32) -> S::V {
    let differing = (blocks ^ blocks.shr::<u32>(distance)) & simd.splat(mask);
    blocks ^ differing ^ differing.shl::<u32>(distance)
}

/// The byte of a square, all set if it is to be turned round.
#[inline(always)]
fn turn<S: Simd, const SQUARE: usize>(simd: S, squares: S::V) -> S::V {
    let (touching, mut sum) = (TOUCHING[SQUARE - 1], simd.zero());
    for &place in touching {
        sum = sum.add::<u32>(squares.shr::<u32>(place) & simd.splat(3u32));
    }
    sum.gt::<i32>(simd.splat(3 * touching.len() as u32 / 2)) & simd.splat(0xFFu32 << (8 * SQUARE))
}
