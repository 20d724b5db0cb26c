//! The arithmetic of 32 rANS states that share one stream of 16-bit words.

use floatpress_simd::lanes::LANES;
use floatpress_simd::{Simd, Vector};

/// States lie in `FLOOR..2^31`; staying below the sign bit suits the signed vector operations.
pub(super) const FLOOR: u32 = 1 << 15;

/// The lane of each state, in the order in which they read words: the order that widening within
/// vector halves gives.
pub(super) const ORDER: [usize; LANES] = {
    let mut order = [0; LANES];
    let mut i = 0;
    while i < LANES {
        order[i] = i & 0b10011 | (i & 4) << 1 | (i & 8) >> 1;
        i += 1;
    }
    order
};

/// What one step may read: 32 words, and the rest of the last load.
pub(super) const STEP_BYTES: usize = 2 * LANES + 16;

/// The entries at the 16-bit `places` of a table, in [`ORDER`]. Those of dead lanes are zero, and
/// so leave their states as they are.
#[inline(always)]
pub(super) fn entries<S: Simd>(simd: S, table: &[u32], places: [S::V; 2], live: u32) -> [S::V; 4] {
    let ([a, b], [c, d]) =
        (simd.gather_by_u16(table, places[0]), simd.gather_by_u16(table, places[1]));
    if live == u32::MAX {
        return [a, b, c, d];
    }
    let (low, high) = (simd.mask::<u16>(live), simd.mask::<u16>(live >> 16));
    let (low, high) = (low.zip_in_halves::<u16>(low), high.zip_in_halves::<u16>(high));
    [a & low[0], b & low[1], c & high[0], d & high[1]]
}

/// Removes a symbol from each of eight states, and refills them from `words[*at..]`.
#[inline(always)]
pub(super) fn pop<S: Simd>(
    simd: S,
    state: S::V,
    entry: S::V,
    precision: u32,
    words: &[u8; STEP_BYTES],
    at: &mut usize,
) -> S::V {
    let field = simd.splat(0xFFFu32);
    let others = state.shr::<u32>(precision).mul::<u32>(entry & field);
    let state = state.sub::<u32>(entry.shr::<u32>(12) & field).sub::<u32>(others);
    let low = simd.splat(FLOOR).gt::<i32>(state);
    let lanes = low.top_bits::<u32>() as u8;
    let next = simd.expand_u16(words[*at & 63..].first_chunk().unwrap_or(&[0; 16]), lanes);
    *at += 2 * lanes.count_ones() as usize;
    low.select(state.shl::<u32>(16), state) | next
}

/// The inverse of [`pop`]: words go just before `words[*at]`.
#[inline(always)]
pub(super) fn push<S: Simd>(
    simd: S,
    state: S::V,
    entry: S::V,
    precision: u32,
    words: &mut [u8],
    at: &mut usize,
) -> S::V {
    let field = simd.splat(0xFFFu32);
    let others = entry & field;
    let slots = simd.splat(1u32 << precision).sub::<u32>(others);
    let fits = slots.gt::<i32>(state.shr::<u32>(31 - precision));
    let lanes = !(fits.top_bits::<u32>() as u8);
    words[*at - 16..*at].copy_from_slice(&state.compress_u16(lanes));
    *at -= 2 * lanes.count_ones() as usize;
    let state = fits.select(state, state.shr::<u32>(16));
    // The quotient is under 2^21, so in f32 it is exact or one too large.
    let near = state.i32_to_f32().fdiv::<f32>(slots.i32_to_f32()).f32_to_i32();
    let quotient = near.add::<u32>(state.sub::<u32>(near.mul::<u32>(slots)).shr::<i32>(31));
    state.add::<u32>(entry.shr::<u32>(12) & field).add::<u32>(quotient.mul::<u32>(others))
}
