//! Scratch space that is aligned for vectors and can be read as any lane type.

use crate::VECTOR_BYTES;
use alloc::vec::Vec;
use bytemuck::Pod;
use wide::u32x8;

/// Reusable memory with no type of its own. It grows as needed and keeps its content.
#[derive(Clone, Debug, Default)]
pub struct Buffer(Vec<u32x8>);

impl Buffer {
    /// The first `len` values, holding whatever was last written there, or zero.
    ///
    /// # Panics
    /// If they are more than memory can hold.
    pub fn take<T: Pod>(&mut self, len: usize) -> &mut [T] {
        let vectors = len.saturating_mul(size_of::<T>()).div_ceil(VECTOR_BYTES);
        if self.0.len() < vectors {
            self.0.reserve_exact(vectors - self.0.len());
            self.0.resize(vectors, u32x8::ZERO);
        }
        &mut bytemuck::cast_slice_mut(&mut self.0)[..len]
    }

    /// The first `len` values.
    ///
    /// # Panics
    /// If the buffer has never been that long.
    pub fn get<T: Pod>(&self, len: usize) -> &[T] {
        &bytemuck::cast_slice(&self.0)[..len]
    }
}
