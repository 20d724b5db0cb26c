//! Finds an array in an index, and decodes a region of it.

use super::assembly::{Assembler, Piece, Sink};
use crate::{Error, Region, Result, Section, boxes};
use floatpress_codec::source::Form;
use floatpress_container::{self as container, Chunk, Entry, Index};

pub(super) type ReadChunk<'r, 'a> = &'r mut dyn FnMut(u64) -> Result<Chunk<'a>, container::Error>;

pub(super) fn only_array(index: &Index) -> Result<usize> {
    let entries = index.entries();
    let arrays: Vec<usize> =
        (0..entries.len()).filter(|&number| !entries[number].section().plain_bytes).collect();
    match arrays[..] {
        [number] => Ok(number),
        _ => Err(Error::usage(format_args!("the file has {} arrays, not one", arrays.len()))),
    }
}

/// The size of a region's elements, if the file has them all.
pub(super) fn region_bytes(entry: &Entry, region: &Region) -> Result<u64> {
    let Section { shape, element, cut_at, .. } = &**entry.section();
    let is_inside = |axis: usize| {
        region.start[axis].checked_add(region.shape[axis]).is_some_and(|end| end <= shape[axis])
    };
    if region.start.len() != shape.len()
        || region.shape.len() != shape.len()
        || !(0..shape.len()).all(is_inside)
    {
        return Err(Error::usage(format_args!("the region is not inside the shape {shape:?}")));
    }
    if let Some(count) = cut_at.filter(|_| region.count() > 0) {
        let last: Vec<u64> =
            region.start.iter().zip(&region.shape).map(|(at, len)| at + len - 1).collect();
        if boxes::offset(&Region::whole(shape), &last) >= count {
            let cause =
                format_args!("the source was cut short: the array has only {count} elements");
            return Err(Error::usage(cause));
        }
    }
    Ok(region.count() * element.size() as u64)
}

impl Assembler {
    pub fn read_region(
        &mut self,
        entry: &Entry,
        region: &Region,
        read: ReadChunk,
        mut sink: Sink,
    ) -> Result<u64> {
        self.limits.check_output(region_bytes(entry, region)?)?;
        let section = entry.section();
        if let Sink::Memory(out) = &mut sink
            && (entry.chunks(), self.limits.memory) == (1, None)
            && region.shape == section.shape
            && section.chunk_count() == 1
        {
            return self.decode_sole(&read(0)?, region, Form::Elements, out);
        }
        let mut numbers = boxes::chunks_in(section, region);
        let mut pieces = || match numbers.next() {
            Some(_) if section.inline.is_some() => Ok(Some(Piece::Inline(section.clone()))),
            Some(number) => Ok(Some(Piece::Chunk(read(number)?))),
            None => Ok(None),
        };
        self.assemble(&mut pieces, Some(region), Form::Elements, sink)
    }
}
