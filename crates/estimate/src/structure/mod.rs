//! Finding sections, and arrays of numbers, in bytes of which nothing is known.
//!
//! All of it is a guess from samples, good for choosing a transform and no more.
//!
//! ```
//! use floatpress_estimate::structure::{Number, find_sections};
//!
//! let mut file = b"A header, in plain words. ".repeat(400);
//! file.extend((0..30_000).flat_map(|i| (i as f32 * 0.01).sin().to_le_bytes()));
//!
//! let sections = find_sections(&file);
//! assert!(sections[0].records.is_none());
//! let records = sections[1].records.unwrap();
//! assert_eq!((records.number, records.element_bytes, records.channels), (Number::Float, 4, 1));
//! ```

mod boundaries;
mod element;
mod lags;
mod sample;

pub use element::Number;

use crate::Histogram;
use alloc::vec::Vec;
use core::ops::Range;
use element::Element;
use lags::Profile;
use sample::sampled_histogram;

/// Shorter data says too little about itself.
const LEAST_BYTES: usize = 256;
/// The widest record of a section that is only being compared with its neighbour.
const QUICK_WIDTH: usize = 64;
/// The widest record. A wider one is found as a row.
const MAX_WIDTH: usize = 256;
/// Sections without records stay apart if their entropies differ by more bits than this.
const ENTROPY_GAP: f64 = 1.5;

/// An array of little-endian records.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Records {
    /// The bytes before the first whole element.
    pub offset: usize,
    /// The kind of number.
    pub number: Number,
    /// Bytes per element: 1, 2, 4 or 8. Records of mixed fields have elements of one byte.
    pub element_bytes: usize,
    /// Elements per record.
    pub channels: usize,
    /// Records per row, if the data looks like an image or a grid.
    pub row_len: Option<usize>,
}

impl Records {
    /// The same records, found in `bytes`, as big-endian numbers, if they read better so.
    pub fn as_big_endian(self, bytes: &[u8]) -> Option<Self> {
        let width = self.element_bytes * self.channels;
        if bytes.len() < LEAST_BYTES.max(8 * width) || width % 2 == 1 {
            return None;
        }
        let Element { offset, number, size } = Element::find_big_endian(bytes, width)?;
        Some(Self { offset, number, element_bytes: size, channels: width / size, ..self })
    }
}

/// A stretch of bytes of one character.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Section {
    /// Where it lies.
    pub range: Range<usize>,
    /// The array that it holds, if any. Its offset counts from the section's start.
    pub records: Option<Records>,
}

/// The array that `bytes` seem to be; `None` for text, noise and other bytes without records.
pub fn find_records(bytes: &[u8]) -> Option<Records> {
    if bytes.len() < LEAST_BYTES || is_text(&sampled_histogram(bytes)) {
        return None;
    }
    let profile = Profile::of(bytes, MAX_WIDTH, 16);
    let width = profile.width()?;
    let row_len = lags::find_row_len(bytes, width);
    if width == 1 && row_len.is_none() && !profile.is_smooth() {
        return None;
    }
    let Element { offset, number, size } = Element::find(bytes, width);
    Some(Records { offset, number, element_bytes: size, channels: width / size, row_len })
}

/// Cuts `bytes` where their character changes. The sections cover them in order.
///
/// A section is seen if it is at least about 1 KiB and 1/64 of the whole, and its byte values
/// differ from its neighbours'. An array whose values merely drift stays in one piece.
pub fn find_sections(bytes: &[u8]) -> Vec<Section> {
    let candidates = boundaries::candidates(bytes);
    let mut cuts = Vec::new();
    if !candidates.is_empty() {
        let edges: Vec<_> = [0].into_iter().chain(candidates).chain([bytes.len()]).collect();
        let mut current = Character::of(bytes, edges[0]..edges[1]);
        for (index, edge) in edges.windows(2).enumerate().skip(1) {
            let next = Character::of(bytes, edge[0]..edge[1]);
            if !current.goes_with(&next) {
                cuts.push(boundaries::refine(bytes, edges[index - 1], edge[0], edge[1]));
                current = next;
            } else if current.profile.is_flat() {
                current = next;
            }
        }
    }
    let mut start = 0;
    let ends = cuts.into_iter().chain([bytes.len()]);
    let ranges = ends.map(|end| core::mem::replace(&mut start, end)..end);
    let ranges = ranges.filter(|range| !range.is_empty());
    ranges.map(|range| Section { records: find_records(&bytes[range.clone()]), range }).collect()
}

/// What is known of a stretch while it is compared with its neighbour.
struct Character {
    histogram: Histogram,
    profile: Profile,
    /// The record width, and the element with its offset counted from the start of all the data.
    records: Option<(usize, Element)>,
}

impl Character {
    fn of(bytes: &[u8], range: Range<usize>) -> Self {
        let bytes = &bytes[range.start.next_multiple_of(8)..range.end];
        let (histogram, profile) = (sampled_histogram(bytes), Profile::of(bytes, QUICK_WIDTH, 8));
        let width = profile.width().filter(|_| !is_text(&histogram));
        let records = width.map(|width| (width, Element::find(bytes, width)));
        Self { histogram, profile, records }
    }

    fn goes_with(&self, next: &Self) -> bool {
        match (self.records, next.records) {
            // Padding and masked regions cost nothing in any array.
            _ if self.profile.is_flat() || next.profile.is_flat() => true,
            (Some((width, element)), Some((next_width, next_element))) => {
                self.profile.allows(next_width)
                    && next.profile.allows(width)
                    && !element.conflicts_with(next_element)
            }
            (None, None) => {
                is_text(&self.histogram) == is_text(&next.histogram)
                    && (self.histogram.entropy() - next.histogram.entropy()).abs() <= ENTROPY_GAP
            }
            _ => false,
        }
    }
}

/// Whether the bytes have spaces or line ends, and next to no other control characters.
fn is_text(histogram: &Histogram) -> bool {
    let counts = histogram.counts();
    let white: u64 = b"\t\n\r ".iter().map(|&byte| counts[usize::from(byte)]).sum();
    let control = counts[..=32].iter().sum::<u64>() - white;
    control * 500 <= histogram.total() && white * 100 >= histogram.total()
}
