//! The portable tier on 64-bit ARM.
#![allow(unsafe_code)]

use super::Portable;
use super::instructions::{Half, Instructions};
use crate::{Float, Lane, Tier};
use bytemuck::cast;
use core::arch::aarch64::*;

/// Calls an intrinsic that touches no memory, with its operands and result cast as needed.
macro_rules! neon {
    ($intrinsic:expr, $($operand:expr),*) => {
        // SAFETY: this module is compiled only for targets that have NEON.
        cast(unsafe { $intrinsic($(cast($operand)),*) })
    };
}

impl Instructions for Portable {
    const TIER: Tier = Tier::Portable;
    const SHUFFLES: bool = true;

    #[inline(always)]
    fn slide<const N: i32>(self, first: Half, next: Half) -> Half {
        macro_rules! by_count {
            ($($count:literal)*) => {
                match N {
                    $($count => neon!(vextq_u8::<$count>, first, next),)*
                    _ => next,
                }
            };
        }
        by_count!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)
    }

    #[inline(always)]
    fn unzip<L: Lane>(self, a: Half, b: Half) -> [Half; 2] {
        match L::BITS {
            8 => [neon!(vuzp1q_u8, a, b), neon!(vuzp2q_u8, a, b)],
            16 => [neon!(vuzp1q_u16, a, b), neon!(vuzp2q_u16, a, b)],
            32 => [neon!(vuzp1q_u32, a, b), neon!(vuzp2q_u32, a, b)],
            _ => [neon!(vuzp1q_u64, a, b), neon!(vuzp2q_u64, a, b)],
        }
    }

    /// A sum across lanes is slow, so the halves are narrowed into one first.
    #[inline(always)]
    fn top_bits<L: Lane>(self, low: Half, high: Half) -> u32 {
        const BITS: u64 = 0x8040_2010_0804_0201;
        let tops = match L::BITS {
            8 => {
                let [low, high] = [low, high].map(|half| cast::<_, wide::u8x16>(half).to_bitmask());
                return low | high << 16;
            }
            16 => return cast::<_, wide::u8x16>(self.unzip::<u8>(low, high)[1]).to_bitmask(),
            32 => self.unzip::<u16>(low, high)[1],
            _ => return self.unzip::<u32>(low, high)[1].to_bitmask(),
        };
        let own_bits: Half = cast(BITS.to_le_bytes().map(u16::from));
        let sum: u16 = neon!(vaddvq_u16, self.gt::<i16>(Half::ZERO, tops) & own_bits);
        sum.into()
    }

    #[inline(always)]
    fn mul_wide_u32(self, a: Half, b: Half) -> Half {
        let [a, b]: [u64; 2] = [neon!(vmovn_u64, a), neon!(vmovn_u64, b)];
        neon!(vmull_u32, a, b)
    }

    #[inline(always)]
    fn sum_abs_diff_u8(self, a: Half, b: Half) -> Half {
        let bytes: Half = neon!(vabdq_u8, a, b);
        let pairs: Half = neon!(vpaddlq_u8, bytes);
        let quads: Half = neon!(vpaddlq_u16, pairs);
        neon!(vpaddlq_u32, quads)
    }

    #[inline(always)]
    fn shl_each<L: Lane>(self, a: Half, counts: Half) -> Half {
        if L::BITS == 32 {
            // The instruction reads only the low byte of a count.
            neon!(vshlq_u32, a, counts.min(Half::splat(32)))
        } else {
            viewed!(wide::u64x2; a, counts => a.unbounded_shl(counts))
        }
    }

    #[inline(always)]
    fn shr_within_byte(self, a: Half, counts: Half) -> Half {
        neon!(vshlq_u32, a, Half::ZERO - counts)
    }

    #[inline(always)]
    fn powers_of_two(self, exponents: Half) -> Half {
        neon!(vshlq_u32, Half::splat(1), exponents)
    }

    #[inline(always)]
    fn round<F: Float>(self, a: Half) -> Half {
        if size_of::<F>() == 4 { neon!(vrndnq_f32, a) } else { neon!(vrndnq_f64, a) }
    }

    #[inline(always)]
    fn floor<F: Float>(self, a: Half) -> Half {
        if size_of::<F>() == 4 { neon!(vrndmq_f32, a) } else { neon!(vrndmq_f64, a) }
    }

    #[inline(always)]
    fn f32_to_i32(self, a: Half) -> Half {
        let in_range = neon!(vcaltq_f32, a, [-(i32::MIN as f32); 4]);
        self.select(in_range, neon!(vcvtnq_s32_f32, a), cast([i32::MIN; 4]))
    }

    #[inline(always)]
    fn i32_to_f64(self, a: Half) -> [Half; 2] {
        let [low, high] = self.widen::<i32>(a);
        [neon!(vcvtq_f64_s64, low), neon!(vcvtq_f64_s64, high)]
    }

    #[inline(always)]
    fn f32_to_f64(self, a: Half) -> [Half; 2] {
        let low: u64 = neon!(vget_low_f32, a);
        [neon!(vcvt_f64_f32, low), neon!(vcvt_high_f64_f32, a)]
    }

    #[inline(always)]
    fn f64_to_f32(self, low: Half, high: Half) -> Half {
        let low: u64 = neon!(vcvt_f32_f64, low);
        neon!(vcvt_high_f32_f64, low, high)
    }
}
