//! Looks into a seekable file: its sections, their pipelines, and regions of them.

use crate::pipeline::{ChunkDecoder, Layout, describe};
use crate::{Error, Region, Result, Section, chunking};
use floatpress_container::{Entry, Index};
use std::io::{Read, Seek};

/// How one chunk is stored.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ChunkInfo {
    /// Its elements.
    pub region: Region,
    /// The size of its payload.
    pub packed_bytes: usize,
    /// Its stages, in one short line.
    pub pipeline: String,
}

/// A compressed file that is read only where it is needed. Damage elsewhere does not matter.
pub struct Archive<R> {
    file: R,
    index: Index,
    decoder: ChunkDecoder,
    payload: Vec<u8>,
    chunk: Vec<u8>,
}

fn entry(index: &Index, section: usize) -> Result<&Entry> {
    index.entries().get(section).ok_or_else(|| Error::usage("there is no such section"))
}

impl<R: Read + Seek> Archive<R> {
    /// Reads the index.
    pub fn open(mut file: R) -> Result<Self> {
        let index = Index::read(&mut file)?;
        Ok(Self {
            file,
            index,
            decoder: ChunkDecoder::default(),
            payload: Vec::new(),
            chunk: Vec::new(),
        })
    }

    /// The sections; their numbers count from zero.
    pub fn sections(&self) -> impl ExactSizeIterator<Item = &Section> {
        self.index.entries().iter().map(Entry::section)
    }

    /// The number of the only section that is an array.
    pub fn only_array(&self) -> Result<usize> {
        let arrays: Vec<usize> = self
            .sections()
            .enumerate()
            .filter(|(_, section)| !section.plain_bytes)
            .map(|(number, _)| number)
            .collect();
        match arrays[..] {
            [number] => Ok(number),
            _ => Err(Error::usage(format_args!("the file has {} arrays, not one", arrays.len()))),
        }
    }

    /// How each chunk of a section is stored.
    pub fn chunks(&mut self, section: usize) -> Result<Vec<ChunkInfo>> {
        let entry = entry(&self.index, section)?;
        let info = |number: u64| {
            let region = entry.read(&mut self.file, number, &mut self.payload)?;
            let layout = Layout {
                element: entry.section().element,
                shape: &chunking::lengths(&region.shape),
            };
            Ok(ChunkInfo {
                pipeline: describe(&self.payload, layout)?,
                packed_bytes: self.payload.len(),
                region,
            })
        };
        (0..entry.chunks()).map(info).collect()
    }

    /// The elements of `region`, little-endian, with the axes as stored.
    pub fn read(&mut self, section: usize, region: &Region) -> Result<Vec<u8>> {
        let mut out = chunking::zeroed(self.region_bytes(section, region)?)?;
        self.read_into(section, region, &mut out)?;
        Ok(out)
    }

    /// As [`Self::read`], into a buffer of exactly the region's size.
    pub fn read_into(&mut self, section: usize, region: &Region, out: &mut [u8]) -> Result<()> {
        if self.region_bytes(section, region)? != out.len() as u64 {
            return Err(Error::usage("the buffer is not the size of the region"));
        }
        let entry = entry(&self.index, section)?;
        let Section { element, chunk_shape, .. } = entry.section();
        let grid = entry.section().grid();
        let first: Vec<u64> =
            region.start.iter().zip(chunk_shape).map(|(start, len)| start / len).collect();
        let end: Vec<u64> = (0..grid.len())
            .map(|axis| (region.start[axis] + region.shape[axis]).div_ceil(chunk_shape[axis]))
            .collect();
        let (mut place, mut more) = (first.clone(), !out.is_empty());
        while more {
            let number =
                place.iter().zip(&grid).fold(0, |number, (place, len)| number * len + place);
            let held = entry.read(&mut self.file, number, &mut self.payload)?;
            let chunk = chunking::room(&mut self.chunk, held.count() * element.size() as u64)?;
            self.decoder.decode(
                &self.payload,
                Layout { element: *element, shape: &chunking::lengths(&held.shape) },
                chunk,
            )?;
            chunking::copy_overlap(chunk, &held, out, region, element.size());
            more = chunking::advance(&mut place, &first, &end);
        }
        Ok(())
    }

    fn region_bytes(&self, section: usize, region: &Region) -> Result<u64> {
        let Section { shape, element, .. } = entry(&self.index, section)?.section();
        let inside = |axis: usize| {
            region.start[axis].checked_add(region.shape[axis]).is_some_and(|end| end <= shape[axis])
        };
        if region.start.len() != shape.len()
            || region.shape.len() != shape.len()
            || !(0..shape.len()).all(inside)
        {
            return Err(Error::usage(format_args!("the region is not inside the shape {shape:?}")));
        }
        Ok(region.count().saturating_mul(element.size() as u64))
    }
}
