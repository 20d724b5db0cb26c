//! The blocks of a chunk as an image.

use crate::wire::Input;
use crate::{ChunkSpec, ElementType, Error, Result, ids};
use floatpress_texture::Format;

/// The blocks of a chunk as an image. Surfaces of one chunk lie under one another.
#[derive(Clone, Copy)]
pub struct Surface {
    /// What a block holds.
    pub format: Format,
    pub(super) rows: usize,
    pub(super) columns: usize,
}

impl Surface {
    /// The surface of a chunk that holds whole blocks of this format.
    pub fn of(format: Format, spec: ChunkSpec) -> Option<Self> {
        match (spec.element, spec.shape) {
            (ElementType::U8, &[ref outer @ .., columns, bytes])
                if bytes == format.block_bytes() =>
            {
                Some(Self { format, rows: outer.iter().product(), columns })
            }
            _ => None,
        }
    }

    /// Appends the start of a payload, ID included. The planes follow.
    pub fn write(self, out: &mut Vec<u8>) {
        out.extend([ids::TEXTURE, self.format.number()]);
    }

    pub(super) fn read(input: &mut Input, spec: ChunkSpec) -> Result<Self> {
        let number = input.byte()?;
        let format = Format::from_number(number)
            .ok_or_else(|| Error::unsupported(format_args!("texture format {number}")))?;
        Self::of(format, spec).ok_or_else(|| Error::damaged("a texture chunk does not hold blocks"))
    }

    /// The number of blocks.
    pub fn blocks(self) -> usize {
        self.rows * self.columns
    }

    /// How many blocks back lies the one that predicts another: that above it, or in a single row
    /// that before it.
    pub fn distance_above(self) -> usize {
        if self.rows > 1 { self.columns } else { 1 }
    }

    /// A surface of the same format.
    pub fn resized(self, rows: usize, columns: usize) -> Self {
        Self { rows, columns, ..self }
    }

    /// The shape of a plane with so many bytes for each block.
    pub fn shape(self, bytes: usize) -> [usize; 3] {
        [self.rows, self.columns, bytes]
    }
}
