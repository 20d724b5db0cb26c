//! Which sections are stored in the catalog, with the headers, and have no chunks of their own.

use crate::settings::{Family, Settings};
use floatpress_container::Section;

/// Headers up to this size, between arrays, are compressed together in a catalog.
const LONGEST_INLINE_GAP: u64 = 16 << 10;
/// So are several of up to this size that are text, since long headers mostly repeat each other.
const LONGEST_INLINE_TEXT: u64 = 1 << 20;
/// So are arrays this small among others, whose own frames would weigh as much as they save.
const LONGEST_INLINE_ARRAY: u64 = 128;
/// So many small arrays are a crowd, which the catalog's shared tables serve better.
const SMALLEST_CROWD: usize = 64;

/// The rules for the sections of one file.
pub struct Inlining {
    longest_gap: u64,
    longest_array: u64,
    has_long_headers: bool,
}

impl Inlining {
    /// In an archive, what lies between the arrays is other files and not their headers.
    pub fn new<'a>(
        sections: impl Iterator<Item = &'a Section> + Clone,
        is_archive: bool,
        settings: &Settings,
    ) -> Self {
        let arrays = sections.clone().filter(|section| !section.plain_bytes);
        let (array_count, in_crowd) = (arrays.clone().count(), settings.effort.longest_in_a_crowd);
        let crowd = arrays.filter(|array| array.source_bytes() <= in_crowd).count();
        Self {
            longest_gap: if array_count > 0 { LONGEST_INLINE_GAP } else { 0 },
            longest_array: match settings.family {
                _ if array_count < 2 => 0,
                Family::Any if crowd >= SMALLEST_CROWD => in_crowd,
                _ => LONGEST_INLINE_ARRAY,
            },
            has_long_headers: !is_archive && sections.filter(|it| is_long_gap(it)).count() > 1,
        }
    }

    /// Whether the section is inline, whatever it holds.
    pub fn takes(&self, section: &Section) -> bool {
        let longest = if section.plain_bytes { self.longest_gap } else { self.longest_array };
        section.interleave.is_none()
            && section.loss.is_empty()
            && (1..=longest).contains(&section.source_bytes())
    }

    /// Whether it is inline if its bytes turn out to be text.
    pub fn takes_if_text(&self, section: &Section) -> bool {
        self.has_long_headers && is_long_gap(section)
    }
}

fn is_long_gap(section: &Section) -> bool {
    section.plain_bytes
        && section.interleave.is_none()
        && (LONGEST_INLINE_GAP + 1..=LONGEST_INLINE_TEXT).contains(&section.source_bytes())
}
