//! Which chunk is due. The writer and both readers follow the same rules.

use crate::frame::{Frame, varint};
use crate::{Band, Error, Section, damaged};
use std::collections::VecDeque;
use std::sync::Arc;

/// The longest body of a frame that ends a section early: one varint.
pub const LONGEST_END: u64 = 10;

/// How far the chunks of one section have come.
#[derive(Debug)]
pub struct Progress {
    pub section: Arc<Section>,
    /// The number of the next chunk.
    pub next: u64,
    total: u64,
}

/// How far the chunks of a section, or of an interleaved group, have come.
#[derive(Debug)]
pub struct Place {
    /// The section whose chunk comes next.
    pub due: Progress,
    /// The other members of its group, in the order of their turns.
    waiting: VecDeque<Progress>,
    /// The group's first band.
    group: Option<Band>,
}

impl Place {
    /// The start of the section `first`. If that opens a group, the `rest` must have its members.
    pub fn new(first: Section, rest: &mut impl Iterator<Item = Section>) -> Self {
        let following = first.interleave.map(|interleave| interleave.following as usize);
        let waiting = rest.take(following.unwrap_or(0)).map(Progress::new).collect();
        let mut place = Self { due: Progress::new(first), waiting, group: None };
        place.group = following.map(|_| Band::first(place.sections().cloned()));
        place
    }

    /// The sections, from the one that is due.
    pub fn sections(&self) -> impl Iterator<Item = &Arc<Section>> {
        std::iter::once(&self.due).chain(&self.waiting).map(|progress| &progress.section)
    }

    /// The sections of a place that is complete, in order and as they have ended.
    pub fn into_sections(self) -> impl Iterator<Item = Arc<Section>> {
        let member = self.member();
        let mut later = self.waiting;
        let earlier = later.split_off(later.len() - member);
        earlier.into_iter().chain([self.due]).chain(later).map(|progress| progress.section)
    }

    /// The number in its group of the section that is due.
    pub fn member(&self) -> usize {
        let following = self.due.section.interleave.map_or(0, |interleave| interleave.following);
        self.waiting.len() - following as usize
    }

    pub fn is_complete(&self) -> bool {
        self.due.next == self.due.total
    }

    /// The band that the next chunk opens, if the source has that in another order than the chunks.
    pub fn band_to_weave(&self) -> Option<Band> {
        let group = self.group.as_ref().filter(|_| self.opens_band())?;
        let number = self.due.next / self.due.section.chunks_per_band();
        group.nth(number).filter(|band| !band.is_in_order())
    }

    fn opens_band(&self) -> bool {
        self.member() == 0 && self.due.is_between_bands()
    }

    /// Counts the chunk that was due.
    pub fn advance(&mut self) {
        self.due.next += 1;
        if self.group.is_some()
            && self.due.is_between_bands()
            && let Some(next) = self.waiting.pop_front()
        {
            self.waiting.push_back(std::mem::replace(&mut self.due, next));
        }
    }

    /// Ends the open, incomplete section that is due after `count` elements, and the others of its
    /// group where they are. Says whether that is allowed.
    pub fn end_early(&mut self, count: u64) -> bool {
        if let Some(group) = &self.group {
            let is_prefix = self.opens_band() || group.is_in_order();
            if !is_prefix || self.due.done() != Some(count) || !self.due.section.open {
                return false;
            }
            for other in self.waiting.iter_mut().filter(|other| other.next < other.total) {
                other.end_early(other.done().expect("a member waits between two bands"));
            }
        }
        self.due.end_early(count)
    }

    /// As [`Self::end_early`], for the frame that says so.
    pub fn read_early_end(&mut self, frame: &Frame) -> Result<(), Error> {
        let mut body = frame.body()?;
        match varint(&mut body) {
            Ok(count) if body.is_empty() && self.end_early(count) => Ok(()),
            _ => Err(damaged("a section ends where it cannot")),
        }
    }
}

impl Progress {
    fn new(section: Section) -> Self {
        Self { total: section.chunk_frames(), next: 0, section: section.into() }
    }

    fn is_between_bands(&self) -> bool {
        self.next.is_multiple_of(self.section.chunks_per_band())
    }

    /// The number of elements in the chunks so far, if they are the section's first.
    fn done(&self) -> Option<u64> {
        self.section.elements_before(self.next)
    }

    fn end_early(&mut self, count: u64) -> bool {
        let done = self.done();
        let section = Arc::make_mut(&mut self.section);
        match (done, &mut section.shape[..]) {
            _ if !section.open => return false,
            (Some(done), [len]) if (done..*len).contains(&count) => {
                *len = count;
                self.total = section.chunk_count();
            }
            _ if done == Some(count) => (section.cut_at, self.total) = (Some(count), self.next),
            _ => return false,
        }
        section.open = false;
        true
    }
}
