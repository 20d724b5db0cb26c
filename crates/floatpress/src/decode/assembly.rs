//! Decodes chunks on several threads, and puts their elements in order.

use super::limits::Limits;
use crate::memory::{self, Pool};
use crate::progress::Progress;
use crate::threads::{self, Steps, Weight};
use crate::{Error, Region, Result, Section, boxes};
use floatpress_codec::source::{self, Form, PayloadDecoder};
use floatpress_container::Chunk;
use std::io::Write;
use std::sync::Arc;

/// A part of a section that is decoded alone.
pub(super) enum Piece<'a> {
    Chunk(Chunk<'a>),
    /// All of a section whose content came with its header.
    Inline(Arc<Section>),
}

impl Piece<'_> {
    fn section(&self) -> &Section {
        match self {
            Self::Chunk(chunk) => chunk.section(),
            Self::Inline(section) => section,
        }
    }

    pub fn source_bytes(&self) -> u64 {
        self.region().count() * self.section().source_size() as u64
    }

    fn region(&self) -> Region {
        match self {
            Self::Chunk(chunk) => chunk.region(),
            Self::Inline(section) => Region::whole(&section.shape),
        }
    }
}

/// Where the bytes go: straight into the caller's memory, or through buffers.
pub(super) enum Sink<'a> {
    Memory(&'a mut [u8]),
    Stream(&'a mut dyn Write),
}

/// A piece to decode.
pub(super) struct Task<'a> {
    piece: Piece<'a>,
    region: Region,
    form: Form,
    /// The piece's size in that form.
    bytes: u64,
    /// What its payload and the worker's scratch space take.
    working_bytes: u64,
    /// Whether the memory limit lets every worker keep as much scratch space.
    keeps_scratch: bool,
    /// What the limit leaves for scratch space, should a crafted payload want more than is usual.
    scratch_limit: Option<u64>,
}

impl<'a> Task<'a> {
    pub fn new(piece: Piece<'a>, form: Form, limits: Limits, threads: usize) -> Self {
        let (section, region) = (piece.section(), piece.region());
        let element_bytes = region.count() * section.element.size() as u64;
        let working_bytes = match (&piece, limits.memory) {
            (Piece::Inline(_), _) => 0,
            (Piece::Chunk(chunk), Some(_)) => {
                let payload = chunk.payload().unwrap_or_default();
                chunk.packed_bytes() + source::scratch_bytes(section, payload, element_bytes)
            }
            // With no limit to keep, a guess spares this thread the checksum.
            (Piece::Chunk(_), None) => 4 * element_bytes,
        };
        let bytes = region.count() * form.size(section) as u64;
        let all_threads = (working_bytes + bytes) * threads::count(threads) as u64;
        let keeps_scratch = limits.memory.is_none_or(|most| all_threads <= most);
        let scratch_limit = limits.memory.map(|most| most.saturating_sub(bytes));
        Self { piece, region, form, bytes, working_bytes, keeps_scratch, scratch_limit }
    }

    /// Its memory, if it is decoded into a buffer of its own.
    pub fn weight(&self) -> Weight {
        Weight { own: self.working_bytes + self.bytes, shared: 0 }
    }

    /// Decodes into `direct`, or else into `buffer`, which grows only once the checksum has passed.
    pub fn decode(
        &self,
        worker: &mut PayloadDecoder,
        direct: Option<&mut [u8]>,
        buffer: &mut Vec<u8>,
    ) -> Result<()> {
        let section = self.piece.section();
        let payload =
            if let Piece::Chunk(chunk) = &self.piece { Some(chunk.payload()?) } else { None };
        let out = match direct {
            Some(out) => out,
            None => memory::resize(buffer, self.bytes)?,
        };
        let Some(payload) = payload else {
            let content = section.inline.as_deref().unwrap_or_default();
            match self.form {
                Form::Source => out.copy_from_slice(content),
                Form::Elements => {
                    out.copy_from_slice(source::elements(section, content, &mut Vec::new())?)
                }
            }
            return Ok(());
        };
        worker.limit_scratch(self.scratch_limit);
        let result = worker.decode(section, &self.region, payload, self.form, out);
        if !self.keeps_scratch {
            *worker = PayloadDecoder::default();
        }
        Ok(result?)
    }
}

struct Job<'a, 'o> {
    task: Task<'a>,
    /// The consecutive elements of the output that the piece has a share in.
    band: Region,
    /// The caller's memory for the band, if the piece is its first.
    output: Option<&'o mut [u8]>,
    buffer: Vec<u8>,
}

impl Job<'_, '_> {
    fn is_whole_band(&self) -> bool {
        self.band == self.task.region
    }

    fn element_size(&self) -> usize {
        self.task.form.size(self.task.piece.section())
    }

    fn band_bytes(&self) -> u64 {
        self.band.count() * self.element_size() as u64
    }
}

/// Takes decoded pieces in order, and completes the output.
struct Collector<'o> {
    stream: Option<&'o mut dyn Write>,
    /// The present band: in the caller's memory, or on its way to the stream.
    band_in_place: &'o mut [u8],
    band_buffer: Vec<u8>,
    written: u64,
}

impl<'o> Collector<'o> {
    fn add(&mut self, job: &mut Job<'_, 'o>) -> Result<()> {
        let region = &job.task.region;
        let mut complete = &job.buffer;
        if !job.is_whole_band() {
            if let Some(output) = job.output.take() {
                self.band_in_place = output;
            }
            let target = match self.stream {
                Some(_) => memory::resize(&mut self.band_buffer, job.band_bytes())?,
                None => &mut *self.band_in_place,
            };
            boxes::copy_overlap(&job.buffer, region, target, &job.band, job.element_size());
            complete = &self.band_buffer;
        }
        if boxes::closes(&job.band, region) {
            self.stream.as_mut().map_or(Ok(()), |stream| stream.write_all(complete))?;
            self.written += job.band_bytes();
        }
        Ok(())
    }
}

/// The settings and the scratch space of a decoder.
#[derive(Default)]
pub(super) struct Assembler {
    pub threads: usize,
    pub limits: Limits,
    pub progress: Progress,
    pub workers: threads::Workers<PayloadDecoder>,
    buffers: Vec<Vec<u8>>,
}

impl Assembler {
    /// Decodes a chunk that is all of `out`, with no limit on memory, and returns its size. The way
    /// through bands and threads takes longer than a small chunk does.
    pub fn decode_sole(
        &mut self,
        chunk: &Chunk,
        region: &Region,
        form: Form,
        out: &mut [u8],
    ) -> Result<u64> {
        let (mut worker, len) = (self.workers.pop().unwrap_or_default(), out.len() as u64);
        worker.limit_scratch(None);
        worker.decode(chunk.section(), region, chunk.payload()?, form, out)?;
        self.workers.push(worker);
        self.progress.report(len).map(|()| len)
    }

    /// Sends the elements of `pieces` that lie in `window`, or all of them, to `sink`, and returns
    /// their size. The pieces come in the order of the grid, and each holds some of the window.
    pub fn assemble<'a>(
        &mut self,
        pieces: &mut dyn FnMut() -> Result<Option<Piece<'a>>>,
        window: Option<&Region>,
        form: Form,
        sink: Sink,
    ) -> Result<u64> {
        let (limits, threads, progress) = (self.limits, self.threads, &mut self.progress);
        let pool = Pool::new(std::mem::take(&mut self.buffers));
        let (mut unclaimed, stream) = match sink {
            Sink::Memory(memory) => (Some(memory), None),
            Sink::Stream(stream) => (None, Some(stream)),
        };
        let mut collector =
            Collector { stream, band_in_place: &mut [], band_buffer: Vec::new(), written: 0 };
        let mut claimed = 0u64;
        let steps = Steps {
            make: &mut || {
                let Some(piece) = pieces()? else { return Ok(None) };
                let task = Task::new(piece, form, limits, threads);
                let section = task.piece.section();
                let band = match window {
                    Some(window) => boxes::band(section, window, &task.region),
                    None => boxes::band(section, &Region::whole(&section.shape), &task.region),
                };
                let mut weight = task.weight();
                let mut job = Job { task, band, output: None, buffer: Vec::new() };
                if boxes::opens(&job.band, &job.task.region) {
                    claimed = claimed.saturating_add(job.band_bytes());
                    limits.check_output(claimed)?;
                    job.output =
                        unclaimed.as_mut().map(|rest| claim(rest, job.band_bytes())).transpose()?;
                }
                if job.output.is_none() || !job.is_whole_band() {
                    job.buffer = pool.take(job.task.bytes);
                }
                if unclaimed.is_none() && !job.is_whole_band() {
                    weight.shared = job.band_bytes();
                }
                limits.check_memory(weight.own + weight.shared)?;
                Ok(Some((job, weight)))
            },
            work: &|worker, job: &mut Job| {
                let is_direct = job.is_whole_band();
                job.task.decode(
                    worker,
                    job.output.as_deref_mut().filter(|_| is_direct),
                    &mut job.buffer,
                )
            },
            finish: &mut |mut job| {
                collector.add(&mut job)?;
                pool.give(job.buffer);
                progress.report(collector.written)
            },
        };
        threads::run(&mut self.workers, threads, limits.memory.unwrap_or(u64::MAX), steps)?;
        collector.stream.map_or(Ok(()), Write::flush)?;
        self.buffers = pool.into_inner();
        Ok(collector.written)
    }
}

/// Takes the next `len` bytes of the caller's memory.
pub(super) fn claim<'o>(rest: &mut &'o mut [u8], len: u64) -> Result<&'o mut [u8]> {
    let claimed = usize::try_from(len).ok().and_then(|len| rest.split_off_mut(..len));
    claimed.ok_or_else(|| Error::usage("the data is larger than the buffer"))
}
