//! Reads the parts of a file, whether they lie apart or take turns in an interleaved group.

use super::parts::Part;
use crate::{Result, memory};
use floatpress_codec::weave;
use floatpress_container::Band;
use std::io::{Read, Seek, SeekFrom};
use std::sync::Arc;

/// Consecutive bytes of the input: one part, or the members of one group.
#[derive(Clone, Copy)]
pub(super) struct Group<'a> {
    pub parts: &'a [Part],
    pub start: u64,
    pub end: u64,
}

impl<'a> Group<'a> {
    pub fn all(parts: &'a [Part]) -> impl Iterator<Item = Self> {
        parts.chunk_by(|part, _| part.section.joins_next()).scan(0, |end, parts| {
            let start = *end;
            *end += parts.iter().map(|part| part.section.source_bytes()).sum::<u64>();
            Some(Self { parts, start, end: *end })
        })
    }

    /// Its first band, if it is interleaved.
    pub fn first_band(&self) -> Option<Band> {
        self.parts[0].section.interleave.map(|_| first_band(self.parts))
    }

    /// Where one of its bands starts in the input.
    pub fn start_of(&self, band: &Band) -> u64 {
        self.start + band.number() * band.nth(0).map_or(0, |first| first.bytes())
    }

    /// One of its bands, with each member's share after the other.
    pub fn read(&self, input: &mut (impl Read + Seek + ?Sized), band: &Band) -> Result<Vec<u8>> {
        let mut woven = memory::zeroed(band.bytes())?;
        input.seek(SeekFrom::Start(self.start_of(band)))?;
        input.read_exact(&mut woven)?;
        Ok(weave::parted(band, &woven)?)
    }
}

pub(super) fn first_band<'a>(members: impl IntoIterator<Item = &'a Part>) -> Band {
    Band::first(members.into_iter().map(|part| Arc::new(part.section.clone())))
}
