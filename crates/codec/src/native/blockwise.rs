//! Integers as a linear filter for each block, and a payload of what those leave.

use super::assemble::{Assembler, Output};
use super::body::Body;
use crate::nested::{Decode, Describe};
use crate::wire::{Input, put_varint};
use crate::{Chunk, ChunkSpec, ElementType, Encode, Error, Result, Role, ids};
use floatpress_predict::blockwise::{Filters, MOST_ORDER};
use floatpress_predict::channels;
use floatpress_simd::lanes::LANES;
use floatpress_simd::{Buffer, Word, by_width};
use std::ops::RangeInclusive;

/// Shorter blocks would spend more on their filters than on their values, and longer ones would
/// leave much of the lanes empty.
const BLOCKS: RangeInclusive<usize> = 64..=8192;

/// Room for the residuals as records, as planes, and in lanes.
#[derive(Default)]
pub struct Scratch {
    records: Buffer,
    planes: Buffer,
    dealt: Buffer,
}

fn residual_element(bits: u32) -> Result<ElementType> {
    match bits {
        16 => Ok(ElementType::I16),
        32 => Ok(ElementType::I32),
        _ => Err(Error::damaged("a chunk's integers are too wide for filters")),
    }
}

/// The length of a block, and the order of the filters.
fn read_sizes(input: &mut Input) -> Result<(usize, usize)> {
    let (block, order) = (input.count(*BLOCKS.end())?, usize::from(input.byte()?));
    match BLOCKS.contains(&block) && (1..=MOST_ORDER).contains(&order) {
        true => Ok((block, order)),
        false => Err(Error::damaged("a chunk's filters are invalid")),
    }
}

impl Scratch {
    /// Appends `integers`, which are a plane for each of `filters`. All have the same block and order.
    pub fn write<W: Word>(
        &mut self,
        filters: &[Filters],
        integers: &[W],
        inner: &mut dyn Encode,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let shape = [integers.len() / filters.len(), filters.len()];
        put_varint(out, filters[0].block as u64);
        out.push(filters[0].order() as u8);
        let means: Vec<i32> = filters.iter().flat_map(|plane| &plane.means).copied().collect();
        let reflections: Vec<i8> =
            filters.iter().flat_map(|plane| &plane.reflections).copied().collect();
        inner.put_side(bytemuck::cast_slice(&means), ElementType::I32, out)?;
        inner.put_side(bytemuck::cast_slice(&reflections), ElementType::I8, out)?;
        let (planes, records) =
            (self.planes.take(integers.len()), self.records.take(integers.len()));
        planes.copy_from_slice(integers);
        for (filters, plane) in filters.iter().zip(planes.chunks_exact_mut(shape[0])) {
            filters.residuals(plane, &mut self.dealt);
        }
        channels::merge(planes, shape[0], shape[1], records);
        let residuals =
            Chunk::array(bytemuck::cast_slice(records), residual_element(W::BITS)?, &shape);
        inner.encode(residuals, Role::Side, out)
    }

    fn read<W: Word>(
        &mut self,
        input: &mut Input,
        inner: &mut dyn Decode,
        output: &mut Output,
    ) -> Result<()> {
        let (element, (block, order)) = (residual_element(W::BITS)?, read_sizes(input)?);
        let shape @ [count, planes] = [output.records(), output.varying().count()];
        let blocks = count.div_ceil(block);
        let (mut means, mut reflections) =
            (vec![0i32; planes * blocks], vec![0i8; planes * blocks * order]);
        inner.side(input, ElementType::I32, bytemuck::cast_slice_mut(&mut means))?;
        inner.side(input, ElementType::I8, bytemuck::cast_slice_mut(&mut reflections))?;
        inner.budget().spend(size_of::<W>() * ((planes + 1) * count + LANES * block))?;
        let mut integers = self.records.take::<W>(planes * count);
        inner.decode(
            input.rest(),
            ChunkSpec { element, shape: &shape },
            bytemuck::cast_slice_mut(integers),
        )?;
        if planes > 1 {
            let split = self.planes.take(planes * count);
            channels::split(integers, planes, split, count);
            integers = split;
        }
        let sides = means.chunks_exact(blocks).zip(reflections.chunks_exact(blocks * order));
        for (plane, (means, reflections)) in integers.chunks_exact_mut(count).zip(sides) {
            Filters { block, means: means.into(), reflections: reflections.into() }
                .restore(plane, &mut self.dealt);
        }
        output.put(bytemuck::cast_slice(integers), count * size_of::<W>(), 0, count);
        Ok(())
    }
}

#[derive(Default)]
pub(crate) struct Reader {
    scratch: Scratch,
    assembler: Assembler,
}

impl Reader {
    pub fn read(
        &mut self,
        inner: &mut dyn Decode,
        body: &[u8],
        spec: ChunkSpec,
        out: &mut [u8],
    ) -> Result<()> {
        let Body { bits, planes, mut integers, .. } =
            Body::read(ids::BLOCKWISE, body, spec, Some(inner))?;
        let mut output = self.assembler.start(&planes, spec.element, bits, out);
        match output.varying().next() {
            None => output.put(&[], 0, 0, output.records()),
            Some(_) => by_width!(
                bits,
                Scratch::read(&mut self.scratch, &mut integers, inner, &mut output)
            )?,
        }
        output.finish();
        integers.finish()
    }
}

pub(crate) fn describe(body: &[u8], spec: ChunkSpec, inner: Describe) -> Result<String> {
    let Body { bits, planes, integers: mut input, .. } =
        Body::read(ids::BLOCKWISE, body, spec, None)?;
    let maps = planes.iter().map(|plane| plane.name()).collect::<Vec<_>>().join(" ");
    let shape = [spec.count() / planes.len(), planes.iter().filter(|plane| plane.varies()).count()];
    if shape[1] == 0 {
        return Ok(maps);
    }
    let (element, (_, order)) = (residual_element(bits)?, read_sizes(&mut input)?);
    input.block()?;
    input.block()?;
    Ok(format!(
        "filters{order} {maps}, {}",
        inner(input.rest(), ChunkSpec { element, shape: &shape })?
    ))
}
