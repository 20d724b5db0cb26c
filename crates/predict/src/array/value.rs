//! The types of value that a model predicts.

use floatpress_simd::Word;

/// Keeps [`Value`] closed, and its workings out of sight.
pub trait Sealed<W> {
    /// What a stored model calls the type.
    const CODE: i64;
    const IS_FLOAT: bool;

    /// The value as a word that, read as signed, is in the same order as the values.
    fn to_ordered(self) -> W;
    fn from_ordered(word: W) -> Self;
}

/// An integer of 8 to 64 bits, `f32` or `f64`.
pub trait Value: Copy + Sealed<Self::Residual> {
    /// The unsigned integer of the same width.
    type Residual: Word;
}

/// `$order` takes bits to their ordered form, and is its own inverse.
macro_rules! values {
    ($($value:ty as $word:ty = $code:literal),*; $float:literal, |$bits:ident| $order:expr) => {$(
        impl Value for $value {
            type Residual = $word;
        }

        impl Sealed<$word> for $value {
            const CODE: i64 = $code;
            const IS_FLOAT: bool = $float;

            #[inline]
            fn to_ordered(self) -> $word {
                let $bits: $word = bytemuck::cast(self);
                $order
            }

            #[inline]
            fn from_ordered($bits: $word) -> Self {
                bytemuck::cast($order)
            }
        }
    )*};
}

values!(u8 as u8 = 0, u16 as u16 = 1, u32 as u32 = 2, u64 as u64 = 3; false, |bits| flip_top(bits));
values!(i8 as u8 = 4, i16 as u16 = 5, i32 as u32 = 6, i64 as u64 = 7; false, |bits| bits);
values!(f32 as u32 = 8, f64 as u64 = 9; true, |bits| bits.order_floats());

fn flip_top<W: Word>(bits: W) -> W {
    bits ^ W::from_u64(1 << (W::BITS - 1))
}
