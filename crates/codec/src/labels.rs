//! A grid of labels, each coded by which neighbour it equals; and those that equal none.

use crate::nested::{Decode, Describe};
use crate::wire::{Input, put_stream, put_varint};
use crate::{Chunk, ChunkSpec, Encode, Error, Result, Role, ids};
use floatpress_entropy::adaptive::labels::{self, scratch_bytes};
use floatpress_simd::Buffer;

pub use labels::Grid;

/// Calls `$function::<N>` with the size of an element.
macro_rules! by_size {
    ($spec:expr, $function:ident($($argument:expr),*)) => {
        match $spec.element.size() {
            1 => $function::<1>($($argument),*),
            2 => $function::<2>($($argument),*),
            4 => $function::<4>($($argument),*),
            _ => $function::<8>($($argument),*),
        }
    };
}

/// Room for the model, and for the new labels.
#[derive(Default)]
pub struct Scratch {
    model: labels::Scratch,
    new: Buffer,
}

/// Appends a payload, ID included. `grid` is that of the chunk's shape.
pub fn write(
    scratch: &mut Scratch,
    grid: Grid,
    chunk: Chunk,
    inner: &mut dyn Encode,
    out: &mut Vec<u8>,
) -> Result<()> {
    fn sized<const N: usize>(
        model: &mut labels::Scratch,
        grid: Grid,
        data: &[u8],
        out: &mut Vec<u8>,
    ) -> Vec<u8> {
        let mut new = Vec::new();
        put_stream(out, labels::write::<N>(grid, data.as_chunks().0, model, &mut new));
        new.into_flattened()
    }
    out.push(ids::LABELS);
    let new = by_size!(chunk.spec, sized(&mut scratch.model, grid, chunk.data, out));
    let shape = [new.len() / chunk.spec.element.size()];
    put_varint(out, shape[0] as u64);
    inner.encode(Chunk::array(&new, chunk.spec.element, &shape), Role::Side, out)
}

pub(crate) fn read(
    scratch: &mut Scratch,
    inner: &mut dyn Decode,
    body: &[u8],
    spec: ChunkSpec,
    out: &mut [u8],
) -> Result<()> {
    fn sized<const N: usize>(
        reader: floatpress_entropy::adaptive::Reader,
        grid: Grid,
        new: &[u8],
        model: &mut labels::Scratch,
        out: &mut [u8],
    ) -> Result<()> {
        labels::read::<N>(reader, grid, new.as_chunks().0, model, out.as_chunks_mut().0)
            .map_err(Error::damaged)
    }
    let grid =
        Grid::new(spec.shape).ok_or_else(|| Error::damaged("a chunk of labels is no grid"))?;
    let mut input = Input::new(body);
    let (reader, count) = (input.stream()?, input.count(spec.count())?);
    inner.budget().spend(scratch_bytes(spec.count()))?;
    let new = scratch.new.take::<u8>(count * spec.element.size());
    inner.decode(input.rest(), ChunkSpec { shape: &[count], ..spec }, new)?;
    by_size!(spec, sized(reader, grid, new, &mut scratch.model, out))
}

pub(crate) fn describe(body: &[u8], spec: ChunkSpec, inner: Describe) -> Result<String> {
    let mut input = Input::new(body);
    input.stream()?;
    let count = input.count(spec.count())?;
    Ok(format!("labels, {}", inner(input.rest(), ChunkSpec { shape: &[count], ..spec })?))
}
