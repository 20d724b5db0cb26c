//! Compresses arrays, files and streams.

use crate::chunking::{self, BATCH_BYTES};
use crate::pipeline::{Chunk, ChunkEncoder};
use crate::{Array, Candidate, ElementType, Error, Options, Region, Result, Section, threads};
use floatpress_container::Writer;
use floatpress_formats as formats;
use std::io::{Read, Write};

/// What is known of raw data that has no header.
#[derive(Clone, Debug)]
pub struct Raw {
    element: ElementType,
    shape: Option<Vec<u64>>,
    big_endian: bool,
}

impl Raw {
    /// As many little-endian elements as there are. Bytes after the last are kept too.
    pub fn new(element: ElementType) -> Self {
        Self { element, shape: None, big_endian: false }
    }

    /// Sets the shape, which the data must fill exactly.
    #[must_use]
    pub fn shape(self, shape: &[u64]) -> Self {
        Self { shape: Some(shape.into()), ..self }
    }

    /// Sets the byte order.
    #[must_use]
    pub fn big_endian(self, big_endian: bool) -> Self {
        Self { big_endian, ..self }
    }
}

/// What each pipeline gives for the first chunk of a section.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Analysis {
    /// The section.
    pub section: Section,
    /// The size of the chunk.
    pub raw_bytes: usize,
    /// The pipelines, best score first.
    pub candidates: Vec<Candidate>,
}

/// Compresses with one set of options, and keeps its scratch space between calls.
#[derive(Default)]
pub struct Encoder {
    options: Options,
    threads: Option<usize>,
    workers: Vec<Worker>,
    payloads: Vec<Vec<u8>>,
}

#[derive(Default)]
struct Worker {
    chunks: ChunkEncoder,
    tile: Vec<u8>,
    converted: Vec<u8>,
}

/// Input that is either all in memory, or read as it is needed.
struct Source<'a> {
    ahead: &'a [u8],
    rest: Option<&'a mut dyn Read>,
    buffer: Vec<u8>,
    /// Bytes that were read but belong to the next section.
    returned: Vec<u8>,
}

impl<'a> Source<'a> {
    fn new(ahead: &'a [u8], rest: Option<&'a mut dyn Read>) -> Self {
        Self { ahead, rest, buffer: Vec::new(), returned: Vec::new() }
    }

    /// The next `len` bytes, or fewer at the end.
    fn next(&mut self, len: u64) -> Result<&[u8]> {
        if self.returned.is_empty() && (self.rest.is_none() || len <= self.ahead.len() as u64) {
            let (bytes, later) = self.ahead.split_at(len.min(self.ahead.len() as u64) as usize);
            self.ahead = later;
            return Ok(bytes);
        }
        self.buffer.clear();
        self.buffer.extend(self.returned.drain(..len.min(self.returned.len() as u64) as usize));
        (&mut self.ahead).take(len - self.buffer.len() as u64).read_to_end(&mut self.buffer)?;
        if let Some(rest) = &mut self.rest {
            rest.take(len - self.buffer.len() as u64).read_to_end(&mut self.buffer)?;
        }
        Ok(&self.buffer)
    }
}

/// Plain bytes of this length, or up to the end.
fn plain(len: Option<u64>) -> Section {
    let mut section = Section::array("", ElementType::U8, &[len.unwrap_or(0)], &[]);
    (section.plain_bytes, section.open) = (true, len.is_none());
    section
}

/// The sections of a file whose arrays are known, and whose length may be.
fn sections_of(arrays: Vec<formats::Array>, length: Option<u64>) -> Vec<Section> {
    let (mut sections, mut at) = (Vec::new(), 0);
    for array in arrays {
        sections.extend((array.offset > at).then(|| plain(Some(array.offset - at))));
        at = array.range().end;
        let mut section = Section::array(&array.name, array.element, &array.shape, &[]);
        (section.big_endian, section.fortran_order, section.packed_24) =
            (array.big_endian, array.fortran_order, array.packed_24);
        section.type_name = array.type_name.unwrap_or_default();
        sections.push(section);
    }
    sections.extend(
        length.is_none_or(|length| length > at).then(|| plain(length.map(|length| length - at))),
    );
    sections
}

/// The sections of raw data.
fn raw_sections(raw: &Raw, length: Option<u64>) -> Result<Vec<Section>> {
    let size = raw.element.size() as u64;
    let shape = raw.shape.clone().unwrap_or_else(|| vec![length.unwrap_or(0) / size]);
    let mut section = Section::array("", raw.element, &shape, &[]);
    (section.big_endian, section.open) = (raw.big_endian, raw.shape.is_none() && length.is_none());
    let needed = section.source_bytes();
    Ok(match length {
        Some(length) if raw.shape.is_some() && length != needed => {
            return Err(Error::Shape(format!("it needs {needed} bytes, and there are {length}")));
        }
        Some(length) if length > needed => vec![section, plain(Some(length - needed))],
        _ if section.open => vec![section, plain(None)],
        _ => vec![section],
    })
}

impl Encoder {
    /// An encoder with these options.
    pub fn new(options: Options) -> Self {
        Self { options, ..Self::default() }
    }

    /// Replaces the content of `packed` by the compressed array.
    pub fn encode(&mut self, array: Array, packed: &mut Vec<u8>) -> Result<()> {
        let length = Some(array.data.len() as u64);
        let sections = match array.layout {
            Some((element, shape)) => raw_sections(
                &Raw::new(element).shape(&shape.iter().map(|&len| len as u64).collect::<Vec<_>>()),
                length,
            )?,
            None => sections_of(Vec::new(), length),
        };
        packed.clear();
        self.write(sections, Source::new(array.data, None), packed)
    }

    /// Replaces the content of `packed` by a compressed file, whose format is known by its content.
    /// Returns a notice if part of a known format had to be kept as plain bytes.
    pub fn encode_file(&mut self, file: &[u8], packed: &mut Vec<u8>) -> Result<Option<String>> {
        let layout = formats::scan_bytes(file);
        packed.clear();
        self.write(
            sections_of(layout.arrays, Some(file.len() as u64)),
            Source::new(file, None),
            packed,
        )?;
        Ok(layout.notice)
    }

    /// As [`Self::encode_file`], for an input that can seek, in memory that does not grow with it.
    /// `raw` describes an input that has no header.
    pub fn encode_seekable(
        &mut self,
        mut input: impl Read + std::io::Seek,
        raw: Option<&Raw>,
        output: impl Write,
    ) -> Result<Option<String>> {
        let (sections, notice) = scan(&mut input, raw)?;
        self.write(sections, Source::new(&[], Some(&mut input)), output)?;
        Ok(notice)
    }

    /// As [`Self::encode_seekable`], for an input of unknown length. Only arrays whose headers lie
    /// in the first 4 MiB are found, and an input that ends inside one later is an error.
    pub fn encode_stream(
        &mut self,
        mut input: impl Read,
        raw: Option<&Raw>,
        output: impl Write,
    ) -> Result<Option<String>> {
        let mut prefix = Vec::new();
        (&mut input).take(formats::PREFIX_BYTES as u64).read_to_end(&mut prefix)?;
        if prefix.len() < formats::PREFIX_BYTES {
            return self.encode_seekable(std::io::Cursor::new(prefix), raw, output);
        }
        let layout =
            if raw.is_some() { formats::Layout::default() } else { formats::scan_prefix(&prefix) };
        let sections = raw
            .map_or_else(|| Ok(sections_of(layout.arrays, None)), |raw| raw_sections(raw, None))?;
        self.write(sections, Source::new(&prefix, Some(&mut input)), output)?;
        Ok(layout.notice)
    }

    /// Runs every pipeline that suits the first chunk of each section.
    pub fn analyze(
        &mut self,
        mut input: impl Read + std::io::Seek,
        raw: Option<&Raw>,
    ) -> Result<Vec<Analysis>> {
        let (mut analyses, mut at, mut worker) = (Vec::new(), 0, Worker::default());
        for mut section in scan(&mut input, raw)?.0 {
            chunking::cut(&mut section, &self.options)?;
            input.seek(std::io::SeekFrom::Start(at))?;
            at += section.source_bytes();
            if section.chunk_count() > 0 {
                let regions: Vec<Region> = (0..chunking::chunks_per_band(&section))
                    .map(|number| section.chunk_region(number))
                    .collect();
                let (band, mut source) =
                    (chunking::band(&regions), Source::new(&[], Some(&mut input)));
                let needed = band.count() * section.source_size() as u64;
                let bytes = Some(source.next(needed)?)
                    .filter(|bytes| bytes.len() as u64 == needed)
                    .ok_or(Error::Truncated)?;
                let (raw_bytes, candidates) =
                    worker.with_chunk(&section, bytes, &band, &regions[0], |chunks, chunk| {
                        Ok((chunk.data.len(), chunks.analyze(chunk, &self.options)?))
                    })?;
                analyses.push(Analysis { section, raw_bytes, candidates });
            }
        }
        Ok(analyses)
    }

    fn write(
        &mut self,
        mut sections: Vec<Section>,
        mut source: Source,
        output: impl Write,
    ) -> Result<()> {
        sections.iter_mut().try_for_each(|section| chunking::cut(section, &self.options))?;
        let mut output = output;
        let mut writer = Writer::new(&mut output as &mut dyn Write)?;
        sections
            .iter()
            .try_for_each(|section| self.write_section(section, &mut source, &mut writer))?;
        if !source.next(1)?.is_empty() {
            return Err(Error::Shape("the input is longer".into()));
        }
        writer.finish()?;
        Ok(())
    }

    fn write_section(
        &mut self,
        section: &Section,
        source: &mut Source,
        writer: &mut Writer<&mut dyn Write>,
    ) -> Result<()> {
        writer.begin(section)?;
        let threads = *self.threads.get_or_insert_with(|| threads::count(self.options.threads));
        let (size, per_band) = (section.source_size(), chunking::chunks_per_band(section));
        let (mut number, mut total) =
            (0, if section.open { u64::MAX } else { section.chunk_count() });
        while number < total {
            let (mut regions, mut needed) = (Vec::new(), 0);
            while number < total
                && (regions.len() < threads
                    || needed < (threads as u64 - 1) * 2 * BATCH_BYTES && regions.len() < 1 << 16)
            {
                regions
                    .extend((number..number + per_band).map(|number| section.chunk_region(number)));
                needed += chunking::band(&regions[regions.len() - per_band as usize..]).count()
                    * size as u64;
                number += per_band;
            }
            let mut bytes = source.next(needed)?;
            let tail = bytes[bytes.len() / size * size..].to_vec();
            if (bytes.len() as u64) < needed {
                if !section.open {
                    return Err(Error::Shape("the input ends early".into()));
                }
                let (count, each) = ((bytes.len() / size) as u64, section.chunk_shape[0]);
                regions.truncate((count / each) as usize + 1);
                regions[(count / each) as usize].shape[0] = count % each;
                total = 0;
            }
            if self.payloads.len() < regions.len() {
                self.payloads.resize_with(regions.len(), Vec::new);
            }
            let (mut jobs, mut payloads) = (Vec::new(), self.payloads.iter_mut());
            for regions in regions.chunks(per_band as usize) {
                let (band, these);
                band = chunking::band(regions);
                (these, bytes) = bytes.split_at(band.count() as usize * size);
                jobs.extend(
                    regions
                        .iter()
                        .zip(&mut payloads)
                        .map(|(region, payload)| (these, band.clone(), region, payload)),
                );
            }
            threads::run(
                &mut self.workers,
                threads,
                jobs,
                |worker, (bytes, band, region, payload)| {
                    payload.clear();
                    worker.with_chunk(section, bytes, &band, region, |chunks, chunk| {
                        chunks.encode_lossless(chunk, &self.options, payload)
                    })
                },
            )?;
            regions
                .iter()
                .zip(&self.payloads)
                .try_for_each(|(region, payload)| writer.chunk(region.count(), payload))?;
            source.returned.extend(tail);
        }
        Ok(())
    }
}

fn scan(
    input: &mut (impl Read + std::io::Seek),
    raw: Option<&Raw>,
) -> Result<(Vec<Section>, Option<String>)> {
    let length = Some(input.seek(std::io::SeekFrom::End(0))?);
    input.rewind()?;
    if let Some(raw) = raw {
        return Ok((raw_sections(raw, length)?, None));
    }
    let layout = formats::scan(input)?;
    Ok((sections_of(layout.arrays, length), layout.notice))
}

impl Worker {
    /// Calls `work` with the chunk `region`, taken from the source's `bytes` for `band`.
    fn with_chunk<T>(
        &mut self,
        section: &Section,
        bytes: &[u8],
        band: &Region,
        region: &Region,
        work: impl FnOnce(&mut ChunkEncoder, Chunk) -> Result<T>,
    ) -> Result<T> {
        let mut data = bytes;
        if band != region {
            let tile =
                chunking::room(&mut self.tile, region.count() * section.source_size() as u64)?;
            chunking::copy_overlap(bytes, band, tile, region, section.source_size());
            data = tile;
        }
        if chunking::needs_conversion(section) {
            let converted = chunking::room(
                &mut self.converted,
                region.count() * section.element.size() as u64,
            )?;
            chunking::from_source(section, data, converted);
            data = converted;
        }
        let shape = chunking::lengths(&region.shape);
        let chunk = Chunk::array(data, section.element, &shape);
        work(
            &mut self.chunks,
            Chunk { is_plain_bytes: section.plain_bytes, type_name: &section.type_name, ..chunk },
        )
    }
}
