//! What every decoded value must meet.

use crate::kept::Kept;
use crate::report::{LossReport, Tally};
use floatpress_codec::lossy::doubles::{self, TILE};
use floatpress_codec::lossy::range::clamped;
use floatpress_container::ElementType;
use floatpress_simd::doubles::magnitude;
use floatpress_simd::{Simd, Vector, dispatch, update_doubles};

/// The error is zero, or under `absolute + relative · |x|`; a strict comparison still holds of the
/// exact figures after both sides were rounded.
#[derive(Clone, Copy)]
pub(crate) struct Tolerance<'a> {
    pub absolute: f64,
    pub relative: f64,
    pub kept: &'a Kept,
}

impl Tolerance<'_> {
    /// Turns at most a tile of `back` into what is decoded, or into NaN where that will not do for
    /// its one of `values`. Reports the other errors, and returns whether there is any NaN.
    pub fn judge(
        &self,
        element: ElementType,
        values: &[f64],
        back: &mut [f64],
        report: &mut LossReport,
    ) -> bool {
        if !matches!(element, ElementType::F32 | ElementType::F64) {
            let rounded = &mut [0.0; TILE][..back.len()];
            rounded.copy_from_slice(back);
            doubles::round_to(element, rounded);
            // An integer type rounds NaN to zero.
            update_doubles!(back, [&*rounded], |simd, back, [rounded]| is_finite(simd, back)
                .select(rounded, back));
        }
        let ((values, rest), (back, back_rest)) =
            (values.as_chunks::<4>(), back.as_chunks_mut::<4>());
        let [mut last, mut last_back] = [[f64::NAN; 4]; 2];
        last[..rest.len()].copy_from_slice(rest);
        last_back[..rest.len()].copy_from_slice(back_rest);
        let is_single = element == ElementType::F32;
        let has_nan = dispatch!(|simd| {
            let (mut tally, mut missed) = (Tally::new(simd), simd.zero());
            for (value, back) in values.iter().zip(back.iter_mut()) {
                let (value, decoded) = (simd.load(value), simd.load(back));
                let decoded = self.judged(simd, is_single, value, decoded);
                missed = missed | decoded.eq::<u64>(simd.splat(f64::NAN));
                tally.add(value, decoded);
                decoded.store(back);
            }
            let decoded = self.judged(simd, is_single, simd.load(&last), simd.load(&last_back));
            tally.add(simd.load(&last), decoded);
            tally.add_to(report);
            decoded.store(&mut last_back);
            !missed.is_zero()
        });
        back_rest.copy_from_slice(&last_back[..rest.len()]);
        has_nan || back_rest.iter().any(|back| back.is_nan())
    }

    /// The error is judged before a value is moved into the range. A rewrite may widen the range.
    #[inline(always)]
    fn judged<S: Simd>(&self, simd: S, is_single: bool, value: S::V, back: S::V) -> S::V {
        let Self { absolute, relative, kept } = *self;
        let back = if is_single { back.f64_to_f32(back).f32_to_f64()[0] } else { back };
        let (error, size) = (magnitude(simd, value.fsub::<f64>(back)), magnitude(simd, value));
        let allowed = size.fmul::<f64>(simd.splat(relative)).fadd::<f64>(simd.splat(absolute));
        let is_near = error.flt::<f64>(allowed) | error.eq::<u64>(simd.zero());
        let back = clamped(simd, back, kept.range);
        is_near.and_not(kept.stray(simd, value, back)).select(back, simd.splat(f64::NAN))
    }
}

#[inline(always)]
pub(crate) fn is_finite<S: Simd>(simd: S, values: S::V) -> S::V {
    magnitude(simd, values).flt::<f64>(simd.splat(f64::INFINITY))
}
