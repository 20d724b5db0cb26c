//! A chunk as it was read.

use crate::frame::Frame;
use crate::{Band, Error, Region, Section, damaged};
use std::sync::Arc;

/// One chunk. Its checksum is compared when its payload is asked for, which any thread may do.
#[derive(Debug)]
pub struct Chunk<'a> {
    pub(crate) section: Arc<Section>,
    pub(crate) number: u64,
    pub(crate) frame: Frame<'a>,
    pub(crate) band: Option<Band>,
}

impl Chunk<'_> {
    /// Its section.
    pub fn section(&self) -> &Arc<Section> {
        &self.section
    }

    /// Its elements.
    pub fn region(&self) -> Region {
        self.section.chunk_region(self.number)
    }

    /// The band that it opens, if it comes from a [`Reader`](crate::Reader) and the source has that
    /// band in another order than the chunks do.
    pub fn band_to_weave(&self) -> Option<&Band> {
        self.band.as_ref()
    }

    /// The size of its payload.
    pub fn packed_bytes(&self) -> u64 {
        self.frame.head.body_bytes()
    }

    /// Its payload, if that passes its checksum.
    pub fn payload(&self) -> Result<&[u8], Error> {
        let payload = self.frame.intact_body();
        payload.ok_or_else(|| fault(&self.section, self.number, "fails its checksum"))
    }
}

/// An error that names a chunk.
pub(crate) fn fault(section: &Section, number: u64, what: &str) -> Error {
    match section.name.as_str() {
        "" => damaged(format_args!("chunk {number} {what}")),
        name => damaged(format_args!("chunk {number} of section {name:?} {what}")),
    }
}
