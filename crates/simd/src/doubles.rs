//! What kernels on slices of `f64` share.

use crate::vector::{Simd, Vector};

/// Replaces each vector of `values` by what `kernel` makes of it and of those at the same place
/// in `others`. Lanes past the end hold zero.
#[inline(always)]
pub fn update<S: Simd, const N: usize>(
    simd: S,
    values: &mut [f64],
    others: [&[f64]; N],
    mut kernel: impl FnMut(S::V, [S::V; N]) -> S::V,
) {
    let (whole, rest) = values.as_chunks_mut::<4>();
    let (done, mut vectors) = (4 * whole.len(), [simd.zero(); N]);
    for (at, four) in whole.iter_mut().enumerate() {
        for (vector, other) in vectors.iter_mut().zip(others) {
            *vector = simd.load(&other[4 * at..]);
        }
        kernel(simd.load(four), vectors).store(four);
    }
    if !rest.is_empty() {
        for (vector, other) in vectors.iter_mut().zip(others) {
            *vector = simd.load(&padded(&other[done..done + rest.len()]));
        }
        let last: [f64; 4] = kernel(simd.load(&padded(rest)), vectors).to_array();
        rest.copy_from_slice(&last[..rest.len()]);
    }
}

fn padded(rest: &[f64]) -> [f64; 4] {
    core::array::from_fn(|lane| rest.get(lane).copied().unwrap_or_default())
}

/// [`update`] on the current tier.
#[doc(hidden)]
#[macro_export]
macro_rules! update_doubles {
    ($values:expr, $others:expr, |$simd:ident, $value:ident, $other:pat_param| $body:expr) => {
        $crate::dispatch!(|$simd| $crate::doubles::update(
            $simd,
            $values,
            $others,
            #[inline(always)]
            |$value, $other| $body
        ))
    };
}

/// The values without their signs.
#[inline(always)]
pub fn magnitude<S: Simd>(simd: S, values: S::V) -> S::V {
    values & simd.splat(i64::MAX)
}

/// Replaces by NaN what is not under `limit` in magnitude.
#[inline(always)]
pub fn under<S: Simd>(simd: S, values: S::V, limit: f64) -> S::V {
    magnitude(simd, values).flt::<f64>(simd.splat(limit)).select(values, simd.splat(f64::NAN))
}
