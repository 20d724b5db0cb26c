//! One level on rows of two vectors, two lifting steps to a pass.
//!
//! Neighbours stay in registers, and the first and the last pass also scale and deal the rows. The
//! arithmetic is that of separate steps.

use super::bank::{Band, Real, Wavelet};
use bytemuck::cast_slice_mut;
use core::marker::PhantomData;
use floatpress_simd::{Buffer, Simd, VECTOR_BYTES, Vector};

/// The bytes in a row, which fill a cache line.
pub(super) const ROW_BYTES: usize = 2 * VECTOR_BYTES;

type Row = [u8; ROW_BYTES];

/// A row in registers.
#[derive(Clone, Copy)]
struct Held<V, R>([V; 2], PhantomData<R>);

impl<V: Vector, R: Real> Held<V, R> {
    #[inline(always)]
    fn load<S: Simd<V = V>>(simd: S, row: &Row) -> Self {
        Self([simd.load(row), simd.load(&row[VECTOR_BYTES..])], PhantomData)
    }

    #[inline(always)]
    fn store(self, row: &mut Row) {
        self.0[0].store(row);
        self.0[1].store(&mut row[VECTOR_BYTES..]);
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        Self([self.0[0].fadd::<R>(other.0[0]), self.0[1].fadd::<R>(other.0[1])], PhantomData)
    }

    #[inline(always)]
    fn times(self, factor: V) -> Self {
        Self([self.0[0].fmul::<R>(factor), self.0[1].fmul::<R>(factor)], PhantomData)
    }

    #[inline(always)]
    fn scaled(self, gain: Option<V>) -> Self {
        if let Some(gain) = gain { self.times(gain) } else { self }
    }

    #[inline(always)]
    fn lifted(self, before: Self, after: Self, weight: V) -> Self {
        self.plus(before.plus(after).times(weight))
    }
}

#[inline(always)]
fn splat<S: Simd, R: Real>(simd: S, [first, second]: [f64; 2]) -> [S::V; 2] {
    [simd.splat(R::of(first)), simd.splat(R::of(second))]
}

#[inline(always)]
fn room(buffer: &mut Buffer, band: Band) -> &mut [Row] {
    buffer.take::<u8>(band.len * ROW_BYTES).as_chunks_mut().0
}

/// Splits a band of `rows`.
#[inline(always)]
pub(super) fn split<S: Simd, R: Real>(
    simd: S,
    rows: &mut [R],
    wavelet: &Wavelet,
    band: Band,
    [first, second]: &mut [Buffer; 2],
) {
    let rows: &mut [Row] = &mut cast_slice_mut(rows)[band.start..][..band.len];
    let (pairs, evens) = (wavelet.weights.as_chunks().0, band.len.div_ceil(2));
    let (mut source, mut target) = (room(first, band), room(second, band));
    forward::<S, R>(
        simd,
        splat::<S, R>(simd, pairs[0]),
        [None; 2],
        rows,
        None,
        source.split_at_mut(evens),
    );
    for &weights in &pairs[1..pairs.len() - 1] {
        let ((even, odd), weights) = (source.split_at(evens), splat::<S, R>(simd, weights));
        forward::<S, R>(simd, weights, [None; 2], even, Some(odd), target.split_at_mut(evens));
        (source, target) = (target, source);
    }
    let (low, high) = rows.split_at_mut(band.halves()[0].len);
    let halves = if band.mirrored { (high, low) } else { (low, high) };
    let ((even, odd), [smooth, detail]) =
        (source.split_at(evens), splat::<S, R>(simd, wavelet.gains));
    let weights = splat::<S, R>(simd, pairs[pairs.len() - 1]);
    forward::<S, R>(simd, weights, [Some(smooth), Some(detail)], even, Some(odd), halves);
}

/// Joins a band of `rows`.
#[inline(always)]
pub(super) fn join<S: Simd, R: Real>(
    simd: S,
    rows: &mut [R],
    wavelet: &Wavelet,
    band: Band,
    [first, second]: &mut [Buffer; 2],
) {
    let rows: &mut [Row] = &mut cast_slice_mut(rows)[band.start..][..band.len];
    let (pairs, evens) = (wavelet.weights.as_chunks().0, band.len.div_ceil(2));
    let undoing = |[odd, even]: [f64; 2]| [-even, -odd];
    let (mut source, mut target) = (room(first, band), room(second, band));
    let (low, high) = rows.split_at(band.halves()[0].len);
    let halves = if band.mirrored { (high, low) } else { (low, high) };
    let ((even, odd), [smooth, detail]) =
        (source.split_at_mut(evens), splat::<S, R>(simd, wavelet.gains));
    let weights = splat::<S, R>(simd, undoing(pairs[pairs.len() - 1]));
    back::<S, R>(simd, weights, [Some(detail), Some(smooth)], halves, even, Some(odd));
    for &weights in pairs[1..pairs.len() - 1].iter().rev() {
        let ((even, odd), weights) =
            (target.split_at_mut(evens), splat::<S, R>(simd, undoing(weights)));
        back::<S, R>(simd, weights, [None; 2], source.split_at(evens), even, Some(odd));
        (source, target) = (target, source);
    }
    let weights = splat::<S, R>(simd, undoing(pairs[0]));
    back::<S, R>(simd, weights, [None; 2], source.split_at(evens), rows, None);
}

/// Lifts the odd rows, and then the even ones. Without `odds`, `evens` has both in turn.
#[inline(always)]
fn forward<S: Simd, R: Real>(
    simd: S,
    weights: [S::V; 2],
    gains: [Option<S::V>; 2],
    evens: &[Row],
    odds: Option<&[Row]>,
    (new_evens, new_odds): (&mut [Row], &mut [Row]),
) {
    let (count, last) = (new_odds.len(), new_evens.len() - 1);
    let (second, final_odd, spacing) = match odds {
        Some(odds) => (&odds[0], &odds[count - 1], 1),
        None => (&evens[1], &evens[2 * count - 1], 2),
    };
    let mut even = Held::<_, R>::load(simd, &evens[0]);
    let next = Held::load(simd, &evens[spacing * last.min(1)]);
    let mut before = Held::load(simd, second).lifted(even, next, weights[0]);
    macro_rules! lift {
        ($odd:expr, $next:expr, $new_even:expr, $new_odd:expr) => {{
            let next = Held::load(simd, $next);
            let odd = Held::load(simd, $odd).lifted(even, next, weights[0]);
            even.lifted(before, odd, weights[1]).scaled(gains[0]).store($new_even);
            odd.scaled(gains[1]).store($new_odd);
            (even, before) = (next, odd);
        }};
    }
    let targets = new_evens[..last].iter_mut().zip(&mut *new_odds);
    if let Some(odds) = odds {
        for ((new_even, new_odd), (odd, next)) in targets.zip(odds.iter().zip(&evens[1..])) {
            lift!(odd, next, new_even, new_odd);
        }
    } else {
        for ((new_even, new_odd), [odd, next]) in targets.zip(evens[1..].as_chunks::<2>().0) {
            lift!(odd, next, new_even, new_odd);
        }
    }
    let mut after = before;
    if count > last {
        after = Held::load(simd, final_odd).lifted(even, even, weights[0]);
        after.scaled(gains[1]).store(&mut new_odds[last]);
    }
    even.lifted(before, after, weights[1]).scaled(gains[0]).store(&mut new_evens[last]);
}

/// Lifts the even rows, and then the odd ones. Without `new_odds`, `new_evens` takes both in turn.
#[inline(always)]
fn back<S: Simd, R: Real>(
    simd: S,
    weights: [S::V; 2],
    gains: [Option<S::V>; 2],
    (evens, odds): (&[Row], &[Row]),
    new_evens: &mut [Row],
    new_odds: Option<&mut [Row]>,
) {
    let last = odds.len() - 1;
    let mut odd = Held::<_, R>::load(simd, &odds[0]).scaled(gains[1]);
    let mut even = Held::load(simd, &evens[0]).scaled(gains[0]).lifted(odd, odd, weights[0]);
    macro_rules! lift {
        ($after:expr, $next:expr, $new_even:expr, $new_odd:expr) => {{
            let next = Held::load(simd, $next).scaled(gains[1]);
            let after = Held::load(simd, $after).scaled(gains[0]).lifted(odd, next, weights[0]);
            even.store($new_even);
            odd.lifted(even, after, weights[1]).store($new_odd);
            (even, odd) = (after, next);
        }};
    }
    let sources = evens[1..].iter().zip(&odds[1..]);
    let (new_even, new_odd, extra) = if let Some(new_odds) = new_odds {
        for ((after, next), (new_even, new_odd)) in
            sources.zip(new_evens.iter_mut().zip(&mut *new_odds))
        {
            lift!(after, next, new_even, new_odd);
        }
        let (new_evens, extra) = new_evens.split_at_mut(last + 1);
        (&mut new_evens[last], &mut new_odds[last], extra)
    } else {
        let (pairs, extra) = new_evens.as_chunks_mut::<2>();
        for ((after, next), [new_even, new_odd]) in sources.zip(&mut *pairs) {
            lift!(after, next, new_even, new_odd);
        }
        let [new_even, new_odd] = &mut pairs[last];
        (new_even, new_odd, extra)
    };
    let mut after = even;
    if let [extra] = extra {
        after = Held::load(simd, &evens[last + 1]).scaled(gains[0]).lifted(odd, odd, weights[0]);
        after.store(extra);
    }
    even.store(new_even);
    odd.lifted(even, after, weights[1]).store(new_odd);
}
