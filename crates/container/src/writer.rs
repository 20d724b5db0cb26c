//! Writes a container in one pass.

use crate::frame::{HEADER, HEADER_BYTES, Head, Kind, put_varint};
use crate::place::Place;
use crate::{Error, MAX_SECTIONS, Section, TOO_MANY_SECTIONS, catalog, interleave};
use std::collections::VecDeque;
use std::io::Write;

/// The most bytes of a file whose payloads are each at most one byte longer than their chunk, and
/// whose records of loss have at most 16 bytes.
///
/// `input` is the size of the source. `axes` and `name_bytes`, which includes type names, are
/// totals over all sections.
pub fn size_bound(input: u64, sections: u64, chunks: u64, axes: u64, name_bytes: u64) -> u64 {
    [128, sections.saturating_add(chunks).saturating_mul(64), axes.saturating_mul(16), name_bytes]
        .into_iter()
        .fold(input, u64::saturating_add)
}

/// Writes sections and their chunks, in order. It never seeks. Give it a buffered output.
#[derive(Debug)]
pub struct Writer<W> {
    out: W,
    offset: u64,
    index: Vec<u8>,
    needs_index: bool,
    sections: usize,
    takes_sections: bool,
    /// The sections that were declared and lack chunks.
    incomplete: VecDeque<Place>,
}

const MISFIT: Error = Error::Invalid("the chunks do not fit their section");

impl<W: Write> Writer<W> {
    /// Writes the file's header.
    pub fn new(mut out: W) -> Result<Self, Error> {
        out.write_all(&HEADER)?;
        Ok(Self {
            out,
            offset: HEADER_BYTES,
            index: Vec::new(),
            needs_index: true,
            sections: 0,
            takes_sections: true,
            incomplete: VecDeque::new(),
        })
    }

    /// Declares one section; those before must have all their chunks.
    pub fn begin(&mut self, section: &Section) -> Result<(), Error> {
        self.declare(std::slice::from_ref(section), false)
    }

    /// As [`Self::begin`], for several sections, which takes less space. Their chunks follow in
    /// order, and those of an interleaved group a [`Band`](crate::Band) at a time. To say that these
    /// are the `last` spares a small file its index.
    pub fn declare(&mut self, sections: &[Section], last: bool) -> Result<(), Error> {
        sections.iter().try_for_each(Section::validate)?;
        interleave::validate(sections)?;
        if !self.incomplete.is_empty() || sections.iter().any(|section| section.cut_at.is_some()) {
            return Err(MISFIT);
        } else if !self.takes_sections {
            return Err(Error::Invalid("a section follows the last"));
        } else if self.sections + sections.len() > MAX_SECTIONS {
            return Err(Error::Invalid(TOO_MANY_SECTIONS));
        }
        let alone = last && self.offset == HEADER_BYTES && catalog::needs_no_index(sections);
        self.frame(Kind::Catalog, &catalog::to_bytes(sections, alone)?)?;
        self.sections += sections.len();
        (self.takes_sections, self.needs_index) = (!last, !alone);
        let mut chunked = sections.iter().filter(|section| section.chunk_frames() > 0).cloned();
        while let Some(first) = chunked.next() {
            self.incomplete.push_back(Place::new(first, &mut chunked));
        }
        Ok(())
    }

    /// Writes the next chunk, which has `count` elements. Its payload may have up to twice the
    /// bytes of a whole chunk, and 64 KiB more.
    pub fn chunk(&mut self, count: u64, payload: &[u8]) -> Result<(), Error> {
        let place = self.incomplete.front_mut().ok_or(MISFIT)?;
        if count != place.due.section.chunk_region(place.due.next).count()
            || payload.len() as u64 > place.due.section.longest_payload()
        {
            return Err(MISFIT);
        }
        place.advance();
        self.frame(Kind::Chunk, payload)
    }

    /// Says that the present section, which is open, has only `count` elements.
    ///
    /// With one axis, that is its new length, and the chunks that it still lacks follow. Otherwise
    /// the chunks so far must hold exactly the first `count` elements. So must they in an
    /// interleaved group, whose other members end where they are.
    pub fn end_early(&mut self, count: u64) -> Result<(), Error> {
        if !self.incomplete.front_mut().is_some_and(|place| place.end_early(count)) {
            return Err(MISFIT);
        }
        let mut body = Vec::new();
        put_varint(&mut body, count);
        self.frame(Kind::EarlyEnd, &body)
    }

    /// Writes the index, and returns the output.
    pub fn finish(mut self) -> Result<W, Error> {
        if !self.incomplete.is_empty() {
            return Err(MISFIT);
        }
        if self.offset == HEADER_BYTES {
            self.declare(&[], true)?;
        }
        if self.needs_index {
            let (index, offset) = (std::mem::take(&mut self.index), self.offset);
            self.frame(Kind::Index, &index)?;
            self.out.write_all(&offset.to_le_bytes())?;
        }
        self.out.flush()?;
        Ok(self.out)
    }

    fn frame(&mut self, kind: Kind, body: &[u8]) -> Result<(), Error> {
        if self.incomplete.front().is_some_and(Place::is_complete) {
            self.incomplete.pop_front();
        }
        let (head, start) = (Head::new(kind, body), self.index.len());
        head.put(&mut self.index);
        self.out.write_all(&self.index[start..])?;
        self.out.write_all(body)?;
        self.out.write_all(&head.checksum(self.offset, body).to_le_bytes())?;
        self.offset += head.frame_bytes();
        Ok(())
    }
}
