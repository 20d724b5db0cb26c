//! Finds any chunk of a seekable container.

use crate::reader::LONGEST_HEADER;
use crate::{Error, Region, Section, damaged, frame};
use std::io::{Read, Seek, SeekFrom};

/// A section, and where its chunks lie.
#[derive(Clone, Debug)]
pub struct Entry {
    section: Section,
    /// The offset and kind of each chunk's frame.
    chunks: Vec<(u64, u8)>,
}

impl Entry {
    /// The section, with its length filled in if it is open.
    pub fn section(&self) -> &Section {
        &self.section
    }

    /// The number of chunks.
    pub fn chunks(&self) -> u64 {
        self.chunks.len() as u64
    }

    /// Reads and checks chunk `number` of `file` into `payload`, and returns its elements.
    pub fn read(
        &self,
        file: &mut (impl Read + Seek),
        number: u64,
        payload: &mut Vec<u8>,
    ) -> Result<Region, Error> {
        let found = usize::try_from(number).ok().and_then(|number| self.chunks.get(number));
        let &(offset, kind) = found.ok_or(Error::Invalid("there is no such chunk"))?;
        file.seek(SeekFrom::Start(offset))?;
        match frame::read(
            file,
            offset,
            self.section.longest_body(),
            &|| self.section.chunk_name(number),
            payload,
        )? {
            found if found != kind => Err(mismatch()),
            frame::LAST_CHUNK => self.section.last_region(number, payload),
            _ => Ok(self.section.chunk_region(number)),
        }
    }
}

fn mismatch() -> Error {
    damaged("the index does not match the chunks")
}

/// The sections of a file.
#[derive(Clone, Debug)]
pub struct Index(Vec<Entry>);

impl Index {
    /// Reads the index and the sections' headers, and the last chunk of each open section.
    pub fn read(file: &mut (impl Read + Seek)) -> Result<Self, Error> {
        file.rewind()?;
        frame::read_header(file)?;
        let end = file.seek(SeekFrom::End(0))?.checked_sub(8).ok_or(Error::Truncated)?;
        file.seek(SeekFrom::Start(end))?;
        let start = u64::from_le_bytes(frame::array(file)?);
        let lost = || damaged("the index is missing; the file may be cut short");
        let room = end.checked_sub(start).ok_or_else(lost)?;
        file.seek(SeekFrom::Start(start))?;
        let (mut index, mut body) = (Vec::new(), Vec::new());
        if frame::read(file, start, room, &|| "the index".into(), &mut index)? != frame::INDEX
            || frame::size(index.len()) != room
        {
            return Err(lost());
        }
        let (mut heads, mut offset, mut entries) =
            (index.as_slice(), frame::HEADER_BYTES, Vec::<Entry>::new());
        while !heads.is_empty() {
            let head = frame::varint(&mut heads)?;
            if offset >= start || head >> 2 > start - offset {
                return Err(mismatch());
            }
            match (head as u8 & 3, entries.last_mut()) {
                (frame::SECTION, _) => {
                    file.seek(SeekFrom::Start(offset))?;
                    if frame::read(
                        file,
                        offset,
                        LONGEST_HEADER,
                        &|| format!("the header at byte {offset}"),
                        &mut body,
                    )? != frame::SECTION
                    {
                        return Err(mismatch());
                    }
                    entries
                        .push(Entry { section: Section::from_bytes(&body)?, chunks: Vec::new() });
                }
                (kind @ (frame::CHUNK | frame::LAST_CHUNK), Some(entry)) => {
                    entry.chunks.push((offset, kind))
                }
                _ => return Err(mismatch()),
            }
            offset += frame::size((head >> 2) as usize);
        }
        for entry in &mut entries {
            let whole =
                entry.chunks.iter().take_while(|&&(_, kind)| kind == frame::CHUNK).count() as u64;
            if entry.section.open && whole + 1 == entry.chunks() {
                let last = entry.read(file, whole, &mut body)?;
                entry.section.shape[0] = last.start[0].saturating_add(last.shape[0]);
            } else if entry.section.open
                || whole != entry.chunks()
                || whole != entry.section.chunk_count()
            {
                return Err(mismatch());
            }
        }
        if offset == start { Ok(Self(entries)) } else { Err(mismatch()) }
    }

    /// The sections, in order.
    pub fn entries(&self) -> &[Entry] {
        &self.0
    }
}
