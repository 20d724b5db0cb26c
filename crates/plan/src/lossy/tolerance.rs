//! What every decoded value must meet.

use super::kept::{Kept, equal};
use floatpress_codec::lossy::doubles;
use floatpress_container::ElementType;
use floatpress_simd::doubles::magnitude;
use floatpress_simd::{Simd, Vector, update_doubles};

/// The error is zero, or under `absolute + relative · |x|`; a strict comparison still holds of the
/// exact figures after both sides were rounded.
#[derive(Clone, Copy)]
pub(super) struct Tolerance<'a> {
    pub absolute: f64,
    pub relative: f64,
    pub kept: &'a Kept,
}

impl Tolerance<'_> {
    /// Turns at most a tile of `back` into what is decoded, or into NaN where that will not do for
    /// its one of `values`.
    ///
    /// The error is judged before a value is moved into the range. A rewrite may widen the range.
    pub fn judge(&self, element: ElementType, values: &[f64], back: &mut [f64]) {
        let Self { absolute, relative, kept } = *self;
        let ([least, most], zeros) = (kept.range, u64::MAX * u64::from(kept.zeros));
        doubles::round_to(element, back);
        update_doubles!(back, [values], |simd, back, [value]| {
            let error = magnitude(simd, value.fsub::<f64>(back));
            let share = magnitude(simd, value).fmul::<f64>(simd.splat(relative));
            let must_stay = equal(simd, value, simd.zero()) & simd.splat(zeros);
            let close =
                error.flt::<f64>(share.fadd::<f64>(simd.splat(absolute))).and_not(must_stay)
                    | error.eq::<u64>(simd.zero());
            let (least, most) = (simd.splat(least), simd.splat(most));
            let back = back.flt::<f64>(least).select(least, back);
            close.select(most.flt::<f64>(back).select(most, back), simd.splat(f64::NAN))
        });
        kept.refuse_avoided(values, back);
    }
}
