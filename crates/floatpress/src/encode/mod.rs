//! Compresses arrays, files and streams.

mod analysis;
mod checksums;
mod feed;
mod group;
mod parts;
mod payload;
mod reports;
mod source;
mod survey;

pub use analysis::Analysis;

use crate::array::Content;
use crate::memory::{Pool, buffered};
use crate::progress::Progress;
use crate::threads::{self, Steps, Weight};
use crate::{Array, ArrayReport, LossReport, Options, Raw, Region, Result};
use checksums::Patched;
use feed::{Feed, Job};
use floatpress_container::Writer;
use floatpress_formats as formats;
use parts::{Part, Parts, check_one_pass, no_look};
use payload::PayloadEncoder;
use reports::Reports;
use source::{ReadSeek, Source};
use std::borrow::Cow;
use std::fmt;
use std::io::{Cursor, Read, Seek, Write};
use std::ops::ControlFlow;
use survey::{look, scan};

/// The memory that encoding takes, for each byte of a chunk.
const WEIGHT_PER_BYTE: u64 = 16;
/// A loss may choose tiles of eight times the usual size, and then fewer are under way at once: as
/// many as weigh what each thread's usual ones would, but enough for a few threads.
const LOSSY_WEIGHT_PER_THREAD: u64 = 256 << 20;
const LEAST_LOSSY_WEIGHT: u64 = 2 << 30;

/// Compresses with one set of options, and keeps its scratch space between calls.
///
/// The calls that take a file know its format by its content. They return a notice, in one line,
/// if part of a known format had to be kept as plain bytes.
#[derive(Default)]
pub struct Encoder {
    options: Options,
    progress: Progress,
    workers: threads::Workers<PayloadEncoder>,
    buffers: Vec<Vec<u8>>,
    reports: Reports,
    remark: String,
}

impl Encoder {
    /// An encoder with these options.
    pub fn new(options: Options) -> Self {
        Self { options, ..Self::default() }
    }

    /// Calls `callback` after each chunk, on the calling thread, with the bytes of input that are
    /// done. If it breaks, the work ends with [`Error::Cancelled`](crate::Error::Cancelled).
    #[must_use]
    pub fn progress(self, callback: impl FnMut(u64) -> ControlFlow<()> + Send + 'static) -> Self {
        Self { progress: Progress::new(Box::new(callback)), ..self }
    }

    /// Stores this line of up to 4,096 bytes in each file from now on, unless it is empty. It says
    /// where the data came from, and is the name of the first section, which is then plain bytes.
    pub fn set_remark(&mut self, remark: impl Into<String>) {
        self.remark = remark.into();
    }

    /// Uses these options from now on, and keeps its scratch space.
    pub fn set_options(&mut self, options: Options) {
        self.options = options;
    }

    /// What the last call that compressed lost, over all its arrays, if the options allow a loss.
    pub fn loss_report(&self) -> Option<&LossReport> {
        self.reports.total.as_ref()
    }

    /// What that call did to each array, in the order of the input, if the options allow a loss.
    pub fn array_reports(&self) -> &[ArrayReport] {
        &self.reports.arrays
    }

    /// Replaces the content of `packed` by the compressed array.
    pub fn encode(&mut self, array: Array, packed: &mut Vec<u8>) -> Result<()> {
        packed.clear();
        self.write_arrays(&[array], packed)
    }

    /// Writes one file that holds all the arrays. It decompresses to their bytes, one after another.
    pub fn encode_all(&mut self, arrays: &[Array], mut output: impl Write) -> Result<()> {
        self.write_arrays(arrays, &mut buffered(&mut output))
    }

    /// Replaces the content of `packed` by the compressed file.
    pub fn encode_file(&mut self, file: &[u8], packed: &mut Vec<u8>) -> Result<Option<String>> {
        packed.clear();
        if self.options.is_lossy() {
            return self.write_seekable(&mut Cursor::new(file), None, packed);
        }
        let mut parts = Parts::new(&self.options)?;
        let notice = parts.add_file(formats::scan_bytes(file), Some(file.len() as u64))?;
        self.write(parts.finish(&mut no_look)?, Source::memory([file].into_iter()), packed)?;
        Ok(notice)
    }

    /// Compresses all of a file that can seek, in memory that does not grow with it. `raw`
    /// describes an input that has no header.
    pub fn encode_seekable(
        &mut self,
        mut input: impl Read + Seek,
        raw: Option<&Raw>,
        mut output: impl Write,
    ) -> Result<Option<String>> {
        self.write_seekable(&mut input, raw, &mut buffered(&mut output))
    }

    /// As [`Self::encode_seekable`], for an input of unknown length.
    ///
    /// Only arrays whose headers lie in the first 4 MiB, of the input or of a member of a tar
    /// archive, are found. Beyond that size, a loss that needs a bounding box or a range, or
    /// that changes checksums inside the file, is a usage error. Among several arrays, a bound with
    /// no name then passes over each chunk that it would flatten.
    pub fn encode_stream(
        &mut self,
        mut input: impl Read,
        raw: Option<&Raw>,
        mut output: impl Write,
    ) -> Result<Option<String>> {
        self.write_stream(&mut input, raw, &mut buffered(&mut output))
    }

    /// Runs every lossless pipeline that suits the first chunk of each section that has chunks.
    /// `raw` describes an input that has no header.
    pub fn analyze(
        &mut self,
        mut input: impl Read + Seek,
        raw: Option<&Raw>,
    ) -> Result<Vec<Analysis>> {
        let options = Options { loss: None, named: Vec::new(), ..self.options.clone() };
        analysis::analyze(&mut input, raw, &options)
    }

    fn write_arrays(&mut self, arrays: &[Array], output: &mut dyn Write) -> Result<()> {
        let mut parts = Parts::new(&self.options)?;
        for array in arrays {
            let length = Some(array.data.len() as u64);
            match array.content {
                Content::Bytes => parts.add_plain(length),
                Content::Raw(raw) => parts.add_raw(raw.clone(), length)?,
                Content::Numbers(element, shape) => {
                    let shape: Vec<u64> = shape.iter().map(|&len| len as u64).collect();
                    parts.add_raw(Raw::new(element).shape(&shape), length)?;
                }
            }
        }
        let source = || Source::memory(arrays.iter().map(|array| array.data));
        let parts = parts.finish(&mut |parts| look(parts, source()))?;
        match (arrays, &parts[..]) {
            ([array], [part])
                if part.section.chunk_count() == 1
                    && !part.is_inline
                    && self.remark.is_empty()
                    && array.data.len() as u64 == part.section.source_bytes() =>
            {
                self.write_sole_chunk(part, array.data, output)
            }
            _ => self.write(parts, source(), output).map(drop),
        }
    }

    /// Writes what [`Self::write`] would, without the feed and the threads, which take longer than
    /// a small chunk does.
    fn write_sole_chunk(&mut self, part: &Part, data: &[u8], output: &mut dyn Write) -> Result<()> {
        let (mut worker, mut payload) =
            (self.workers.pop().unwrap_or_default(), self.buffers.pop().unwrap_or_default());
        let (region, mut writer) = (Region::whole(&part.section.shape), Writer::new(output)?);
        let errors = worker.encode(part, &region, data, &self.options, &mut payload)?;
        self.reports = Reports::new(&self.options);
        self.reports.arrays.extend(part.report());
        self.reports.add_chunk(part, [data.len(), payload.len()], errors);
        writer.declare(std::slice::from_ref(&part.section), true)?;
        writer.chunk(region.count(), &payload)?;
        self.workers.push(worker);
        self.buffers.push(payload);
        self.progress.report(data.len() as u64)?;
        Ok(writer.finish().map(drop)?)
    }

    fn write_seekable(
        &mut self,
        input: &mut dyn ReadSeek,
        raw: Option<&Raw>,
        output: &mut dyn Write,
    ) -> Result<Option<String>> {
        let (parts, notice) = scan(input, raw, &self.options)?;
        let (mut patches, mut wrong) = (Vec::new(), None);
        if self.options.is_lossy() && raw.is_none() {
            (patches, wrong) = checksums::after_loss(input, &parts, &self.options)?;
        }
        input.rewind()?;
        self.write(parts, Source::stream(Vec::new(), &mut Patched::new(input, patches)), output)?;
        Ok([wrong, notice]
            .into_iter()
            .flatten()
            .reduce(|first, second| format!("{first}; {second}")))
    }

    fn write_stream(
        &mut self,
        input: &mut dyn Read,
        raw: Option<&Raw>,
        output: &mut dyn Write,
    ) -> Result<Option<String>> {
        let (mut parts, mut prefix) = (Parts::new(&self.options)?, Vec::new());
        input.take(formats::PREFIX_BYTES as u64).read_to_end(&mut prefix)?;
        if prefix.len() < formats::PREFIX_BYTES {
            return self.write_seekable(&mut Cursor::new(prefix), raw, output);
        }
        let layout = if raw.is_none() { formats::scan_prefix(&prefix) } else { Default::default() };
        check_one_pass(&self.options, layout.has_checksums)?;
        let notice = match raw {
            Some(raw) => parts.add_raw(raw.clone(), None).map(|()| None)?,
            None => parts.add_file(layout, None)?,
        };
        let cut = self.write(parts.finish(&mut no_look)?, Source::stream(prefix, input), output)?;
        Ok(notice.or(cut))
    }

    /// Returns a notice if the source ends inside an array.
    fn write(
        &mut self,
        mut parts: Vec<Part>,
        source: Source,
        output: &mut dyn Write,
    ) -> Result<Option<String>> {
        let Self { options, progress, workers, buffers, reports, remark } = self;
        if !remark.is_empty() {
            parts::add_remark(&mut parts, remark, options);
        }
        *reports = Reports::new(options);
        let (options, pool) = (&*options, Pool::new(std::mem::take(buffers)));
        let (mut feed, mut writer) =
            (Feed::new(parts, source, options, &pool), Writer::new(output)?);
        let mut done = 0;
        let steps = Steps {
            make: &mut || {
                Ok(feed.next()?.map(|job| {
                    let bytes = if let Job::Chunk(chunk) = &job { chunk.source.len() } else { 0 };
                    (job, Weight { own: bytes as u64 * WEIGHT_PER_BYTE, shared: 0 })
                }))
            },
            work: &|worker: &mut PayloadEncoder, job| {
                if let Job::Chunk(job) = job {
                    job.report = worker.encode(
                        &job.part,
                        &job.region,
                        &job.source,
                        options,
                        &mut job.payload,
                    )?;
                }
                Ok(())
            },
            finish: &mut |job| match job {
                Job::Catalog { sections, last, reports: arrays } => {
                    reports.arrays.extend(arrays);
                    let inline = sections.iter().filter_map(|section| section.inline.as_ref());
                    done += inline.map(|content| content.len() as u64).sum::<u64>();
                    Ok(writer.declare(&sections, last)?)
                }
                Job::EarlyEnd(count) => Ok(writer.end_early(count)?),
                Job::Chunk(job) => {
                    writer.chunk(job.region.count(), &job.payload)?;
                    reports.add_chunk(&job.part, [job.source.len(), job.payload.len()], job.report);
                    done += job.source.len() as u64;
                    pool.give(job.payload);
                    if let Cow::Owned(buffer) = job.source {
                        pool.give(buffer);
                    }
                    progress.report(done)
                }
            },
        };
        let (threads, is_own_shape) = (options.threads, options.chunk_shape.is_none());
        let budget = match options.is_lossy() && is_own_shape {
            true => {
                LEAST_LOSSY_WEIGHT.max(threads::count(threads) as u64 * LOSSY_WEIGHT_PER_THREAD)
            }
            false => u64::MAX,
        };
        threads::run(workers, threads, budget, steps)?;
        writer.finish()?;
        let notice = feed.notice;
        *buffers = pool.into_inner();
        Ok(notice)
    }
}

impl fmt::Debug for Encoder {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Encoder").field("options", &self.options).finish_non_exhaustive()
    }
}
