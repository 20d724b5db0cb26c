//! One value nearly everywhere: only the others are kept, with the gaps between them.

use crate::nested::{Decode, Describe};
use crate::wire::{Input, put_varint};
use crate::{Chunk, ChunkSpec, ElementType, Encode, Error, Result, Role, ids};
use floatpress_simd::{Buffer, Word, by_width};

/// A chunk as a background and the elements that differ from it.
pub struct Recipe<'a> {
    /// The type of the chunk's numbers.
    pub element: ElementType,
    /// The bytes of the background.
    pub background: &'a [u8],
    /// For each other element, the places of background before it.
    pub gaps: &'a [u32],
    /// Those elements.
    pub values: &'a [u8],
}

impl Recipe<'_> {
    /// Appends a payload, ID included.
    pub fn write(&self, inner: &mut dyn Encode, out: &mut Vec<u8>) -> Result<()> {
        let shape = [self.gaps.len()];
        out.push(ids::SPARSE);
        out.extend_from_slice(self.background);
        put_varint(out, shape[0] as u64);
        let gaps = Chunk::array(bytemuck::cast_slice(self.gaps), ElementType::U32, &shape);
        inner.put(gaps, Role::Magnitudes, out)?;
        inner.encode(Chunk::array(self.values, self.element, &shape), Role::Side, out)
    }
}

#[derive(Default)]
pub(crate) struct Reader {
    gaps: Buffer,
    values: Buffer,
}

impl Reader {
    pub fn read(
        &mut self,
        inner: &mut dyn Decode,
        body: &[u8],
        spec: ChunkSpec,
        out: &mut [u8],
    ) -> Result<()> {
        let (mut input, size) = (Input::new(body), spec.element.size());
        let (background, count) = (input.take(size)?, input.count(spec.count())?);
        let (gaps, values) = (self.gaps.take::<u32>(count), self.values.take::<u8>(count * size));
        inner.side(&mut input, ElementType::U32, bytemuck::cast_slice_mut(gaps))?;
        inner.decode(input.rest(), ChunkSpec { shape: &[count], ..spec }, values)?;
        by_width!(any 8 * size as u32, scatter(background, gaps, values, out))
    }
}

fn scatter<W: Word>(background: &[u8], gaps: &[u32], values: &[u8], out: &mut [u8]) -> Result<()> {
    let (size, background) = (size_of::<W>(), bytemuck::pod_read_unaligned::<W>(background));
    out.chunks_exact_mut(size)
        .for_each(|place| place.copy_from_slice(bytemuck::bytes_of(&background)));
    let mut places = out.chunks_exact_mut(size);
    for (&gap, value) in gaps.iter().zip(values.chunks_exact(size)) {
        let place = places.nth(gap as usize);
        place
            .ok_or_else(|| Error::damaged("a sparse value lies outside its chunk"))?
            .copy_from_slice(value);
    }
    Ok(())
}

pub(crate) fn describe(body: &[u8], spec: ChunkSpec, inner: Describe) -> Result<String> {
    let mut input = Input::new(body);
    input.take(spec.element.size())?;
    let count = input.count(spec.count())?;
    input.block()?;
    Ok(format!("sparse, {}", inner(input.rest(), ChunkSpec { shape: &[count], ..spec })?))
}
