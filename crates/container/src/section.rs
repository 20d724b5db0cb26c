//! What a section holds.

use crate::{ElementType, Error, MAX_AXES, MAX_CHUNK_BYTES, MAX_NAME_BYTES};

/// A typed array or plain bytes. The file that was compressed, the *source*, is its sections' bytes
/// one after another, except where they are [interleaved](Interleave).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Section {
    /// Its name, which may be empty.
    pub name: String,
    /// The type of each number; `U8` for plain bytes.
    pub element: ElementType,
    /// The axes as stored, slowest first.
    pub shape: Vec<u64>,
    /// The axes of a whole chunk.
    pub chunk_shape: Vec<u64>,
    /// Whether nothing is known of the content.
    pub plain_bytes: bool,
    /// Whether the source may end before `shape` is filled. An [`Index`](crate::Index) has seen the
    /// end, so none of its sections is open.
    pub open: bool,
    /// The number of elements that there are, if the source ended inside this array. An
    /// [`Index`](crate::Index) fills it in; an array of one axis is shortened instead.
    pub cut_at: Option<u64>,
    /// Whether the source has the most significant byte first. Chunks never do.
    pub big_endian: bool,
    /// Whether the source indexes the axes in reverse; see [`Self::source_axes`].
    pub fortran_order: bool,
    /// Whether the last axis lies within one item of the caller's type, such as a complex number,
    /// a string or a record.
    pub item_axis: bool,
    /// Whether the source keeps each 32-bit element in three bytes.
    pub packed_24: bool,
    /// The caller's own name for the type, such as `complex64`; or empty.
    pub type_name: String,
    /// The caller's record of what was lost, or empty if the section is exact.
    pub loss: Vec<u8>,
    /// The source's bytes, where they are stored with the headers in place of chunks.
    pub inline: Option<Vec<u8>>,
    /// How it takes turns with its neighbours in the source, if it does.
    pub interleave: Option<Interleave>,
}

impl Section {
    /// A little-endian array in C order.
    pub fn array(name: &str, element: ElementType, shape: &[u64], chunk_shape: &[u64]) -> Self {
        Self {
            name: name.into(),
            element,
            shape: shape.into(),
            chunk_shape: chunk_shape.into(),
            plain_bytes: false,
            open: false,
            cut_at: None,
            big_endian: false,
            fortran_order: false,
            item_axis: false,
            packed_24: false,
            type_name: String::new(),
            loss: Vec::new(),
            inline: None,
            interleave: None,
        }
    }

    /// The bytes of an element in the source.
    pub fn source_size(&self) -> usize {
        if self.packed_24 { 3 } else { self.element.size() }
    }

    /// The bytes of the whole section in the source.
    pub fn source_bytes(&self) -> u64 {
        let count = self.cut_at.unwrap_or_else(|| product(&self.shape));
        count.saturating_mul(self.source_size() as u64)
    }

    /// Puts one value for each stored axis in the order in which the source indexes the axes, or
    /// back. Fortran order reverses all but an item's axis.
    pub fn source_axes<T: Clone>(&self, axes: &[T]) -> Vec<T> {
        let mut axes = axes.to_vec();
        if self.fortran_order {
            let reversed = axes.len().saturating_sub(self.item_axis.into());
            axes[..reversed].reverse();
        }
        axes
    }

    /// Checks the limits, and that the fields agree.
    pub fn validate(&self) -> Result<(), Error> {
        let fault = if self.shape.len() > MAX_AXES {
            "an array has more than 64 axes"
        } else if self.name.len().max(self.type_name.len()).max(self.loss.len()) > MAX_NAME_BYTES {
            "a name is longer than 4096 bytes"
        } else if self.chunk_shape.len() != self.shape.len() || self.chunk_shape.contains(&0) {
            "the chunk shape needs a length above zero for each axis"
        } else if self.source_bytes() >> 60 != 0 {
            "an array is larger than 2^60 bytes"
        } else if self.chunk_bytes() > MAX_CHUNK_BYTES {
            "a chunk is larger than 1 GiB"
        } else if self.contradicts_itself() {
            "a section's fields contradict each other"
        } else {
            return Ok(());
        };
        Err(Error::Invalid(fault))
    }

    fn contradicts_itself(&self) -> bool {
        let is_misfit = |content: &Vec<u8>| {
            self.open || !self.is_one_chunk() || content.len() as u64 != self.source_bytes()
        };
        self.packed_24 && !matches!(self.element, ElementType::I32 | ElementType::U32)
            || self.plain_bytes && self.element != ElementType::U8
            || self.plain_bytes && self.shape.len() != 1 && self.interleave.is_none()
            || self.item_axis && self.shape.is_empty()
            || self.inline.as_ref().is_some_and(is_misfit)
    }

    pub(crate) fn is_one_chunk(&self) -> bool {
        self.shape.iter().map(|&len| len.max(1)).eq(self.chunk_shape.iter().copied())
    }

    fn chunk_bytes(&self) -> u64 {
        product(&self.chunk_shape).saturating_mul(self.element.size() as u64)
    }

    /// Far above what any encoder needs, yet it keeps a reader's memory to the size of a chunk.
    pub(crate) fn longest_payload(&self) -> u64 {
        2 * self.chunk_bytes() + (1 << 16)
    }
}

/// How a section takes turns with its neighbours, which form a *group*.
///
/// Each member is cut into the same number of tiles along its first two axes. The source has the
/// first tile of them all, then the second, in C order. Within a tile it has the first row of each
/// member, then the second row of each that has one, and so on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Interleave {
    /// How many members of the group come after this one.
    pub following: u64,
    /// The length of a tile on the first axis.
    pub rows: u64,
    /// The length of a tile on the second axis, or 1 if there is none.
    pub columns: u64,
    /// Whether each row of a tile has its channels, the last axis, one after another.
    pub planar: bool,
}

impl Interleave {
    /// The place of a member whose tiles have so many rows and columns.
    pub fn new(following: u64, [rows, columns]: [u64; 2], planar: bool) -> Self {
        Self { following, rows, columns, planar }
    }
}

/// Saturates, and is zero if any length is.
pub(crate) fn product(lengths: &[u64]) -> u64 {
    lengths.iter().fold(1, |product, &len| product.saturating_mul(len))
}
