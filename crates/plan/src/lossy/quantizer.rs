//! Values as whole steps, each checked against a tolerance.

use super::report::tally;
use super::trial::{Scratch, Trial};
use super::{exceptions, subbands};
use crate::nested::Inner;
use floatpress_codec::lossy::doubles::{self, LARGEST_WHOLE, TILE};
use floatpress_codec::lossy::integers::{Kind, Sign};
use floatpress_codec::lossy::steps::{Recipe, reconstruct};
use floatpress_codec::lossy::subbands::Subbands;
use floatpress_codec::{Chunk, Result};
use floatpress_container::ElementType;
use floatpress_map::Curve;
use floatpress_map::doubles::range as range_of;
use floatpress_simd::doubles::{magnitude, under};
use floatpress_simd::{Simd, Vector, update_doubles};

/// What a decoded value must meet. The error is zero, or under `absolute + relative · |x|`; a
/// strict comparison still holds of the exact figures after both sides were rounded.
#[derive(Clone, Copy)]
pub(super) struct Tolerance {
    pub absolute: f64,
    pub relative: f64,
    /// The source cannot hold a value outside these.
    pub ends: [f64; 2],
}

#[derive(Clone, Copy)]
pub(super) struct Quantizer {
    pub curve: Curve,
    pub step: f64,
    pub tolerance: Tolerance,
}

impl Quantizer {
    /// For at most a tile of `values`: replaces each approximation in `work` by its integer, and
    /// fills `back` with what is decoded. Both are NaN where that misses the tolerance.
    pub fn quantize(
        &self,
        element: ElementType,
        values: &[f64],
        work: &mut [f64],
        back: &mut [f64],
    ) {
        let Tolerance { absolute, relative, ends } = self.tolerance;
        // More steps than the type has values only make a fill value dear.
        let most = if element.size() == 8 { LARGEST_WHOLE } else { f64::from(u32::MAX) };
        back.copy_from_slice(work);
        work.copy_from_slice(values);
        self.curve.forward(work);
        update_doubles!(work, [&*back], |simd, place, [near]| {
            under(
                simd,
                place.fsub::<f64>(near).fdiv::<f64>(simd.splat(self.step)).fround::<f64>(),
                most,
            )
        });
        reconstruct(self.curve, self.step, work, back);
        doubles::round_to(element, back);
        update_doubles!(back, [values, &*work], |simd, back, [value, q]| {
            let error = magnitude(simd, value.fsub::<f64>(back));
            let share = magnitude(simd, value).fmul::<f64>(simd.splat(relative));
            let close = error.flt::<f64>(share.fadd::<f64>(simd.splat(absolute)))
                | error.eq::<u64>(simd.zero());
            let outside =
                back.flt::<f64>(simd.splat(ends[0])) | simd.splat(ends[1]).flt::<f64>(back);
            (close.and_not(outside) & is_finite(simd, q)).select(back, simd.splat(f64::NAN))
        });
        update_doubles!(work, [&*back], |simd, q, [back]| is_finite(simd, back).select(q, back));
    }

    /// Codes the chunk, behind `subbands` if there are any. Their approximation is in
    /// `scratch.codec.work`.
    pub fn encode(
        &self,
        inner: &mut Inner,
        scratch: &mut Scratch,
        chunk: Chunk,
        subbands: Option<&[u8]>,
    ) -> Result<Trial> {
        let mut trial = Trial::default();
        let (element, work) =
            (chunk.spec.element, scratch.codec.work.take::<f64>(chunk.spec.count()));
        let (mut values, mut back, mut any_missed) = ([0.0; TILE], [0.0; TILE], false);
        for (first, len) in doubles::tiles(work.len()) {
            let (values, back, work) =
                (&mut values[..len], &mut back[..len], &mut work[first..][..len]);
            if subbands.is_none() {
                work.fill(0.0);
            }
            doubles::load(element, chunk.data, first, values);
            self.quantize(element, values, work, back);
            tally(&mut trial.report, values, back);
            any_missed |= back.iter().fold(false, |any, back| any | back.is_nan());
        }
        let mut range =
            Some(range_of(work)).filter(|[least, most]| least <= most).unwrap_or_default();
        let exceptions =
            if any_missed { exceptions::take(chunk, work, &mut range) } else { Default::default() };

        let kind = Kind::holding(range, subbands.map_or(Sign::Signed, |_| Sign::Folded));
        let recipe = Recipe { curve: self.curve, subbands, step: self.step, kind, exceptions };
        recipe.write(chunk.spec, &mut scratch.codec, inner, &mut trial.payload)?;
        Ok(trial)
    }

    /// Quantizes the coefficients in `scratch` by `subbands`, and codes the chunk behind them.
    pub fn encode_behind(
        &self,
        subbands: &Subbands,
        inner: &mut Inner,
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
