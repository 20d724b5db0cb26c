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

/// Widens 16-bit lanes to the four vectors of [`ORDER`]; `upper` gives the upper halves.
#[inline(always)]
pub(super) fn spread<V: Vector>(lanes: [V; 2], upper: [V; 2]) -> [V; 4] {
    let ([a, b], [c, d]) =
        (lanes[0].zip_in_halves::<u16>(upper[0]), lanes[1].zip_in_halves::<u16>(upper[1]));
    [a, b, c, d]
}

/// Clears the entries of dead lanes, which then leave their states as they are.
#[inline(always)]
pub(super) fn silence<S: Simd>(simd: S, entries: &mut [S::V; 4], live: u32) {
    if live != u32::MAX {
        let masks = [simd.mask::<u16>(live), simd.mask::<u16>(live >> 16)];
        for (entry, mask) in entries.iter_mut().zip(spread(masks, masks)) {
            *entry = *entry & mask;
        }
    }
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
