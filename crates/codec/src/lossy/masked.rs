//! Elements that are kept exactly, at the places of a mask, in front of any other lossy body.

use super::form;
use crate::nested::Decode;
use crate::wire::{Input, put_stream};
use crate::{Chunk, ChunkSpec, Encode, Error, Result, ids};
use floatpress_entropy::adaptive::{Reader, mask};
use floatpress_simd::Buffer;

/// Makes a lossy `payload` keep the elements of `chunk` whose byte in `mask` is 1. The others are 0.
pub fn wrap(
    payload: &mut Vec<u8>,
    chunk: Chunk,
    mask: &mut [u8],
    inner: &mut dyn Encode,
) -> Result<()> {
    let (size, mut elements) = (chunk.spec.element.size(), Vec::new());
    for_each_run(mask, |start, len| elements.extend(&chunk.data[start * size..][..len * size]));
    if !elements.is_empty() {
        let mut head = vec![ids::LOSSY, form::MASKED];
        put_stream(&mut head, mask::write(chunk.spec.shape, mask));
        inner.put_side(&elements, chunk.spec.element, &mut head)?;
        payload.splice(..1, head);
    }
    Ok(())
}

/// Calls `visit` with the start and the length of each run of ones.
fn for_each_run(mask: &[u8], mut visit: impl FnMut(usize, usize)) {
    let end_of = |byte: u8, start: usize| {
        let words = mask[start..].as_chunks::<8>().0;
        let skipped = start + 8 * words.iter().take_while(|word| **word == [byte; 8]).count();
        skipped + mask[skipped..].iter().take_while(|&&next| next == byte).count()
    };
    let mut start = end_of(0, 0);
    while start < mask.len() {
        let end = end_of(1, start + 1);
        visit(start, end - start);
        start = end_of(0, end);
    }
}

pub(super) struct Masked<'a> {
    mask: Reader<'a>,
    elements: &'a [u8],
}

impl<'a> Masked<'a> {
    pub fn read(input: &mut Input<'a>) -> Result<Self> {
        Ok(Self { mask: input.stream()?, elements: input.block()? })
    }

    /// Writes the elements over those in `out`.
    pub fn restore(
        self,
        inner: &mut dyn Decode,
        [mask, elements]: [&mut Buffer; 2],
        spec: ChunkSpec,
        out: &mut [u8],
    ) -> Result<()> {
        inner.budget().spend(spec.count())?;
        let (mask, size) = (mask.take(spec.count()), spec.element.size());
        mask::read(self.mask, spec.shape, mask).map_err(Error::damaged)?;
        let count = mask.iter().map(|&bit| usize::from(bit)).sum();
        let elements = elements.take(count * size);
        inner.decode(self.elements, ChunkSpec { shape: &[count], ..spec }, elements)?;
        let mut done = 0;
        for_each_run(mask, |start, len| {
            out[start * size..][..len * size].copy_from_slice(&elements[done..][..len * size]);
            done += len * size;
        });
        Ok(())
    }
}
