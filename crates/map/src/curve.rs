//! The scale on which steps are even.

use floatpress_simd::doubles::{magnitude, under};
use floatpress_simd::{Simd, Vector, update_doubles};

/// Adding this leaves a small whole number in the low bits of an `f64`.
const MAGIC: f64 = (1u64 << 52) as f64;

/// A scale for quantizing: even steps on a logarithmic one bound the relative error.
///
/// ```
/// use floatpress_map::Curve;
///
/// // The exponent field of 1.0 is 1023, so 1.0 lies two octaves above this base.
/// let (curve, mut values) = (Curve::Logarithmic(1021), [1.0, -4.0, 0.0]);
/// curve.forward(&mut values);
/// assert_eq!(values, [2.0, -4.0, 0.0]);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Curve {
    /// The values themselves.
    Linear,
    /// Octaves above this exponent field, with the value's sign. Within an octave,
    /// (10 + 4t) / (10 - 3t) stands in for 2^t: it needs no library, and wastes 0.04 bits.
    Logarithmic(usize),
}

impl Curve {
    /// The exponent field of the largest `f64`, and so the largest base.
    pub const TOP_EXPONENT: usize = 2046;

    /// The most that the natural logarithm of a magnitude grows in one octave's length.
    pub const STEEPEST: f64 = 5.0 / 7.0;

    /// Replaces values by their places on the scale, or by NaN if they have none.
    pub fn forward(self, values: &mut [f64]) {
        let Self::Logarithmic(base) = self else { return };
        let base = base.min(Self::TOP_EXPONENT);
        update_doubles!(values, [], |simd, value, []| {
            let (size, one) = (magnitude(simd, value), simd.splat(1.0f64));
            let field = size.shr::<u64>(52) | simd.splat(MAGIC);
            let octave = field.fsub::<f64>(simd.splat(MAGIC + base as f64));
            let mantissa = size & simd.splat((1u64 << 52) - 1) | one;
            let above = mantissa.fsub::<f64>(one).fmul::<f64>(simd.splat(10.0f64));
            let below = mantissa.fmul::<f64>(simd.splat(3.0f64)).fadd::<f64>(simd.splat(4.0f64));
            let place = octave.fadd::<f64>(above.fdiv::<f64>(below));
            let place = under(simd, place, (Self::TOP_EXPONENT + 1 - base) as f64) | (value ^ size);
            place.and_not(size.flt::<f64>(simd.splat(f64::MIN_POSITIVE)))
        });
    }

    /// Replaces places by their values.
    pub fn inverse(self, places: &mut [f64]) {
        let Self::Logarithmic(base) = self else { return };
        let base = base.min(Self::TOP_EXPONENT);
        update_doubles!(places, [], |simd, place, []| {
            let (size, ten) = (magnitude(simd, place), simd.splat(10.0f64));
            let octave = size.ffloor::<f64>();
            let share = size.fsub::<f64>(octave);
            let above = ten.fadd::<f64>(share.fmul::<f64>(simd.splat(4.0f64)));
            let below = ten.fsub::<f64>(share.fmul::<f64>(simd.splat(3.0f64)));
            let power = octave.fadd::<f64>(simd.splat(MAGIC + base as f64)).shl::<u64>(52);
            let value = above.fdiv::<f64>(below).fmul::<f64>(power) | (place ^ size);
            let inside = size.flt::<f64>(simd.splat((Self::TOP_EXPONENT + 1 - base) as f64));
            inside.select(value, simd.splat(f64::NAN)).and_not(size.flt::<f64>(simd.splat(1.0f64)))
        });
    }
}
