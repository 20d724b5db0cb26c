//! The kinds of scheme. A level, a family and a scheme that holds other arrays each name the kinds
//! that they allow, and never single schemes.

use std::ops::{BitAnd, BitOr, Sub};

/// A set of kinds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Kinds(u32);

impl Kinds {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(!0);

    /// Records, field by field.
    pub const FIELDS: Self = Self(1);
    /// The blocks of a GPU texture.
    pub const TEXTURE: Self = Self(1 << 1);
    /// Plain bytes, as the arrays that they hold.
    pub const SECTIONS: Self = Self(1 << 2);
    /// The same numbers in another type, shape or order.
    pub const VIEWS: Self = Self(1 << 3);
    /// The numbers in several groups, or as the integers of one map.
    pub const GROUPS: Self = Self(1 << 4);
    /// Arrays of other numbers that pack better, such as subbands.
    pub const TRANSFORMS: Self = Self(1 << 5);
    /// A map, a predictor and an entropy coder.
    pub const PREDICTORS: Self = Self(1 << 6);
    /// Predictors that change along a plane.
    pub const ADAPTIVE: Self = Self(1 << 7);
    /// Copies of earlier records.
    pub const REPEATS: Self = Self(1 << 8);
    /// lz4 or zstd, where a probe finds matches.
    pub const MATCHES: Self = Self(1 << 9);
    /// lz4 or zstd on the bytes as they are, without a probe.
    pub const UNFILTERED: Self = Self(1 << 10);
    /// The same behind the likeliest byte filter.
    pub const FILTERED: Self = Self(1 << 11);
    /// The BWT.
    pub const BWT: Self = Self(1 << 12);
    /// LZMA.
    pub const LZMA: Self = Self(1 << 13);
    /// The published wavelet codec.
    pub const TRACES: Self = Self(1 << 14);
    /// IBM's hexadecimal floats.
    pub const IBM: Self = Self(1 << 15);
    /// A background, and the values that differ from it.
    pub const SPARSE: Self = Self(1 << 16);
    /// The same numbers with other channels than the shape gives them.
    pub const CHANNELS: Self = Self(1 << 17);

    /// What `Codec::Native` stands for.
    pub const NATIVE: Self = Self::of(&[Self::PREDICTORS, Self::ADAPTIVE, Self::REPEATS]);
    /// Those that copy what came before, where an estimate promises a gain.
    pub const COPIES: Self = Self::of(&[Self::REPEATS, Self::MATCHES]);
    /// Those that hand the same numbers on in another arrangement.
    pub const ARRANGEMENTS: Self = Self::of(&[Self::VIEWS, Self::CHANNELS, Self::GROUPS]);

    pub const fn of(mut kinds: &[Self]) -> Self {
        let mut all = 0;
        while let [first, rest @ ..] = kinds {
            (all, kinds) = (all | first.0, rest);
        }
        Self(all)
    }

    pub fn has(self, kind: Self) -> bool {
        self & kind != Self::NONE
    }
}

impl BitOr for Kinds {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitAnd for Kinds {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Sub for Kinds {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}
