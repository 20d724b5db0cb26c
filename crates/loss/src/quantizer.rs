//! Values as whole steps, each checked against a tolerance.

use crate::balance::Balance;
use crate::exceptions::{self, Collector};
use crate::report::LossReport;
use crate::tolerance::{Tolerance, is_finite};
use crate::trial::{Scratch, Trial};
use crate::{sample, subbands};
use floatpress_codec::lossy::doubles::{self, LARGEST_WHOLE, TILE};
use floatpress_codec::lossy::integers::{Kind, Sign};
use floatpress_codec::lossy::steps::{Recipe, Shift, reconstruct};
use floatpress_codec::lossy::subbands::Subbands;
use floatpress_codec::{Chunk, Encode, Result};
use floatpress_container::ElementType;
use floatpress_map::Curve;
use floatpress_map::doubles::range as range_of;
use floatpress_plan::sampling::scattered;
use floatpress_simd::doubles::under;
use floatpress_simd::{Simd, Vector, update_doubles};

/// Contexts tell about so many steps apart, which helps if this share of the values lies there.
const CROWDED_STEPS: f64 = 8.0;
const CROWDED_SHARE: f64 = 0.8;

/// From half a step on, an inset would round zero itself outward.
const LARGEST_INSET: f64 = 0.499;

static ZEROS: [f64; TILE] = [0.0; TILE];

#[derive(Clone, Copy)]
pub(crate) struct Quantizer<'a> {
    pub curve: Curve,
    pub step: f64,
    pub tolerance: Tolerance<'a>,
    pub shift: Option<Shift>,
    /// Present if its grid may be shifted to keep the chunk's total.
    pub balance: Option<Balance>,
}

impl<'a> Quantizer<'a> {
    pub fn new(curve: Curve, step: f64, tolerance: Tolerance<'a>) -> Self {
        Self { curve, step, tolerance, shift: None, balance: None }
    }

    /// Fills `steps` with the integers that take at most a tile of approximations, which are `near`
    /// the `values`, close enough. Returns whether any is NaN, because none does.
    fn quantize(
        &self,
        element: ElementType,
        [values, near]: [&[f64]; 2],
        [steps, back]: [&mut [f64]; 2],
        report: &mut LossReport,
    ) -> bool {
        self.count_steps(element, values, near, steps);
        back.copy_from_slice(&near[..values.len()]);
        reconstruct(self.curve, self.step, self.shift, steps, back);
        let has_missed = self.tolerance.judge(element, values, back, report);
        if has_missed {
            update_doubles!(steps, [&*back], |simd, q, [back]| is_finite(simd, back)
                .select(q, back));
        }
        has_missed
    }

    fn count_steps(&self, element: ElementType, values: &[f64], near: &[f64], steps: &mut [f64]) {
        // More steps than the type has values only make a fill value dear.
        let most = if element.size() == 8 { LARGEST_WHOLE } else { f64::from(u32::MAX) };
        let step = self.step;
        steps.copy_from_slice(values);
        self.curve.forward(steps);
        if let Some(Shift { offset, inset }) = self.shift {
            let [offset, inset] = [offset, inset].map(f64::from);
            return update_doubles!(steps, [near], |simd, place, [near]| {
                let steps = place.fsub::<f64>(near).fdiv::<f64>(simd.splat(step));
                let steps = steps.fsub::<f64>(simd.splat(offset));
                let outward = simd.splat(inset) | (steps & simd.splat(-0.0f64));
                under(simd, steps.fadd::<f64>(outward).fround::<f64>(), most)
            });
        }
        update_doubles!(steps, [near], |simd, place, [near]| {
            under(simd, place.fsub::<f64>(near).fdiv::<f64>(simd.splat(step)).fround::<f64>(), most)
        });
    }

    /// The error that whole steps from zero leave in these values, and how many they miss.
    pub fn measure(&self, element: ElementType, values: &[f64], report: &mut LossReport) -> usize {
        let [steps, back] = &mut [[0.0; TILE]; 2];
        let [steps, back] = [&mut steps[..values.len()], &mut back[..values.len()]];
        match self.quantize(element, [values, &ZEROS], [steps, back], report) {
            true => steps.iter().filter(|steps| steps.is_nan()).count(),
            false => 0,
        }
    }

    /// Quantizes a tile at a time, and shows each to `visit` with its first index and whether it has
    /// NaN.
    fn for_each_tile(
        &self,
        chunk: Chunk,
        near: Option<&[f64]>,
        mut visit: impl FnMut(usize, &mut [f64], bool),
    ) -> LossReport {
        let ([values, steps, back], mut report) = (&mut [[0.0; TILE]; 3], LossReport::default());
        for (first, len) in doubles::tiles(chunk.spec.count()) {
            let [values, steps, back] = [&mut values[..len], &mut steps[..len], &mut back[..len]];
            self.tolerance.kept.load(chunk, first, values);
            let near = near.map_or(&ZEROS[..], |near| &near[first..]);
            let has_missed =
                self.quantize(chunk.spec.element, [values, near], [steps, back], &mut report);
            visit(first, steps, has_missed);
        }
        report
    }

    /// The error that it leaves in the chunk.
    pub fn errors(&self, chunk: Chunk, near: Option<&[f64]>) -> LossReport {
        self.for_each_tile(chunk, near, |_, _, _| {})
    }

    /// If its `errors` upset its balance, the same steps on a grid that keeps the total better, and
    /// their errors.
    pub fn balanced(
        &self,
        chunk: Chunk,
        near: Option<&[f64]>,
        errors: &LossReport,
    ) -> Option<(Self, LossReport)> {
        let balance = self.balance.filter(|balance| balance.is_upset(self.step, errors))?;
        let seek = |limit: f64, shift: &dyn Fn(f32) -> Shift| {
            let found = balance.seek(self.step, errors.signed_error, limit, |share| {
                let shifted = Self { shift: Some(shift(share)), balance: None, ..*self };
                let errors = shifted.errors(chunk, near);
                (errors.signed_error, (shifted, errors))
            });
            found.map(|(_, outcome)| outcome)
        };
        // An inset leaves zeros on the grid, where an offset makes them exceptions. But many equal
        // values round outward all at once, and may leap over the balance.
        let has_zeros = near.is_none() && self.tolerance.kept.has_valid_zero(chunk);
        let inset =
            has_zeros.then(|| seek(LARGEST_INSET, &|inset| Shift { inset, offset: 0.0 })).flatten();
        if inset.as_ref().is_some_and(|(_, errors)| !balance.is_upset(self.step, errors)) {
            return inset;
        }
        let sign = -errors.signed_error.signum() as f32;
        let offset = seek(1.0, &|share| Shift { offset: sign * share, inset: 0.0 });
        let gain = |(_, errors): &(Self, LossReport)| errors.signed_error.abs();
        inset.into_iter().chain(offset).min_by(|a, b| gain(a).total_cmp(&gain(b)))
    }

    /// The least and the greatest integer. From zero, they are those of the least and the greatest
    /// value, give or take one for rounding on a curve.
    fn range(&self, chunk: Chunk, near: Option<&[f64]>) -> [f64; 2] {
        let mut ends = [0.0; 2];
        self.count_steps(chunk.spec.element, &self.tolerance.kept.range, &ZEROS, &mut ends);
        if near.is_none() && ends[0] <= ends[1] {
            return [ends[0] - 1.0, ends[1] + 1.0];
        }
        ends = [f64::INFINITY, f64::NEG_INFINITY];
        self.for_each_tile(chunk, near, |_, steps, _| {
            let [least, most] = range_of(steps);
            ends = [ends[0].min(least), ends[1].max(most)];
        });
        if ends[0] <= ends[1] { ends } else { [0.0; 2] }
    }

    /// Whether most of the values are among the lowest few steps, but not all at one, as the
    /// background of a picture of the sky is.
    pub fn is_crowded(&self, chunk: Chunk) -> bool {
        let values = sample::values(chunk, self.tolerance.kept);
        let mut steps = values.clone();
        self.count_steps(chunk.spec.element, &values, &ZEROS, &mut steps);
        let [least, _] = range_of(&steps);
        let share =
            |span| steps.iter().filter(|&&q| q < least + span).count() as f64 / steps.len() as f64;
        share(CROWDED_STEPS) > CROWDED_SHARE && share(1.0) <= CROWDED_SHARE
    }

    /// The element that is often missed, if a sample shows one.
    fn common_miss<'c>(&self, chunk: Chunk<'c>, near: Option<&[f64]>) -> Option<&'c [u8]> {
        let (size, places) = (chunk.spec.element.size(), || scattered(chunk.spec.count(), TILE));
        let (data, shape) = (sample::elements(chunk), [places().count()]);
        let (near, mut missed) =
            (near.map(|near| Vec::from_iter(places().map(|at| near[at]))), vec![]);
        self.for_each_tile(
            Chunk::array(&data, chunk.spec.element, &shape),
            near.as_deref(),
            |_, steps, _| {
                let places = places().zip(steps).filter(|(_, steps)| steps.is_nan());
                missed.extend(places.map(|(at, _)| &chunk.data[at * size..][..size]));
            },
        );
        exceptions::common(&missed, shape[0])
    }

    /// Codes the chunk, behind `subbands` if there are any. Their approximation is in
    /// `scratch.codec.work`.
    pub fn encode(
        &self,
        inner: &mut dyn Encode,
        scratch: &mut Scratch,
        chunk: Chunk,
        subbands: Option<&[u8]>,
    ) -> Result<Trial> {
        let (count, codec) = (chunk.spec.count(), &mut scratch.codec);
        let near = subbands.map(|_| codec.work.get::<f64>(count));
        let mut exceptions =
            Collector::new(chunk, self.range(chunk, near), self.common_miss(chunk, near));
        let kind =
            Kind::holding(exceptions.range(), subbands.map_or(Sign::Signed, |_| Sign::Folded));
        let integers = codec.integers.take(count * kind.element().size());
        let report = self.for_each_tile(chunk, near, |first, steps, has_missed| {
            if has_missed {
                exceptions.take(first, steps);
            }
            doubles::store(kind.element(), steps, first, integers);
        });
        if let Some((balanced, _)) = self.balanced(chunk, near, &report) {
            return balanced.encode(inner, scratch, chunk, subbands);
        }
        let (Self { curve, step, tolerance, shift, .. }, mut payload) = (*self, Vec::new());
        let (range, exceptions) = (tolerance.kept.range, exceptions.found);
        Recipe { curve, range, subbands, step, shift, kind, exceptions }.write(
            chunk.spec,
            codec,
            inner,
            &mut payload,
        )?;
        Ok(Trial::new(payload, report))
    }

    /// Quantizes the coefficients in `scratch` by `subbands`, and codes the chunk behind them.
    pub fn encode_behind(
        &self,
        subbands: &Subbands,
        inner: &mut dyn Encode,
        scratch: &mut Scratch,
        chunk: Chunk,
    ) -> Result<Option<Trial>> {
        let coded = subbands::encode(subbands, inner, scratch)?;
        coded.map(|coded| self.encode(inner, scratch, chunk, Some(&coded))).transpose()
    }
}
