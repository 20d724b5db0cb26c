//! Predictors that are fast in memory order, because undoing them is at most a running sum.
//!
//! Residuals are folded. Rows run on: the value before a row's first is the last of the row above,
//! and everything before the start is zero.

use floatpress_simd::{Simd, Vector, Word, by_width, dispatch};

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
        by_width!(any bits, residuals_typed(delta, width, values, start, out));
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
        by_width!(any bits, restore_typed(delta, width, values, start));
    }
    erased(W::BITS, delta, width.max(1), bytemuck::cast_slice_mut(values), start);
}

/// The value at `at`, less the one above it if `up`.
fn vertical<W: Word>(values: &[W], at: usize, width: usize, up: bool) -> W {
    if up { values[at].minus(back(values, at, width)) } else { values[at] }
}

fn vectors<W: Word>(values: &[W]) -> &[[u8; 32]] {
    bytemuck::cast_slice::<W, u8>(values).as_chunks().0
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
    let head =
        (if up { width.saturating_add(1) } else { 1usize }).saturating_sub(start).min(out.len());
    let end = head + (out.len() - head) / per_vector * per_vector;
    if head < end {
        let back = |distance: usize| vectors(&values[start + head - distance..][..end - head]);
        let (own, before) = (back(0), back(1));
        let (above, corner) = if up { (back(width), back(width + 1)) } else { (own, own) };
        let out = bytemuck::cast_slice_mut::<W, u8>(&mut out[head..end]).as_chunks_mut::<32>().0;
        dispatch!(|simd| {
            for ((((out, own), before), above), corner) in
                out.iter_mut().zip(own).zip(before).zip(above).zip(corner)
            {
                let mut miss = simd.load(own);
                if up {
                    miss = miss.sub::<W>(simd.load(above));
                }
                if left {
                    miss = miss.sub::<W>(simd.load(before));
                }
                if left && up {
                    miss = miss.add::<W>(simd.load(corner));
                }
                miss.fold::<W>().store(out);
            }
        });
    }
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
    let one_by_one = |values: &mut [W], range: core::ops::Range<usize>| {
        for at in range {
            let miss = values[at].unfold();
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
    dispatch!(|simd| match delta {
        Delta::Zero => sweep::<_, W, false, false>(simd, &mut values[..end], head, width, first),
        Delta::Left => sweep::<_, W, true, false>(simd, &mut values[..end], head, width, first),
        Delta::Up => sweep::<_, W, false, true>(simd, &mut values[..end], head, width, first),
        Delta::Gradient => sweep::<_, W, true, true>(simd, &mut values[..end], head, width, first),
    });
    one_by_one(values, end..values.len());
}

/// Restores whole vectors from `start` on, up to a row at a time. `first` starts the running sum.
#[inline(always)]
fn sweep<S: Simd, W: Word, const LEFT: bool, const UP: bool>(
    simd: S,
    values: &mut [W],
    mut start: usize,
    width: usize,
    first: W,
) {
    let (mut carry, per_vector) = (simd.splat(first), 32 / size_of::<W>());
    while start < values.len() {
        let (done, rest) = values.split_at_mut(start);
        let len = if UP { rest.len().min(width / per_vector * per_vector) } else { rest.len() };
        let places = bytemuck::cast_slice_mut::<W, u8>(&mut rest[..len]).as_chunks_mut::<32>().0;
        let above = if UP { &vectors(&done[start - width..])[..places.len()] } else { &[] };
        for (i, place) in places.iter_mut().enumerate() {
            let mut value = simd.load(place).unfold::<W>();
            if LEFT {
                [value, carry] = running_sums::<_, W>(simd, value, carry);
            }
            if UP {
                value = value.add::<W>(simd.load(&above[i]));
            }
            value.store(place);
        }
        start += len;
    }
}

/// The running sums of the lanes from `carry` on, and the last of them in every lane.
#[inline(always)]
fn running_sums<S: Simd, W: Word>(simd: S, mut sums: S::V, carry: S::V) -> [S::V; 2] {
    let zero = simd.zero();
    if W::BITS == 8 {
        sums = sums.add::<W>(zero.slide_in_halves::<15>(sums));
    }
    if W::BITS <= 16 {
        sums = sums.add::<W>(zero.slide_in_halves::<14>(sums));
    }
    if W::BITS <= 32 {
        sums = sums.add::<W>(zero.slide_in_halves::<12>(sums));
    }
    sums = sums.add::<W>(zero.slide_in_halves::<8>(sums));
    let mut last = sums;
    if S::FAST_SHUFFLES {
        let places = u64::from_le_bytes(core::array::from_fn(|i| {
            (16 - size_of::<W>() + i % size_of::<W>()) as u8
        }));
        last = sums.shuffle_bytes(simd.splat(places));
    } else {
        if W::BITS == 8 {
            last = last.zip_in_halves::<u8>(last)[1];
        }
        if W::BITS <= 16 {
            last = last.zip_in_halves::<u16>(last)[1];
        }
        if W::BITS <= 32 {
            last = last.zip_in_halves::<u32>(last)[1];
        }
        last = last.zip_in_halves::<u64>(last)[1];
    }
    let [low, next] = carry.add_across_halves::<W>(last);
    [sums.add::<W>(low), next]
}
