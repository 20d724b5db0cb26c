//! Finds values such as -9999 or 1e20, which mean "missing" though nobody has said so.

use crate::mode::{Mode, nominal_step};
use floatpress_map::doubles::range;
use floatpress_simd::doubles::magnitude;
use floatpress_simd::{Simd, Vector, dispatch};

/// The markers that are found at each end of a chunk's values. Some formats have one for each
/// reason that a value is missing.
const MOST_MARKERS: usize = 4;
/// A value that occurs so often is a marker if it lies this share of the others' range from them.
const OFTEN: usize = 3;
const GAP_OF_REPEATED: f64 = 0.25;
/// A rarer one must lie so many times their range from them.
const GAP_OF_RARE: f64 = 2.0;
/// Within so many times the allowed error of the others, a value does not stand out.
const LEAST_GAP_IN_ERRORS: f64 = 4.0;

/// A value, and how often it occurs.
pub(crate) type Counted = (f64, usize);

/// What makes a value stand out from the others.
#[derive(Clone, Copy)]
pub(crate) struct Scrutiny {
    /// The error that a value x may have is about `absolute + relative · |x|`, plus `of_range` times
    /// the range of the values that are no markers.
    pub absolute: f64,
    pub relative: f64,
    pub of_range: f64,
    /// Whether a value that is not repeated can be a marker.
    pub takes_rare: bool,
}

impl Scrutiny {
    pub fn of(mode: Mode) -> Self {
        let strict = Self { absolute: 0.0, relative: 0.0, of_range: 0.0, takes_rare: true };
        match mode {
            Mode::Absolute(absolute) | Mode::Rms(absolute) => Self { absolute, ..strict },
            Mode::Relative(relative) => Self { relative, ..strict },
            Mode::Range(of_range) => Self { of_range, ..strict },
            Mode::Lambda(lambda, metric) => {
                Self { absolute: nominal_step(lambda, metric) / 2.0, ..strict }
            }
            // A lone value that is far from the rest may be outside the domain, which the caller must hear.
            Mode::Map(_) => Self { takes_rare: false, ..strict },
        }
    }
}

/// The mask of finite values that are equal, as the two zeros are.
#[inline(always)]
pub(crate) fn equal<S: Simd>(simd: S, a: S::V, b: S::V) -> S::V {
    magnitude(simd, a.fsub::<f64>(b)).eq::<u64>(simd.zero())
}

/// Replaces `hidden` by NaN, and returns how often it did.
pub(crate) fn hide(values: &mut [f64], hidden: f64) -> usize {
    let (vectors, rest) = values.as_chunks_mut::<4>();
    let counts: [u64; 4] = dispatch!(|simd| {
        let mut counts = simd.zero();
        for vector in vectors.iter_mut() {
            let is_hidden = equal(simd, simd.load(vector), simd.splat(hidden));
            is_hidden.select(simd.splat(f64::NAN), simd.load(vector)).store(vector);
            counts = counts.sub::<u64>(is_hidden);
        }
        counts.to_array()
    });
    let mut count = counts.iter().sum::<u64>() as usize;
    for value in rest.iter_mut().filter(|value| **value == hidden) {
        (*value, count) = (f64::NAN, count + 1);
    }
    count
}

/// The least and the greatest few distinct values, from the outside in, and how often each occurs.
#[derive(Default)]
pub(crate) struct Ends([Vec<Counted>; 2]);

impl Ends {
    /// Takes in some values, and spoils them.
    pub fn include(&mut self, values: &mut [f64]) {
        // Each turn peels off the outermost values. Few tiles reach the ends, so most take none.
        let mut peeled = Vec::new();
        for _ in 0..=MOST_MARKERS {
            let [least, most] = range(values);
            let reaches = |side: usize, value: f64| {
                self.0[side].get(MOST_MARKERS).is_none_or(|last| !is_outside(side, last.0, value))
            };
            let sides = [reaches(0, least), reaches(1, most)];
            if least > most || sides == [false; 2] {
                break;
            }
            for (value, _) in [least, most].into_iter().zip(sides).filter(|&(_, reaches)| reaches) {
                peeled.push((value, hide(values, value)));
            }
        }
        for (side, ends) in self.0.iter_mut().enumerate() {
            for &(value, count) in &peeled {
                let place = ends.partition_point(|end| is_outside(side, end.0, value));
                match ends.get_mut(place) {
                    Some(end) if end.0 == value => end.1 += count,
                    _ => ends.insert(place, (value, count)),
                }
            }
            ends.truncate(MOST_MARKERS + 1);
        }
    }

    /// The least and the greatest value, if there is any.
    pub fn range(&self) -> Option<[f64; 2]> {
        Some([self.0[0].first()?.0, self.0[1].first()?.0])
    }

    /// The markers and the range of all other values, if there are any values.
    pub fn split(&self, scrutiny: Scrutiny) -> Option<(Vec<Counted>, [f64; 2])> {
        let (mut firsts, mut markers) = ([0, 0], Vec::new());
        while let Some((side, count)) = self.markers(firsts, scrutiny) {
            markers.extend(&self.0[side][firsts[side]..][..count]);
            firsts[side] += count;
        }
        Some((markers, [self.0[0].get(firsts[0])?.0, self.0[1].get(firsts[1])?.0]))
    }

    /// A side whose next so many values, from its one of `firsts` on, are markers.
    fn markers(&self, firsts: [usize; 2], scrutiny: Scrutiny) -> Option<(usize, usize)> {
        let [lows, highs] = [0, 1].map(|side| &self.0[side][firsts[side]..]);
        let outermost = [lows.first()?.0, highs.first()?.0];
        let are_markers = |&(side, count): &(usize, usize)| {
            let (markers, rest) = [lows, highs][side].split_at(count);
            let (last, next, far_end) = (markers[count - 1].0, rest[0].0, outermost[1 - side]);
            // Halves cannot overflow.
            let (gap, span) = ((last / 2.0 - next / 2.0).abs(), (next / 2.0 - far_end / 2.0).abs());
            let error = scrutiny.absolute
                + scrutiny.relative * last.abs().min(next.abs())
                + 2.0 * scrutiny.of_range * span;
            let is_repeated = markers.iter().all(|&(_, count)| count >= OFTEN);
            !is_outside(1 - side, next, far_end)
                && gap > LEAST_GAP_IN_ERRORS / 2.0 * error
                && (is_repeated && gap > GAP_OF_REPEATED * span
                    || scrutiny.takes_rare && gap > GAP_OF_RARE * span)
        };
        // Where few values are all there is, either end would do. Markers are the further from zero.
        let sides = if -outermost[0] > outermost[1] { [0, 1] } else { [1, 0] };
        let groups = |side: usize| (1..[lows, highs][side].len()).map(move |count| (side, count));
        sides.into_iter().flat_map(groups).find(are_markers)
    }
}

/// Whether `a` is nearer than `b` to the low (0) or the high (1) end.
fn is_outside(side: usize, a: f64, b: f64) -> bool {
    if side == 0 { a < b } else { a > b }
}
