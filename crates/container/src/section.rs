//! What a section holds, and how that is stored.

use crate::frame::{array, put_varint, varint};
use crate::{ElementType, Error, MAX_AXES, MAX_CHUNK_BYTES, MAX_NAME_BYTES, damaged};

/// A typed array or plain bytes.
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
    /// Whether its length was unknown at the start. It then has one axis, whose length only an
    /// [`Index`](crate::Index) fills in.
    pub open: bool,
    /// Whether the source has the most significant byte first. Chunks never do.
    pub big_endian: bool,
    /// Whether the source indexes the axes in the reverse of `shape`.
    pub fortran_order: bool,
    /// Whether the source keeps each 32-bit element in three bytes.
    pub packed_24: bool,
    /// The caller's own name for the type, such as `complex64`; or empty.
    pub type_name: String,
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
            big_endian: false,
            fortran_order: false,
            packed_24: false,
            type_name: String::new(),
        }
    }

    /// The bytes of an element in the source.
    pub fn source_size(&self) -> usize {
        if self.packed_24 { 3 } else { self.element.size() }
    }

    /// The bytes of the whole section in the source.
    pub fn source_bytes(&self) -> u64 {
        product(&self.shape).saturating_mul(self.source_size() as u64)
    }

    pub(crate) fn chunk_bytes(&self) -> u64 {
        product(&self.chunk_shape).saturating_mul(self.element.size() as u64)
    }

    /// The longest body of a chunk's frame.
    pub(crate) fn longest_body(&self) -> u64 {
        self.chunk_bytes() + 40
    }

    /// Checks the limits, and that the fields agree.
    pub fn validate(&self) -> Result<(), Error> {
        let fault = if self.shape.len() > MAX_AXES {
            "an array has more than 64 axes"
        } else if self.name.len().max(self.type_name.len()) > MAX_NAME_BYTES {
            "a name is longer than 4096 bytes"
        } else if self.chunk_shape.len() != self.shape.len() || self.chunk_shape.contains(&0) {
            "the chunk shape needs a length above zero for each axis"
        } else if self.chunk_bytes() > MAX_CHUNK_BYTES {
            "a chunk is larger than 1 GiB"
        } else if self.source_bytes() >> 60 != 0 {
            "an array is larger than 2^60 bytes"
        } else if self.open && self.shape.len() != 1
            || self.packed_24 && !matches!(self.element, ElementType::I32 | ElementType::U32)
        {
            "a section's fields contradict each other"
        } else {
            return Ok(());
        };
        Err(Error::Invalid(fault))
    }

    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        let flags =
            [self.plain_bytes, self.open, self.big_endian, self.fortran_order, self.packed_24];
        let flags = flags.into_iter().rev().fold(0, |flags, flag| flags << 1 | u8::from(flag));
        let mut out = vec![self.element as u8, flags, self.shape.len() as u8];
        self.shape.iter().chain(&self.chunk_shape).for_each(|&len| put_varint(&mut out, len));
        for text in [&self.name, &self.type_name] {
            put_varint(&mut out, text.len() as u64);
            out.extend_from_slice(text.as_bytes());
        }
        out
    }

    pub(crate) fn from_bytes(mut bytes: &[u8]) -> Result<Self, Error> {
        let [element, flags, axes] = array(&mut bytes)?;
        let element = ElementType::from_id(element)
            .ok_or_else(|| Error::Unsupported(format!("element type {element}")))?;
        if flags >> 5 != 0 {
            return Err(Error::Unsupported("a feature of a section".into()));
        }
        let lengths = (0..2 * usize::from(axes))
            .map(|_| varint(&mut bytes))
            .collect::<Result<Vec<_>, _>>()?;
        let (shape, chunk_shape) = lengths.split_at(axes.into());
        let mut text = || {
            let len = usize::try_from(varint(&mut bytes)?).unwrap_or(usize::MAX);
            let text = bytes.split_off(..len).and_then(|text| str::from_utf8(text).ok());
            text.ok_or_else(|| damaged("a section's name is malformed"))
        };
        let mut section = Self::array(text()?, element, shape, chunk_shape);
        section.type_name = text()?.into();
        [
            section.plain_bytes,
            section.open,
            section.big_endian,
            section.fortran_order,
            section.packed_24,
        ] = [0, 1, 2, 3, 4].map(|bit| flags >> bit & 1 == 1);
        if !bytes.is_empty() {
            return Err(damaged("a section's header has trailing bytes"));
        }
        section.validate().map_err(|fault| Error::Damaged(fault.to_string()))?;
        Ok(section)
    }
}

/// Saturates, and is zero if any length is.
pub(crate) fn product(lengths: &[u64]) -> u64 {
    lengths.iter().fold(1, |product, &len| product.saturating_mul(len))
}
