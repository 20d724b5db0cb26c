//! Arithmetic on sixteen lanes of `i16`, one for each block.

use floatpress_simd::{Simd, Vector};
use std::ops::{Add, BitAnd, BitOr, Mul, Shl, Shr, Sub};

/// The blocks that are coded side by side.
pub(super) const LANES: usize = 16;

/// A number for each block. Arithmetic wraps, and a condition is -1 where it holds.
#[derive(Clone, Copy)]
pub(super) struct Lanes<S: Simd> {
    pub simd: S,
    pub vector: S::V,
}

macro_rules! operators {
    ($($trait:ident $method:ident |$a:ident, $b:ident| $body:expr;)*) => {$(
        impl<S: Simd> $trait for Lanes<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                let ($a, $b) = (self.vector, other.vector);
                self.with($body)
            }
        }
        impl<S: Simd> $trait<i16> for Lanes<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: i16) -> Self {
                self.$method(self.all(other))
            }
        }
    )*};
}

operators! {
    Add add |a, b| a.add::<i16>(b);
    Sub sub |a, b| a.sub::<i16>(b);
    Mul mul |a, b| a.mul::<i16>(b);
    BitAnd bitand |a, b| a & b;
    BitOr bitor |a, b| a | b;
}

impl<S: Simd> Shl<u32> for Lanes<S> {
    type Output = Self;
    #[inline(always)]
    fn shl(self, count: u32) -> Self {
        self.with(self.vector.shl::<u16>(count))
    }
}

impl<S: Simd> Shr<u32> for Lanes<S> {
    type Output = Self;
    #[inline(always)]
    fn shr(self, count: u32) -> Self {
        self.with(self.vector.shr::<i16>(count))
    }
}

impl<S: Simd> Lanes<S> {
    #[inline(always)]
    pub fn splat(simd: S, value: i16) -> Self {
        Self { simd, vector: simd.splat(value) }
    }

    #[inline(always)]
    pub fn load(simd: S, values: &[i16; LANES]) -> Self {
        Self { simd, vector: simd.load(values) }
    }

    /// The condition that holds in the first `count` lanes.
    #[inline(always)]
    pub fn first(simd: S, count: usize) -> Self {
        Self { simd, vector: simd.mask::<u16>((1 << count) - 1) }
    }

    #[inline(always)]
    pub fn to_array(self) -> [i16; LANES] {
        self.vector.to_array()
    }

    #[inline(always)]
    pub fn with(self, vector: S::V) -> Self {
        Self { vector, ..self }
    }

    #[inline(always)]
    pub fn all(self, value: i16) -> Self {
        Self::splat(self.simd, value)
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        self.with(self.vector.abs::<i16>())
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        self.with(self.vector.min::<i16>(other.vector))
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        self.with(self.vector.max::<i16>(other.vector))
    }

    #[inline(always)]
    pub fn at_most(self, most: i16) -> Self {
        self.min(self.all(most))
    }

    #[inline(always)]
    pub fn clamp(self, least: i16, most: i16) -> Self {
        self.max(self.all(least)).at_most(most)
    }

    #[inline(always)]
    pub fn equals(self, other: Self) -> Self {
        self.with(self.vector.eq::<i16>(other.vector))
    }

    #[inline(always)]
    pub fn exceeds(self, other: Self) -> Self {
        self.with(self.vector.gt::<i16>(other.vector))
    }

    #[inline(always)]
    pub fn exceeds_unsigned(self, other: Self) -> Self {
        self.with(self.vector.gt::<u16>(other.vector))
    }

    #[inline(always)]
    pub fn xor(self, other: Self) -> Self {
        self.with(self.vector ^ other.vector)
    }

    /// Zero where the condition `other` holds.
    #[inline(always)]
    pub fn unless(self, other: Self) -> Self {
        self.with(self.vector.and_not(other.vector))
    }

    #[inline(always)]
    pub fn select(self, yes: Self, no: Self) -> Self {
        self.with(self.vector.select(yes.vector, no.vector))
    }

    /// The `bits` bits from bit `first` on.
    #[inline(always)]
    pub fn field(self, first: u32, bits: u32) -> Self {
        self.with(self.vector.shr::<u16>(first)) & ((1 << bits) - 1)
    }

    /// The entries of `table`, for lanes from 0 to 15.
    #[inline(always)]
    pub fn look_up(self, table: [u8; 16]) -> Self {
        self.with(self.simd.splat(table).shuffle_bytes((self | i16::MIN).vector))
    }

    /// A logarithm in half octaves: how many of 1, 2, 3, 4, 6, 8, 12 and so on to 192 it reaches.
    #[inline(always)]
    pub fn level(self) -> Self {
        let small = self.at_most(15).look_up([0, 1, 2, 3, 4, 4, 5, 5, 6, 6, 6, 6, 7, 7, 7, 7]);
        let large = [0, 8, 10, 11, 12, 12, 13, 13, 14, 14, 14, 14, 15, 15, 15, 15];
        small.max((self >> 4).at_most(15).look_up(large)) - self.is_within(24, 31)
    }

    #[inline(always)]
    fn is_within(self, least: i16, most: i16) -> Self {
        self.all(most - least + 1).exceeds_unsigned(self - least)
    }

    /// Two vectors of `i32`, in the order of `zip_in_halves`, clamped to `-most..=most`.
    #[inline(always)]
    pub fn narrowed(simd: S, [low, high]: [S::V; 2], most: i16) -> Self {
        let (top, bottom) = (simd.splat(i32::from(most)), simd.splat(-i32::from(most)));
        let low = low.min::<i32>(top).max::<i32>(bottom).add::<i32>(top);
        let high = high.min::<i32>(top).max::<i32>(bottom).add::<i32>(top);
        Self { simd, vector: low.narrow_in_halves::<u16>(high) } - most
    }
}
