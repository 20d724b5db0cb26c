//! A chunk as planes at the width where maps work, and their integers at the width that is coded.

use crate::{Chunk, ElementType};
use floatpress_predict::channels;
use floatpress_simd::{Buffer, Simd, Vector, Word, dispatch};

/// The width at which maps work: bytes are widened first.
pub fn work_bits(element: ElementType) -> u32 {
    8 * element.size().max(2) as u32
}

/// Sign-extends or truncates each value, and adds `offset`.
pub(super) fn resize<A: Word, B: Word>(source: &[A], offset: u64, target: &mut [B]) {
    let (offset, per_vector) = (B::from_u64(offset), 32 / size_of::<B>());
    let whole = target.len() / per_vector * per_vector;
    dispatch!(|simd| {
        for (source, place) in
            source.chunks_exact(per_vector).zip(target.chunks_exact_mut(per_vector))
        {
            simd.load_resized::<A, B>(source).add::<B>(simd.splat(offset)).store(place);
        }
    });
    for (target, value) in target[whole..].iter_mut().zip(&source[whole..]) {
        *target = B::from_u64(value.to_i64() as u64).plus(offset);
    }
}

/// Fills `target` with `integers` less `offset`, at `bits` each.
pub fn narrow<E: Word>(integers: &[E], offset: u64, bits: u32, target: &mut [u8]) {
    let offset = offset.wrapping_neg();
    match bits {
        16 => resize::<E, u16>(integers, offset, bytemuck::cast_slice_mut(target)),
        32 => resize::<E, u32>(integers, offset, bytemuck::cast_slice_mut(target)),
        _ => resize::<E, u64>(integers, offset, bytemuck::cast_slice_mut(target)),
    }
}

/// Splits chunks into planes, keeping its scratch space between them.
#[derive(Default)]
pub struct Splitter {
    aligned: Buffer,
    split: Buffer,
}

impl Splitter {
    /// The chunk as so many planes, one after another. `E` has the [`work_bits`] of its element.
    pub fn planes<'a, E: Word>(&'a mut self, chunk: Chunk<'a>, channels: usize) -> &'a [E] {
        let (element, total) = (chunk.spec.element, chunk.spec.count());
        let mut values: &[E] = match bytemuck::try_cast_slice(chunk.data) {
            Ok(values) if element.size() > 1 => values,
            _ => {
                let aligned = self.aligned.take::<E>(total);
                match element {
                    ElementType::U8 => aligned
                        .iter_mut()
                        .zip(chunk.data)
                        .for_each(|(wide, &byte)| *wide = E::from_u64(byte.into())),
                    ElementType::I8 => resize(chunk.data, 0, aligned),
                    _ => bytemuck::cast_slice_mut(aligned).copy_from_slice(chunk.data),
                }
                aligned
            }
        };
        if channels > 1 {
            let split = self.split.take(total);
            channels::split(values, channels, split, total / channels);
            values = split;
        }
        values
    }
}
