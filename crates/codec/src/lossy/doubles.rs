//! Elements of any type as `f64`, a tile at a time.

use crate::ElementType;
use bytemuck::{cast_slice, cast_slice_mut};
use floatpress_map::doubles;
use floatpress_simd::{Simd, Vector, dispatch};
use half::{bf16, f16};

/// The values that pass through all stages at a time.
pub const TILE: usize = 1024;

/// Whole numbers under this are exact in an `f64`, also once folded or marked.
pub const LARGEST_WHOLE: f64 = (1u64 << 48) as f64;

macro_rules! by_element {
    ($element:expr, $function:ident $arguments:tt) => {
        match $element {
            ElementType::U8 => doubles::$function::<u8> $arguments,
            ElementType::U16 => doubles::$function::<u16> $arguments,
            ElementType::U32 => doubles::$function::<u32> $arguments,
            ElementType::U64 => doubles::$function::<u64> $arguments,
            ElementType::I8 => doubles::$function::<i8> $arguments,
            ElementType::I16 => doubles::$function::<i16> $arguments,
            ElementType::I32 => doubles::$function::<i32> $arguments,
            ElementType::I64 => doubles::$function::<i64> $arguments,
            ElementType::F16 => doubles::$function::<f16> $arguments,
            ElementType::Bf16 => doubles::$function::<bf16> $arguments,
            ElementType::F32 => doubles::$function::<f32> $arguments,
            _ => doubles::$function::<f64> $arguments,
        }
    };
}

/// Fills `values` from the elements of `bytes`, at any alignment, from index `first` on.
pub fn load(element: ElementType, bytes: &[u8], first: usize, values: &mut [f64]) {
    by_element!(element, load(&bytes[first * element.size()..], values));
}

/// The inverse of [`load`], rounding to the nearest element.
pub fn store(element: ElementType, values: &[f64], first: usize, bytes: &mut [u8]) {
    by_element!(element, store(values, &mut bytes[first * element.size()..]));
}

/// Rounds at most a tile of values to the nearest elements.
pub fn round_to(element: ElementType, values: &mut [f64]) {
    if element != ElementType::F64 {
        let mut elements = [0u64; TILE];
        store(element, values, 0, cast_slice_mut(&mut elements));
        load(element, cast_slice(&elements), 0, values);
    }
}

/// Whether any value is NaN.
pub fn has_nan(values: &[f64]) -> bool {
    has_magnitude_in(values, [f64::INFINITY.to_bits() as i64 + 1, i64::MAX])
}

/// Whether any value is zero.
pub fn has_zero(values: &[f64]) -> bool {
    has_magnitude_in(values, [0, 0])
}

fn has_magnitude_in(values: &[f64], [least, most]: [i64; 2]) -> bool {
    let (vectors, rest) = values.as_chunks::<4>();
    let in_vectors = dispatch!(|simd| {
        let mut found = simd.zero();
        for vector in vectors {
            let bits = simd.load(vector) & simd.splat(i64::MAX);
            found = found
                | bits.gt::<i64>(simd.splat(least - 1)).and_not(bits.gt::<i64>(simd.splat(most)));
        }
        !found.is_zero()
    });
    in_vectors || rest.iter().any(|value| (least..=most).contains(&(value.abs().to_bits() as i64)))
}

/// The first index and the length of each tile.
pub fn tiles(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).step_by(TILE).map(move |first| (first, TILE.min(count - first)))
}
