//! The tiers whose registers have 128 bits. A vector is two of them, its halves.
//!
//! The arithmetic is `wide`'s. What differs between CPUs beyond that is behind [`Instructions`].

/// Evaluates `$body` with the operands, which are halves, viewed as the `wide` type `$view`.
macro_rules! viewed {
    ($view:ty; $($name:ident),* => $body:expr) => {{
        $(let $name: $view = bytemuck::cast($name);)*
        bytemuck::cast($body)
    }};
}

/// Evaluates an expression with its operands viewed as lanes of `L`.
macro_rules! by_lane {
    ($($code:tt)*) => {
        match (L::BITS, L::SIGNED) {
            (8, false) => viewed!(wide::u8x16; $($code)*),
            (8, true) => viewed!(wide::i8x16; $($code)*),
            (16, false) => viewed!(wide::u16x8; $($code)*),
            (16, true) => viewed!(wide::i16x8; $($code)*),
            (32, false) => viewed!(wide::u32x4; $($code)*),
            (32, true) => viewed!(wide::i32x4; $($code)*),
            (_, false) => viewed!(wide::u64x2; $($code)*),
            (_, true) => viewed!(wide::i64x2; $($code)*),
        }
    };
}

/// As `by_lane!`, where the sign makes no difference.
macro_rules! by_size {
    ($($code:tt)*) => {
        match const { L::BITS } {
            8 => viewed!(wide::u8x16; $($code)*),
            16 => viewed!(wide::u16x8; $($code)*),
            32 => viewed!(wide::u32x4; $($code)*),
            _ => viewed!(wide::u64x2; $($code)*),
        }
    };
}

/// Evaluates an expression with its operands viewed as lanes of `F`.
macro_rules! by_float {
    ($($code:tt)*) => {
        if const { size_of::<F>() == 4 } {
            viewed!(wide::f32x4; $($code)*)
        } else {
            viewed!(wide::f64x2; $($code)*)
        }
    };
}

mod instructions;
#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
mod neon;
#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
mod simd128;
#[cfg(target_arch = "x86_64")]
pub(crate) mod sse4;

use crate::gather::Places;
use crate::half_floats;
use crate::vector::{Sealed, leading_bytes};
use crate::words::{COMPRESS, EXPAND};
use crate::{Float, Lane, Simd, Tier, Vector, Word};
use bytemuck::{Pod, cast};
use core::array::from_fn;
use core::ops::{BitAnd, BitOr, BitXor};
use instructions::{Half, Instructions};
use wide::{f32x4, i16x8, i32x4, u16x8};

/// The portable tier, which `dispatch!` names. It uses what the build target guarantees.
#[derive(Clone, Copy, Debug)]
pub struct Portable;

#[cfg(not(any(
    all(target_arch = "aarch64", target_feature = "neon"),
    all(target_arch = "wasm32", target_feature = "simd128")
)))]
impl Instructions for Portable {
    const TIER: Tier = Tier::Portable;
    const SHUFFLES: bool = false;
}

/// The low half, the high half, and the proof that the CPU has the instructions `I`.
#[derive(Clone, Copy)]
pub struct Halves<I>(Half, Half, I);

/// The vector that `$body` gives for each half of the operands. `$cpu` names the instructions.
macro_rules! each {
    ($cpu:pat, $first:ident = $vector:expr $(, $name:ident = $operand:expr)* => $body:expr) => {{
        let vector = $vector;
        $(let $name = $operand;)*
        let $cpu = vector.2;
        Halves(
            { let $first = vector.0; $(let $name = $name.0;)* $body },
            { let $first = vector.1; $(let $name = $name.1;)* $body },
            vector.2,
        )
    }};
}

impl<I: Instructions> Sealed for I {}

impl<I: Instructions> Simd for I {
    type V = Halves<I>;
    const TIER: Tier = I::TIER;
    const FAST_SHUFFLES: bool = I::SHUFFLES;

    #[inline(always)]
    fn of_bytes(self, bytes: [u8; 32]) -> Halves<I> {
        Halves::of(self, bytes)
    }

    #[inline(always)]
    fn load_halves<T: Pod>(self, low: &[T], high: &[T]) -> Halves<I> {
        Halves(cast(leading_bytes::<16, T>(low)), cast(leading_bytes::<16, T>(high)), self)
    }

    #[inline(always)]
    fn splat<T: Pod>(self, value: T) -> Halves<I> {
        const { assert!(matches!(size_of::<T>(), 1 | 2 | 4 | 8 | 16)) };
        let half = match const { size_of::<T>() } {
            1 => cast(wide::u8x16::splat(cast(value))),
            2 => cast(wide::u16x8::splat(cast(value))),
            4 => cast(wide::u32x4::splat(cast(value))),
            8 => cast(wide::u64x2::splat(cast(value))),
            _ => cast(value),
        };
        Halves(half, half, self)
    }

    #[inline(always)]
    fn gather<W: Word>(self, table: &[W], index: Halves<I>) -> Halves<I> {
        let places = Places::<W, W>::new(self, table, index);
        Halves(places.half(0), places.half(16 / size_of::<W>()), self)
    }

    #[inline(always)]
    fn gather_by_u16(self, table: &[u32], index: Halves<I>) -> [Halves<I>; 2] {
        let places = Places::<u16, u32>::new(self, table, index);
        [
            Halves(places.half(0), places.half(8), self),
            Halves(places.half(4), places.half(12), self),
        ]
    }

    #[inline(always)]
    fn expand_u16(self, words: &[u8; 16], lanes: u8) -> Halves<I> {
        if I::SHUFFLES {
            let (words, [low, high]) = (cast(*words), cast(EXPAND.0[usize::from(lanes)]));
            return Halves(self.pick(words, low), self.pick(words, high), self);
        }
        let words: [u16; 8] = cast(*words);
        let mut next = 0;
        let dealt: [u32; 8] = from_fn(|lane| {
            let word = words[next & 7];
            next += usize::from(lanes >> lane & 1);
            word.into()
        });
        Halves::of(self, dealt) & self.mask::<u32>(lanes.into())
    }
}

impl<I: Instructions> Halves<I> {
    #[inline(always)]
    fn of<T: Pod>(cpu: I, lanes: T) -> Self {
        let [low, high] = cast(lanes);
        Self(low, high, cpu)
    }

    /// The two vectors that `lanes` fills.
    #[inline(always)]
    fn pair<T: Pod>(cpu: I, lanes: T) -> [Self; 2] {
        let [a, b, c, d] = cast(lanes);
        [Self(a, b, cpu), Self(c, d, cpu)]
    }

    /// The first of each pair as one vector, and the second as another.
    #[inline(always)]
    fn crossed(cpu: I, low: [Half; 2], high: [Half; 2]) -> [Self; 2] {
        [Self(low[0], high[0], cpu), Self(low[1], high[1], cpu)]
    }
}

macro_rules! bitwise {
    ($($name:ident, $method:ident;)*) => {$(
        impl<I> $name for Halves<I> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0), self.1.$method(other.1), self.2)
            }
        }
    )*};
}

bitwise!(BitAnd, bitand; BitOr, bitor; BitXor, bitxor;);

impl<I> Sealed for Halves<I> {}

impl<I: Instructions> Vector for Halves<I> {
    #[inline(always)]
    fn to_bytes(self) -> [u8; 32] {
        cast([self.0, self.1])
    }

    #[inline(always)]
    fn store<T: Pod>(self, target: &mut [T]) {
        let (low, high) = bytemuck::cast_slice_mut::<T, u8>(target)[..32].split_at_mut(16);
        self.store_low(low);
        self.store_high(high);
    }

    #[inline(always)]
    fn store_low<T: Pod>(self, target: &mut [T]) {
        bytemuck::cast_slice_mut(target)[..16].copy_from_slice(&cast::<_, [u8; 16]>(self.0));
    }

    #[inline(always)]
    fn store_high<T: Pod>(self, target: &mut [T]) {
        bytemuck::cast_slice_mut(target)[..16].copy_from_slice(&cast::<_, [u8; 16]>(self.1));
    }

    #[inline(always)]
    fn and_not(self, other: Self) -> Self {
        each!(_, a = self, b = other => a & !b)
    }

    #[inline(always)]
    fn select(self, yes: Self, no: Self) -> Self {
        each!(cpu, mask = self, a = yes, b = no => cpu.select(mask, a, b))
    }

    #[inline(always)]
    fn is_zero(self) -> bool {
        cast::<_, u128>(self.0 | self.1) == 0
    }

    #[inline(always)]
    fn top_bits<L: Lane>(self) -> u32 {
        self.2.top_bits::<L>(self.0, self.1)
    }

    #[inline(always)]
    fn add<L: Lane>(self, other: Self) -> Self {
        each!(_, a = self, b = other => by_size!(a, b => a + b))
    }

    #[inline(always)]
    fn sub<L: Lane>(self, other: Self) -> Self {
        each!(_, a = self, b = other => by_size!(a, b => a - b))
    }

    #[inline(always)]
    fn mul<L: Lane>(self, other: Self) -> Self {
        if const { L::BITS == 32 } {
            each!(cpu, a = self, b = other => cpu.mul_u32(a, b))
        } else {
            each!(_, a = self, b = other => by_size!(a, b => a * b))
        }
    }

    #[inline(always)]
    fn mul_high_u16(self, other: Self) -> Self {
        each!(_, a = self, b = other => viewed!(u16x8; a, b => a.mul_keep_high(b)))
    }

    #[inline(always)]
    fn mul_wide_u32(self, other: Self) -> Self {
        each!(cpu, a = self, b = other => cpu.mul_wide_u32(a, b))
    }

    #[inline(always)]
    fn mul_add_pairs_i16(self, other: Self) -> Self {
        each!(_, a = self, b = other => viewed!(i16x8; a, b => a.dot(b)))
    }

    #[inline(always)]
    fn sum_abs_diff_u8(self, other: Self) -> Self {
        each!(cpu, a = self, b = other => cpu.sum_abs_diff_u8(a, b))
    }

    #[inline(always)]
    fn abs<L: Lane>(self) -> Self {
        match const { L::BITS } {
            8 => each!(_, a = self => viewed!(wide::i8x16; a => a.abs())),
            16 => each!(_, a = self => viewed!(i16x8; a => a.abs())),
            32 => each!(_, a = self => viewed!(i32x4; a => a.abs())),
            _ => {
                let sign = self.shr::<i64>(63);
                (self ^ sign).sub::<u64>(sign)
            }
        }
    }

    #[inline(always)]
    fn min<L: Lane>(self, other: Self) -> Self {
        each!(cpu, a = self, b = other => cpu.min::<L>(a, b))
    }

    #[inline(always)]
    fn max<L: Lane>(self, other: Self) -> Self {
        each!(cpu, a = self, b = other => cpu.max::<L>(a, b))
    }

    #[inline(always)]
    fn eq<L: Lane>(self, other: Self) -> Self {
        each!(_, a = self, b = other => by_size!(a, b => a.simd_eq(b)))
    }

    #[inline(always)]
    fn gt<L: Lane>(self, other: Self) -> Self {
        each!(cpu, a = self, b = other => cpu.gt::<L>(a, b))
    }

    #[inline(always)]
    fn shl<L: Lane>(self, count: u32) -> Self {
        each!(_, a = self => by_size!(a => a << count))
    }

    #[inline(always)]
    fn shr<L: Lane>(self, count: u32) -> Self {
        each!(_, a = self => by_lane!(a => a >> count))
    }

    #[inline(always)]
    fn shl_each<L: Lane>(self, counts: Self) -> Self {
        debug_assert!(L::BITS >= 32);
        each!(cpu, a = self, n = counts => cpu.shl_each::<L>(a, n))
    }

    #[inline(always)]
    fn shr_each<L: Lane>(self, counts: Self) -> Self {
        debug_assert!(L::BITS >= 32);
        each!(cpu, a = self, n = counts => cpu.shr_each::<L>(a, n))
    }

    #[inline(always)]
    fn shr_within_byte(self, counts: Self) -> Self {
        each!(cpu, a = self, n = counts => cpu.shr_within_byte(a, n))
    }

    #[inline(always)]
    fn powers_of_two(self) -> Self {
        each!(cpu, exponents = self => cpu.powers_of_two(exponents))
    }

    #[inline(always)]
    fn zip_in_halves<L: Lane>(self, other: Self) -> [Self; 2] {
        [
            each!(_, a = self, b = other => by_size!(a, b => a.interleave_low(b))),
            each!(_, a = self, b = other => by_size!(a, b => a.interleave_high(b))),
        ]
    }

    #[inline(always)]
    fn unzip_in_halves<L: Lane>(self, other: Self) -> [Self; 2] {
        let cpu = self.2;
        Self::crossed(cpu, cpu.unzip::<L>(self.0, other.0), cpu.unzip::<L>(self.1, other.1))
    }

    #[inline(always)]
    fn unzip<L: Lane>(self, other: Self) -> [Self; 2] {
        let [low, high] = self.zip_halves(other);
        low.unzip_in_halves::<L>(high)
    }

    #[inline(always)]
    fn narrow_in_halves<L: Lane>(self, other: Self) -> Self {
        each!(cpu, a = self, b = other => cpu.narrow::<L>(a, b))
    }

    #[inline(always)]
    fn compress_u16(self, lanes: u8) -> [u8; 16] {
        if I::SHUFFLES {
            let words = self.2.unzip::<u16>(self.0, self.1)[0];
            return cast(self.2.pick(words, cast(COMPRESS.0[usize::from(lanes)])));
        }
        let mut packed = 0u128;
        for (lane, value) in self.to_array::<[u32; 8]>().into_iter().enumerate() {
            if lanes >> lane & 1 == 1 {
                packed = packed >> 16 | u128::from(value) << 112;
            }
        }
        packed.to_le_bytes()
    }

    #[inline(always)]
    fn zip_halves(self, other: Self) -> [Self; 2] {
        Self::crossed(self.2, [self.0, self.1], [other.0, other.1])
    }

    #[inline(always)]
    fn shuffle_bytes(self, indices: Self) -> Self {
        each!(cpu, a = self, i = indices => cpu.shuffle(a, i))
    }

    #[inline(always)]
    fn permute32(self, indices: Self) -> Self {
        let cpu = self.2;
        if !I::SHUFFLES {
            let (lanes, places): ([u32; 8], [u32; 8]) = (self.to_array(), indices.to_array());
            return Self::of(cpu, places.map(|place| lanes[place as usize & 7]));
        }
        // Bit 2 of an index becomes the top bit of each of its bytes, which hides the low half.
        let lanes =
            (indices & cpu.splat(3u32)).shl::<u32>(2) | (indices & cpu.splat(4u32)).shl::<u32>(5);
        let spread = cpu.splat([0u8, 0, 0, 0, 4, 4, 4, 4, 8, 8, 8, 8, 12, 12, 12, 12]);
        let bytes = lanes.shuffle_bytes(spread) | cpu.splat(0x0302_0100u32);
        each!(cpu, low = bytes, high = bytes ^ cpu.splat(0x80u8) => {
            cpu.pick(self.0, low) | cpu.pick(self.1, high)
        })
    }

    #[inline(always)]
    fn slide_in_halves<const N: i32>(self, next: Self) -> Self {
        each!(cpu, a = self, b = next => cpu.slide::<N>(a, b))
    }

    #[inline(always)]
    fn widen<L: Lane>(self) -> [Self; 2] {
        let ([a, b], [c, d]) = (self.2.widen::<L>(self.0), self.2.widen::<L>(self.1));
        [Self(a, b, self.2), Self(c, d, self.2)]
    }

    #[inline(always)]
    fn fadd<F: Float>(self, other: Self) -> Self {
        each!(_, a = self, b = other => by_float!(a, b => a + b))
    }

    #[inline(always)]
    fn fsub<F: Float>(self, other: Self) -> Self {
        each!(_, a = self, b = other => by_float!(a, b => a - b))
    }

    #[inline(always)]
    fn fmul<F: Float>(self, other: Self) -> Self {
        each!(_, a = self, b = other => by_float!(a, b => a * b))
    }

    #[inline(always)]
    fn fdiv<F: Float>(self, other: Self) -> Self {
        each!(_, a = self, b = other => by_float!(a, b => a / b))
    }

    #[inline(always)]
    fn flt<F: Float>(self, other: Self) -> Self {
        each!(_, a = self, b = other => by_float!(a, b => a.simd_lt(b)))
    }

    #[inline(always)]
    fn fround<F: Float>(self) -> Self {
        each!(cpu, a = self => cpu.round::<F>(a))
    }

    #[inline(always)]
    fn ffloor<F: Float>(self) -> Self {
        each!(cpu, a = self => cpu.floor::<F>(a))
    }

    #[inline(always)]
    fn i32_to_f32(self) -> Self {
        each!(_, a = self => cast(f32x4::from_i32x4(cast(a))))
    }

    #[inline(always)]
    fn f32_to_i32(self) -> Self {
        each!(cpu, a = self => cpu.f32_to_i32(a))
    }

    #[inline(always)]
    fn i32_to_f64(self) -> [Self; 2] {
        let ([a, b], [c, d]) = (self.2.i32_to_f64(self.0), self.2.i32_to_f64(self.1));
        [Self(a, b, self.2), Self(c, d, self.2)]
    }

    #[inline(always)]
    fn f32_to_f64(self) -> [Self; 2] {
        let ([a, b], [c, d]) = (self.2.f32_to_f64(self.0), self.2.f32_to_f64(self.1));
        [Self(a, b, self.2), Self(c, d, self.2)]
    }

    #[inline(always)]
    fn f64_to_f32(self, high: Self) -> Self {
        Self(self.2.f64_to_f32(self.0, self.1), self.2.f64_to_f32(high.0, high.1), self.2)
    }

    #[inline(always)]
    fn f16_to_f32(self) -> [Self; 2] {
        Self::pair(self.2, self.to_array::<[u16; 16]>().map(half_floats::widen))
    }

    #[inline(always)]
    fn f32_to_f16(self, high: Self) -> Self {
        let floats: [f32; 16] = cast([self.0, self.1, high.0, high.1]);
        Self::of(self.2, floats.map(half_floats::narrow))
    }
}
