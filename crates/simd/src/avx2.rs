//! The AVX2 tier.
//!
//! Contract for all `unsafe` here: an `Avx2` is made only once the CPU is known to have the
//! features that `enter!` enables, and a `Ymm` only from an `Avx2` or another `Ymm`. So holding
//! either proves that the intrinsics may run.
#![allow(unsafe_code)]

use crate::gather::Places;
use crate::vector::{Sealed, leading_bytes};
use crate::words::{COMPRESS, EXPAND};
use crate::{Float, Lane, Simd, Tier, Vector, Word};
use bytemuck::{Pod, cast, pod_read_unaligned};
use core::arch::x86_64::*;
use core::ops::{BitAnd, BitOr, BitXor};

/// The AVX2 tier, which `dispatch!` names.
#[derive(Clone, Copy, Debug)]
pub struct Avx2(());

impl Avx2 {
    /// The proof, if this is the current tier.
    #[inline]
    pub fn current() -> Option<Self> {
        (Tier::current() == Tier::Avx2).then_some(Self(()))
    }
}

#[derive(Clone, Copy)]
pub struct Ymm(__m256i);

/// Calls intrinsics that touch no memory.
macro_rules! avx2 {
    ($($code:tt)*) => {
        // SAFETY: by the module's contract, the CPU has the features.
        unsafe { $($code)* }
    };
}

/// Defines functions that are one instruction each, out of the optimiser's sight. It rewrites the
/// intrinsics for these into longer sequences, at twice the time for some kernels.
macro_rules! verbatim {
    ($($instruction:ident),*) => {$(
        #[inline]
        #[target_feature(enable = "avx2")]
        fn $instruction(a: __m256i, b: __m256i) -> __m256i {
            let result;
            // SAFETY: the instruction is AVX2, and touches only the registers named.
            unsafe {
                core::arch::asm!(
                    concat!(stringify!($instruction), " {}, {}, {}"),
                    lateout(ymm_reg) result,
                    in(ymm_reg) a,
                    in(ymm_reg) b,
                    options(pure, nomem, nostack, preserves_flags),
                );
            }
            result
        }
    )*};
}

verbatim!(vpmulhuw, vpshufb, vpunpcklwd, vpunpckhwd, vpunpckldq, vpunpckhdq);

/// Out of the optimiser's sight too, or it joins the stores of two high halves by a move across
/// halves, which takes eight operations on the first Zen.
#[inline]
#[target_feature(enable = "avx2")]
fn high_half(vector: __m256i) -> __m128i {
    let half;
    // SAFETY: the instruction is AVX2, and touches only the registers named.
    unsafe {
        core::arch::asm!(
            "vextracti128 {}, {}, 1",
            lateout(xmm_reg) half,
            in(ymm_reg) vector,
            options(pure, nomem, nostack, preserves_flags),
        );
    }
    half
}

/// Picks the expression for the width of `L`: 8, 16, 32 or 64 bits.
macro_rules! by_lane {
    ($byte:expr, $short:expr, $int:expr, $long:expr $(,)?) => {
        avx2!(match L::BITS {
            8 => $byte,
            16 => $short,
            32 => $int,
            _ => $long,
        })
    };
}

/// Applies the `f32` or the `f64` intrinsic, as `F` says.
macro_rules! by_float {
    ($single:expr, $double:expr; $($operand:expr),*) => {
        Ymm(avx2!(if size_of::<F>() == 4 {
            cast($single($(cast($operand.0)),*))
        } else {
            cast($double($(cast($operand.0)),*))
        }))
    };
}

impl Sealed for Avx2 {}

impl Simd for Avx2 {
    type V = Ymm;
    const TIER: Tier = Tier::Avx2;
    const FAST_SHUFFLES: bool = true;

    #[inline(always)]
    fn of_bytes(self, bytes: [u8; 32]) -> Ymm {
        Ymm(cast(bytes))
    }

    #[inline(always)]
    fn load_halves<T: Pod>(self, low: &[T], high: &[T]) -> Ymm {
        Ymm::join(cast(leading_bytes::<16, T>(low)), cast(leading_bytes::<16, T>(high)))
    }

    #[inline(always)]
    fn splat<T: Pod>(self, value: T) -> Ymm {
        const { assert!(matches!(size_of::<T>(), 1 | 2 | 4 | 8 | 16)) };
        let bytes = bytemuck::bytes_of(&value);
        Ymm(avx2!(match size_of::<T>() {
            1 => _mm256_set1_epi8(pod_read_unaligned(bytes)),
            2 => _mm256_set1_epi16(pod_read_unaligned(bytes)),
            4 => _mm256_set1_epi32(pod_read_unaligned(bytes)),
            8 => _mm256_set1_epi64x(pod_read_unaligned(bytes)),
            _ => _mm256_broadcastsi128_si256(pod_read_unaligned(bytes)),
        }))
    }

    #[inline(always)]
    fn gather<W: Word>(self, table: &[W], index: Ymm) -> Ymm {
        let places = Places::<W, W>::new(self, table, index);
        Ymm::join(places.half(0), places.half(16 / size_of::<W>()))
    }

    #[inline(always)]
    fn gather_by_u16(self, table: &[u32], index: Ymm) -> [Ymm; 2] {
        let places = Places::<u16, u32>::new(self, table, index);
        [Ymm::join(places.half(0), places.half(8)), Ymm::join(places.half(4), places.half(12))]
    }

    #[inline(always)]
    fn expand_u16(self, words: &[u8; 16], lanes: u8) -> Ymm {
        self.splat(*words).shuffle_bytes(self.of_bytes(EXPAND.0[usize::from(lanes)]))
    }
}

impl Ymm {
    #[inline(always)]
    fn join(low: __m128i, high: __m128i) -> Self {
        Self(avx2!(_mm256_set_m128i(high, low)))
    }

    #[inline(always)]
    fn halves(self) -> [__m128i; 2] {
        avx2!([_mm256_castsi256_si128(self.0), _mm256_extracti128_si256::<1>(self.0)])
    }

    #[inline(always)]
    fn constant<L: Lane>(self, bits: u64) -> Self {
        Avx2(()).splat(L::from_u64(bits))
    }
}

macro_rules! bitwise {
    ($($name:ident, $method:ident, $intrinsic:ident;)*) => {$(
        impl $name for Ymm {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(avx2!($intrinsic(self.0, other.0)))
            }
        }
    )*};
}

bitwise! {
    BitAnd, bitand, _mm256_and_si256;
    BitOr, bitor, _mm256_or_si256;
    BitXor, bitxor, _mm256_xor_si256;
}

impl Sealed for Ymm {}

impl Vector for Ymm {
    #[inline(always)]
    fn to_bytes(self) -> [u8; 32] {
        cast(self.0)
    }

    #[inline(always)]
    fn store_low<T: Pod>(self, target: &mut [T]) {
        bytemuck::cast_slice_mut(target)[..16]
            .copy_from_slice(&cast::<_, [u8; 16]>(self.halves()[0]));
    }

    #[inline(always)]
    fn store_high<T: Pod>(self, target: &mut [T]) {
        bytemuck::cast_slice_mut(target)[..16]
            .copy_from_slice(&cast::<_, [u8; 16]>(avx2!(high_half(self.0))));
    }

    #[inline(always)]
    fn and_not(self, other: Self) -> Self {
        Self(avx2!(_mm256_andnot_si256(other.0, self.0)))
    }

    #[inline(always)]
    fn select(self, yes: Self, no: Self) -> Self {
        Self(avx2!(_mm256_blendv_epi8(no.0, yes.0, self.0)))
    }

    #[inline(always)]
    fn is_zero(self) -> bool {
        avx2!(_mm256_testz_si256(self.0, self.0)) == 1
    }

    #[inline(always)]
    fn top_bits<L: Lane>(self) -> u32 {
        by_lane!(
            _mm256_movemask_epi8(self.0),
            _mm_movemask_epi8(_mm_packs_epi16(self.halves()[0], self.halves()[1])),
            _mm256_movemask_ps(cast(self.0)),
            _mm256_movemask_pd(cast(self.0)),
        ) as u32
    }

    #[inline(always)]
    fn add<L: Lane>(self, other: Self) -> Self {
        let (a, b) = (self.0, other.0);
        Self(by_lane!(
            _mm256_add_epi8(a, b),
            _mm256_add_epi16(a, b),
            _mm256_add_epi32(a, b),
            _mm256_add_epi64(a, b)
        ))
    }

    #[inline(always)]
    fn sub<L: Lane>(self, other: Self) -> Self {
        let (a, b) = (self.0, other.0);
        Self(by_lane!(
            _mm256_sub_epi8(a, b),
            _mm256_sub_epi16(a, b),
            _mm256_sub_epi32(a, b),
            _mm256_sub_epi64(a, b)
        ))
    }

    #[inline(always)]
    fn mul<L: Lane>(self, other: Self) -> Self {
        by_lane!(
            {
                let low = self.constant::<u16>(0xFF);
                let odd = _mm256_mullo_epi16(self.shr::<u16>(8).0, other.and_not(low).0);
                (Self(_mm256_mullo_epi16(self.0, other.0)) & low) | Self(odd)
            },
            Self(_mm256_mullo_epi16(self.0, other.0)),
            Self(_mm256_mullo_epi32(self.0, other.0)),
            {
                let cross = self.shr::<u64>(32).mul_wide_u32(other);
                let cross = cross.add::<u64>(self.mul_wide_u32(other.shr::<u64>(32)));
                self.mul_wide_u32(other).add::<u64>(cross.shl::<u64>(32))
            },
        )
    }

    #[inline(always)]
    fn mul_high_u16(self, other: Self) -> Self {
        Self(avx2!(vpmulhuw(self.0, other.0)))
    }

    #[inline(always)]
    fn mul_wide_u32(self, other: Self) -> Self {
        Self(avx2!(_mm256_mul_epu32(self.0, other.0)))
    }

    #[inline(always)]
    fn mul_add_pairs_i16(self, other: Self) -> Self {
        Self(avx2!(_mm256_madd_epi16(self.0, other.0)))
    }

    #[inline(always)]
    fn sum_abs_diff_u8(self, other: Self) -> Self {
        Self(avx2!(_mm256_sad_epu8(self.0, other.0)))
    }

    #[inline(always)]
    fn abs<L: Lane>(self) -> Self {
        let a = self.0;
        Self(by_lane!(_mm256_abs_epi8(a), _mm256_abs_epi16(a), _mm256_abs_epi32(a), {
            let sign = self.constant::<u64>(0).gt::<i64>(self);
            (self ^ sign).sub::<u64>(sign).0
        }))
    }

    #[inline(always)]
    fn min<L: Lane>(self, other: Self) -> Self {
        let (a, b) = (self.0, other.0);
        Self(by_lane!(
            if L::SIGNED { _mm256_min_epi8(a, b) } else { _mm256_min_epu8(a, b) },
            if L::SIGNED { _mm256_min_epi16(a, b) } else { _mm256_min_epu16(a, b) },
            if L::SIGNED { _mm256_min_epi32(a, b) } else { _mm256_min_epu32(a, b) },
            self.gt::<L>(other).select(other, self).0,
        ))
    }

    #[inline(always)]
    fn max<L: Lane>(self, other: Self) -> Self {
        let (a, b) = (self.0, other.0);
        Self(by_lane!(
            if L::SIGNED { _mm256_max_epi8(a, b) } else { _mm256_max_epu8(a, b) },
            if L::SIGNED { _mm256_max_epi16(a, b) } else { _mm256_max_epu16(a, b) },
            if L::SIGNED { _mm256_max_epi32(a, b) } else { _mm256_max_epu32(a, b) },
            self.gt::<L>(other).select(self, other).0,
        ))
    }

    #[inline(always)]
    fn eq<L: Lane>(self, other: Self) -> Self {
        let (a, b) = (self.0, other.0);
        Self(by_lane!(
            _mm256_cmpeq_epi8(a, b),
            _mm256_cmpeq_epi16(a, b),
            _mm256_cmpeq_epi32(a, b),
            _mm256_cmpeq_epi64(a, b)
        ))
    }

    #[inline(always)]
    fn gt<L: Lane>(self, other: Self) -> Self {
        let flip = self.constant::<L>(u64::from(!L::SIGNED) << (L::BITS - 1));
        let (a, b) = ((self ^ flip).0, (other ^ flip).0);
        Self(by_lane!(
            _mm256_cmpgt_epi8(a, b),
            _mm256_cmpgt_epi16(a, b),
            _mm256_cmpgt_epi32(a, b),
            _mm256_cmpgt_epi64(a, b)
        ))
    }

    #[inline(always)]
    fn shl<L: Lane>(self, count: u32) -> Self {
        let (a, n) = (self.0, avx2!(_mm_cvtsi32_si128(count as i32)));
        Self(by_lane!(
            _mm256_and_si256(_mm256_sll_epi16(a, n), self.constant::<u8>(0xFF << count).0),
            _mm256_sll_epi16(a, n),
            _mm256_sll_epi32(a, n),
            _mm256_sll_epi64(a, n),
        ))
    }

    #[inline(always)]
    fn shr<L: Lane>(self, count: u32) -> Self {
        let (a, n) = (self.0, avx2!(_mm_cvtsi32_si128(count as i32)));
        let shifted = Self(by_lane!(
            _mm256_and_si256(_mm256_srl_epi16(a, n), self.constant::<u8>(0xFF >> count).0),
            if L::SIGNED { _mm256_sra_epi16(a, n) } else { _mm256_srl_epi16(a, n) },
            if L::SIGNED { _mm256_sra_epi32(a, n) } else { _mm256_srl_epi32(a, n) },
            _mm256_srl_epi64(a, n),
        ));
        if L::SIGNED && matches!(L::BITS, 8 | 64) {
            let sign = self.constant::<L>(1 << (L::BITS - 1 - count));
            return (shifted ^ sign).sub::<L>(sign);
        }
        shifted
    }

    #[inline(always)]
    fn shl_each<L: Lane>(self, counts: Self) -> Self {
        debug_assert!(L::BITS >= 32);
        let (a, n) = (self.0, counts.0);
        Self(avx2!(if L::BITS == 32 { _mm256_sllv_epi32(a, n) } else { _mm256_sllv_epi64(a, n) }))
    }

    #[inline(always)]
    fn shr_each<L: Lane>(self, counts: Self) -> Self {
        debug_assert!(L::BITS >= 32);
        let (a, n) = (self.0, counts.0);
        Self(avx2!(if L::BITS == 32 { _mm256_srlv_epi32(a, n) } else { _mm256_srlv_epi64(a, n) }))
    }

    #[inline(always)]
    fn powers_of_two(self) -> Self {
        // From the exponent of a float: shifts by lane are slow on some CPUs.
        self.shl::<u32>(23).add::<u32>(self.constant::<u32>(1f32.to_bits().into())).f32_to_i32()
    }

    #[inline(always)]
    fn zip_in_halves<L: Lane>(self, other: Self) -> [Self; 2] {
        let (a, b) = (self.0, other.0);
        let [low, high] = by_lane!(
            [_mm256_unpacklo_epi8(a, b), _mm256_unpackhi_epi8(a, b)],
            [vpunpcklwd(a, b), vpunpckhwd(a, b)],
            [vpunpckldq(a, b), vpunpckhdq(a, b)],
            [_mm256_unpacklo_epi64(a, b), _mm256_unpackhi_epi64(a, b)],
        );
        [Self(low), Self(high)]
    }

    #[inline(always)]
    fn unzip_in_halves<L: Lane>(self, other: Self) -> [Self; 2] {
        let low = self.constant::<u64>(if L::BITS == 8 {
            0x00FF_00FF_00FF_00FF
        } else {
            0xFFFF_0000_FFFF
        });
        let (a, b) = (self.0, other.0);
        let [even, odd] = by_lane!(
            [
                _mm256_packus_epi16((self & low).0, (other & low).0),
                _mm256_packus_epi16(self.shr::<u16>(8).0, other.shr::<u16>(8).0),
            ],
            [
                _mm256_packus_epi32((self & low).0, (other & low).0),
                _mm256_packus_epi32(self.shr::<u32>(16).0, other.shr::<u32>(16).0),
            ],
            [
                cast(_mm256_shuffle_ps::<0b10_00_10_00>(cast(a), cast(b))),
                cast(_mm256_shuffle_ps::<0b11_01_11_01>(cast(a), cast(b))),
            ],
            [_mm256_unpacklo_epi64(a, b), _mm256_unpackhi_epi64(a, b)],
        );
        [Self(even), Self(odd)]
    }

    #[inline(always)]
    fn unzip<L: Lane>(self, other: Self) -> [Self; 2] {
        let [even, odd] = self.unzip_in_halves::<L>(other);
        avx2!([
            Self(_mm256_permute4x64_epi64::<0b11_01_10_00>(even.0)),
            Self(_mm256_permute4x64_epi64::<0b11_01_10_00>(odd.0)),
        ])
    }

    #[inline(always)]
    fn narrow_in_halves<L: Lane>(self, other: Self) -> Self {
        let (a, b) = (self.0, other.0);
        Self(avx2!(if L::BITS == 8 {
            _mm256_packus_epi16(a, b)
        } else {
            _mm256_packus_epi32(a, b)
        }))
    }

    #[inline(always)]
    fn compress_u16(self, lanes: u8) -> [u8; 16] {
        let [low, high] = (self & self.constant::<u32>(0xFFFF)).halves();
        let shuffle = cast(COMPRESS.0[usize::from(lanes)]);
        cast(avx2!(_mm_shuffle_epi8(_mm_packus_epi32(low, high), shuffle)))
    }

    #[inline(always)]
    fn zip_halves(self, other: Self) -> [Self; 2] {
        let ([a_low, a_high], [b_low, b_high]) = (self.halves(), other.halves());
        [Self::join(a_low, b_low), Self::join(a_high, b_high)]
    }

    #[inline(always)]
    fn add_across_halves<L: Lane>(self, other: Self) -> [Self; 2] {
        // Moves of whole vectors across halves take eight operations on the first Zen.
        let ([carry, _], [a, b]) = (self.halves(), other.halves());
        macro_rules! add {
            ($a:expr, $b:expr) => {
                by_lane!(
                    _mm_add_epi8($a, $b),
                    _mm_add_epi16($a, $b),
                    _mm_add_epi32($a, $b),
                    _mm_add_epi64($a, $b)
                )
            };
        }
        let middle = add!(carry, a);
        let end = add!(middle, b);
        [Self::join(carry, middle), Self::join(end, end)]
    }

    #[inline(always)]
    fn shuffle_bytes(self, indices: Self) -> Self {
        Self(avx2!(vpshufb(self.0, indices.0)))
    }

    #[inline(always)]
    fn permute32(self, indices: Self) -> Self {
        Self(avx2!(_mm256_permutevar8x32_epi32(self.0, indices.0)))
    }

    #[inline(always)]
    fn slide_in_halves<const N: i32>(self, next: Self) -> Self {
        Self(avx2!(_mm256_alignr_epi8::<N>(next.0, self.0)))
    }

    #[inline(always)]
    fn widen<L: Lane>(self) -> [Self; 2] {
        let [low, high] = self.halves();
        macro_rules! both {
            ($intrinsic:ident) => {
                avx2!([Self($intrinsic(low)), Self($intrinsic(high))])
            };
        }
        match (L::BITS, L::SIGNED) {
            (8, false) => both!(_mm256_cvtepu8_epi16),
            (8, true) => both!(_mm256_cvtepi8_epi16),
            (16, false) => both!(_mm256_cvtepu16_epi32),
            (16, true) => both!(_mm256_cvtepi16_epi32),
            (_, false) => both!(_mm256_cvtepu32_epi64),
            (_, true) => both!(_mm256_cvtepi32_epi64),
        }
    }

    #[inline(always)]
    fn fadd<F: Float>(self, other: Self) -> Self {
        by_float!(_mm256_add_ps, _mm256_add_pd; self, other)
    }

    #[inline(always)]
    fn fsub<F: Float>(self, other: Self) -> Self {
        by_float!(_mm256_sub_ps, _mm256_sub_pd; self, other)
    }

    #[inline(always)]
    fn fmul<F: Float>(self, other: Self) -> Self {
        by_float!(_mm256_mul_ps, _mm256_mul_pd; self, other)
    }

    #[inline(always)]
    fn fdiv<F: Float>(self, other: Self) -> Self {
        by_float!(_mm256_div_ps, _mm256_div_pd; self, other)
    }

    #[inline(always)]
    fn flt<F: Float>(self, other: Self) -> Self {
        by_float!(_mm256_cmp_ps::<_CMP_LT_OQ>, _mm256_cmp_pd::<_CMP_LT_OQ>; self, other)
    }

    #[inline(always)]
    fn fround<F: Float>(self) -> Self {
        const NEAREST: i32 = _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC;
        by_float!(_mm256_round_ps::<NEAREST>, _mm256_round_pd::<NEAREST>; self)
    }

    #[inline(always)]
    fn ffloor<F: Float>(self) -> Self {
        by_float!(_mm256_floor_ps, _mm256_floor_pd; self)
    }

    #[inline(always)]
    fn i32_to_f32(self) -> Self {
        Self(cast(avx2!(_mm256_cvtepi32_ps(self.0))))
    }

    #[inline(always)]
    fn f32_to_i32(self) -> Self {
        Self(avx2!(_mm256_cvtps_epi32(cast(self.0))))
    }

    #[inline(always)]
    fn i32_to_f64(self) -> [Self; 2] {
        let [low, high] = self.halves();
        avx2!([Self(cast(_mm256_cvtepi32_pd(low))), Self(cast(_mm256_cvtepi32_pd(high)))])
    }

    #[inline(always)]
    fn f32_to_f64(self) -> [Self; 2] {
        let [low, high] = self.halves();
        avx2!([Self(cast(_mm256_cvtps_pd(cast(low)))), Self(cast(_mm256_cvtps_pd(cast(high))))])
    }

    #[inline(always)]
    fn f64_to_f32(self, high: Self) -> Self {
        avx2!(Self::join(cast(_mm256_cvtpd_ps(cast(self.0))), cast(_mm256_cvtpd_ps(cast(high.0)))))
    }

    #[inline(always)]
    fn f16_to_f32(self) -> [Self; 2] {
        let [low, high] = self.halves();
        avx2!([Self(cast(_mm256_cvtph_ps(low))), Self(cast(_mm256_cvtph_ps(high)))])
    }

    #[inline(always)]
    fn f32_to_f16(self, high: Self) -> Self {
        avx2!(Self::join(
            _mm256_cvtps_ph::<_MM_FROUND_TO_NEAREST_INT>(cast(self.0)),
            _mm256_cvtps_ph::<_MM_FROUND_TO_NEAREST_INT>(cast(high.0)),
        ))
    }
}
