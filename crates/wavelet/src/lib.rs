#![doc = include_str!("../README.md")]

mod lifting;
pub mod packets;
pub mod runs;
mod sample;
mod transform;
pub mod varint;

pub use sample::Sample;
pub use transform::{Subband, Transform};

/// Why coded data could not be decoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input ends inside a number or after a run marker.
    #[error("the coded values end early")]
    Truncated,
    /// A number starts with a byte that no width uses.
    #[error("a variable-length integer starts with the unused byte {0:#04x}")]
    Prefix(u8),
    /// A number does not fit the type that it is read as.
    #[error("a variable-length integer is too wide for its type")]
    TooWide,
    /// A run has no value before it, or a count outside 3 to 62.
    #[error("a run has no value or a wrong count")]
    Run,
    /// The runs give more or fewer values than the output holds.
    #[error("the runs do not add up to the expected length")]
    Length,
}
