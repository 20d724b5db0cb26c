//! The operations on 128 bits that some CPUs have a better way to do than `wide` or a plain loop.

use crate::{Float, Lane, Tier};
use bytemuck::{Pod, cast};
use core::array::from_fn;
use wide::{f32x4, i16x8, i32x4, u8x16, u16x8, u32x4, u64x2};

/// Half a vector, of any lane type.
pub type Half = u32x4;

/// A set of 128-bit instructions; a value proves that the CPU has them.
///
/// Unless it says otherwise, a method is the one of [`Vector`](crate::Vector) with its name, for
/// one half. The defaults run anywhere, and the compiler turns their loops into shuffles.
pub trait Instructions: Copy + Send + Sync {
    const TIER: Tier;
    /// Whether [`Self::pick`] is one instruction.
    const SHUFFLES: bool;

    /// The byte that each index names, or 0 if its top bit is set. No index is 16 to 127, which
    /// is where CPUs differ.
    #[inline(always)]
    fn pick(self, bytes: Half, indices: Half) -> Half {
        viewed!(u8x16; bytes, indices => bytes.shuffle_zeroing(indices))
    }

    #[inline(always)]
    fn shuffle(self, bytes: Half, indices: Half) -> Half {
        self.pick(bytes, indices & Half::splat(0x8F8F_8F8F))
    }

    #[inline(always)]
    fn slide<const N: i32>(self, first: Half, next: Half) -> Half {
        let bytes: [u8; 32] = cast([first, next]);
        bytemuck::pod_read_unaligned(&bytes[N as usize..][..16])
    }

    /// The even lanes of `a` then `b`, and the odd ones.
    #[inline(always)]
    fn unzip<L: Lane>(self, a: Half, b: Half) -> [Half; 2] {
        #[inline(always)]
        fn lanes<T: Pod, const N: usize>(a: Half, b: Half) -> [Half; 2] {
            let pairs: [[T; 2]; N] = cast([a, b]);
            cast::<[[T; N]; 2], _>([from_fn(|i| pairs[i][0]), from_fn(|i| pairs[i][1])])
        }
        match const { L::BITS } {
            8 => lanes::<u8, 16>(a, b),
            16 => lanes::<u16, 8>(a, b),
            32 => lanes::<u32, 4>(a, b),
            _ => lanes::<u64, 2>(a, b),
        }
    }

    #[inline(always)]
    fn narrow<L: Lane>(self, a: Half, b: Half) -> Half {
        self.unzip::<L>(a, b)[0]
    }

    #[inline(always)]
    fn widen<L: Lane>(self, a: Half) -> [Half; 2] {
        let tops = if L::SIGNED { self.gt::<L>(Half::ZERO, a) } else { Half::ZERO };
        [by_size!(a, tops => a.interleave_low(tops)), by_size!(a, tops => a.interleave_high(tops))]
    }

    #[inline(always)]
    fn select(self, mask: Half, yes: Half, no: Half) -> Half {
        mask.bitselect(yes, no)
    }

    /// Of both halves.
    #[inline(always)]
    fn top_bits<L: Lane>(self, low: Half, high: Half) -> u32 {
        let [low, high]: [u32; 2] =
            [by_size!(low => low.to_bitmask()), by_size!(high => high.to_bitmask())];
        low | high << (128 / L::BITS)
    }

    #[inline(always)]
    fn mul_u32(self, a: Half, b: Half) -> Half {
        a * b
    }

    #[inline(always)]
    fn mul_wide_u32(self, a: Half, b: Half) -> Half {
        let low = u64x2::splat(u32::MAX.into());
        viewed!(u64x2; a, b => (a & low) * (b & low))
    }

    #[inline(always)]
    fn sum_abs_diff_u8(self, a: Half, b: Half) -> Half {
        let bytes: u16x8 = viewed!(u8x16; a, b => a.max(b) - a.min(b));
        let pairs: i16x8 = cast((bytes & u16x8::splat(0xFF)) + (bytes >> 8u32));
        let quads: u64x2 = cast(pairs.dot(i16x8::splat(1)));
        cast((quads + (quads << 32u32)) >> 32u32)
    }

    #[inline(always)]
    fn min<L: Lane>(self, a: Half, b: Half) -> Half {
        by_lane!(a, b => a.min(b))
    }

    #[inline(always)]
    fn max<L: Lane>(self, a: Half, b: Half) -> Half {
        by_lane!(a, b => a.max(b))
    }

    #[inline(always)]
    fn gt<L: Lane>(self, a: Half, b: Half) -> Half {
        by_lane!(a, b => a.simd_gt(b))
    }

    #[inline(always)]
    fn shl_each<L: Lane>(self, a: Half, counts: Half) -> Half {
        if L::BITS == 32 {
            self.mul_u32(a, self.powers_of_two(counts)) & (counts >> 5u32).simd_eq(Half::ZERO)
        } else {
            viewed!(u64x2; a, counts => a.unbounded_shl(counts))
        }
    }

    #[inline(always)]
    fn shr_each<L: Lane>(self, a: Half, counts: Half) -> Half {
        if L::BITS == 32 {
            a.unbounded_shr(counts)
        } else {
            viewed!(u64x2; a, counts => a.unbounded_shr(counts))
        }
    }

    /// A product moves the bits up to bit 7, from where all lanes shift alike.
    #[inline(always)]
    fn shr_within_byte(self, a: Half, counts: Half) -> Half {
        let factors = if Self::SHUFFLES {
            self.pick(cast(0x0102_0408_1020_4080u128), counts | Half::splat(0x8080_8000))
        } else {
            self.powers_of_two(Half::splat(7) - counts)
        };
        self.mul_u32(a, factors) >> 7u32
    }

    #[inline(always)]
    fn powers_of_two(self, exponents: Half) -> Half {
        self.f32_to_i32((exponents << 23u32) + Half::splat(1f32.to_bits()))
    }

    #[inline(always)]
    fn round<F: Float>(self, a: Half) -> Half {
        // On SSE2, `wide` rounds through an integer, which loses the sign of a zero.
        by_float!(a => a.round_ties_even().copysign(a))
    }

    #[inline(always)]
    fn floor<F: Float>(self, a: Half) -> Half {
        by_float!(a => a.floor().copysign(a))
    }

    #[inline(always)]
    fn f32_to_i32(self, a: Half) -> Half {
        let floats: f32x4 = cast(a);
        let in_range = floats.abs().simd_lt(f32x4::splat(-(i32::MIN as f32)));
        self.select(cast(in_range), cast(floats.fast_round_int()), cast(i32x4::splat(i32::MIN)))
    }

    #[inline(always)]
    fn i32_to_f64(self, a: Half) -> [Half; 2] {
        cast(cast::<_, [i32; 4]>(a).map(f64::from))
    }

    #[inline(always)]
    fn f32_to_f64(self, a: Half) -> [Half; 2] {
        cast(cast::<_, [f32; 4]>(a).map(f64::from))
    }

    #[inline(always)]
    fn f64_to_f32(self, low: Half, high: Half) -> Half {
        cast(cast::<_, [f64; 4]>([low, high]).map(|value| value as f32))
    }
}
