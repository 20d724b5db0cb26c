//! The types that a vector can be read as.

use bytemuck::Pod;
use core::fmt::Debug;
use core::ops::{BitAnd, BitOr, BitXor, Not, Shl, Shr};

mod sealed {
    pub trait Sealed {}
}

/// An integer lane type.
pub trait Lane: sealed::Sealed + Pod + Default + Debug + Ord + Send + Sync {
    /// The width in bits.
    const BITS: u32;
    /// Whether shifts, comparisons and widening treat the top bit as a sign.
    const SIGNED: bool;
    /// The value, extended to 64 bits by its own signedness.
    fn to_u64(self) -> u64;
    /// The low bits of `bits`.
    fn from_u64(bits: u64) -> Self;
}

/// An unsigned lane type, with the scalar arithmetic that the edges of a kernel need.
pub trait Word:
    Lane
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
    + Not<Output = Self>
    + Shl<u32, Output = Self>
    + Shr<u32, Output = Self>
{
    /// The signed type of the same width.
    type Signed: Lane;
    /// The wrapping sum.
    fn plus(self, other: Self) -> Self;
    /// The wrapping difference.
    fn minus(self, other: Self) -> Self;
    /// The value that these bits have in two's complement.
    fn to_i64(self) -> i64;

    /// Moves the sign to the lowest bit: 0, -1, 1, -2 become 0, 1, 2, 3.
    #[inline(always)]
    fn fold(self) -> Self {
        self << 1 ^ Self::from_u64((self.to_i64() >> 63) as u64)
    }

    /// The inverse of [`Self::fold`].
    #[inline(always)]
    fn unfold(self) -> Self {
        self >> 1 ^ Self::default().minus(self & Self::from_u64(1))
    }

    /// Inverts all but the sign of a negative value, so that floats order as signed integers do.
    /// It is its own inverse.
    #[inline(always)]
    fn order_floats(self) -> Self {
        self ^ Self::from_u64((self.to_i64() >> 63) as u64) >> 1
    }
}

/// `f32` or `f64`.
pub trait Float: sealed::Sealed + Pod + Debug + PartialOrd {
    /// The unsigned type of the same width.
    type Bits: Word;
}

macro_rules! lanes {
    ($($unsigned:ty, $signed:ty;)*) => {$(
        lanes!($unsigned);
        lanes!($signed);
        impl Word for $unsigned {
            type Signed = $signed;
            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self.wrapping_add(other)
            }
            #[inline(always)]
            fn minus(self, other: Self) -> Self {
                self.wrapping_sub(other)
            }
            #[inline(always)]
            fn to_i64(self) -> i64 {
                self as $signed as i64
            }
        }
    )*};
    ($lane:ty) => {
        impl sealed::Sealed for $lane {}
        impl Lane for $lane {
            const BITS: u32 = <$lane>::BITS;
            const SIGNED: bool = <$lane>::MIN != 0;
            #[inline(always)]
            fn to_u64(self) -> u64 {
                self as u64
            }
            #[inline(always)]
            fn from_u64(bits: u64) -> Self {
                bits as Self
            }
        }
    };
}

lanes!(u8, i8; u16, i16; u32, i32; u64, i64;);

impl sealed::Sealed for f32 {}
impl Float for f32 {
    type Bits = u32;
}

impl sealed::Sealed for f64 {}
impl Float for f64 {
    type Bits = u64;
}
