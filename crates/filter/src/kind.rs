//! The filters by name.

use core::fmt;

/// What a filter does. Arithmetic wraps, and everything before the first record counts as zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// Nothing.
    NoFilter,
    /// Byte k of every record goes to plane k.
    Deinterleaved,
    /// Planes, then each byte less the one before it in its plane.
    DeinterleavedByteDelta,
    /// Each element, as an integer, less the same channel of the record before.
    Dpcm,
    /// [`Self::Dpcm`], then planes.
    DpcmDeinterleaved,
    /// For images: each element less (left + above - above left).
    /// See [`Filter::with_row_len`](crate::Filter::with_row_len).
    Gradient,
    /// [`Self::Gradient`], then planes.
    GradientDeinterleaved,
}

impl Kind {
    /// Every filter.
    pub const ALL: &[Self] = &[
        Self::NoFilter,
        Self::Deinterleaved,
        Self::DeinterleavedByteDelta,
        Self::Dpcm,
        Self::DpcmDeinterleaved,
        Self::Gradient,
        Self::GradientDeinterleaved,
    ];

    /// The five filters of the published tables, which need no row length.
    pub const CLASSIC: &[Self] = Self::ALL.split_at(5).0;

    /// The name, which [`str::parse`] reads back.
    pub const fn name(self) -> &'static str {
        match self {
            Self::NoFilter => "nofilter",
            Self::Deinterleaved => "deinterleaved",
            Self::DeinterleavedByteDelta => "deinterleaved_bytedelta",
            Self::Dpcm => "dpcm",
            Self::DpcmDeinterleaved => "dpcm_deinterleaved",
            Self::Gradient => "gradient",
            Self::GradientDeinterleaved => "gradient_deinterleaved",
        }
    }

    /// Whether the result is one plane for each byte of a record.
    pub const fn makes_planes(self) -> bool {
        !matches!(self, Self::NoFilter | Self::Dpcm | Self::Gradient)
    }

    /// Whether whole elements are differenced, so that a [`Sign`] applies.
    pub const fn differences_elements(self) -> bool {
        !matches!(self, Self::NoFilter | Self::Deinterleaved | Self::DeinterleavedByteDelta)
    }

    /// Whether the row above is used.
    pub const fn uses_rows(self) -> bool {
        matches!(self, Self::Gradient | Self::GradientDeinterleaved)
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// How to keep the sign of a small difference from showing in all of its bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Sign {
    /// Add 0x80 in every byte: 0x8080, 0x80808080.
    #[default]
    BiasEveryByte,
    /// Add 0x80.
    BiasLowByte,
    /// 0, -1, 1, -2 become 0, 1, 2, 3.
    Fold,
}
