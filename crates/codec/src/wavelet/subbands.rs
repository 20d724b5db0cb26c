//! The whole chunk is lifted, and each subband is coded as an array of its own.

use super::integers::{self, Scratch};
use crate::nested::{Decode, Describe};
use crate::wire::{Input, put_signed, put_varint};
use crate::{ChunkSpec, ElementType, Error, Result, by_signed, ids};
use floatpress_wavelet::{Sample, Transform};

/// The element type of the coefficients.
pub fn signed(element: ElementType) -> ElementType {
    [ElementType::I8, ElementType::I16, ElementType::I32, ElementType::I64]
        [element.size().ilog2() as usize]
}

/// A lifted chunk. Its bands are coded already, as their sizes decide the number of levels.
pub struct Recipe<'a> {
    /// What [`integers::load`] subtracted.
    pub offset: i64,
    /// The chunk in at most four axes.
    pub shape: &'a [usize],
    /// The levels along each of them.
    pub levels: &'a [u32],
    /// The payloads of the bands, each behind its length: the smooth band's, and then those of
    /// each level's details from the coarsest on.
    pub bands: &'a [Vec<u8>],
}

impl Recipe<'_> {
    /// Appends a payload, ID included.
    pub fn write(&self, out: &mut Vec<u8>) {
        out.push(ids::SUBBANDS);
        put_signed(out, self.offset);
        out.push(self.shape.len() as u8);
        for (&len, &levels) in self.shape.iter().zip(self.levels) {
            put_varint(out, len as u64);
            out.push(levels as u8);
        }
        self.bands.iter().for_each(|bands| out.extend_from_slice(bands));
    }
}

/// The offset, the level count of each axis, and the transform.
fn read_header(input: &mut Input, spec: ChunkSpec) -> Result<(i64, Vec<u32>, Transform)> {
    let (offset, axes) = (input.signed()?, usize::from(input.byte()?));
    if !(1..=Transform::MAX_AXES).contains(&axes) {
        return Err(Error::damaged("subbands have the wrong number of axes"));
    }
    let (mut shape, mut levels) = (Vec::new(), Vec::new());
    for _ in 0..axes {
        shape.push(input.count(spec.count())?);
        levels.push(u32::from(input.byte()?));
    }
    if shape.iter().try_fold(1usize, |count, &len| count.checked_mul(len)) != Some(spec.count()) {
        return Err(Error::damaged("subbands do not fit their chunk"));
    }
    let transform = Transform::per_axis(&shape, &levels);
    Ok((offset, levels, transform))
}

pub(crate) fn read(
    scratch: &mut Scratch,
    inner: &mut dyn Decode,
    body: &[u8],
    spec: ChunkSpec,
    out: &mut [u8],
) -> Result<()> {
    by_signed!(spec.element, read_as(inner, scratch, Input::new(body), spec, out))
}

fn read_as<T: Sample>(
    inner: &mut dyn Decode,
    scratch: &mut Scratch,
    mut input: Input,
    spec: ChunkSpec,
    out: &mut [u8],
) -> Result<()> {
    let (offset, _, transform) = read_header(&mut input, spec)?;
    let values = scratch.values.take::<T>(spec.count());
    for band in transform.subbands() {
        inner.decode(
            input.block()?,
            ChunkSpec { element: signed(spec.element), shape: &band.shape },
            bytemuck::cast_slice_mut(&mut values[band.range.clone()]),
        )?;
    }
    input.finish()?;
    transform.inverse(values, scratch.spare.take(values.len()));
    integers::store(values, spec.element, offset, out);
    Ok(())
}

/// Names the levels of each axis, and the pipeline of the smooth band.
pub(crate) fn describe(body: &[u8], spec: ChunkSpec, inner: Describe) -> Result<String> {
    let mut input = Input::new(body);
    let (_, levels, transform) = read_header(&mut input, spec)?;
    let smooth = ChunkSpec { element: signed(spec.element), shape: &transform.subbands()[0].shape };
    let levels: Vec<_> = levels.iter().map(u32::to_string).collect();
    Ok(format!("wavelet subbands {}, {}", levels.join("x"), inner(input.block()?, smooth)?))
}
