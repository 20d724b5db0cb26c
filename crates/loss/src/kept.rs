//! The classes of one chunk's values: what must stay as it is, and what all else may become.

use crate::classes::Classes;
use crate::markers::{Counted, Ends, Scrutiny, equal, hide};
use crate::padding;
use crate::report::LossReport;
use floatpress_codec::Chunk;
use floatpress_codec::lossy::doubles::{self, TILE};
use floatpress_container::ElementType;
use floatpress_simd::doubles::{magnitude, under};
use floatpress_simd::{Simd, Vector, update_doubles};

/// What is missing or spared comes back exactly, earns no error budget and widens no range. All
/// other values are *valid*.
pub(crate) struct Kept {
    /// Fill values and markers. NaN and infinities are missing too.
    missing: Vec<f64>,
    /// Padding, and values that were named to be kept. Half a complex number may be one.
    spared: Vec<f64>,
    /// What no other value may become.
    avoided: Vec<f64>,
    valid_range: Option<[f64; 2]>,
    /// After a survey, those that have valid values on both sides.
    pub limits: Vec<f64>,
    is_complex: bool,
    /// Values that count as valid though some of them may be padding.
    pub doubtful: Vec<f64>,
    /// Whether zeros stay zero. Within the range they count as valid, since whole steps keep them
    /// at no cost.
    pub zeros: bool,
    /// The least and the greatest valid value.
    pub range: [f64; 2],
    /// How many values are valid.
    pub count: usize,
}

impl Kept {
    /// Only what is declared, and no range.
    pub fn declared(element: ElementType, classes: &Classes) -> Self {
        let mut kept = Self {
            missing: Vec::new(),
            spared: Vec::new(),
            avoided: Vec::new(),
            valid_range: classes.valid_range,
            limits: classes.limits.clone(),
            is_complex: classes.is_complex,
            doubtful: Vec::new(),
            zeros: false,
            range: [f64::NEG_INFINITY, f64::INFINITY],
            count: 0,
        };
        for fill in &classes.fills {
            let mut value = [fill.value];
            if element.is_float() {
                doubles::round_to(element, &mut value);
            }
            match value[0].to_bits() {
                0 => kept.zeros = true,
                _ => kept.add(value[0], fill.is_avoided),
            }
            kept.avoided.extend(fill.is_avoided.then_some(value[0]));
        }
        kept
    }

    /// A zero beside another part is an ordinary complex number, so it is never missing.
    fn add(&mut self, value: f64, is_missing: bool) {
        if is_missing && value != 0.0 { &mut self.missing } else { &mut self.spared }.push(value);
    }

    /// Looks at every value, unless none is valid.
    pub fn survey(chunk: Chunk, classes: &Classes, scrutiny: Scrutiny) -> Option<Self> {
        let mut kept = Self::declared(chunk.spec.element, classes);
        if classes.is_padded {
            kept.doubtful = padding::candidates(chunk, classes.is_complex);
        }
        let (mut markers, mut is_settled) = (Vec::new(), false);
        while !is_settled {
            let (ends, count) = kept.ends(chunk);
            (markers, kept.range) = ends.split(scrutiny)?;
            kept.count = count - markers.iter().map(|&(_, count)| count).sum::<usize>();
            is_settled = !kept.spare_another(chunk, &markers);
        }
        for &(marker, _) in &markers {
            kept.add(marker, true);
            kept.avoided.push(marker);
        }
        if kept.is_complex && !markers.is_empty() {
            // Their other parts are missing too.
            let (ends, count) = kept.ends(chunk);
            (kept.range, kept.count) = (ends.range()?, count);
        }
        let [least, most] = kept.range;
        kept.limits.retain(|&limit| least < limit && limit <= most);
        Some(kept)
    }

    /// The outermost values that are valid so far, and the number of all those.
    fn ends(&self, chunk: Chunk) -> (Ends, usize) {
        let (mut ends, mut count, mut tile) = (Ends::default(), 0, [0.0; TILE]);
        // A first look at a few tiles finds ends that most others do not reach, even under a trend.
        let tiles = |is_early: bool| {
            doubles::tiles(chunk.spec.count())
                .filter(move |(first, _)| (first / TILE % 16 == 15) == is_early)
        };
        for (first, len) in tiles(true).chain(tiles(false)) {
            let tile = &mut tile[..len];
            self.load(chunk, first, tile);
            count += count_valid(tile);
            ends.include(tile);
        }
        (ends, count)
    }

    /// Spares a kept zero or padding that would widen the range, or padding of which there is much.
    /// Returns whether there was any.
    fn spare_another(&mut self, chunk: Chunk, markers: &[Counted]) -> bool {
        let is_end = |value: f64| self.range.contains(&value);
        let is_padding = |&value: &f64| {
            !self.keeps(value)
                && markers.iter().all(|&(marker, _)| marker != value)
                && (is_end(value) || padding::is_common(chunk, value))
                && padding::is_regular(chunk, value)
        };
        let zero = Some(0.0).filter(|&zero| self.zeros && is_end(zero));
        let found = zero.or_else(|| self.doubtful.iter().copied().find(is_padding));
        self.spared.extend(found);
        found.is_some()
    }

    /// Fills `values` from the chunk, from the even index `first` on, with NaN for what is not valid.
    pub fn load(&self, chunk: Chunk, first: usize, values: &mut [f64]) {
        doubles::load(chunk.spec.element, chunk.data, first, values);
        if chunk.spec.element.is_float() {
            update_doubles!(values, [], |simd, value, []| under(simd, value, f64::INFINITY));
        }
        if let Some(range) = self.valid_range {
            update_doubles!(values, [], |simd, value, []| is_outside(simd, value, range)
                .select(simd.splat(f64::NAN), value));
        }
        for &missing in &self.missing {
            hide(values, missing);
        }
        if self.is_complex && doubles::has_nan(values) {
            let pairs = values.as_chunks_mut::<2>().0.iter_mut();
            pairs.filter(|[a, b]| a.is_nan() | b.is_nan()).for_each(|pair| *pair = [f64::NAN; 2]);
        }
        for &spared in &self.spared {
            hide(values, spared);
        }
    }

    /// Replaces zeros by NaN too, if they stay zero.
    pub fn hide_zeros(&self, values: &mut [f64]) {
        if self.zeros {
            hide(values, 0.0);
        }
    }

    pub fn has_valid_zero(&self, chunk: Chunk) -> bool {
        let mut tile = [0.0; TILE];
        (self.range[0]..=self.range[1]).contains(&0.0)
            && doubles::tiles(chunk.spec.count()).any(|(first, len)| {
                self.load(chunk, first, &mut tile[..len]);
                doubles::has_zero(&tile[..len])
            })
    }

    /// Whether `value` comes back exactly, whatever its neighbour is.
    pub fn keeps(&self, value: f64) -> bool {
        let is_same = |&exact: &f64| exact == value || exact.is_nan() && value.is_nan();
        self.missing.iter().chain(&self.spared).any(is_same)
            || self.zeros && value == 0.0
            || self.is_outside(value)
    }

    fn is_outside(&self, value: f64) -> bool {
        self.valid_range.is_some_and(|[least, most]| value < least || value > most)
    }

    /// Whether a valid `value` would leave its class if it came `back` so.
    pub fn strays(&self, value: f64, back: f64) -> bool {
        back != value && self.avoided.contains(&back)
            || self.is_outside(back)
            || self.limits.iter().any(|&limit| (value < limit) != (back < limit))
    }

    /// The same as a mask, for what comes `back` within the range.
    #[inline(always)]
    pub fn stray<S: Simd>(&self, simd: S, values: S::V, back: S::V) -> S::V {
        let is_zero = magnitude(simd, values).eq::<u64>(simd.zero());
        let mut stray = is_zero.and_not(equal(simd, back, values))
            & simd.splat(u64::MAX * u64::from(self.zeros));
        for &avoided in &self.avoided {
            let avoided = simd.splat(avoided);
            stray = stray | equal(simd, back, avoided).and_not(equal(simd, values, avoided));
        }
        for &limit in &self.limits {
            let limit = simd.splat(limit);
            stray = stray | (values.flt::<f64>(limit) ^ back.flt::<f64>(limit));
        }
        stray
    }

    /// Puts the number and the range of the valid values in `report`.
    pub fn describe(&self, report: &mut LossReport) {
        (report.valid_values, report.range) =
            (self.count as u64, (self.count > 0).then_some(self.range));
    }

    /// Whether there are other classes than finite values and the rest.
    pub fn has_classes(&self) -> bool {
        let lists = [&self.missing, &self.spared, &self.limits];
        self.zeros || self.valid_range.is_some() || lists.iter().any(|list| !list.is_empty())
    }
}

/// How many of these are not NaN.
pub(crate) fn count_valid(values: &[f64]) -> usize {
    match doubles::has_nan(values) {
        true => values.iter().filter(|value| !value.is_nan()).count(),
        false => values.len(),
    }
}

#[inline(always)]
fn is_outside<S: Simd>(simd: S, values: S::V, [least, most]: [f64; 2]) -> S::V {
    values.flt::<f64>(simd.splat(least)) | simd.splat(most).flt::<f64>(values)
}
