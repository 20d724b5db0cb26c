//! What a loss must leave as it is in one chunk, and the range of all else.

use crate::fill::Fill;
use floatpress_codec::Chunk;
use floatpress_codec::lossy::doubles::{self, TILE};
use floatpress_container::ElementType;
use floatpress_map::doubles::range;
use floatpress_simd::doubles::{magnitude, under};
use floatpress_simd::{Simd, Vector, dispatch, update_doubles};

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

/// The values that come back exactly: NaN, infinities, fill values and markers. All others are
/// *valid*.
pub(crate) struct Kept {
    exact: Vec<f64>,
    /// What no other value may become.
    avoided: Vec<f64>,
    /// Whether zeros stay zero. They count as valid, since whole steps keep them at no cost.
    pub zeros: bool,
    /// The least and the greatest valid value.
    pub range: [f64; 2],
}

/// What makes a value stand out from the others.
#[derive(Clone, Copy)]
pub(crate) struct Scrutiny {
    /// The error that a value x may have is about `absolute + relative · |x|`.
    pub absolute: f64,
    pub relative: f64,
    /// Whether a value that is not repeated can be a marker.
    pub takes_rare: bool,
}

impl Kept {
    /// Only the declared fill values, and no range.
    pub fn declared(element: ElementType, fills: &[Fill]) -> Self {
        let range = [f64::NEG_INFINITY, f64::INFINITY];
        let mut kept = Self { exact: Vec::new(), avoided: Vec::new(), zeros: false, range };
        for fill in fills {
            let mut value = [fill.value];
            if element.is_float() {
                doubles::round_to(element, &mut value);
            }
            match value[0].to_bits() {
                0 => kept.zeros = true,
                _ => kept.exact.extend(value),
            }
            kept.avoided.extend(fill.is_avoided.then_some(value[0]));
        }
        kept
    }

    /// Looks at every value, unless none is valid.
    pub fn survey(chunk: Chunk, fills: &[Fill], scrutiny: Scrutiny) -> Option<Self> {
        let (mut kept, mut ends) = (Self::declared(chunk.spec.element, fills), Ends::default());
        let mut tile = [0.0; TILE];
        // A first look at a few tiles finds ends that most others do not reach, even under a trend.
        let tiles = |is_early: bool| {
            doubles::tiles(chunk.spec.count())
                .filter(move |(first, _)| (first / TILE % 16 == 15) == is_early)
        };
        for (first, len) in tiles(true).chain(tiles(false)) {
            kept.load(chunk, first, &mut tile[..len]);
            ends.include(&mut tile[..len]);
        }
        let mut firsts = [0, 0];
        while let Some((side, count)) = ends.markers(firsts, scrutiny) {
            let markers = &ends.0[side][firsts[side]..][..count];
            kept.exact.extend(markers.iter().map(|&(value, _)| value));
            kept.avoided.extend(markers.iter().map(|&(value, _)| value));
            firsts[side] += count;
        }
        kept.range = [ends.0[0].get(firsts[0])?.0, ends.0[1].get(firsts[1])?.0];
        Some(kept)
    }

    /// Fills `values` from the chunk, from index `first` on, with NaN for what is not valid.
    pub fn load(&self, chunk: Chunk, first: usize, values: &mut [f64]) {
        doubles::load(chunk.spec.element, chunk.data, first, values);
        if chunk.spec.element.is_float() {
            update_doubles!(values, [], |simd, value, []| under(simd, value, f64::INFINITY));
        }
        for &exact in &self.exact {
            hide(values, exact);
        }
    }

    /// What no other value may become.
    pub fn avoided(&self) -> &[f64] {
        &self.avoided
    }

    /// Whether `value` comes back exactly.
    pub fn keeps(&self, value: f64) -> bool {
        let is_same = |&exact: &f64| exact == value || exact.is_nan() && value.is_nan();
        self.exact.iter().any(is_same) || self.zeros && value == 0.0
    }

    /// Whether no other value may become `value`.
    pub fn avoids(&self, value: f64) -> bool {
        self.avoided.contains(&value)
    }

    /// Whether anything is kept beside NaN and infinities.
    pub fn has_fills(&self) -> bool {
        self.zeros || !self.exact.is_empty()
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
struct Ends([Vec<(f64, usize)>; 2]);

impl Ends {
    /// Takes in some values, and spoils them.
    fn include(&mut self, values: &mut [f64]) {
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

    /// A side whose next so many values, from its one of `firsts` on, are markers.
    fn markers(&self, firsts: [usize; 2], scrutiny: Scrutiny) -> Option<(usize, usize)> {
        let [lows, highs] = [0, 1].map(|side| &self.0[side][firsts[side]..]);
        let outermost = [lows.first()?.0, highs.first()?.0];
        let are_markers = |&(side, count): &(usize, usize)| {
            let (markers, rest) = [lows, highs][side].split_at(count);
            let (last, next, far_end) = (markers[count - 1].0, rest[0].0, outermost[1 - side]);
            // Halves cannot overflow.
            let (gap, span) = ((last / 2.0 - next / 2.0).abs(), (next / 2.0 - far_end / 2.0).abs());
            let error = scrutiny.absolute + scrutiny.relative * last.abs().min(next.abs());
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
