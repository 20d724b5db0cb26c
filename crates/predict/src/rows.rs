//! Predictors that are fast in memory order, because undoing them is at most a running sum.
//!
//! Values are `u16`, `u32` or `u64`, and residuals are folded. Rows run on: the value before a
//! row's first is the last of the row above, and everything before the start is zero.

use crate::by_width;
use floatpress_simd::{Simd, Vector, Word, dispatch};

/// What a value is predicted from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Delta {
    /// Zero.
    Zero,
    /// The value before.
    Left,
    /// The value above.
    Up,
    /// Left plus above less above left.
    Gradient,
}

impl Delta {
    /// Whether it looks left, and whether it looks up.
    fn looks(self) -> (bool, bool) {
        (matches!(self, Self::Left | Self::Gradient), matches!(self, Self::Up | Self::Gradient))
    }
}

fn back<W: Word>(values: &[W], at: usize, distance: usize) -> W {
    at.checked_sub(distance).map_or(W::default(), |at| values[at])
}

/// Fills `out` with the residuals of the values from `start` on, in rows of `width`.
///
/// # Panics
/// If `values` ends before `out` is full.
pub fn residuals<W: Word>(delta: Delta, width: usize, values: &[W], start: usize, out: &mut [W]) {
    fn erased(bits: u32, delta: Delta, width: usize, values: &[u8], start: usize, out: &mut [u8]) {
        by_width!(bits, residuals_typed(delta, width, values, start, out));
    }
    erased(
        W::BITS,
        delta,
        width.max(1),
        bytemuck::cast_slice(values),
        start,
        bytemuck::cast_slice_mut(out),
    );
}

/// Replaces the residuals from `start` on by their values; the values before are already restored.
pub fn restore<W: Word>(delta: Delta, width: usize, values: &mut [W], start: usize) {
    fn erased(bits: u32, delta: Delta, width: usize, values: &mut [u8], start: usize) {
        by_width!(bits, restore_typed(delta, width, values, start));
    }
    erased(W::BITS, delta, width.max(1), bytemuck::cast_slice_mut(values), start);
}

/// The value at `at`, less the one above it if `up`.
fn vertical<W: Word>(values: &[W], at: usize, width: usize, up: bool) -> W {
    if up { values[at].minus(back(values, at, width)) } else { values[at] }
}

fn residuals_typed<W: Word>(
    delta: Delta,
    width: usize,
    values: &[u8],
    start: usize,
    out: &mut [u8],
) {
    let (values, out): (&[W], &mut [W]) =
        (bytemuck::cast_slice(values), bytemuck::cast_slice_mut(out));
    let ((left, up), per_vector) = (delta.looks(), 32 / size_of::<W>());
    let head = (if up { width + 1 } else { 1usize }).saturating_sub(start).min(out.len());
    let end = head + (out.len() - head) / per_vector * per_vector;
    dispatch!(|simd| {
        for (i, out) in out[head..end].chunks_exact_mut(per_vector).enumerate() {
            let at = start + head + i * per_vector;
            let mut miss = simd.load(&values[at..]);
            if up {
                miss = miss.sub::<W>(simd.load(&values[at - width..]));
            }
            if left {
                miss = miss.sub::<W>(simd.load(&values[at - 1..]));
            }
            if left && up {
                miss = miss.add::<W>(simd.load(&values[at - width - 1..]));
            }
            miss.fold::<W>().store(out);
        }
    });
    for i in (0..head).chain(end..out.len()) {
        let at = start + i;
        let before =
            if left && at > 0 { vertical(values, at - 1, width, up) } else { W::default() };
        out[i] = vertical(values, at, width, up).minus(before).fold();
    }
}

fn restore_typed<W: Word>(delta: Delta, width: usize, values: &mut [u8], start: usize) {
    let values: &mut [W] = bytemuck::cast_slice_mut(values);
    let ((left, up), per_vector) = (delta.looks(), 32 / size_of::<W>());
    let carry = |values: &[W], at: usize| {
        if left && at > 0 { vertical(values, at - 1, width, up) } else { W::default() }
    };
    let one_by_one = |values: &mut [W], range: std::ops::Range<usize>| {
        for at in range {
            let miss = values[at] >> 1 ^ W::default().minus(values[at] & W::from_u64(1));
            values[at] = miss.plus(carry(values, at)).plus(if up {
                back(values, at, width)
            } else {
                W::default()
            });
        }
    };
    let head = match up {
        true if width < per_vector => values.len(),
        true => width.clamp(start, values.len()),
        false => start,
    };
    let end = head + (values.len() - head) / per_vector * per_vector;
    one_by_one(values, start..head);
    let first = carry(values, head);
    dispatch!(|simd| {
        let mut carry = simd.splat(first);
        for at in (0..(end - head) / per_vector).map(|i| head + i * per_vector) {
            let mut value = simd.load(&values[at..]).unfold::<W>();
            if left {
                let [sums, total] = running_sums::<_, W>(simd, value);
                value = sums.add::<W>(carry);
                carry = carry.add::<W>(total);
            }
            if up {
                value = value.add::<W>(simd.load(&values[at - width..]));
            }
            value.store(&mut values[at..]);
        }
    });
    one_by_one(values, end..values.len());
}

/// The running sums of the lanes, and their total in every lane.
#[inline(always)]
fn running_sums<S: Simd, W: Word>(simd: S, mut sums: S::V) -> [S::V; 2] {
    let zero = simd.zero();
    if W::BITS <= 16 {
        sums = sums.add::<W>(zero.slide_in_halves::<14>(sums));
    }
    if W::BITS <= 32 {
        sums = sums.add::<W>(zero.slide_in_halves::<12>(sums));
    }
    sums = sums.add::<W>(zero.slide_in_halves::<8>(sums));
    let mut last = sums;
    if W::BITS <= 16 {
        last = last.zip_in_halves::<u16>(last)[1];
    }
    if W::BITS <= 32 {
        last = last.zip_in_halves::<u32>(last)[1];
    }
    last = last.zip_in_halves::<u64>(last)[1];
    let [low, high] = last.zip_halves(last);
    [sums.add::<W>(zero.zip_halves(last)[0]), low.add::<W>(high)]
}
