//! What can be wrong with a filter's settings or name.

use crate::Kind;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;
use core::str::FromStr;

/// Why a filter cannot be made.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The element width is not supported.
    ElementWidth(usize),
    /// The record is empty or larger than memory.
    Channels(usize),
    /// No filter has this name.
    UnknownName(String),
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ElementWidth(bytes) => {
                write!(formatter, "an element has 1, 2, 4 or 8 bytes, not {bytes}")
            }
            Self::Channels(channels) => {
                write!(formatter, "a record cannot have {channels} channels")
            }
            Self::UnknownName(name) => {
                let names: Vec<_> = Kind::ALL.iter().map(|kind| kind.name()).collect();
                write!(formatter, "unknown filter `{name}`; the filters are {}", names.join(", "))
            }
        }
    }
}

impl core::error::Error for Error {}

impl FromStr for Kind {
    type Err = Error;

    /// Reads a name in any case, with `-` or `_` between its words.
    fn from_str(name: &str) -> Result<Self, Error> {
        let plain = name.trim().to_ascii_lowercase().replace('-', "_");
        let plain = if plain == "none" { "nofilter" } else { &plain };
        let found = Self::ALL.iter().find(|kind| kind.name() == plain);
        found.copied().ok_or_else(|| Error::UnknownName(name.into()))
    }
}
