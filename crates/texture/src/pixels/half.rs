//! What the eight bytes of a block hold.

/// What eight bytes of a block hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Half {
    /// A block of BC1, where the order of the endpoints selects four colours or three.
    Bc1,
    /// The colours of BC2 and BC3, which are always four.
    Colours,
    /// One channel: BC4, the alpha of BC3, or half of BC5.
    Levels,
    /// One channel with signed endpoints.
    SignedLevels,
}

impl Half {
    pub(super) fn channels(self) -> usize {
        if matches!(self, Self::Bc1 | Self::Colours) { 3 } else { 1 }
    }
}
