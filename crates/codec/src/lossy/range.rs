//! The two elements that decoded values stay between.

use super::doubles;
use crate::wire::Input;
use crate::{ElementType, Result};
use floatpress_simd::{Simd, Vector, update_doubles};

/// Moves each value that lies outside the range to its nearer end.
pub(super) fn clamp(values: &mut [f64], range: [f64; 2]) {
    update_doubles!(values, [], |simd, value, []| clamped(simd, value, range));
}

/// The same for one vector.
#[inline(always)]
pub fn clamped<S: Simd>(simd: S, values: S::V, [least, most]: [f64; 2]) -> S::V {
    let (least, most) = (simd.splat(least), simd.splat(most));
    let values = values.flt::<f64>(least).select(least, values);
    most.flt::<f64>(values).select(most, values)
}

pub(super) fn write(range: [f64; 2], element: ElementType, out: &mut Vec<u8>) {
    let start = out.len();
    out.resize(start + 2 * element.size(), 0);
    doubles::store(element, &range, 0, &mut out[start..]);
}

pub(super) fn read(input: &mut Input, element: ElementType) -> Result<[f64; 2]> {
    let mut range = [0.0; 2];
    doubles::load(element, input.take(2 * element.size())?, 0, &mut range);
    Ok(range)
}
