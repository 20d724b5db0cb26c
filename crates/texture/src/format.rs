//! The block formats and their byte-aligned fields.

/// A format that stores 4x4 pixels in a block of 8 or 16 bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Colour with optional one-bit alpha (DXT1).
    Bc1,
    /// Colour and four-bit alpha (DXT3).
    Bc2,
    /// Colour and interpolated alpha (DXT5).
    Bc3,
    /// One channel.
    Bc4,
    /// Two channels.
    Bc5,
    /// Colour and alpha in eight layouts.
    Bc7,
    /// Colour in half floats, signed or not, in fourteen layouts.
    Bc6h,
}

/// A run of whole bytes in a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Field {
    /// Two RGB565 endpoints.
    Colours,
    /// Two 8-bit endpoints of one channel.
    Levels,
    /// Sixteen indices of two bits, a row in each byte.
    Indices,
    /// This many bytes of other bits.
    Bits(usize),
}

impl Field {
    /// Its size in a block.
    pub fn bytes(self) -> usize {
        match self {
            Self::Colours | Self::Indices => 4,
            Self::Levels => 2,
            Self::Bits(bytes) => bytes,
        }
    }
}

impl Format {
    /// Every format.
    pub const ALL: &[Self] =
        &[Self::Bc1, Self::Bc2, Self::Bc3, Self::Bc4, Self::Bc5, Self::Bc7, Self::Bc6h];

    /// The format called `bc1` to `bc5`, `bc6h` or `bc7`, or with signed levels `bc4s` or `bc5s`.
    pub fn from_name(name: &str) -> Option<Self> {
        match name.as_bytes() {
            b"bc4s" => Some(Self::Bc4),
            b"bc5s" => Some(Self::Bc5),
            b"bc6h" => Some(Self::Bc6h),
            [b'b', b'c', digit] if *digit != b'6' => Self::from_number(digit.wrapping_sub(b'0')),
            _ => None,
        }
    }

    /// Whether this is the name of BC4 or BC5 with signed levels.
    pub fn is_signed(name: &str) -> bool {
        matches!(name, "bc4s" | "bc5s")
    }

    /// The channels of a pixel.
    pub fn channels(self) -> usize {
        match self {
            Self::Bc4 => 1,
            Self::Bc5 => 2,
            Self::Bc6h => 3,
            _ => 4,
        }
    }

    /// The inverse of [`Self::number`].
    pub fn from_number(number: u8) -> Option<Self> {
        Self::ALL.iter().copied().find(|format| format.number() == number)
    }

    /// The digit in its name.
    pub fn number(self) -> u8 {
        match self {
            Self::Bc1 => 1,
            Self::Bc2 => 2,
            Self::Bc3 => 3,
            Self::Bc4 => 4,
            Self::Bc5 => 5,
            Self::Bc6h => 6,
            Self::Bc7 => 7,
        }
    }

    /// The size of a block.
    pub fn block_bytes(self) -> usize {
        self.fields().iter().map(|field| field.bytes()).sum()
    }

    /// The fields of a block, in order. [BC6H](crate::bc6h) and [BC7](crate::bc7) have no fixed ones.
    pub fn fields(self) -> &'static [Field] {
        use Field::{Bits, Colours, Indices, Levels};
        match self {
            Self::Bc1 => &[Colours, Indices],
            Self::Bc2 => &[Bits(8), Colours, Indices],
            Self::Bc3 => &[Levels, Bits(6), Colours, Indices],
            Self::Bc4 => &[Levels, Bits(6)],
            Self::Bc5 => &[Levels, Bits(6), Levels, Bits(6)],
            Self::Bc6h | Self::Bc7 => &[Bits(16)],
        }
    }
}
