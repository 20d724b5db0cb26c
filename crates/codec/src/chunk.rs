//! What a payload stands for.

use crate::ElementType;

/// A last axis of up to this length is a pixel or a vertex.
pub const MOST_CHANNELS: usize = 16;

/// The element type and shape of a chunk, which is all that decoding needs beside the payload.
/// Plain bytes are `U8` with one axis.
#[derive(Clone, Copy, Debug)]
pub struct ChunkSpec<'a> {
    /// The type of its numbers.
    pub element: ElementType,
    /// Its axes, slowest first.
    pub shape: &'a [usize],
}

impl ChunkSpec<'_> {
    /// The number of elements.
    pub fn count(&self) -> usize {
        self.shape.iter().product()
    }

    /// Elements per record.
    pub fn channels(&self) -> usize {
        match *self.shape {
            [_, .., last @ 1..=MOST_CHANNELS] => last,
            _ => 1,
        }
    }

    /// Whether two or more axes are too long to be channels.
    pub fn is_grid(&self) -> bool {
        self.shape.iter().filter(|&&len| len > MOST_CHANNELS).count() > 1
    }
}

/// A chunk to encode.
#[derive(Clone, Copy)]
pub struct Chunk<'a> {
    /// Little-endian elements in C order, at any alignment.
    pub data: &'a [u8],
    /// Their type and shape.
    pub spec: ChunkSpec<'a>,
    /// Nothing is known of the content, so the planner may look for records or text.
    pub is_plain_bytes: bool,
    /// The section's own type name, such as `bc1`; empty if it has none.
    pub type_name: &'a str,
}

impl<'a> Chunk<'a> {
    /// An array of plain numbers.
    pub fn array(data: &'a [u8], element: ElementType, shape: &'a [usize]) -> Self {
        Self { data, spec: ChunkSpec { element, shape }, is_plain_bytes: false, type_name: "" }
    }

    /// Its elements as consecutive flat arrays of these lengths.
    pub fn cut(self, lengths: &'a [usize]) -> impl Iterator<Item = Self> {
        let (element, mut rest) = (self.spec.element, self.data);
        lengths.iter().map(move |len| {
            let data;
            (data, rest) = rest.split_at(len * element.size());
            Self::array(data, element, std::slice::from_ref(len))
        })
    }
}
