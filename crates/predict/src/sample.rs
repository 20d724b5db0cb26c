//! Scattered values with their neighbours, for judging predictors cheaply.

use crate::{Grid, Predictor};
use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;
use floatpress_simd::lanes::Tap;
use floatpress_simd::{Buffer, Word, dispatch, entropy_bits};

/// Repeatable places in a plane, at which predictors are tried and fitted.
#[derive(Clone, Debug)]
pub struct Sample<'a, W> {
    pub(crate) grid: Grid,
    /// The plane itself, then the ones before it, nearest first. An empty one may not be used.
    pub(crate) planes: &'a [&'a [W]],
    /// The first places of whole runs, and then what holes left of the others.
    runs: Vec<usize>,
    singles: Vec<usize>,
    /// The value at each place. Holding no `W`, a sample is `Send` and `Unpin` as a reference is.
    own: Buffer,
}

/// Places come in runs of this length, which share cache lines.
const RUN: usize = 4;

impl<'a, W: Word> Sample<'a, W> {
    /// About `size` places outside `holes`, which are sorted. `planes` holds the plane itself, then
    /// the ones before it, nearest first; one that may not be used is empty.
    pub fn new(grid: Grid, planes: &'a [&'a [W]], holes: &[Range<usize>], size: usize) -> Self {
        let count = grid.layout.count();
        // The first slice has none before it, and would mislead a fit for all the others.
        let skipped =
            [[1, 1, 1], [0, 2, 2], [0, 0, 32]].into_iter().find_map(|place| grid.tap(place));
        let first = skipped.map_or(0, |tap| grid.lag(tap) as usize).min(count / 2);
        let stride = ((count - first) / size.div_ceil(RUN).max(1)).max(RUN);
        let mut holes = holes.iter().peekable();
        let (mut runs, mut singles) = (Vec::with_capacity(size / RUN + 1), Vec::new());
        for (i, start) in (first..count).step_by(stride).enumerate() {
            let fraction = u64::from((i as u32).wrapping_mul(0x9E37_79B9));
            let jitter = (fraction * (stride - RUN + 1) as u64) >> 32;
            let start = start + jitter as usize;
            while holes.next_if(|hole| hole.end <= start).is_some() {}
            if start + RUN <= holes.peek().map_or(count, |hole| hole.start) {
                runs.push(start);
                continue;
            }
            for place in (start..count).take(RUN) {
                while holes.next_if(|hole| hole.end <= place).is_some() {}
                if holes.peek().is_none_or(|hole| hole.start > place) {
                    singles.push(place);
                }
            }
        }
        let mut sample = Self { grid, planes, runs, singles, own: Buffer::default() };
        let own = sample.column(Tap::at(0, 0));
        sample.own.take(own.len()).copy_from_slice(&own);
        sample
    }

    /// The number of places.
    pub(crate) fn len(&self) -> usize {
        RUN * self.runs.len() + self.singles.len()
    }

    /// The neighbour `tap` of each place.
    pub(crate) fn column(&self, tap: Tap) -> Vec<W> {
        let mut column = vec![W::default(); self.len()];
        self.combine(tap, &mut column, |_, value| value);
        column
    }

    /// Replaces the number for each place by what `combine` makes of it and the neighbour `tap`.
    #[inline(always)]
    fn combine(&self, tap: Tap, numbers: &mut [W], combine: impl Fn(W, W) -> W) {
        let (plane, lag) = (self.planes[usize::from(tap.planes)], self.grid.lag(tap));
        let one =
            |place: usize| plane.get(place.wrapping_add_signed(-lag)).copied().unwrap_or_default();
        let (runs, singles) = numbers.split_at_mut(RUN * self.runs.len());
        let last = plane.len().checked_sub(RUN);
        for (run, &start) in runs.as_chunks_mut::<RUN>().0.iter_mut().zip(&self.runs) {
            let first = start.wrapping_add_signed(-lag);
            let values: [W; RUN] = match last {
                Some(last) if first <= last => *plane[first..].first_chunk().expect("a whole run"),
                _ => core::array::from_fn(|i| one(start + i)),
            };
            *run = core::array::from_fn(|i| combine(run[i], values[i]));
        }
        for (number, &place) in singles.iter_mut().zip(&self.singles) {
            *number = combine(*number, one(place));
        }
    }

    /// What `predictor` leaves of each place.
    fn residuals(&self, predictor: &Predictor) -> Vec<W> {
        let mut misses = self.own.get::<W>(self.len()).to_vec();
        match predictor {
            &Predictor::None(base) => {
                misses.iter_mut().for_each(|value| *value = value.minus(W::from_u64(base)));
                return misses;
            }
            Predictor::Sum(plus, minus) => {
                plus.iter().for_each(|&tap| self.combine(tap, &mut misses, W::minus));
                minus.iter().for_each(|&tap| self.combine(tap, &mut misses, W::plus));
            }
            Predictor::Median(taps) => {
                let columns = taps.map(|tap| self.column(tap));
                let [a, b, c] =
                    columns.each_ref().map(|column| bytemuck::cast_slice::<W, W::Signed>(column));
                dispatch!(|_simd| for (((miss, &a), &b), &c) in
                    misses.iter_mut().zip(a).zip(b).zip(c)
                {
                    let [a, b, between] =
                        [a, b, c.max(a.min(b)).min(a.max(b))].map(bytemuck::cast::<_, W>);
                    *miss = miss.minus(a).minus(b).plus(between);
                });
            }
            Predictor::Stencil(stencil) => self.subtract_stencil(stencil, &mut misses),
        }
        misses.iter_mut().for_each(|miss| *miss = miss.fold());
        misses
    }

    /// About the bits for each value that `predictor` leaves to an entropy coder without contexts.
    pub fn bits(&self, predictor: &Predictor) -> f64 {
        let residuals = self.residuals(predictor);
        // Values that are not differences have no special zero, so they are binned evenly.
        match predictor {
            Predictor::None(_) => Self::entropy(&residuals, true),
            Predictor::Sum(plus, _) if plus.is_empty() => {
                Self::entropy(&residuals, true).min(Self::entropy(&residuals, false))
            }
            _ => Self::entropy(&residuals, false),
        }
    }

    /// As [`Self::bits`], for values that are folded residuals already.
    pub fn magnitude_bits(&self) -> f64 {
        Self::entropy(&self.residuals(&Predictor::None(0)), false)
    }

    fn entropy(residuals: &[W], even: bool) -> f64 {
        let (mut counts, mut raw_bits) = ([0u32; 256], 0);
        if even {
            let all = residuals.iter().fold(W::default(), |all, &residual| all | residual);
            let width = (all.to_u64() | 0x7F).ilog2() - 6;
            residuals
                .iter()
                .for_each(|residual| counts[usize::from((residual.to_u64() >> width) as u8)] += 1);
            raw_bits = u64::from(width) * residuals.len() as u64;
        } else {
            dispatch!(|_simd| for residual in residuals {
                let width = u64::from((residual.to_u64() | 4).ilog2() - 2);
                counts[usize::from((width * 4 + (residual.to_u64() >> width)) as u8)] += 1;
                raw_bits += width;
            });
        }
        let (bits, used) = entropy_bits(&counts[..if even { 128 } else { 4 * W::BITS as usize }]);
        // A sample's entropy falls short by about 0.72 bits for each bin that it uses.
        (bits + 0.72 * f64::from(used) + raw_bits as f64) / residuals.len().max(1) as f64
    }
}
