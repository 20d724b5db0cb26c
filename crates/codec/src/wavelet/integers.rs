//! Elements as the signed integers that are lifted, and back.

use crate::ElementType;
use floatpress_simd::{Buffer, Simd, VECTOR_BYTES, Vector, dispatch};
use floatpress_wavelet::Sample;

/// Calls the instance of a generic function for the signed integers as wide as an element.
#[macro_export]
macro_rules! by_signed {
    ($element:expr, $($function:ident)::+($($argument:expr),*)) => {
        match $element.size() {
            1 => $($function)::+::<i8>($($argument),*),
            2 => $($function)::+::<i16>($($argument),*),
            4 => $($function)::+::<i32>($($argument),*),
            _ => $($function)::+::<i64>($($argument),*),
        }
    };
}

/// Scratch space that lasts between chunks.
#[derive(Default)]
pub struct Scratch {
    /// The integers that are lifted.
    pub values: Buffer,
    /// Room for the lifting itself.
    pub spare: Buffer,
}

/// Fills `values` with the elements of `data`, floats in order. With `centre`, it subtracts and
/// returns the middle of their range, which keeps smooth values from wrapping at its ends.
pub fn load<T: Sample>(data: &[u8], element: ElementType, centre: bool, values: &mut [T]) -> i64 {
    bytemuck::cast_slice_mut(values).copy_from_slice(data);
    if element.is_float() {
        order_floats(values);
    }
    if !centre {
        return 0;
    }
    let bias = if is_unsigned(element) { i64::MIN >> (64 - T::BITS) } else { 0 };
    add(values, bias);
    let (low, high) = (values.iter())
        .fold((values[0], values[0]), |(low, high), &value| (low.min(value), high.max(value)));
    let middle = (low.to_u64() as i64).midpoint(high.to_u64() as i64);
    add(values, middle.wrapping_neg());
    T::from_u64(middle.wrapping_add(bias) as u64).to_u64() as i64
}

/// The inverse of [`load`]. It overwrites `values`.
pub(super) fn store<T: Sample>(
    values: &mut [T],
    element: ElementType,
    offset: i64,
    out: &mut [u8],
) {
    add(values, offset);
    if element.is_float() {
        order_floats(values);
    }
    out.copy_from_slice(bytemuck::cast_slice(values));
}

/// Whether this is an unsigned integer type.
pub fn is_unsigned(element: ElementType) -> bool {
    !element.is_float() && !element.is_signed_integer()
}

fn add<T: Sample>(values: &mut [T], offset: i64) {
    if offset != 0 {
        let offset = T::from_u64(offset as u64);
        dispatch!(|simd| map(
            simd,
            values,
            #[inline(always)]
            |v| v.add::<T>(simd.splat(offset))
        ));
    }
}

fn order_floats<T: Sample>(values: &mut [T]) {
    let magnitude = T::from_u64(u64::MAX >> (65 - T::BITS));
    dispatch!(|simd| map(
        simd,
        values,
        #[inline(always)]
        |v| v ^ simd.zero().gt::<T>(v) & simd.splat(magnitude)
    ));
}

#[inline(always)]
fn map<S: Simd, T: Sample>(simd: S, values: &mut [T], change: impl Fn(S::V) -> S::V) {
    let (vectors, tail) = bytemuck::cast_slice_mut::<T, u8>(values).as_chunks_mut::<VECTOR_BYTES>();
    for vector in vectors {
        *vector = change(simd.of_bytes(*vector)).to_bytes();
    }
    let mut last = [0; VECTOR_BYTES];
    last[..tail.len()].copy_from_slice(tail);
    tail.copy_from_slice(&change(simd.of_bytes(last)).to_bytes()[..tail.len()]);
}
