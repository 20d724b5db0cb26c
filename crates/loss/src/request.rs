//! What may be lost in one chunk.

use crate::bounding_box::BoundingBox;
use crate::classes::Classes;
use crate::mode::Mode;
use floatpress_codec::Chunk;
use floatpress_container::{Region, Section};
use floatpress_texture::Format;

/// A loss that applies to a section, and the place of one chunk in it.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    /// What may be lost.
    pub mode: Mode,
    /// The classes that values stay in.
    pub classes: &'a Classes,
    /// Whether the bound must still hold once the decoded chunk has been coded again.
    pub is_stable: bool,
    /// How many of the lowest bits of each integer are no part of the number, and so stay.
    pub pad_bits: u8,
    /// The chunk's section.
    pub section: &'a Section,
    /// The chunk's place in it.
    pub region: &'a Region,
    /// It has seen the whole section if the loss needs that, and is empty otherwise.
    pub bounding_box: &'a BoundingBox,
}

impl Request<'_> {
    /// Whether it rewrites the blocks of a texture, and not numbers.
    pub(crate) fn changes_blocks(&self, chunk: Chunk) -> bool {
        matches!(self.mode, Mode::Lambda(..)) && Format::from_name(chunk.type_name).is_some()
    }
}

/// Whether a section with this type name holds pairs of a real and an imaginary part.
pub fn is_complex(type_name: &str) -> bool {
    type_name.starts_with("complex")
}
