//! Restores the bytes that were compressed.

use crate::chunking::{self, BATCH_BYTES};
use crate::pipeline::{ChunkDecoder, Layout};
use crate::{Error, Region, Result, Section, threads};
use floatpress_container::Reader;
use std::io::{Read, Write};

/// Decompresses whole files, and keeps its scratch space between calls.
#[derive(Default)]
pub struct Decoder {
    threads: Option<usize>,
    max_memory: Option<u64>,
    max_output: Option<u64>,
    workers: Vec<Worker>,
    payloads: Vec<Vec<u8>>,
    buffer: Vec<u8>,
}

#[derive(Default)]
struct Worker {
    chunks: ChunkDecoder,
    tile: Vec<u8>,
    elements: Vec<u8>,
}

/// Where the bytes go: straight into the caller's memory, or through a buffer.
enum Sink<'a> {
    Memory(&'a mut [u8]),
    Stream(&'a mut dyn Write),
}

impl Decoder {
    /// A decoder that uses every core and has no limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the number of threads; zero means one for each core.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads).filter(|&threads| threads > 0), ..self }
    }

    /// Refuses a file whose chunks or bands of tiles are larger than `bytes`, and holds no more
    /// decoded bytes than that at a time. Scratch space, a few chunks' worth for each thread, is extra.
    #[must_use]
    pub fn max_memory(self, bytes: u64) -> Self {
        Self { max_memory: Some(bytes), ..self }
    }

    /// Refuses a file that holds more than `bytes`.
    #[must_use]
    pub fn max_output(self, bytes: u64) -> Self {
        Self { max_output: Some(bytes), ..self }
    }

    /// Fills `out`, which has exactly the size of the array or file that was compressed.
    pub fn decode_into(&mut self, packed: &[u8], out: &mut [u8]) -> Result<()> {
        let expected = out.len() as u64;
        match self.run(&mut &*packed, Sink::Memory(out))? {
            written if written == expected => Ok(()),
            written => Err(Error::usage(format_args!(
                "the data has {written} bytes, and the buffer {expected}"
            ))),
        }
    }

    /// Writes the array or file that was compressed, in memory that does not grow with it, and
    /// returns its size. After an error, `output` may hold a correct first part.
    pub fn decode_stream(&mut self, input: impl Read, mut output: impl Write) -> Result<u64> {
        let written = self.run(&mut std::io::BufReader::new(input), Sink::Stream(&mut output))?;
        output.flush()?;
        Ok(written)
    }

    fn run(&mut self, input: &mut dyn Read, mut sink: Sink) -> Result<u64> {
        let threads = threads::count(self.threads);
        self.threads = Some(threads);
        let (most_memory, most_output) =
            (self.max_memory.unwrap_or(u64::MAX), self.max_output.unwrap_or(u64::MAX));
        let too_long =
            || Error::Limit(format!("the data is larger than the {most_output} bytes allowed"));
        let (mut reader, mut written) = (Reader::new(input)?, 0u64);
        while let Some(section) = reader.section()? {
            let (size, per_band) =
                (section.source_size() as u64, chunking::chunks_per_band(&section));
            let band_bytes = if section.open || section.chunk_count() > 0 {
                section.chunk_region(0).count() * size
            } else {
                0
            }
            .saturating_mul(per_band);
            if band_bytes > most_memory {
                return Err(Error::Limit(format!(
                    "it needs {band_bytes} bytes of memory, and {most_memory} are allowed"
                )));
            }
            if written.saturating_add(section.source_bytes()) > most_output {
                return Err(too_long());
            }
            let wanted =
                ((threads as u64 - 1) * 2 * BATCH_BYTES / band_bytes.max(1)).max(threads as u64);
            let bands = wanted.min(most_memory / band_bytes.max(1)).clamp(1, 1 << 12);
            loop {
                let regions = self.read_chunks(&mut reader, bands.saturating_mul(per_band))?;
                if regions.is_empty() {
                    break;
                }
                let len = regions.iter().map(|region| region.count() * size).sum::<u64>();
                written = Some(written + len)
                    .filter(|&written| written <= most_output)
                    .ok_or_else(too_long)?;
                let out = match &mut sink {
                    Sink::Memory(rest) => {
                        let out =
                            usize::try_from(len).ok().and_then(|len| rest.split_off_mut(..len));
                        out.ok_or_else(|| Error::usage("the data is larger than the buffer"))?
                    }
                    Sink::Stream(_) => chunking::room(&mut self.buffer, len)?,
                };
                let (mut jobs, mut rest) = (Vec::new(), &mut *out);
                for (regions, payloads) in
                    regions.chunks(per_band as usize).zip(self.payloads.chunks(per_band as usize))
                {
                    let (band, later) =
                        rest.split_at_mut((chunking::band(regions).count() * size) as usize);
                    jobs.push((regions, payloads, band));
                    rest = later;
                }
                threads::run(
                    &mut self.workers,
                    threads,
                    jobs,
                    |worker, (regions, payloads, out)| {
                        worker.decode_band(&section, regions, payloads, out)
                    },
                )?;
                if let Sink::Stream(output) = &mut sink {
                    output.write_all(out)?;
                }
            }
        }
        Ok(written)
    }

    /// Reads up to `most` payloads, before any memory is set aside for what they hold.
    fn read_chunks(
        &mut self,
        reader: &mut Reader<&mut dyn Read>,
        most: u64,
    ) -> Result<Vec<Region>> {
        let mut regions = Vec::new();
        while (regions.len() as u64) < most {
            if self.payloads.len() == regions.len() {
                self.payloads.push(Vec::new());
            }
            let Some(region) = reader.chunk(&mut self.payloads[regions.len()])? else { break };
            regions.push(region);
        }
        Ok(regions)
    }
}

impl Worker {
    fn decode_band(
        &mut self,
        section: &Section,
        regions: &[Region],
        payloads: &[Vec<u8>],
        out: &mut [u8],
    ) -> Result<()> {
        let (band, size) = (chunking::band(regions), section.source_size());
        for (region, payload) in regions.iter().zip(payloads) {
            let layout =
                Layout { element: section.element, shape: &chunking::lengths(&region.shape) };
            let target = if regions.len() == 1 {
                &mut *out
            } else {
                chunking::room(&mut self.tile, region.count() * size as u64)?
            };
            if chunking::needs_conversion(section) {
                let elements = chunking::room(
                    &mut self.elements,
                    region.count() * section.element.size() as u64,
                )?;
                self.chunks.decode(payload, layout, elements)?;
                chunking::to_source(section, elements, target);
            } else {
                self.chunks.decode(payload, layout, target)?;
            }
            if regions.len() > 1 {
                chunking::copy_overlap(&self.tile, region, out, &band, size);
            }
        }
        Ok(())
    }
}
