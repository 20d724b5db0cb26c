//! Writes a container in one pass.

use crate::frame::{self, put_varint};
use crate::{Error, MAX_SECTIONS, Section};
use std::io::Write;

/// The most bytes of a file whose payloads are each at most one byte longer than their chunk.
///
/// `input` counts all elements at their full width; `axes` and `name_bytes` are totals over all sections.
pub fn size_bound(input: u64, sections: u64, chunks: u64, axes: u64, name_bytes: u64) -> u64 {
    [128, sections.saturating_add(chunks).saturating_mul(64), axes.saturating_mul(16), name_bytes]
        .into_iter()
        .fold(input, u64::saturating_add)
}

/// Writes sections and their chunks, in order. It never seeks.
#[derive(Debug)]
pub struct Writer<W> {
    out: W,
    offset: u64,
    index: Vec<u8>,
    sections: usize,
    /// The present section, and the number of its next chunk, while it lacks any.
    unfinished: Option<(Section, u64)>,
}

const MISFIT: Error = Error::Invalid("the chunks do not fit their section");

impl<W: Write> Writer<W> {
    /// Writes the file's header.
    pub fn new(mut out: W) -> Result<Self, Error> {
        out.write_all(&frame::MAGIC)?;
        out.write_all(&[frame::VERSION])?;
        Ok(Self {
            out,
            offset: frame::HEADER_BYTES,
            index: Vec::new(),
            sections: 0,
            unfinished: None,
        })
    }

    /// Starts a section; the one before must have all its chunks.
    pub fn begin(&mut self, section: &Section) -> Result<(), Error> {
        section.validate()?;
        if self.unfinished.is_some() {
            return Err(MISFIT);
        }
        if self.sections == MAX_SECTIONS {
            return Err(Error::Invalid("there are more than 4,194,304 sections"));
        }
        self.sections += 1;
        self.unfinished = (section.open || section.chunk_count() > 0).then(|| (section.clone(), 0));
        self.frame(frame::SECTION, &section.to_bytes())
    }

    /// Writes the next chunk, which has `count` elements and a payload at most 32 bytes longer than
    /// a whole chunk. An open section ends with one that is not whole, and may be empty.
    pub fn chunk(&mut self, count: u64, payload: &[u8]) -> Result<(), Error> {
        let (section, number) = self.unfinished.take().ok_or(MISFIT)?;
        let whole = section.chunk_region(number).count();
        if section.open && count < whole && payload.len() as u64 + 8 <= section.longest_body() {
            return self
                .frame(frame::LAST_CHUNK, &[payload, &(count as u32).to_le_bytes()].concat());
        }
        if count != whole || payload.len() as u64 + 8 > section.longest_body() {
            return Err(MISFIT);
        }
        self.unfinished =
            (section.open || number + 1 < section.chunk_count()).then_some((section, number + 1));
        self.frame(frame::CHUNK, payload)
    }

    /// Writes the index, and returns the output.
    pub fn finish(mut self) -> Result<W, Error> {
        if self.unfinished.is_some() {
            return Err(MISFIT);
        }
        let (index, offset) = (std::mem::take(&mut self.index), self.offset);
        self.frame(frame::INDEX, &index)?;
        self.out.write_all(&offset.to_le_bytes())?;
        self.out.flush()?;
        Ok(self.out)
    }

    fn frame(&mut self, kind: u8, body: &[u8]) -> Result<(), Error> {
        let start = self.index.len();
        put_varint(&mut self.index, (body.len() as u64) << 2 | u64::from(kind));
        self.out.write_all(&self.index[start..])?;
        self.out.write_all(body)?;
        self.out.write_all(&frame::checksum(kind, self.offset, body).to_le_bytes())?;
        self.offset += frame::size(body.len());
        Ok(())
    }
}
