//! Looks into a seekable file: its sections, their pipelines, their health, and regions of them.

use super::assembly::{Assembler, Piece, Sink, Task};
use super::decoder::Decoder;
use super::recent::Recent;
use super::regions::{ReadChunk, only_array, region_bytes};
use crate::memory::buffered;
use crate::threads::{self, Steps, Weight};
use crate::{Error, Region, Result, Section, memory};
use floatpress_codec::source::{self, Form, PayloadDecoder};
use floatpress_container::{self as container, Chunk, Entry, Index};
use std::io::{Read, Seek, Write};

/// How one chunk is stored.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ChunkInfo {
    /// Its elements.
    pub region: Region,
    /// The size of its payload.
    pub packed_bytes: usize,
    /// Its stages, in one short line, or `catalog` for a small section that is stored with the
    /// headers. The wording may change between versions.
    pub pipeline: String,
}

/// A chunk that cannot be decoded.
#[derive(Debug)]
#[non_exhaustive]
pub struct Damage {
    /// The number of its section.
    pub section: usize,
    /// Its number in the section.
    pub chunk: u64,
    /// The elements that are lost, with the axes as stored.
    pub region: Region,
    /// The cause.
    pub error: Error,
}

/// A compressed file that is read only where it is needed. Damage to other chunks does not matter.
///
/// Regions have the axes as stored, and come back in C order as little-endian elements at their
/// full width. Records of mixed types come back as the source had them.
///
/// After a small read into memory it keeps the decoded chunks, up to 32 MiB, so that reading row by
/// row decodes each only once. With a decoder that has limits, it keeps none.
#[derive(Debug)]
pub struct Archive<R> {
    file: R,
    index: Index,
    decoder: Decoder,
    recent: Recent,
}

impl<R: Read + Seek> Archive<R> {
    /// Reads and checks all of the file but its chunks.
    pub fn open(file: R) -> Result<Self> {
        Self::with_decoder(file, Decoder::new())
    }

    /// As [`Self::open`], with the threads, limits and progress callback of `decoder`.
    pub fn with_decoder(mut file: R, decoder: Decoder) -> Result<Self> {
        Ok(Self { index: Index::read(&mut file)?, file, decoder, recent: Recent::default() })
    }

    /// The sections; their numbers count from zero.
    pub fn sections(&self) -> impl ExactSizeIterator<Item = &Section> {
        self.index.entries().iter().map(|entry| &**entry.section())
    }

    /// The section with this number.
    pub fn section(&self, number: usize) -> Result<&Section> {
        entry(&self.index, number).map(|entry| &**entry.section())
    }

    /// The number of the only section that is an array.
    pub fn only_array(&self) -> Result<usize> {
        only_array(&self.index)
    }

    /// How each chunk of a section is stored.
    pub fn chunks(&mut self, section: usize) -> Result<Vec<ChunkInfo>> {
        let entry = entry(&self.index, section)?;
        describe(entry, &mut |number| entry.read(&mut self.file, number))
    }

    /// The elements of `region`.
    pub fn read(&mut self, section: usize, region: &Region) -> Result<Vec<u8>> {
        let bytes = region_bytes(entry(&self.index, section)?, region)?;
        self.decoder.assembler.limits.check_output(bytes)?;
        let mut out = memory::zeroed(bytes)?;
        self.read_into(section, region, &mut out).map(|()| out)
    }

    /// As [`Self::read`], into a buffer of exactly the region's size.
    pub fn read_into(&mut self, section: usize, region: &Region, out: &mut [u8]) -> Result<()> {
        if region_bytes(entry(&self.index, section)?, region)? != out.len() as u64 {
            return Err(Error::usage("the buffer is not the size of the region"));
        }
        let (entry, assembler) = (entry(&self.index, section)?, &mut self.decoder.assembler);
        let is_limited = assembler.limits.memory.or(assembler.limits.output).is_some();
        let mut read = |region: &Region, out: &mut [u8]| {
            let read = &mut |number| entry.read(&mut self.file, number);
            assembler.read_region(entry, region, read, Sink::Memory(out)).map(drop)
        };
        if is_limited {
            read(region, out)
        } else {
            self.recent.read(section, entry.section(), region, out, read)
        }
    }

    /// Writes the elements of `region`, holding no more of it than one row of chunks covers, and
    /// returns their size. After an error, `output` may hold a correct first part.
    pub fn read_to(
        &mut self,
        section: usize,
        region: &Region,
        mut output: impl Write,
    ) -> Result<u64> {
        let (entry, output) = (entry(&self.index, section)?, &mut buffered(&mut output));
        let read = &mut |number| entry.read(&mut self.file, number);
        self.decoder.assembler.read_region(entry, region, read, Sink::Stream(output))
    }

    /// Decodes every chunk, and returns those that are damaged or cannot be read.
    pub fn verify(&mut self) -> Result<Vec<Damage>> {
        self.decoder
            .assembler
            .verify(&self.index, &mut |entry, number| entry.read(&mut self.file, number))
    }
}

fn entry(index: &Index, section: usize) -> Result<&Entry> {
    index.entries().get(section).ok_or_else(|| Error::usage("there is no such section"))
}

fn describe(entry: &Entry, read: ReadChunk) -> Result<Vec<ChunkInfo>> {
    let section = entry.section();
    if section.inline.is_some() {
        let (region, packed_bytes) = (Region::whole(&section.shape), entry.packed_bytes() as usize);
        return Ok(vec![ChunkInfo { region, packed_bytes, pipeline: "catalog".into() }]);
    }
    let info = |number| {
        let chunk = read(number)?;
        let (region, payload) = (chunk.region(), chunk.payload()?);
        let pipeline = source::describe(section, &region, payload)?;
        Ok(ChunkInfo { region, packed_bytes: payload.len(), pipeline })
    };
    (0..entry.chunks()).map(info).collect()
}

/// A chunk to verify, or what went wrong with it.
struct Check {
    section: usize,
    chunk: u64,
    task: Result<Task<'static>>,
}

impl Assembler {
    fn verify(
        &mut self,
        index: &Index,
        read: &mut dyn FnMut(&Entry, u64) -> Result<Chunk<'static>, container::Error>,
    ) -> Result<Vec<Damage>> {
        let (entries, limits, threads) = (index.entries(), self.limits, self.threads);
        let mut chunks = (0..entries.len())
            .flat_map(|section| (0..entries[section].chunks()).map(move |chunk| (section, chunk)));
        let (mut damage, mut done) = (Vec::new(), 0u64);
        let steps = Steps {
            make: &mut || {
                let Some((section, chunk)) = chunks.next() else { return Ok(None) };
                let piece = read(&entries[section], chunk).map(Piece::Chunk).map_err(Error::from);
                let task = piece.map(|piece| Task::new(piece, Form::Elements, limits, threads));
                let weight = task.as_ref().map_or(Weight::default(), Task::weight);
                limits.check_memory(weight.own)?;
                Ok(Some((Check { section, chunk, task }, weight)))
            },
            work: &|worker: &mut PayloadDecoder, check| {
                let Ok(task) = &check.task else { return Ok(()) };
                match task.decode(worker, None, &mut Vec::new()) {
                    Err(error @ Error::Damaged(_)) => check.task = Err(error),
                    other => other?,
                }
                Ok(())
            },
            finish: &mut |Check { section, chunk, task }| {
                let header = entries[section].section();
                let region = header.chunk_region(chunk);
                done = done.saturating_add(region.count() * header.source_size() as u64);
                damage.extend(task.err().map(|error| Damage { section, chunk, region, error }));
                self.progress.report(done)
            },
        };
        threads::run(&mut self.workers, threads, limits.memory.unwrap_or(u64::MAX), steps)?;
        Ok(damage)
    }
}
