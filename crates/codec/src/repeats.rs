//! Records that occurred before become distances; the new ones are coded as an array of their own.

use crate::nested::{Decode, Describe};
use crate::wire::{Input, put_varint};
use crate::{Chunk, ChunkSpec, ElementType, Encode, Error, Result, Role, ids};
use floatpress_predict::repeats::expand;
use floatpress_simd::Buffer;

/// A chunk as new records and copies.
pub struct Recipe<'a> {
    /// The type of the chunk's numbers.
    pub element: ElementType,
    /// The elements in a record.
    pub channels: usize,
    /// A code for each record.
    pub codes: &'a [u32],
    /// The new records.
    pub literals: &'a [u8],
}

impl Recipe<'_> {
    /// Appends a payload, ID included.
    pub fn write(&self, inner: &mut dyn Encode, out: &mut Vec<u8>) -> Result<()> {
        let Self { element, channels, codes, literals } = *self;
        let new = literals.len() / (channels * element.size());
        out.push(ids::REPEATS);
        put_varint(out, channels as u64);
        put_varint(out, new as u64);
        let shape = [codes.len()];
        inner.put(
            Chunk::array(bytemuck::cast_slice(codes), ElementType::U32, &shape),
            Role::Codes,
            out,
        )?;
        inner.encode(Chunk::array(literals, element, &records(new, channels)), Role::Side, out)
    }
}

/// The shape of `count` records of `channels` elements.
fn records(count: usize, channels: usize) -> Vec<usize> {
    if channels == 1 { vec![count] } else { vec![count, channels] }
}

/// The elements in a record, and the number of new records.
fn read_counts(input: &mut Input, spec: ChunkSpec) -> Result<(usize, usize)> {
    let channels = input.count(spec.count())?;
    if channels == 0 || !spec.count().is_multiple_of(channels) {
        return Err(Error::damaged("repeated records do not fit their chunk"));
    }
    Ok((channels, input.count(spec.count() / channels)?))
}

#[derive(Default)]
pub(crate) struct Reader {
    codes: Buffer,
}

impl Reader {
    pub fn read(
        &mut self,
        inner: &mut dyn Decode,
        body: &[u8],
        spec: ChunkSpec,
        out: &mut [u8],
    ) -> Result<()> {
        let mut input = Input::new(body);
        let (channels, new) = read_counts(&mut input, spec)?;
        let (count, size) = (spec.count() / channels, channels * spec.element.size());
        let codes = self.codes.take::<u32>(count);
        let codes_spec = ChunkSpec { element: ElementType::U32, shape: &[count] };
        inner.decode(input.block()?, codes_spec, bytemuck::cast_slice_mut(codes))?;
        let literals = ChunkSpec { shape: &records(new, channels), ..spec };
        inner.decode(input.rest(), literals, &mut out[(count - new) * size..])?;
        expand(codes, size, new, out).map_err(Error::damaged)
    }
}

pub(crate) fn describe(body: &[u8], spec: ChunkSpec, inner: Describe) -> Result<String> {
    let mut input = Input::new(body);
    let (channels, new) = read_counts(&mut input, spec)?;
    input.block()?;
    let literals = ChunkSpec { shape: &records(new, channels), ..spec };
    Ok(format!("repeats, {}", inner(input.rest(), literals)?))
}
