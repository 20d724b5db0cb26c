//! Reads a container in one pass.

use crate::frame::{self, Frame, HEADER_BYTES, Head, Kind};
use crate::place::{LONGEST_END, Place};
use crate::{Chunk, Error, MAX_SECTIONS, Section, catalog, chunk, damaged};
use crate::{JOINED, TOO_MANY_SECTIONS, TRAILING_BYTES, WRONG_INDEX};
use std::fmt;
use std::io::{BufReader, Read};
use std::sync::Arc;

/// Reads sections and their chunks, in order. If the payload of each chunk that it gives is asked
/// for, every byte of the file is checked.
pub struct Reader<'a> {
    input: Input<'a>,
    offset: u64,
    /// What the index must be, given the frames so far.
    index: Vec<u8>,
    sections: usize,
    /// The sections of the present catalog that are still to come.
    declared: std::vec::IntoIter<Section>,
    place: Option<Place>,
    /// How many members of the present group are still to be given, before any of its chunks.
    members_to_come: usize,
    reads_joined_files: bool,
    /// No catalog or index is to come.
    at_last_catalog: bool,
}

enum Input<'a> {
    Memory(&'a [u8]),
    Stream(BufReader<Box<dyn Read + 'a>>),
}

impl Input<'_> {
    fn reader(&mut self) -> &mut dyn Read {
        match self {
            Self::Memory(bytes) => bytes,
            Self::Stream(stream) => stream,
        }
    }
}

impl<'a> Reader<'a> {
    /// Reads the file's header.
    pub fn new(source: impl Read + 'a) -> Result<Self, Error> {
        Self::start(Input::Stream(BufReader::with_capacity(1 << 16, Box::new(source))))
    }

    /// As [`Self::new`], for a file in memory. No payload is copied.
    pub fn from_slice(file: &'a [u8]) -> Result<Self, Error> {
        Self::start(Input::Memory(file))
    }

    fn start(mut input: Input<'a>) -> Result<Self, Error> {
        frame::read_header(input.reader())?;
        Ok(Self {
            input,
            offset: HEADER_BYTES,
            index: Vec::new(),
            sections: 0,
            declared: Default::default(),
            place: None,
            members_to_come: 0,
            reads_joined_files: false,
            at_last_catalog: false,
        })
    }

    /// Sets whether zeros, as `tar` pads with, and another file may follow the end of this one.
    /// Its sections then come next.
    #[must_use]
    pub fn joined_files(self, reads_joined_files: bool) -> Self {
        Self { reads_joined_files, ..self }
    }

    /// Moves to the next section, and checks any chunks on the way. At the end, it checks the
    /// index and that nothing follows.
    ///
    /// The chunks of an interleaved group all come after its last member.
    pub fn section(&mut self) -> Result<Option<Arc<Section>>, Error> {
        if let Some(place) = self.place.as_ref().filter(|_| self.members_to_come > 0) {
            let given = place.sections().count() - self.members_to_come;
            self.members_to_come -= 1;
            return Ok(place.sections().nth(given).cloned());
        }
        while let Some(chunk) = self.chunk()? {
            chunk.payload()?;
        }
        loop {
            if let Some(first) = self.declared.next() {
                let place = self.place.insert(Place::new(first, &mut self.declared));
                self.members_to_come = place.sections().count() - 1;
                return Ok(Some(place.due.section.clone()));
            } else if !self.at_last_catalog {
                self.read_catalog_or_index()?;
            } else if !self.start_next_file()? {
                return Ok(None);
            }
        }
    }

    /// The section's next chunk.
    pub fn chunk(&mut self) -> Result<Option<Chunk<'a>>, Error> {
        if self.members_to_come > 0 {
            return Ok(None);
        }
        while let Some(mut place) = self.place.take().filter(|place| !place.is_complete()) {
            let (head, due) = (Head::read(self.input.reader())?, &place.due);
            match head.kind() {
                Kind::Chunk if head.body_bytes() <= due.section.longest_payload() => {
                    let (section, number) = (due.section.clone(), due.next);
                    let (frame, band) = (self.frame(head)?, place.band_to_weave());
                    place.advance();
                    self.place = Some(place);
                    return Ok(Some(Chunk { section, number, frame, band }));
                }
                Kind::EarlyEnd if head.body_bytes() <= LONGEST_END => {
                    place.read_early_end(&self.frame(head)?)?;
                    self.place = Some(place);
                }
                _ => return Err(chunk::fault(&due.section, due.next, "is missing")),
            }
        }
        Ok(None)
    }

    /// Looks at what follows the end of a file, and says whether another starts.
    fn start_next_file(&mut self) -> Result<bool, Error> {
        let first = loop {
            match frame::array::<1>(self.input.reader()) {
                Err(Error::Truncated) => return Ok(false),
                Ok([0]) if self.reads_joined_files => {}
                other => break other?,
            }
        };
        match frame::read_header(&mut first.chain(self.input.reader())) {
            Err(error @ (Error::Io(_) | Error::Unsupported(_))) => return Err(error),
            Err(_) => return Err(damaged(TRAILING_BYTES)),
            Ok(()) if !self.reads_joined_files => return Err(JOINED),
            Ok(()) => self.index.clear(),
        }
        (self.offset, self.sections, self.at_last_catalog) = (HEADER_BYTES, 0, false);
        Ok(true)
    }

    fn read_catalog_or_index(&mut self) -> Result<(), Error> {
        let (head, offset) = (Head::read(self.input.reader())?, self.offset);
        if catalog::is_plausible(head) {
            let catalog = catalog::from_frame(&self.frame(head)?)?;
            self.sections += catalog.sections.len();
            (self.declared, self.at_last_catalog) = (catalog.sections.into_iter(), catalog.alone);
            return if self.sections > MAX_SECTIONS {
                Err(damaged(TOO_MANY_SECTIONS))
            } else {
                Ok(())
            };
        }
        let index = std::mem::take(&mut self.index);
        if head.kind() != Kind::Index || index.is_empty() {
            return Err(damaged(format_args!("the header at byte {offset} is missing")));
        }
        if head != Head::new(Kind::Index, &index)
            || self.frame(head)?.body()? != index
            || frame::array(self.input.reader())? != offset.to_le_bytes()
        {
            return Err(damaged(WRONG_INDEX));
        }
        self.at_last_catalog = true;
        Ok(())
    }

    fn frame(&mut self, head: Head) -> Result<Frame<'a>, Error> {
        let offset = self.offset;
        self.offset += head.frame_bytes();
        head.put(&mut self.index);
        match &mut self.input {
            Input::Memory(bytes) => Frame::split_off(bytes, head, offset),
            Input::Stream(stream) => Frame::read(stream, head, offset),
        }
    }
}

impl fmt::Debug for Reader<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Reader").field("offset", &self.offset).finish_non_exhaustive()
    }
}
