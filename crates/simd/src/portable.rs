//! The portable tier: `wide` for arithmetic, and fixed-size loops that the compiler turns into
//! shuffles for the rest.

use crate::vector::{Sealed, leading_bytes};
use crate::{Float, Lane, Simd, Tier, Vector, Word};
use bytemuck::{Pod, cast};
use half::f16;
use std::array::from_fn;
use std::ops::{BitAnd, BitOr, BitXor};
use wide::*;

/// The portable tier, which `dispatch!` names.
#[derive(Clone, Copy, Debug)]
pub struct Portable;

#[derive(Clone, Copy)]
pub struct Wide(u32x8);

impl Sealed for Portable {}

impl Simd for Portable {
    type V = Wide;
    const TIER: Tier = Tier::Portable;
    const FAST_SHUFFLES: bool = false;

    #[inline(always)]
    fn of_bytes(self, bytes: [u8; 32]) -> Wide {
        Wide::of(bytes)
    }

    #[inline(always)]
    fn load_halves<T: Pod>(self, low: &[T], high: &[T]) -> Wide {
        Wide::of([leading_bytes::<16, T>(low), leading_bytes::<16, T>(high)])
    }

    #[inline(always)]
    fn splat<T: Pod>(self, value: T) -> Wide {
        match size_of::<T>() {
            1 => Wide::of([value; 32]),
            2 => Wide::of([value; 16]),
            4 => Wide::of([value; 8]),
            8 => Wide::of([value; 4]),
            _ => Wide::of([value; 2]),
        }
    }

    #[inline(always)]
    fn gather<W: Word>(self, table: &[W], index: Wide) -> Wide {
        let last = table.len().checked_sub(1).expect("the table is empty");
        let mut lanes: [u64; 4] = index.view();
        for lane in bytemuck::cast_slice_mut::<u64, W>(&mut lanes) {
            *lane = table[lane.to_u64().min(last as u64) as usize];
        }
        Wide::of(lanes)
    }

    #[inline(always)]
    fn expand_u16(self, words: &[u8; 16], lanes: u8) -> Wide {
        let words: [u16; 8] = cast(*words);
        let mut next = 0;
        let dealt: [u32; 8] = from_fn(|lane| {
            let word = words[next & 7];
            next += usize::from(lanes >> lane & 1);
            word.into()
        });
        Wide::of(dealt) & self.mask::<u32>(lanes.into())
    }
}

impl Wide {
    #[inline(always)]
    fn of<T: Pod>(lanes: T) -> Self {
        Self(cast(lanes))
    }

    #[inline(always)]
    fn view<T: Pod>(self) -> T {
        cast(self.0)
    }
}

/// Evaluates `$body` with the operands viewed as the `wide` type `$view`.
macro_rules! viewed {
    ($view:ty; $($name:ident = $operand:expr),* => $body:expr) => {{
        $(let $name: $view = $operand.view();)*
        Wide::of($body)
    }};
}

/// Evaluates an expression with its operands viewed as lanes of `L`.
macro_rules! by_lane {
    ($($code:tt)*) => {
        match (L::BITS, L::SIGNED) {
            (8, false) => viewed!(u8x32; $($code)*),
            (8, true) => viewed!(i8x32; $($code)*),
            (16, false) => viewed!(u16x16; $($code)*),
            (16, true) => viewed!(i16x16; $($code)*),
            (32, false) => viewed!(u32x8; $($code)*),
            (32, true) => viewed!(i32x8; $($code)*),
            (_, false) => viewed!(u64x4; $($code)*),
            (_, true) => viewed!(i64x4; $($code)*),
        }
    };
}

/// Evaluates an expression with its operands viewed as lanes of `F`.
macro_rules! by_float {
    ($($code:tt)*) => {
        if size_of::<F>() == 4 { viewed!(f32x8; $($code)*) } else { viewed!(f64x4; $($code)*) }
    };
}

/// Calls `$function::<T, N>` for the `N` unsigned lanes `T` that have the width of `L`.
macro_rules! call_by_lane {
    ($function:ident($($argument:expr),*)) => {
        match L::BITS {
            8 => $function::<u8, 32>($($argument),*),
            16 => $function::<u16, 16>($($argument),*),
            32 => $function::<u32, 8>($($argument),*),
            _ => $function::<u64, 4>($($argument),*),
        }
    };
}

#[inline(always)]
fn zip_in_halves<T: Pod, const N: usize>(a: Wide, b: Wide) -> [Wide; 2] {
    let (a, b): ([T; N], [T; N]) = (a.view(), b.view());
    let (mut low, mut high) = (a, a);
    for half in [0, N / 2] {
        for i in 0..N / 4 {
            [low[half + 2 * i], low[half + 2 * i + 1]] = [a[half + i], b[half + i]];
            [high[half + 2 * i], high[half + 2 * i + 1]] =
                [a[half + N / 4 + i], b[half + N / 4 + i]];
        }
    }
    [Wide::of(low), Wide::of(high)]
}

#[inline(always)]
fn unzip<T: Pod, const N: usize>(a: Wide, b: Wide) -> [Wide; 2] {
    let pairs: [[T; 2]; N] = cast([a.0, b.0]);
    [Wide::of::<[T; N]>(from_fn(|i| pairs[i][0])), Wide::of::<[T; N]>(from_fn(|i| pairs[i][1]))]
}

macro_rules! bitwise {
    ($($name:ident, $method:ident;)*) => {$(
        impl $name for Wide {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }
    )*};
}

bitwise!(BitAnd, bitand; BitOr, bitor; BitXor, bitxor;);

/// The two vectors that `lanes` fills.
#[inline(always)]
fn pair<T: Pod>(lanes: T) -> [Wide; 2] {
    let [low, high]: [u32x8; 2] = cast(lanes);
    [Wide(low), Wide(high)]
}

impl Sealed for Wide {}

impl Vector for Wide {
    #[inline(always)]
    fn to_bytes(self) -> [u8; 32] {
        self.view()
    }

    #[inline(always)]
    fn store_low<T: Pod>(self, target: &mut [T]) {
        bytemuck::cast_slice_mut(target)[..16].copy_from_slice(&self.to_bytes()[..16]);
    }

    #[inline(always)]
    fn store_high<T: Pod>(self, target: &mut [T]) {
        bytemuck::cast_slice_mut(target)[..16].copy_from_slice(&self.to_bytes()[16..]);
    }

    #[inline(always)]
    fn and_not(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    #[inline(always)]
    fn select(self, yes: Self, no: Self) -> Self {
        (self & yes) | no.and_not(self)
    }

    #[inline(always)]
    fn is_zero(self) -> bool {
        self.view::<[u64; 4]>() == [0; 4]
    }

    #[inline(always)]
    fn top_bits<L: Lane>(self) -> u32 {
        match L::BITS {
            8 => self.view::<i8x32>().to_bitmask(),
            16 => self.view::<i16x16>().to_bitmask(),
            32 => self.view::<i32x8>().to_bitmask(),
            _ => self.view::<i64x4>().to_bitmask(),
        }
    }

    #[inline(always)]
    fn add<L: Lane>(self, other: Self) -> Self {
        by_lane!(a = self, b = other => a + b)
    }

    #[inline(always)]
    fn sub<L: Lane>(self, other: Self) -> Self {
        by_lane!(a = self, b = other => a - b)
    }

    #[inline(always)]
    fn mul<L: Lane>(self, other: Self) -> Self {
        by_lane!(a = self, b = other => a * b)
    }

    #[inline(always)]
    fn mul_high_u16(self, other: Self) -> Self {
        viewed!([u16x8; 2]; a = self, b = other => [a[0].mul_keep_high(b[0]), a[1].mul_keep_high(b[1])])
    }

    #[inline(always)]
    fn mul_wide_u32(self, other: Self) -> Self {
        let low = Portable.splat(0xFFFF_FFFFu64);
        (self & low).mul::<u64>(other & low)
    }

    #[inline(always)]
    fn mul_add_pairs_i16(self, other: Self) -> Self {
        viewed!(i16x16; a = self, b = other => a.dot(b))
    }

    #[inline(always)]
    fn sum_abs_diff_u8(self, other: Self) -> Self {
        let difference = self.max::<u8>(other).sub::<u8>(self.min::<u8>(other));
        let pairs = (difference & Portable.splat(0xFFu16)).add::<u16>(difference.shr::<u16>(8));
        let quads = pairs.mul_add_pairs_i16(Portable.splat(1u16));
        quads.add::<u32>(quads.shl::<u64>(32)).shr::<u64>(32)
    }

    #[inline(always)]
    fn abs<L: Lane>(self) -> Self {
        match L::BITS {
            8 => viewed!(i8x32; a = self => a.abs()),
            16 => viewed!(i16x16; a = self => a.abs()),
            32 => viewed!(i32x8; a = self => a.abs()),
            _ => {
                let sign = self.shr::<i64>(63);
                (self ^ sign).sub::<u64>(sign)
            }
        }
    }

    #[inline(always)]
    fn min<L: Lane>(self, other: Self) -> Self {
        by_lane!(a = self, b = other => a.min(b))
    }

    #[inline(always)]
    fn max<L: Lane>(self, other: Self) -> Self {
        by_lane!(a = self, b = other => a.max(b))
    }

    #[inline(always)]
    fn eq<L: Lane>(self, other: Self) -> Self {
        by_lane!(a = self, b = other => a.simd_eq(b))
    }

    #[inline(always)]
    fn gt<L: Lane>(self, other: Self) -> Self {
        by_lane!(a = self, b = other => a.simd_gt(b))
    }

    #[inline(always)]
    fn shl<L: Lane>(self, count: u32) -> Self {
        by_lane!(a = self => a << count)
    }

    #[inline(always)]
    fn shr<L: Lane>(self, count: u32) -> Self {
        by_lane!(a = self => a >> count)
    }

    #[inline(always)]
    fn shl_each<L: Lane>(self, counts: Self) -> Self {
        debug_assert!(L::BITS >= 32);
        if L::BITS == 32 {
            viewed!(u32x8; a = self, n = counts => (a << n) & (n >> 5u32).simd_eq(u32x8::ZERO))
        } else {
            viewed!(u64x4; a = self, n = counts => (a << n) & (n >> 6u32).simd_eq(u64x4::ZERO))
        }
    }

    #[inline(always)]
    fn shr_each<L: Lane>(self, counts: Self) -> Self {
        debug_assert!(L::BITS >= 32);
        if L::BITS == 32 {
            viewed!(u32x8; a = self, n = counts => (a >> n) & (n >> 5u32).simd_eq(u32x8::ZERO))
        } else {
            viewed!(u64x4; a = self, n = counts => (a >> n) & (n >> 6u32).simd_eq(u64x4::ZERO))
        }
    }

    #[inline(always)]
    fn zip_in_halves<L: Lane>(self, other: Self) -> [Self; 2] {
        call_by_lane!(zip_in_halves(self, other))
    }

    #[inline(always)]
    fn unzip_in_halves<L: Lane>(self, other: Self) -> [Self; 2] {
        let [low, high] = self.zip_halves(other);
        low.unzip::<L>(high)
    }

    #[inline(always)]
    fn unzip<L: Lane>(self, other: Self) -> [Self; 2] {
        call_by_lane!(unzip(self, other))
    }

    #[inline(always)]
    fn narrow_in_halves<L: Lane>(self, other: Self) -> Self {
        self.unzip_in_halves::<L>(other)[0]
    }

    #[inline(always)]
    fn compress_u16(self, lanes: u8) -> [u8; 16] {
        let mut packed = 0u128;
        for (lane, value) in self.view::<[u32; 8]>().into_iter().enumerate() {
            if lanes >> lane & 1 == 1 {
                packed = packed >> 16 | u128::from(value) << 112;
            }
        }
        packed.to_le_bytes()
    }

    #[inline(always)]
    fn zip_halves(self, other: Self) -> [Self; 2] {
        let (a, b): ([u32x4; 2], [u32x4; 2]) = (self.view(), other.view());
        [Self::of([a[0], b[0]]), Self::of([a[1], b[1]])]
    }

    #[inline(always)]
    fn shuffle_bytes(self, indices: Self) -> Self {
        let (bytes, places) = (self.to_bytes(), indices.to_bytes());
        let picked: [u8; 32] = from_fn(|i| bytes[(i & 16) | usize::from(places[i] & 15)]);
        Self::of(picked).and_not(Portable.zero().gt::<i8>(indices))
    }

    #[inline(always)]
    fn permute32(self, indices: Self) -> Self {
        viewed!([u32; 8]; a = self, places = indices => places.map(|place| a[place as usize & 7]))
    }

    #[inline(always)]
    fn slide_in_halves<const N: i32>(self, next: Self) -> Self {
        let [low, high] = self.zip_halves(next);
        Portable.load_halves(&low.to_bytes()[N as usize..], &high.to_bytes()[N as usize..])
    }

    #[inline(always)]
    fn widen<L: Lane>(self) -> [Self; 2] {
        self.zip::<L>(if L::SIGNED { Portable.zero().gt::<L>(self) } else { Portable.zero() })
    }

    #[inline(always)]
    fn fadd<F: Float>(self, other: Self) -> Self {
        by_float!(a = self, b = other => a + b)
    }

    #[inline(always)]
    fn fsub<F: Float>(self, other: Self) -> Self {
        by_float!(a = self, b = other => a - b)
    }

    #[inline(always)]
    fn fmul<F: Float>(self, other: Self) -> Self {
        by_float!(a = self, b = other => a * b)
    }

    #[inline(always)]
    fn fdiv<F: Float>(self, other: Self) -> Self {
        by_float!(a = self, b = other => a / b)
    }

    #[inline(always)]
    fn flt<F: Float>(self, other: Self) -> Self {
        by_float!(a = self, b = other => a.simd_lt(b))
    }

    #[inline(always)]
    fn fround<F: Float>(self) -> Self {
        // On SSE2, `wide` rounds through an integer, which loses the sign of a zero.
        by_float!(a = self => a.round_ties_even().copysign(a))
    }

    #[inline(always)]
    fn ffloor<F: Float>(self) -> Self {
        by_float!(a = self => a.floor().copysign(a))
    }

    #[inline(always)]
    fn i32_to_f32(self) -> Self {
        viewed!(i32x8; a = self => a.round_float())
    }

    #[inline(always)]
    fn f32_to_i32(self) -> Self {
        let in_range = viewed!(f32x8; a = self => a.abs().simd_lt(f32x8::splat(2_147_483_648.0)));
        in_range.select(viewed!(f32x8; a = self => a.fast_round_int()), Portable.splat(i32::MIN))
    }

    #[inline(always)]
    fn i32_to_f64(self) -> [Self; 2] {
        pair(self.view::<[i32; 8]>().map(f64::from))
    }

    #[inline(always)]
    fn f32_to_f64(self) -> [Self; 2] {
        pair(self.view::<[f32; 8]>().map(f64::from))
    }

    #[inline(always)]
    fn f64_to_f32(self, high: Self) -> Self {
        Self::of(cast::<_, [f64; 8]>([self.0, high.0]).map(|value| value as f32))
    }

    #[inline(always)]
    fn f16_to_f32(self) -> [Self; 2] {
        pair(self.view::<[f16; 16]>().map(f16::to_f32_const))
    }

    #[inline(always)]
    fn f32_to_f16(self, high: Self) -> Self {
        Self::of(cast::<_, [f32; 16]>([self.0, high.0]).map(f16::from_f32_const))
    }
}
