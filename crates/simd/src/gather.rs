//! Table look-ups by the lanes of a vector. Plain loads take half the time of `vpgatherdd` on Zen,
//! and the other tiers have nothing else.
#![allow(unsafe_code)]

use crate::{Simd, Vector, Word};
use bytemuck::{Pod, cast};
use core::marker::PhantomData;
use wide::u32x8;

/// Indices of type `I` that all lie in a table.
pub(crate) struct Places<'a, I, T> {
    table: &'a [T],
    indices: u32x8,
    index_type: PhantomData<I>,
}

impl<'a, I: Word, T: Word> Places<'a, I, T> {
    /// An index past the end becomes that of the last entry.
    #[inline(always)]
    pub fn new<S: Simd>(simd: S, table: &'a [T], index: S::V) -> Self {
        let last = table.len().checked_sub(1).expect("the table is empty") as u64;
        let last = I::from_u64(last.min(u64::MAX >> (64 - I::BITS)));
        Self {
            table,
            indices: index.min::<I>(simd.splat(last)).to_array(),
            index_type: PhantomData,
        }
    }

    #[inline(always)]
    fn entry(&self, lane: usize) -> u64 {
        let index = &bytemuck::cast_slice::<_, I>(core::slice::from_ref(&self.indices))[lane];
        // The volatile read keeps the indices in memory, which is cheaper than extracting them.
        // SAFETY: the read is through a reference, and no index is past the last entry.
        unsafe { *self.table.get_unchecked(core::ptr::read_volatile(index).to_u64() as usize) }
            .to_u64()
    }

    /// 16 bytes of entries, from lane `first` on.
    #[inline(always)]
    pub fn half<H: Pod>(&self, first: usize) -> H {
        macro_rules! entries {
            ($vector:ident, $($lane:literal)*) => {
                cast(wide::$vector::from_array([$(self.entry(first + $lane) as _),*]))
            };
        }
        match const { T::BITS } {
            8 => entries!(u8x16, 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15),
            16 => entries!(u16x8, 0 1 2 3 4 5 6 7),
            32 => entries!(u32x4, 0 1 2 3),
            _ => entries!(u64x2, 0 1),
        }
    }
}
