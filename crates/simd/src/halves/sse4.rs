//! The SSE4 tier, for x86-64 CPUs without AVX2. `wide` is compiled for SSE2 and cannot use it.
//!
//! Contract for all `unsafe` here: an `Sse4` is made only once the CPU is known to have the
//! features that `enter!` enables.
#![allow(unsafe_code)]

use super::Portable;
use super::instructions::{Half, Instructions};
use crate::{Float, Lane, Tier};
use bytemuck::cast;
use core::arch::x86_64::*;

/// The SSE4 tier, which `dispatch!` names.
#[derive(Clone, Copy, Debug)]
pub struct Sse4(());

impl Sse4 {
    /// The proof, if this is the current tier.
    #[inline]
    pub fn current() -> Option<Self> {
        (Tier::current() == Tier::Sse4).then_some(Self(()))
    }
}

/// Calls an intrinsic that touches no memory, with its operands and result cast as needed.
macro_rules! sse4 {
    ($intrinsic:expr, $($operand:expr),*) => {
        // SAFETY: by the module's contract, the CPU has the features.
        cast(unsafe { $intrinsic($(cast($operand)),*) })
    };
}

impl Instructions for Sse4 {
    const TIER: Tier = Tier::Sse4;
    const SHUFFLES: bool = true;

    #[inline(always)]
    fn pick(self, bytes: Half, indices: Half) -> Half {
        sse4!(_mm_shuffle_epi8, bytes, indices)
    }

    #[inline(always)]
    fn shuffle(self, bytes: Half, indices: Half) -> Half {
        self.pick(bytes, indices)
    }

    #[inline(always)]
    fn slide<const N: i32>(self, first: Half, next: Half) -> Half {
        sse4!(_mm_alignr_epi8::<N>, next, first)
    }

    #[inline(always)]
    fn unzip<L: Lane>(self, a: Half, b: Half) -> [Half; 2] {
        match const { L::BITS } {
            8 | 16 => {
                let low = Half::splat(if L::BITS == 8 { 0x00FF_00FF } else { 0xFFFF });
                let odd = self.narrow::<L>(a >> L::BITS & low, b >> L::BITS & low);
                [self.narrow::<L>(a & low, b & low), odd]
            }
            32 => [
                sse4!(_mm_shuffle_ps::<0b10_00_10_00>, a, b),
                sse4!(_mm_shuffle_ps::<0b11_01_11_01>, a, b),
            ],
            _ => [sse4!(_mm_unpacklo_epi64, a, b), sse4!(_mm_unpackhi_epi64, a, b)],
        }
    }

    #[inline(always)]
    fn narrow<L: Lane>(self, a: Half, b: Half) -> Half {
        if L::BITS == 8 { sse4!(_mm_packus_epi16, a, b) } else { sse4!(_mm_packus_epi32, a, b) }
    }

    #[inline(always)]
    fn select(self, mask: Half, yes: Half, no: Half) -> Half {
        sse4!(_mm_blendv_epi8, no, yes, mask)
    }

    #[inline(always)]
    fn mul_u32(self, a: Half, b: Half) -> Half {
        sse4!(_mm_mullo_epi32, a, b)
    }

    #[inline(always)]
    fn mul_wide_u32(self, a: Half, b: Half) -> Half {
        sse4!(_mm_mul_epu32, a, b)
    }

    #[inline(always)]
    fn sum_abs_diff_u8(self, a: Half, b: Half) -> Half {
        sse4!(_mm_sad_epu8, a, b)
    }

    #[inline(always)]
    fn min<L: Lane>(self, a: Half, b: Half) -> Half {
        match (L::BITS, L::SIGNED) {
            (8, true) => sse4!(_mm_min_epi8, a, b),
            (16, false) => sse4!(_mm_min_epu16, a, b),
            (32, true) => sse4!(_mm_min_epi32, a, b),
            (32, false) => sse4!(_mm_min_epu32, a, b),
            (64, _) => self.select(self.gt::<L>(a, b), b, a),
            _ => Portable.min::<L>(a, b),
        }
    }

    #[inline(always)]
    fn max<L: Lane>(self, a: Half, b: Half) -> Half {
        match (L::BITS, L::SIGNED) {
            (8, true) => sse4!(_mm_max_epi8, a, b),
            (16, false) => sse4!(_mm_max_epu16, a, b),
            (32, true) => sse4!(_mm_max_epi32, a, b),
            (32, false) => sse4!(_mm_max_epu32, a, b),
            (64, _) => self.select(self.gt::<L>(a, b), a, b),
            _ => Portable.max::<L>(a, b),
        }
    }

    #[inline(always)]
    fn gt<L: Lane>(self, a: Half, b: Half) -> Half {
        if const { L::BITS < 64 } {
            return Portable.gt::<L>(a, b);
        }
        let flip: Half = cast([u64::from(!L::SIGNED) << 63; 2]);
        sse4!(_mm_cmpgt_epi64, a ^ flip, b ^ flip)
    }

    #[inline(always)]
    fn shl_each<L: Lane>(self, a: Half, counts: Half) -> Half {
        if L::BITS == 32 {
            return self.mul_u32(a, self.powers_of_two(counts))
                & (counts >> 5u32).simd_eq(Half::ZERO);
        }
        let [low, high]: [Half; 2] =
            [sse4!(_mm_sll_epi64, a, counts), sse4!(_mm_sll_epi64, a, high_lane(counts))];
        sse4!(_mm_blend_epi16::<0xF0>, low, high)
    }

    #[inline(always)]
    fn shr_each<L: Lane>(self, a: Half, counts: Half) -> Half {
        if L::BITS == 32 {
            return Portable.shr_each::<L>(a, counts);
        }
        let [low, high]: [Half; 2] =
            [sse4!(_mm_srl_epi64, a, counts), sse4!(_mm_srl_epi64, a, high_lane(counts))];
        sse4!(_mm_blend_epi16::<0xF0>, low, high)
    }

    #[inline(always)]
    fn round<F: Float>(self, a: Half) -> Half {
        const NEAREST: i32 = _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC;
        match size_of::<F>() {
            4 => sse4!(_mm_round_ps::<NEAREST>, a),
            _ => sse4!(_mm_round_pd::<NEAREST>, a),
        }
    }

    #[inline(always)]
    fn floor<F: Float>(self, a: Half) -> Half {
        if size_of::<F>() == 4 { sse4!(_mm_floor_ps, a) } else { sse4!(_mm_floor_pd, a) }
    }

    #[inline(always)]
    fn f32_to_i32(self, a: Half) -> Half {
        sse4!(_mm_cvtps_epi32, a)
    }

    #[inline(always)]
    fn i32_to_f64(self, a: Half) -> [Half; 2] {
        [sse4!(_mm_cvtepi32_pd, a), sse4!(_mm_cvtepi32_pd, high_lane(a))]
    }

    #[inline(always)]
    fn f32_to_f64(self, a: Half) -> [Half; 2] {
        [sse4!(_mm_cvtps_pd, a), sse4!(_mm_cvtps_pd, high_lane(a))]
    }

    #[inline(always)]
    fn f64_to_f32(self, low: Half, high: Half) -> Half {
        self.unzip::<u64>(sse4!(_mm_cvtpd_ps, low), sse4!(_mm_cvtpd_ps, high))[0]
    }
}

/// The high 64 bits, twice.
#[inline(always)]
fn high_lane(a: Half) -> Half {
    viewed!(wide::u64x2; a => a.interleave_high(a))
}
