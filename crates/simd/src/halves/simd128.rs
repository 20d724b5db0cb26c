//! The portable tier on WebAssembly with its vector instructions.
//!
//! The shuffles here are ones that engines know to map to an instruction or two of the CPU.

use super::Portable;
use super::instructions::{Half, Instructions};
use crate::{Float, Lane, Tier};
use bytemuck::cast;
use core::arch::wasm32::*;

/// Calls an intrinsic, with its operands and result cast as needed.
macro_rules! wasm {
    ($intrinsic:expr, $($operand:expr),*) => {
        cast::<v128, Half>($intrinsic($(cast::<Half, v128>($operand)),*))
    };
}

/// The same value, about which the compiler then knows nothing. Given a constant mask, it would
/// rewrite a narrowing or a table look-up as moves of single lanes, or as a general shuffle whose
/// indices V8 assembles anew at each use.
#[inline(always)]
fn hidden(value: Half) -> Half {
    // A function's address is its place in a table, which is far under 2^31, but which only the
    // linker knows. So this zero is computed once, outside any loop.
    let zero = (hidden as fn(Half) -> Half) as usize as i32 >> 31;
    value ^ Half::splat(zero as u32)
}

impl Instructions for Portable {
    const TIER: Tier = Tier::Portable;
    const SHUFFLES: bool = true;

    #[inline(always)]
    fn shuffle(self, bytes: Half, indices: Half) -> Half {
        self.pick(bytes, indices & hidden(Half::splat(0x8F8F_8F8F)))
    }

    #[inline(always)]
    fn slide<const N: i32>(self, first: Half, next: Half) -> Half {
        macro_rules! by_count {
            ($($n:literal)*) => {
                match N {
                    $($n => wasm!(
                        u8x16_shuffle::<
                            $n, { $n + 1 }, { $n + 2 }, { $n + 3 },
                            { $n + 4 }, { $n + 5 }, { $n + 6 }, { $n + 7 },
                            { $n + 8 }, { $n + 9 }, { $n + 10 }, { $n + 11 },
                            { $n + 12 }, { $n + 13 }, { $n + 14 }, { $n + 15 },
                        >,
                        first,
                        next
                    ),)*
                    _ => next,
                }
            };
        }
        by_count!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)
    }

    #[inline(always)]
    fn unzip<L: Lane>(self, a: Half, b: Half) -> [Half; 2] {
        match L::BITS {
            8 | 16 => {
                let low = hidden(Half::splat(if L::BITS == 8 { 0x00FF_00FF } else { 0xFFFF }));
                let odd = saturate::<L>(a >> L::BITS & low, b >> L::BITS & low);
                [saturate::<L>(a & low, b & low), odd]
            }
            32 => {
                [wasm!(u32x4_shuffle::<0, 2, 4, 6>, a, b), wasm!(u32x4_shuffle::<1, 3, 5, 7>, a, b)]
            }
            _ => [wasm!(u64x2_shuffle::<0, 2>, a, b), wasm!(u64x2_shuffle::<1, 3>, a, b)],
        }
    }

    #[inline(always)]
    fn narrow<L: Lane>(self, a: Half, b: Half) -> Half {
        saturate::<L>(hidden(a), hidden(b))
    }

    #[inline(always)]
    fn widen<L: Lane>(self, a: Half) -> [Half; 2] {
        macro_rules! both {
            ($low:ident, $high:ident) => {
                [wasm!($low, a), wasm!($high, a)]
            };
        }
        match (L::BITS, L::SIGNED) {
            (8, false) => both!(u16x8_extend_low_u8x16, u16x8_extend_high_u8x16),
            (8, true) => both!(i16x8_extend_low_i8x16, i16x8_extend_high_i8x16),
            (16, false) => both!(u32x4_extend_low_u16x8, u32x4_extend_high_u16x8),
            (16, true) => both!(i32x4_extend_low_i16x8, i32x4_extend_high_i16x8),
            (_, false) => both!(u64x2_extend_low_u32x4, u64x2_extend_high_u32x4),
            (_, true) => both!(i64x2_extend_low_i32x4, i64x2_extend_high_i32x4),
        }
    }

    #[inline(always)]
    fn mul_wide_u32(self, a: Half, b: Half) -> Half {
        let lows = self.unzip::<u32>(a, b)[0];
        wasm!(u64x2_extmul_low_u32x4, lows, wasm!(u64x2_shuffle::<1, 1>, lows, lows))
    }

    /// Converting a float takes many instructions here, so each byte looks up its bit instead.
    #[inline(always)]
    fn powers_of_two(self, exponents: Half) -> Half {
        let in_each_byte = self.mul_u32(exponents, Half::splat(0x0101_0101));
        let bits = wasm!(u8x16_sub, in_each_byte, cast([[0u8, 8, 16, 24]; 4]));
        wasm!(u8x16_swizzle, cast(0x8040_2010_0804_0201u128), bits)
    }

    #[inline(always)]
    fn round<F: Float>(self, a: Half) -> Half {
        if size_of::<F>() == 4 { wasm!(f32x4_nearest, a) } else { wasm!(f64x2_nearest, a) }
    }

    #[inline(always)]
    fn floor<F: Float>(self, a: Half) -> Half {
        if size_of::<F>() == 4 { wasm!(f32x4_floor, a) } else { wasm!(f64x2_floor, a) }
    }

    #[inline(always)]
    fn f32_to_i32(self, a: Half) -> Half {
        // The conversion saturates, so only NaN and the values above the range need replacing.
        let limit = -(i32::MIN as f32);
        let floats = self.select(wasm!(f32x4_lt, a, cast([limit; 4])), a, cast([-limit; 4]));
        wasm!(i32x4_trunc_sat_f32x4, wasm!(f32x4_nearest, floats))
    }

    #[inline(always)]
    fn i32_to_f64(self, a: Half) -> [Half; 2] {
        let high = wasm!(u64x2_shuffle::<1, 1>, a, a);
        [wasm!(f64x2_convert_low_i32x4, a), wasm!(f64x2_convert_low_i32x4, high)]
    }

    #[inline(always)]
    fn f32_to_f64(self, a: Half) -> [Half; 2] {
        let high = wasm!(u64x2_shuffle::<1, 1>, a, a);
        [wasm!(f64x2_promote_low_f32x4, a), wasm!(f64x2_promote_low_f32x4, high)]
    }

    #[inline(always)]
    fn f64_to_f32(self, low: Half, high: Half) -> Half {
        let [low, high] =
            [wasm!(f32x4_demote_f64x2_zero, low), wasm!(f32x4_demote_f64x2_zero, high)];
        self.unzip::<u64>(low, high)[0]
    }
}

/// The lanes of `a` then `b` at half their width, which is that of `L`.
#[inline(always)]
fn saturate<L: Lane>(a: Half, b: Half) -> Half {
    if L::BITS == 8 { wasm!(u8x16_narrow_i16x8, a, b) } else { wasm!(u16x8_narrow_i32x4, a, b) }
}
