#![doc = include_str!("../README.md")]
#![cfg_attr(not(test), no_std)]

extern crate alloc;

mod lifting;
pub mod packets;
pub mod runs;
mod sample;
mod transform;
pub mod varint;

pub use floatpress_simd::{Float, Lane};
pub use sample::Sample;
pub use transform::{Subband, Transform};

use core::fmt;

/// Why coded data could not be decoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The input ends inside a number or after a run marker.
    Truncated,
    /// A number starts with a byte that no width uses.
    Prefix(u8),
    /// A number does not fit the type that it is read as.
    TooWide,
    /// A run has no value before it, or a count outside 3 to 62.
    Run,
    /// The runs give more or fewer values than the output holds.
    Length,
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Truncated => formatter.write_str("the coded values end early"),
            Self::Prefix(byte) => write!(
                formatter,
                "a variable-length integer starts with the unused byte {byte:#04x}"
            ),
            Self::TooWide => {
                formatter.write_str("a variable-length integer is too wide for its type")
            }
            Self::Run => formatter.write_str("a run has no value or a wrong count"),
            Self::Length => formatter.write_str("the runs do not add up to the expected length"),
        }
    }
}

impl core::error::Error for Error {}
