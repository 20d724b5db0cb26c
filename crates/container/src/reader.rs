//! Reads a container in one pass.

use crate::frame::{self, put_varint};
use crate::{Error, MAX_SECTIONS, Region, Section, damaged};
use std::io::Read;

/// Above any section header that is within the limits.
pub(crate) const LONGEST_HEADER: u64 = 1 << 14;

/// Reads sections and their chunks, in order, and checks every byte. Give it a buffered source.
#[derive(Debug)]
pub struct Reader<R> {
    source: R,
    offset: u64,
    /// What the index must be, given the frames so far.
    index: Vec<u8>,
    sections: usize,
    unfinished: Option<(Section, u64)>,
}

impl<R: Read> Reader<R> {
    /// Reads the file's header.
    pub fn new(mut source: R) -> Result<Self, Error> {
        frame::read_header(&mut source)?;
        Ok(Self {
            source,
            offset: frame::HEADER_BYTES,
            index: Vec::new(),
            sections: 0,
            unfinished: None,
        })
    }

    /// Moves to the next section, past any chunks not yet read. At the end, it checks the index
    /// and that nothing follows.
    pub fn section(&mut self) -> Result<Option<Section>, Error> {
        let mut body = Vec::new();
        while self.chunk(&mut body)?.is_some() {}
        let (offset, most) = (self.offset, LONGEST_HEADER.max(self.index.len() as u64));
        match frame::read(
            &mut self.source,
            offset,
            most,
            &|| format!("the header at byte {offset}"),
            &mut body,
        )? {
            frame::SECTION if self.sections < MAX_SECTIONS => {
                self.note(frame::SECTION, body.len());
                let section = Section::from_bytes(&body)?;
                self.sections += 1;
                self.unfinished =
                    (section.open || section.chunk_count() > 0).then(|| (section.clone(), 0));
                Ok(Some(section))
            }
            frame::INDEX
                if body == self.index
                    && frame::array(&mut self.source)? == offset.to_le_bytes() =>
            {
                match frame::array::<1>(&mut self.source) {
                    Err(Error::Truncated) => Ok(None),
                    Err(error) => Err(error),
                    Ok(_) => Err(damaged("bytes follow the end of the file")),
                }
            }
            _ => Err(damaged("the index does not match the chunks")),
        }
    }

    /// Reads the section's next chunk into `payload`, and returns its elements.
    pub fn chunk(&mut self, payload: &mut Vec<u8>) -> Result<Option<Region>, Error> {
        let Some((section, number)) = self.unfinished.take() else { return Ok(None) };
        let kind = frame::read(
            &mut self.source,
            self.offset,
            section.longest_body(),
            &|| section.chunk_name(number),
            payload,
        )?;
        self.note(kind, payload.len());
        match kind {
            frame::LAST_CHUNK if section.open => section.last_region(number, payload).map(Some),
            frame::CHUNK => {
                let region = section.chunk_region(number);
                self.unfinished = (section.open || number + 1 < section.chunk_count())
                    .then_some((section, number + 1));
                Ok(Some(region))
            }
            _ => Err(Error::Damaged(format!("{} is missing", section.chunk_name(number)))),
        }
    }

    fn note(&mut self, kind: u8, len: usize) {
        put_varint(&mut self.index, (len as u64) << 2 | u64::from(kind));
        self.offset += frame::size(len);
    }
}
