//! From the integers of the planes to the chunk's bytes, a few records at a time.

use super::plane::{Plane, Source};
use super::widths::{resize, work_bits};
use crate::ElementType;
use floatpress_map::exact::{Map, unrank_from};
use floatpress_predict::channels;
use floatpress_simd::{Buffer, Word, by_width, dispatch};

/// The records that are assembled at a time. Not a power of two, which would alias in the cache.
const BLOCK: usize = 1056;

#[derive(Default)]
pub(super) struct Assembler {
    planes: Buffer,
    records: Buffer,
}

/// A chunk that is being filled.
pub(super) struct Output<'a> {
    scratch: &'a mut Assembler,
    planes: &'a [Plane],
    element: ElementType,
    bits: u32,
    out: &'a mut [u8],
}

impl Assembler {
    /// Starts on a chunk whose integers have `bits` bits.
    pub fn start<'a>(
        &'a mut self,
        planes: &'a [Plane],
        element: ElementType,
        bits: u32,
        out: &'a mut [u8],
    ) -> Output<'a> {
        let size = element.size();
        let records = BLOCK.min(out.len() / element.size() / planes.len());
        let blocks =
            self.planes.take::<u8>(planes.len() * BLOCK * size).chunks_exact_mut(BLOCK * size);
        for (plane, block) in planes.iter().zip(blocks) {
            if let Source::Constant(value) = plane.source {
                by_width!(any 8 * size as u32, fill(&mut block[..records * size], value));
            }
        }
        Output { scratch: self, planes, element, bits, out }
    }
}

impl<'a> Output<'a> {
    /// The planes that have integers.
    pub fn varying(&self) -> impl Iterator<Item = &'a Plane> + use<'a> {
        self.planes.iter().filter(|plane| plane.varies())
    }

    /// The values in each plane.
    pub fn records(&self) -> usize {
        self.out.len() / self.element.size() / self.planes.len()
    }

    /// Writes `len` records from number `index` on. The integers of the planes that vary start
    /// `stride` bytes apart in `integers`.
    pub fn put(&mut self, integers: &[u8], stride: usize, index: usize, len: usize) {
        // A sole plane that needs no scratch space is mapped in one go.
        let size = self.element.size();
        let is_direct = self.planes.len() == 1
            && self.planes[0].varies()
            && size > 1
            && self.out.as_ptr().addr().is_multiple_of(size);
        let block = if is_direct { len.max(1) } else { BLOCK };
        for done in (0..len).step_by(block) {
            let integers = integers.get(done * self.bits as usize / 8..).unwrap_or_default();
            let (index, len) = (index + done, block.min(len - done));
            match size {
                1 => self.put_bytes(integers, stride, index, len),
                _ => by_width!(
                    work_bits(self.element),
                    Self::put_block(self, integers, stride, index, len)
                ),
            }
        }
    }

    /// Bytes have integers of 16 bits. They are narrowed first, so that there is half as much to merge.
    fn put_bytes(&mut self, integers: &[u8], stride: usize, index: usize, len: usize) {
        let (count, Assembler { planes, records }) = (self.planes.len(), &mut *self.scratch);
        let out = &mut self.out[index * count..][..len * count];
        let mut narrow = |plane: &Plane, integers: &[u8], bytes: &mut [u8]| match plane.source {
            Source::Map(Map::Linear { base, step: 1 }) if plane.corrections.is_empty() => {
                resize::<u16, u8>(
                    bytemuck::cast_slice(&integers[..2 * len]),
                    base.wrapping_add(plane.offset),
                    bytes,
                );
            }
            _ => {
                values_of(plane, integers, u16::BITS, index, records.take::<u16>(len));
                resize::<u16, u8>(records.get(len), 0, bytes);
            }
        };
        if let [plane] = self.planes
            && plane.varies()
        {
            return narrow(plane, integers, out);
        }
        let blocks = planes.take::<u8>(count * BLOCK);
        let varying = self
            .planes
            .iter()
            .zip(blocks.chunks_exact_mut(BLOCK))
            .filter(|(plane, _)| plane.varies());
        for (i, (plane, block)) in varying.enumerate() {
            narrow(plane, &integers[i * stride..], &mut block[..len]);
        }
        channels::merge(blocks, BLOCK, count, out);
    }

    fn put_block<E: Word>(&mut self, integers: &[u8], stride: usize, index: usize, len: usize) {
        let (count, size) = (self.planes.len(), self.element.size());
        let out = &mut self.out[index * count * size..][..len * count * size];
        let mut direct = bytemuck::try_cast_slice_mut::<u8, E>(out).ok();
        if let ([plane], Some(values)) = (self.planes, &mut direct)
            && plane.varies()
        {
            return values_of(plane, integers, self.bits, index, values);
        }
        let blocks = self.scratch.planes.take::<E>(count * BLOCK);
        let varying = self
            .planes
            .iter()
            .zip(blocks.chunks_exact_mut(BLOCK))
            .filter(|(plane, _)| plane.varies());
        for (i, (plane, block)) in varying.enumerate() {
            values_of(plane, &integers[i * stride..], self.bits, index, &mut block[..len]);
        }
        if let Some(records) = direct {
            return channels::merge(blocks, BLOCK, count, records);
        }
        let records = self.scratch.records.take::<E>(len * count);
        channels::merge(blocks, BLOCK, count, records);
        out.copy_from_slice(bytemuck::cast_slice(records));
    }

    /// Puts back the values that were kept aside.
    pub fn finish(self) {
        for (channel, plane) in self.planes.iter().enumerate() {
            plane.holes.restore(self.out, self.element.size(), channel, self.planes.len());
        }
    }
}

fn fill<E: Word>(block: &mut [u8], value: u64) {
    bytemuck::cast_slice_mut(block).fill(E::from_u64(value));
}

/// Fills `values`, which start at `index` in the plane, from their `bits`-bit integers.
fn values_of<E: Word>(plane: &Plane, integers: &[u8], bits: u32, index: usize, values: &mut [E]) {
    let integers = &integers[..values.len() * bits as usize / 8];
    fn map<A: Word, E: Word>(plane: &Plane, integers: &[A], values: &mut [E]) {
        match &plane.source {
            Source::Map(map) => map.invert_from(integers, plane.offset, values),
            Source::Ranks(distinct, count) => {
                unrank_from(distinct.get(*count), integers, plane.offset, values);
            }
            Source::Constant(_) => {}
        }
    }
    match bits {
        16 => map::<u16, E>(plane, bytemuck::cast_slice(integers), values),
        32 => map::<u32, E>(plane, bytemuck::cast_slice(integers), values),
        _ => map::<u64, E>(plane, bytemuck::cast_slice(integers), values),
    }
    if let Some(corrections @ [_, ..]) = plane.corrections.get(index..) {
        dispatch!(|_simd| for (value, &correction) in values.iter_mut().zip(corrections) {
            *value = value.plus(E::from_u64(correction as i8 as u64));
        });
    }
}
