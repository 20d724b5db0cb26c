//! Reads an input in one pass, and turns it into the frames to write.

use super::group;
use super::parts::{Part, Parts, check_one_pass, no_look};
use super::source::Source;
use crate::loss::Coverage;
use crate::memory::{self, Pool};
use crate::{ArrayReport, Error, LossReport, Options, Region, Result, Section, boxes};
use floatpress_codec::weave;
use floatpress_container::{Band, MAX_SECTIONS};
use floatpress_formats as formats;
use std::borrow::Cow;
use std::collections::VecDeque;
use std::sync::Arc;

/// How far ahead a catalog looks for its inline content. With [`MOST_DECLARED`], this keeps it
/// within the container's limit.
const LOOK_AHEAD_BYTES: u64 = 4 << 20;
const MOST_DECLARED: usize = 1024;
/// A section of a stream up to this size is read before it is declared, so it need not be open.
const LONGEST_SETTLED: u64 = 1 << 20;
/// A stream is scanned a block of plain bytes at a time, so that those stay whole; up to this size.
const LONGEST_SCAN: u64 = 64 << 20;

/// A frame on its way to the output.
pub(super) enum Job<'a> {
    /// It has a report to fill in for each array, if there is any loss.
    Catalog {
        sections: Vec<Section>,
        last: bool,
        reports: Vec<ArrayReport>,
    },
    EarlyEnd(u64),
    Chunk(ChunkJob<'a>),
}

pub(super) struct ChunkJob<'a> {
    pub part: Arc<Part>,
    pub region: Region,
    pub source: Cow<'a, [u8]>,
    pub payload: Vec<u8>,
    pub report: Option<LossReport>,
}

pub(super) struct Feed<'a, 's> {
    source: Source<'s>,
    options: &'a Options,
    pool: &'a Pool,
    undeclared: VecDeque<Part>,
    /// The parts whose bytes are still to be read, and the next chunk of the one that is due.
    declared: VecDeque<Arc<Part>>,
    next_chunk: u64,
    /// Present while the first of those are an interleaved group.
    turn: Option<Turn<'s>>,
    /// Whether the stream is scanned for more parts once these are done.
    scan_follows: bool,
    sections: usize,
    coverage: Coverage<'a>,
    reports: usize,
    /// The bytes of the present band of tiles.
    band: Cow<'s, [u8]>,
    /// A short last chunk, which follows the frame that announces it.
    held: Option<Job<'s>>,
    /// Says that the input ended inside an array, or what a later scan left plain.
    pub notice: Option<String>,
}

/// How far an interleaved group has come.
struct Turn<'s> {
    band: Band,
    /// The number of the member that is due.
    member: usize,
    /// What is left of the band, if the input has it in another order.
    parted: Option<Source<'s>>,
}

impl<'a, 's> Feed<'a, 's> {
    pub fn new(parts: Vec<Part>, source: Source<'s>, options: &'a Options, pool: &'a Pool) -> Self {
        Self {
            source,
            options,
            pool,
            scan_follows: parts.last().is_some_and(|part| part.scan_follows),
            undeclared: parts.into(),
            turn: None,
            sections: 0,
            coverage: Coverage::new(options.loss.as_ref(), &options.named),
            reports: 0,
            declared: VecDeque::new(),
            next_chunk: 0,
            band: Cow::default(),
            held: None,
            notice: None,
        }
    }

    pub fn next(&mut self) -> Result<Option<Job<'s>>> {
        if let Some(job) = self.held.take() {
            return Ok(Some(job));
        }
        while let Some(part) = self.declared.front().cloned() {
            if part.section.interleave.is_some() {
                return self.interleaved_chunk(part).map(Some);
            } else if part.is_inline {
                self.source.take(part.section.source_bytes(), self.pool)?;
            } else if self.next_chunk < part.section.chunk_count() {
                return self.chunk(part).map(Some);
            }
            self.leave_part();
        }
        if self.undeclared.is_empty() && self.scan_follows {
            self.scan()?;
        }
        if let Some(catalog) = self.catalog()? {
            return Ok(Some(catalog));
        }
        match self.source.peek(0, 1)? {
            [] => self.coverage.check().map(|()| None),
            _ => Err(Error::Shape("the input is longer".into())),
        }
    }

    /// Leaves the first part, and the rest of its group.
    fn leave_part(&mut self) {
        while self.declared.pop_front().is_some_and(|part| part.section.joins_next()) {}
        (self.next_chunk, self.turn) = (0, None);
    }

    /// Finds the parts in the next members of an archive.
    fn scan(&mut self) -> Result<()> {
        let block = Part::plain(None, self.options).section.chunk_shape[0];
        let wanted = block.clamp(formats::PREFIX_BYTES as u64, LONGEST_SCAN);
        let prefix = self.source.peek(0, wanted)?;
        let length = Some(prefix.len() as u64).filter(|&length| length < wanted);
        let layout = match length {
            // One scan finds far fewer arrays than the other half.
            _ if self.sections > MAX_SECTIONS / 2 => formats::Layout::default(),
            Some(_) => formats::scan_bytes(prefix),
            None => formats::scan_prefix(prefix),
        };
        check_one_pass(self.options, layout.has_checksums)?;
        self.scan_follows = layout.resume_at.is_some();
        let mut parts = Parts::new(self.options)?;
        self.notice = self.notice.take().or(parts.add_file(layout, length)?);
        self.undeclared = parts.settle(false, &mut no_look)?.into();
        Ok(())
    }

    /// Declares the next parts, up to the first that may end early.
    fn catalog(&mut self) -> Result<Option<Job<'s>>> {
        let (mut sections, mut ahead, mut open) = (Vec::new(), 0u64, false);
        let mut reports = Vec::new();
        let needs_bytes = |part: &Part| {
            part.section.interleave.is_none()
                && (part.is_inline || part.is_inline_if_text || part.section.open)
        };
        while let Some(next) = self.undeclared.front() {
            // A group is declared as a whole.
            let more = next.section.interleave.map_or(0, |it| it.following as usize);
            let is_full = sections.len() + more >= MOST_DECLARED
                || ahead > LOOK_AHEAD_BYTES && needs_bytes(next);
            if (open || is_full) && sections.last().is_some_and(|last: &Section| !last.joins_next())
            {
                break;
            }
            let Some(mut part) = self.undeclared.pop_front() else { break };
            let (len, mut inline) = (part.section.source_bytes(), None);
            if needs_bytes(&part) {
                let bytes = self.source.peek(ahead, len.min(LONGEST_SETTLED))?;
                let found = bytes.len() as u64;
                if found < len.min(LONGEST_SETTLED) {
                    self.end_inside(&part, found)?;
                    continue;
                }
                part.section.open &= found < len;
                part.is_inline |= part.is_inline_if_text && bytes.is_ascii();
                if part.is_inline {
                    part.section.chunk_shape.clone_from(&part.section.shape);
                    inline = Some(bytes.to_vec());
                }
            }
            let mut section = part.section.clone();
            (section.inline, open) = (inline, section.open);
            ahead = ahead.saturating_add(len);
            sections.push(section);
            self.coverage.include(&part.section);
            part.report_number = self.reports + reports.len();
            reports.extend(part.report());
            self.declared.push_back(part.into());
        }
        let last = !open && self.undeclared.is_empty() && !self.scan_follows;
        self.sections += sections.len();
        self.reports += reports.len();
        Ok((!sections.is_empty()).then_some(Job::Catalog { sections, last, reports }))
    }

    /// The input ends inside `part`, so the `rest` bytes that are left become plain bytes.
    fn end_inside(&mut self, part: &Part, rest: u64) -> Result<()> {
        if !part.section.open {
            return Err(Error::Shape("the input ends early".into()));
        }
        let is_cut = |part: &Part| !part.section.plain_bytes && part.has_length();
        let group = self.declared.iter().map(|part| &**part).filter(|_| self.turn.is_some());
        let mut unread = std::iter::once(part).chain(group).chain(&self.undeclared);
        if let Some(cut) = unread.find(|part| is_cut(part)) {
            let name = &cut.section.name;
            self.notice = Some(format!("array {name:?} runs past the end of the input"));
        }
        self.undeclared.clear();
        self.scan_follows = false;
        self.undeclared.extend((rest > 0).then(|| Part::plain(Some(rest), self.options)));
        Ok(())
    }

    /// The next chunk of the group that starts with `first`.
    fn interleaved_chunk(&mut self, first: Arc<Part>) -> Result<Job<'s>> {
        let turn = self.turn.get_or_insert_with(|| {
            let count = first.section.interleave.map_or(0, |it| it.following as usize) + 1;
            let band = group::first_band(self.declared.range(..count).map(|part| &**part));
            Turn { band, member: 0, parted: None }
        });
        if turn.parted.is_none() && !turn.band.is_in_order() {
            let woven = self.source.take(turn.band.bytes(), self.pool)?;
            if (woven.len() as u64) < turn.band.bytes() {
                self.band = woven;
                let region = first.section.chunk_region(self.next_chunk);
                return self.end_early(first, region);
            }
            turn.parted = Some(Source::owned(weave::parted(&turn.band, &woven)?));
        }
        let part = self.declared[turn.member].clone();
        let job = self.chunk(part.clone())?;
        let is_between_bands = self.next_chunk.is_multiple_of(part.section.chunks_per_band());
        if let Some(turn) = self.turn.as_mut().filter(|_| is_between_bands) {
            if part.section.joins_next() {
                turn.member += 1;
            } else if let Some(band) = turn.band.nth(turn.band.number() + 1) {
                *turn = Turn { band, member: 0, parted: None };
            } else {
                self.leave_part();
                return Ok(job);
            }
            self.next_chunk =
                turn.band.number() * self.declared[turn.member].section.chunks_per_band();
        }
        Ok(job)
    }

    fn chunk(&mut self, part: Arc<Part>) -> Result<Job<'s>> {
        let section = &part.section;
        let (region, size) = (section.chunk_region(self.next_chunk), section.source_size());
        let band = boxes::band(section, &Region::whole(&section.shape), &region);
        self.next_chunk += 1;
        if boxes::opens(&band, &region) {
            let len = band.count() * size as u64;
            let parted = self.turn.as_mut().and_then(|turn| turn.parted.as_mut());
            self.band = parted.unwrap_or(&mut self.source).take(len, self.pool)?;
            if (self.band.len() as u64) < len {
                return self.end_early(part, region);
            }
        }
        if band == region {
            let source = std::mem::take(&mut self.band);
            return Ok(self.job(part, region, source));
        }
        let len = region.count() * size as u64;
        let mut tile = self.pool.take(len);
        boxes::copy_overlap(&self.band, &band, memory::resize(&mut tile, len)?, &region, size);
        if boxes::closes(&band, &region)
            && let Cow::Owned(buffer) = std::mem::take(&mut self.band)
        {
            self.pool.give(buffer);
        }
        Ok(self.job(part, region, tile.into()))
    }

    /// Ends `part`, whose band that starts with `region` came short.
    fn end_early(&mut self, part: Arc<Part>, mut region: Region) -> Result<Job<'s>> {
        let (size, mut bytes) =
            (part.section.source_size(), std::mem::take(&mut self.band).into_owned());
        let kept = if part.may_shrink() { bytes.len() / size } else { 0 };
        let rest = bytes.split_off(kept * size);
        self.end_inside(&part, rest.len() as u64)?;
        self.source = Source::owned(rest);
        self.leave_part();
        let count = boxes::offset(&Region::whole(&part.section.shape), &region.start) + kept as u64;
        if kept > 0 {
            region.shape[0] = kept as u64;
            self.held = Some(self.job(part, region, bytes.into()));
        }
        Ok(Job::EarlyEnd(count))
    }

    fn job(&self, part: Arc<Part>, region: Region, source: Cow<'s, [u8]>) -> Job<'s> {
        let payload = self.pool.take(source.len() as u64);
        Job::Chunk(ChunkJob { part, region, source, payload, report: None })
    }
}
