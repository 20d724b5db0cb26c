//! Numbers of any type, in bytes at any alignment, as `f64`.

use crate::number::{Number, convert};
use bytemuck::{cast_slice, cast_slice_mut};
use floatpress_simd::{Simd, Vector, dispatch};

/// The values that are aligned at a time.
const TILE: usize = 1024;

/// Fills `values` from as many little-endian numbers at the start of `bytes`.
///
/// # Panics
/// If there are fewer.
pub fn load<N: Number>(bytes: &[u8], values: &mut [f64]) {
    let bytes = &bytes[..values.len() * size_of::<N>()];
    if let Ok(numbers) = bytemuck::try_cast_slice(bytes) {
        return convert::<N, f64>(numbers, values);
    }
    let mut aligned = [0u64; TILE];
    for (bytes, values) in bytes.chunks(TILE * size_of::<N>()).zip(values.chunks_mut(TILE)) {
        let aligned = &mut cast_slice_mut::<u64, u8>(&mut aligned)[..bytes.len()];
        aligned.copy_from_slice(bytes);
        convert::<N, f64>(cast_slice(aligned), values);
    }
}

/// The inverse of [`load`], which rounds as [`convert`] does.
///
/// # Panics
/// If `bytes` has no room for the values.
pub fn store<N: Number>(values: &[f64], bytes: &mut [u8]) {
    let bytes = &mut bytes[..values.len() * size_of::<N>()];
    if let Ok(numbers) = bytemuck::try_cast_slice_mut(bytes) {
        return convert::<f64, N>(values, numbers);
    }
    let mut aligned = [0u64; TILE];
    for (bytes, values) in bytes.chunks_mut(TILE * size_of::<N>()).zip(values.chunks(TILE)) {
        let aligned = &mut cast_slice_mut::<u64, u8>(&mut aligned)[..bytes.len()];
        convert::<f64, N>(values, cast_slice_mut(aligned));
        bytes.copy_from_slice(aligned);
    }
}

/// The least and the greatest value, without NaN; infinities in the wrong order if there is none.
pub fn range(values: &[f64]) -> [f64; 2] {
    let (whole, rest) = values.as_chunks::<8>();
    let [lows, highs]: [[f64; 8]; 2] = dispatch!(|simd| {
        let mut lows = [simd.splat(f64::INFINITY); 2];
        let mut highs = [simd.splat(f64::NEG_INFINITY); 2];
        for eight in whole {
            for half in 0..2 {
                let four = simd.load(&eight[4 * half..]);
                lows[half] = four.flt::<f64>(lows[half]).select(four, lows[half]);
                highs[half] = highs[half].flt::<f64>(four).select(four, highs[half]);
            }
        }
        bytemuck::cast([
            lows[0].to_bytes(),
            lows[1].to_bytes(),
            highs[0].to_bytes(),
            highs[1].to_bytes(),
        ])
    });
    let least =
        lows.iter().chain(rest).fold(f64::INFINITY, |low, &x| if x < low { x } else { low });
    let most = highs
        .iter()
        .chain(rest)
        .fold(f64::NEG_INFINITY, |high, &x| if x > high { x } else { high });
    [least, most]
}
