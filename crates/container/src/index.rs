//! Finds any chunk of a seekable container.

use crate::catalog::{self, Catalog};
use crate::frame::{self, Frame, HEADER_BYTES, Head, Kind};
use crate::place::{LONGEST_END, Place};
use crate::{Chunk, Error, MAX_SECTIONS, Section, chunk, damaged};
use crate::{JOINED, TOO_MANY_SECTIONS, TRAILING_BYTES, WRONG_INDEX};
use std::io::{Cursor, Read, Seek, SeekFrom};
use std::sync::Arc;

/// A section, and where its chunks lie.
#[derive(Clone, Debug)]
pub struct Entry {
    section: Arc<Section>,
    frames: Vec<(u64, Head)>,
    inline_bytes: u64,
}

impl Entry {
    /// The section.
    pub fn section(&self) -> &Arc<Section> {
        &self.section
    }

    /// The number of chunks in the file: none for an inline section, and fewer than the grid has
    /// for one that was cut.
    pub fn chunks(&self) -> u64 {
        self.frames.len() as u64
    }

    /// The size of its payloads or, for an inline section, of its share of the catalog.
    pub fn packed_bytes(&self) -> u64 {
        self.inline_bytes + self.frames.iter().map(|(_, head)| head.body_bytes()).sum::<u64>()
    }

    /// Reads chunk `number` from the `file` that the index came from.
    pub fn read(
        &self,
        file: &mut (impl Read + Seek),
        number: u64,
    ) -> Result<Chunk<'static>, Error> {
        let (offset, head) = self.locate(number)?;
        file.seek(SeekFrom::Start(offset))?;
        self.check_head(file, number, head)?;
        let frame = Frame::read(file, head, offset)?;
        Ok(Chunk { section: self.section.clone(), number, frame, band: None })
    }

    /// As [`Self::read`], for a file in memory. The payload is not copied.
    pub fn read_slice<'a>(&self, file: &'a [u8], number: u64) -> Result<Chunk<'a>, Error> {
        let (offset, head) = self.locate(number)?;
        let rest = usize::try_from(offset).ok().and_then(|offset| file.get(offset..));
        let rest = &mut rest.ok_or(Error::Truncated)?;
        self.check_head(rest, number, head)?;
        let frame = Frame::split_off(rest, head, offset)?;
        Ok(Chunk { section: self.section.clone(), number, frame, band: None })
    }

    /// The checksum that each chunk has in `file`. With the section, these identify the content,
    /// and no payload is read for them.
    pub fn checksums(&self, file: &mut (impl Read + Seek)) -> Result<Vec<u64>, Error> {
        let read = |&(offset, head): &(u64, Head)| {
            let mut checksum = [0; size_of::<u64>()];
            file.seek(SeekFrom::Start(offset + head.frame_bytes() - checksum.len() as u64))?;
            file.read_exact(&mut checksum)?;
            Ok(u64::from_le_bytes(checksum))
        };
        self.frames.iter().map(read).collect()
    }

    fn locate(&self, number: u64) -> Result<(u64, Head), Error> {
        let found = usize::try_from(number).ok().and_then(|number| self.frames.get(number));
        found.copied().ok_or(Error::Invalid("the file has no such chunk"))
    }

    fn check_head(&self, file: &mut dyn Read, number: u64, head: Head) -> Result<(), Error> {
        match Head::read(file) {
            Ok(found) if found == head => Ok(()),
            Err(Error::Io(error)) => Err(error.into()),
            _ => Err(chunk::fault(&self.section, number, "has the wrong length")),
        }
    }
}

/// The sections of a file.
#[derive(Clone, Debug)]
pub struct Index {
    entries: Vec<Entry>,
    /// All before the chunk, if the file is in memory and holds just one section of one chunk.
    lead: Option<Vec<u8>>,
}

impl Index {
    /// Reads and checks all of a file but its chunks, and checks that each of those has a frame.
    pub fn read(file: &mut (impl Read + Seek)) -> Result<Self, Error> {
        Ok(Self { entries: read_entries(file)?, lead: None })
    }

    /// As [`Self::read`], for a file in memory. Files of one chunk, as in a Zarr store, mostly have
    /// the same header, and then the index of an `earlier` one spares nearly all the work.
    pub fn read_slice(file: &[u8], earlier: Option<Self>) -> Result<Self, Error> {
        if let Some(mut index) = earlier
            && let (Some(lead), [entry]) = (&index.lead, &mut index.entries[..])
            && let Some(rest) = file.strip_prefix(&lead[..])
            && let Ok(head) = Head::read(&mut &*rest)
            && (head.kind(), head.frame_bytes()) == (Kind::Chunk, rest.len() as u64)
            && head.body_bytes() <= entry.section.longest_payload()
        {
            entry.frames[0].1 = head;
            return Ok(index);
        }
        let mut index = Self::read(&mut Cursor::new(file))?;
        if let [Entry { frames, .. }] = &index.entries[..]
            && let [(offset, head)] = frames[..]
            && offset + head.frame_bytes() == file.len() as u64
        {
            index.lead = Some(file[..offset as usize].into());
        }
        Ok(index)
    }

    /// The sections, in order.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }
}

trait File: Read + Seek {}
impl<T: Read + Seek> File for T {}

/// A walk over the frames that the index lists.
struct Walk<'a> {
    file: &'a mut dyn File,
    heads: &'a [u8],
    offset: u64,
    end: u64,
}

fn read_entries(file: &mut dyn File) -> Result<Vec<Entry>, Error> {
    let length = file.seek(SeekFrom::End(0))?;
    file.rewind()?;
    frame::read_header(file)?;
    let first = Head::read(file)?;
    if !catalog::is_plausible(first) {
        return Err(damaged("the first header is missing"));
    }
    let catalog = catalog::from_frame(&Frame::read(file, first, HEADER_BYTES)?)?;
    let offset = HEADER_BYTES + first.frame_bytes();
    let (heads, end) = match catalog.alone {
        true => (sole_head(file, &catalog, offset, length)?, length),
        false => listed_heads(file, first, length).map_err(|error| match error {
            Error::Damaged(_) if is_joined(file, offset, length) => JOINED,
            other => other,
        })?,
    };
    let (mut walk, mut entries) = (Walk { file, heads: &heads, offset, end }, Vec::new());
    walk.add_entries(catalog, first, &mut entries)?;
    while !walk.heads.is_empty() {
        let (offset, head) = walk.next()?;
        if !catalog::is_plausible(head) {
            return Err(damaged(WRONG_INDEX));
        }
        let catalog = catalog::from_frame(&walk.frame(offset, head)?)?;
        walk.add_entries(catalog, head, &mut entries)?;
    }
    if walk.offset == end { Ok(entries) } else { Err(damaged(WRONG_INDEX)) }
}

fn starts_file(file: &mut dyn File, offset: u64) -> bool {
    file.seek(SeekFrom::Start(offset)).is_ok() && frame::read_header(file).is_ok()
}

/// Whether the frames from `offset` on lead to an index that another file follows.
fn is_joined(file: &mut dyn File, mut offset: u64, length: u64) -> bool {
    while offset < length && file.seek(SeekFrom::Start(offset)).is_ok() {
        let Ok(head) = Head::read(file) else { break };
        offset += head.frame_bytes();
        if head.kind() == Kind::Index {
            return starts_file(file, offset + size_of::<u64>() as u64);
        }
    }
    false
}

/// What an index would list after the catalog, in a file that has none.
fn sole_head(
    file: &mut dyn File,
    catalog: &Catalog,
    mut offset: u64,
    length: u64,
) -> Result<Vec<u8>, Error> {
    let mut heads = Vec::new();
    if catalog.sections.iter().any(|section| section.chunk_frames() > 0) {
        let head = Head::read(file)?;
        head.put(&mut heads);
        offset += head.frame_bytes();
    }
    match offset.cmp(&length) {
        std::cmp::Ordering::Less if starts_file(file, offset) => Err(JOINED),
        std::cmp::Ordering::Less => Err(damaged(TRAILING_BYTES)),
        std::cmp::Ordering::Equal => Ok(heads),
        std::cmp::Ordering::Greater => Err(Error::Truncated),
    }
}

/// What the index lists after the `first` catalog, and the index's offset.
fn listed_heads(file: &mut dyn File, first: Head, length: u64) -> Result<(Vec<u8>, u64), Error> {
    let lost = || damaged("the index is missing: the file is cut short, or bytes follow its end");
    let end = file.seek(SeekFrom::Start(length.saturating_sub(8)))?;
    let start = u64::from_le_bytes(frame::array(file)?);
    let room = end.checked_sub(start).ok_or_else(lost)?;
    file.seek(SeekFrom::Start(start))?;
    let head = match Head::read(file) {
        Ok(head) if head.kind() == Kind::Index && head.frame_bytes() == room => head,
        Err(Error::Io(error)) => return Err(error.into()),
        _ => return Err(lost()),
    };
    let frame = Frame::read(file, head, start)?;
    let mut heads = frame.body()?;
    match Head::read(&mut heads) {
        Ok(head) if head == first => Ok((heads.into(), start)),
        _ => Err(damaged(WRONG_INDEX)),
    }
}

impl Walk<'_> {
    fn next(&mut self) -> Result<(u64, Head), Error> {
        let offset = self.offset;
        match Head::read(&mut self.heads) {
            Ok(head) if head.frame_bytes() <= self.end.saturating_sub(offset) => {
                self.offset += head.frame_bytes();
                Ok((offset, head))
            }
            _ => Err(damaged(WRONG_INDEX)),
        }
    }

    fn frame(&mut self, offset: u64, head: Head) -> Result<Frame<'static>, Error> {
        self.file.seek(SeekFrom::Start(offset))?;
        if Head::read(self.file)? != head {
            return Err(damaged(WRONG_INDEX));
        }
        Frame::read(self.file, head, offset)
    }

    /// Walks over the chunks of a catalog whose frame starts with `head`.
    fn add_entries(
        &mut self,
        catalog: Catalog,
        head: Head,
        entries: &mut Vec<Entry>,
    ) -> Result<(), Error> {
        if entries.len() + catalog.sections.len() > MAX_SECTIONS {
            return Err(damaged(TOO_MANY_SECTIONS));
        }
        let inline = |section: &Section| section.inline.as_ref().map_or(0, Vec::len) as u64;
        let all_inline = catalog.sections.iter().map(inline).sum::<u64>();
        let mut sections = catalog.sections.into_iter();
        while let Some(first) = sections.next() {
            let inline_bytes =
                (inline(&first) * head.body_bytes().min(all_inline)).div_ceil(all_inline.max(1));
            let (mut place, start) = (Place::new(first, &mut sections), entries.len());
            let entry = |section: &Arc<Section>| Entry {
                section: section.clone(),
                frames: Vec::new(),
                inline_bytes,
            };
            entries.extend(place.sections().map(entry));
            while !place.is_complete() {
                let (offset, head) = self.next()?;
                match head.kind() {
                    Kind::Chunk if head.body_bytes() <= place.due.section.longest_payload() => {
                        entries[start + place.member()].frames.push((offset, head));
                        place.advance();
                    }
                    Kind::EarlyEnd if head.body_bytes() <= LONGEST_END => {
                        place.read_early_end(&self.frame(offset, head)?)?;
                    }
                    _ => return Err(damaged(WRONG_INDEX)),
                }
            }
            for (entry, section) in entries[start..].iter_mut().zip(place.into_sections()) {
                entry.section = section;
                if entry.section.open {
                    Arc::make_mut(&mut entry.section).open = false;
                }
            }
        }
        Ok(())
    }
}
