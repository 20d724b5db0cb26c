//! The 32-bit hexadecimal floats of IBM's System/360, which SEG-Y files still hold, as `f32`.
//!
//! Such a number is a sign, seven bits for a power of 16, and a fraction of 24 bits. Each becomes
//! the `f32` of the same value, and a *mark*. That is 0 unless the value alone does not give the
//! pattern back: when the fraction starts with a zero digit, or no `f32` is so large or so small.
//! Then it is the exponent plus 1. So any pattern comes back.
//!
//! ```
//! use floatpress_map::ibm::{from_ieee, to_ieee};
//!
//! let patterns = [0xC276_A000, 0x4600_0003].map(u32::to_le_bytes);
//! let (mut numbers, mut marks) = (patterns, [0; 2]);
//! to_ieee(&mut numbers, &mut marks);
//! assert_eq!((numbers.map(f32::from_le_bytes), marks), ([-118.625, 3.0], [0, 0x47]));
//! from_ieee(&mut numbers, &marks);
//! assert_eq!(numbers, patterns);
//! ```

use floatpress_simd::{Simd, VECTOR_BYTES, Vector, dispatch, edge};

const LANES: usize = VECTOR_BYTES / 4;
const SIGN: u32 = 1 << 31;
const FRACTION_BITS: u32 = 24;
const FRACTION: u32 = (1 << FRACTION_BITS) - 1;
const EXPONENT: u32 = 0x7F;
const MANTISSA_BITS: u32 = 23;
const MANTISSA: u32 = (1 << MANTISSA_BITS) - 1;
/// A number is its fraction times 2 to the power of 4 exponents less this.
const BIAS: u32 = 4 * 64 + FRACTION_BITS;
/// With this added, the exponent of an `f32` counts quarters of a hexadecimal one.
const QUARTERS: u32 = 133;
/// A number outside the range of `f32` is moved into it by a multiple of so many digits.
const WRAP_DIGITS: u32 = 32;

/// Turns little-endian IBM floats into `f32`, and gives each its mark.
///
/// # Panics
/// If the lengths differ.
pub fn to_ieee(numbers: &mut [[u8; 4]], marks: &mut [u8]) {
    assert_eq!(numbers.len(), marks.len(), "the slices differ in length");
    marks.fill(0);
    dispatch!(
        |simd| for (numbers, marks) in numbers.chunks_mut(LANES).zip(marks.chunks_mut(LANES)) {
            let patterns = edge::load(simd, numbers.as_flattened(), 0);
            let floats = floats_of(simd, patterns);
            if (patterns_of(simd, floats) ^ patterns).is_zero() {
                edge::store(floats, numbers.as_flattened_mut(), 0);
                continue;
            }
            for (number, mark) in numbers.iter_mut().zip(marks) {
                let float;
                (float, *mark) = marked_float(u32::from_le_bytes(*number));
                *number = float.to_le_bytes();
            }
        }
    );
}

/// The inverse of [`to_ieee`]. Marks that are left out are 0.
pub fn from_ieee(numbers: &mut [[u8; 4]], marks: &[u8]) {
    let bytes = numbers.as_flattened_mut();
    dispatch!(|simd| for at in (0..bytes.len()).step_by(VECTOR_BYTES) {
        edge::store(patterns_of(simd, edge::load(simd, bytes, at)), bytes, at);
    });
    for (number, &mark) in numbers.iter_mut().zip(marks).filter(|(_, mark)| **mark != 0) {
        let (pattern, exponent) = (u32::from_le_bytes(*number), (u32::from(mark) - 1) & EXPONENT);
        let digits = exponent.wrapping_sub(pattern >> FRACTION_BITS) % WRAP_DIGITS;
        let fraction = (pattern & FRACTION).checked_shr(4 * digits).unwrap_or(0);
        *number = (pattern & SIGN | exponent << FRACTION_BITS | fraction).to_le_bytes();
    }
}

/// Right for the patterns that need no mark.
#[inline(always)]
fn floats_of<S: Simd>(simd: S, patterns: S::V) -> S::V {
    let (sign, fraction) = (simd.splat(SIGN), patterns & simd.splat(FRACTION));
    let power = patterns.shr::<u32>(FRACTION_BITS).shl::<u32>(2).sub::<u32>(simd.splat(BIAS));
    let scaled = fraction.i32_to_f32().add::<u32>(power.shl::<u32>(MANTISSA_BITS));
    scaled.and_not(sign | fraction.eq::<u32>(simd.zero())) | (patterns & sign)
}

/// The normalised patterns.
#[inline(always)]
fn patterns_of<S: Simd>(simd: S, floats: S::V) -> S::V {
    let sign = simd.splat(SIGN);
    let exponent = floats.and_not(sign).shr::<u32>(MANTISSA_BITS);
    let quarters = exponent.add::<u32>(simd.splat(QUARTERS));
    let mantissa = (floats & simd.splat(MANTISSA)) | simd.splat(MANTISSA + 1);
    let fraction = mantissa.shr_each::<u32>(simd.splat(3u32).and_not(quarters));
    let magnitude = quarters.shr::<u32>(2).shl::<u32>(FRACTION_BITS) | fraction;
    magnitude.and_not(exponent.eq::<u32>(simd.zero())) | (floats & sign)
}

/// The bits of the `f32` for any pattern, and its mark.
fn marked_float(pattern: u32) -> (u32, u8) {
    let (sign, exponent, fraction) =
        (pattern & SIGN, pattern >> FRACTION_BITS & EXPONENT, pattern & FRACTION);
    let mark = |is_plain: bool| if is_plain { 0 } else { exponent as u8 + 1 };
    if fraction == 0 {
        return (sign, mark(exponent == 0));
    }
    let whole = (fraction as f32).to_bits();
    let power = ((whole >> MANTISSA_BITS) + 4 * exponent) as i32 - BIAS as i32;
    let fits = (1..=0xFF).contains(&power);
    let moved = if fits { power } else { (power - 1).rem_euclid(4 * WRAP_DIGITS as i32) + 1 };
    let is_normalised = fraction >> (FRACTION_BITS - 4) != 0;
    (sign | (moved as u32) << MANTISSA_BITS | whole & MANTISSA, mark(fits && is_normalised))
}
