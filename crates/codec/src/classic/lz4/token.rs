//! The lengths in the first byte of a sequence.

/// What a match's stored length counts from.
pub(super) const MIN_MATCH: usize = 4;
/// A length in a token that goes on in further bytes.
pub(super) const LONG: usize = 15;
