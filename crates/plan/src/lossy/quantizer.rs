//! Values as whole steps, each checked against a tolerance.

use super::report::{LossReport, tally};
use super::tolerance::Tolerance;
use super::trial::{Scratch, Trial};
use super::{exceptions, subbands};
use floatpress_codec::lossy::doubles::{self, LARGEST_WHOLE, TILE};
use floatpress_codec::lossy::integers::{Kind, Sign};
use floatpress_codec::lossy::steps::{Recipe, reconstruct};
use floatpress_codec::lossy::subbands::Subbands;
use floatpress_codec::{Chunk, Encode, Result};
use floatpress_container::ElementType;
use floatpress_map::Curve;
use floatpress_map::doubles::range as range_of;
use floatpress_simd::doubles::{magnitude, under};
use floatpress_simd::{Simd, Vector, update_doubles};

#[derive(Clone, Copy)]
pub(super) struct Quantizer<'a> {
    pub curve: Curve,
    pub step: f64,
    pub tolerance: Tolerance<'a>,
}

impl Quantizer<'_> {
    /// For at most a tile of `values`: replaces each approximation in `back` by what is decoded, and
    /// fills `work` with its integer. Both are NaN where that misses the tolerance.
    pub fn quantize(
        &self,
        element: ElementType,
        values: &[f64],
        work: &mut [f64],
        back: &mut [f64],
    ) {
        // More steps than the type has values only make a fill value dear.
        let most = if element.size() == 8 { LARGEST_WHOLE } else { f64::from(u32::MAX) };
        let step = self.step;
        work.copy_from_slice(values);
        self.curve.forward(work);
        update_doubles!(work, [&*back], |simd, place, [near]| {
            under(simd, place.fsub::<f64>(near).fdiv::<f64>(simd.splat(step)).fround::<f64>(), most)
        });
        reconstruct(self.curve, step, work, back);
        self.tolerance.judge(element, values, back);
        if !element.is_float() {
            // An integer type rounds NaN to zero.
            update_doubles!(back, [&*work], |simd, back, [q]| is_finite(simd, q).select(back, q));
        }
        update_doubles!(work, [&*back], |simd, q, [back]| is_finite(simd, back).select(q, back));
    }

    /// The error that whole steps from zero leave in these values, and how many they miss.
    pub fn measure(&self, element: ElementType, values: &[f64], report: &mut LossReport) -> usize {
        let (mut work, mut back, len) = ([0.0; TILE], [0.0; TILE], values.len());
        self.quantize(element, values, &mut work[..len], &mut back[..len]);
        tally(report, values, &mut back[..len]);
        back[..len].iter().filter(|back| back.is_nan()).count()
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
        let (mut trial, kept) = (Trial::default(), self.tolerance.kept);
        let (element, work) =
            (chunk.spec.element, scratch.codec.work.take::<f64>(chunk.spec.count()));
        let (mut values, mut back, mut any_missed) = ([0.0; TILE], [0.0; TILE], false);
        let mut range = [f64::INFINITY, f64::NEG_INFINITY];
        for (first, len) in doubles::tiles(work.len()) {
            let (values, back, work) =
                (&mut values[..len], &mut back[..len], &mut work[first..][..len]);
            match subbands {
                Some(_) => back.copy_from_slice(work),
                None => back.fill(0.0),
            }
            kept.load(chunk, first, values);
            self.quantize(element, values, work, back);
            tally(&mut trial.report, values, back);
            any_missed = any_missed || doubles::has_nan(back);
            let [least, most] = range_of(work);
            range = [range[0].min(least), range[1].max(most)];
        }
        let mut range = Some(range).filter(|[least, most]| least <= most).unwrap_or_default();
        let exceptions =
            if any_missed { exceptions::take(chunk, work, &mut range) } else { Default::default() };

        let kind = Kind::holding(range, subbands.map_or(Sign::Signed, |_| Sign::Folded));
        let (curve, step) = (self.curve, self.step);
        let recipe = Recipe { curve, range: kept.range, subbands, step, kind, exceptions };
        recipe.write(chunk.spec, &mut scratch.codec, inner, &mut trial.payload)?;
        Ok(trial)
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

#[inline(always)]
fn is_finite<S: Simd>(simd: S, values: S::V) -> S::V {
    magnitude(simd, values).flt::<f64>(simd.splat(f64::INFINITY))
}
