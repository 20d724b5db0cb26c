//! Chooses bins from a sample of the values.

use super::bins::{Bins, MAX_BINS, MAX_PAIRED, widest};
use alloc::vec;
use floatpress_simd::{Simd, Vector, Word, log2};

/// The bits of `count` values in one bin, less what is the same for any bins.
fn cost(count: f64, width: u32) -> f64 {
    count * (f64::from(width) - log2(count.max(1.0)))
}

/// The finest ranges that the encoder counts: a value's leading `mantissa + 1` bits.
#[derive(Clone, Copy)]
pub(super) struct Cells {
    mantissa: u32,
}

impl Cells {
    /// For `count` values of `bits` bits. A few cannot fill fine cells, which take time to visit.
    pub fn new(bits: u32, count: usize) -> Self {
        Self {
            mantissa: if count < 4096 {
                6
            } else if bits == 16 {
                10
            } else {
                8
            },
        }
    }

    #[inline(always)]
    pub fn cell(self, value: u64) -> usize {
        let width = self.width(value);
        ((width as usize) << self.mantissa) + (value >> width) as usize
    }

    #[inline(always)]
    fn width(self, value: u64) -> u32 {
        (value | 1 << self.mantissa).ilog2() - self.mantissa
    }

    /// The cells of 32-bit lanes, read from the exponent and mantissa of a float.
    #[inline(always)]
    pub fn of_lanes<S: Simd, W: Word>(self, simd: S, values: S::V) -> S::V {
        let mut exact = values;
        let mut bias = simd.splat((126 + self.mantissa) << self.mantissa);
        if W::BITS > 16 {
            let small = values.shr::<u32>(24).eq::<u32>(simd.zero());
            exact = small.select(values, values.shr::<u32>(8));
            bias = bias.sub::<u32>(simd.splat(8u32 << self.mantissa).and_not(small));
        }
        let logarithmic = exact.i32_to_f32().shr::<u32>(23 - self.mantissa).sub::<u32>(bias);
        // The two forms agree in one octave; below it the value is the larger, above it the smaller.
        logarithmic.max::<i32>(values.min::<u32>(simd.splat(1u32 << self.mantissa)))
    }
}

/// Where nearly all values are small, the limit under which each had best be its own bin, as raw
/// bits take time to join; else zero. `cumulative` is as in [`Chooser`], and `count` is of all values.
pub(super) fn direct_limit(cumulative: &[u32], count: usize) -> u64 {
    let total = cumulative[cumulative.len() - 1];
    // Each bin costs about five bits in each table, which must stay small beside the values.
    let most = (count / 1500).min(192).min(cumulative.len() - 1);
    let limit =
        |outside: u32| (0..=most).find(|&limit| total - cumulative[limit] <= total / outside);
    limit(64).or_else(|| limit(24)).map_or(0, |limit| limit as u64)
}

/// Chooses bins by pruning the binary tree of ranges.
pub(super) struct Chooser<'a> {
    pub cells: Cells,
    /// The sampled values in all cells before each one, with the total at the end.
    pub cumulative: &'a [u32],
    pub largest: u64,
    pub bits: u32,
    /// What a further bin must save, in bits of the sample.
    pub price: f64,
    /// Keep at least this many bins to an octave where values are common. Contexts need them even
    /// where the mixture of all contexts looks flat.
    pub per_octave: u64,
    /// Values under this have bins of their own.
    pub direct: u64,
}

impl Chooser<'_> {
    pub fn choose(&mut self, bins: &mut Bins) {
        loop {
            bins.clear();
            self.cover(0, 64 - self.largest.leading_zeros(), bins);
            if bins.len() <= MAX_BINS {
                return;
            }
            self.price *= 1.6;
            self.per_octave /= 2;
            self.direct /= 2;
        }
    }

    fn total(&self) -> f64 {
        self.cumulative[self.cumulative.len() - 1].into()
    }

    /// The sampled values from `first` to `last`, which lie at the ends of cells.
    fn count(&self, first: u64, last: u64) -> f64 {
        let end = self.cells.cell(last.min(self.largest)) + 1;
        (self.cumulative[end] - self.cumulative[self.cells.cell(first)]).into()
    }

    /// About the bits for each value with these bins, which tile the values.
    pub fn bits_each(&self, bins: &Bins) -> f64 {
        let each = |bin| cost(self.count(bins.base(bin), bins.last(bin)), bins.widths[bin].into());
        self.per_value((0..bins.len()).map(each).sum())
    }

    fn per_value(&self, cost: f64) -> f64 {
        cost / self.total().max(1.0) + log2(self.total().max(1.0))
    }

    /// The best bins that can be paired, made of whole `fine` ones, and about their bits for each
    /// value. The last of them are wide enough to catch whatever the others leave out.
    pub fn pair(&self, fine: &Bins) -> (Bins, f64) {
        if fine.len() <= MAX_PAIRED {
            return (Bins { paired: true, ..fine.clone() }, self.bits_each(fine));
        }
        let catch_width = (64 - self.largest.leading_zeros()).min(widest(self.bits));
        let catchers = (self.largest >> catch_width) as usize + 1;
        let caught_each = f64::from(catch_width) - log2((self.total() / 128.0).max(1.0));

        // For each fine bin, and each number of bins left: the least cost from there on, and the
        // width of the bin to start with, if it is not left out.
        let mut best = vec![[(0.0, None); MAX_PAIRED]; fine.len() + 1];
        let after = |first: usize, width: u32| {
            let last = fine.base(first) | ((1 << width) - 1);
            ((first..fine.len()).find(|&bin| fine.base(bin) > last).unwrap_or(fine.len()), last)
        };
        for first in (0..fine.len()).rev() {
            let caught = self.count(fine.base(first), fine.last(first)) * caught_each;
            best[first] = best[first + 1].map(|(cost, _)| (cost + caught, None));
            let mut reached = first;
            for width in u32::from(fine.widths[first])..catch_width {
                let (next, last) = after(first, width);
                if core::mem::replace(&mut reached, next) == next {
                    continue;
                }
                let own = cost(self.count(fine.base(first), last), width);
                for left in 1..MAX_PAIRED {
                    if own + best[next][left - 1].0 < best[first][left].0 {
                        best[first][left] = (own + best[next][left - 1].0, Some(width));
                    }
                }
            }
        }

        let mut bins = Bins { paired: true, ..Bins::default() };
        let (mut first, mut caught, mut total) = (0, 0.0, 0.0);
        while first < fine.len() {
            if let Some(width) = best[first][MAX_PAIRED - catchers - bins.len()].1 {
                let (next, last) = after(first, width);
                total += cost(self.count(fine.base(first), last), width);
                bins.push(fine.base(first), width);
                first = next;
            } else {
                caught += self.count(fine.base(first), fine.last(first));
                first += 1;
            }
        }
        (0..catchers as u64).for_each(|catcher| bins.push(catcher << catch_width, catch_width));
        (
            bins,
            self.per_value(total + cost(caught / catchers as f64, catch_width) * catchers as f64),
        )
    }

    /// Appends the best bins for `base..base + 2^width`, and returns their cost less a constant.
    fn cover(&self, base: u64, width: u32, bins: &mut Bins) -> f64 {
        if base > self.largest {
            return 0.0;
        }
        let last = (base + ((1u128 << width) - 1) as u64).min(self.largest);
        let (count, total) = (self.count(base, last), self.total());
        let whole = self.price + cost(count, width);
        let needed = base >> width.min(63) < self.per_octave
            && count > self.price * 8.0
            && count > total / 256.0;
        let forced = width > widest(self.bits) || width > 0 && base < self.direct;
        let splits =
            width > self.cells.width(base) && count * f64::from(width) > self.price && count >= 4.0;
        if forced || splits {
            let mark = bins.len();
            let half = width - 1;
            let parts = self.cover(base, half, bins) + self.cover(base + (1 << half), half, bins);
            if forced || needed || parts < whole {
                // A split that is merely imposed must not make its parents look worse than they are.
                return if forced { parts } else { parts.min(whole) };
            }
            bins.truncate(mark);
        }
        bins.push(base, width);
        whole
    }
}
