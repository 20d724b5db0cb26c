#![doc = include_str!("../README.md")]

mod delta;
mod filter;
mod kind;
mod planes;
mod signs;
mod sums;
pub mod ycocg;

pub use filter::Filter;
pub use kind::{Kind, Sign};

/// Why a filter cannot be made.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The element width is not supported.
    #[error("an element has 1, 2, 4 or 8 bytes, not {0}")]
    ElementWidth(usize),
    /// The record is empty or larger than memory.
    #[error("a record cannot have {0} channels")]
    Channels(usize),
    /// No filter has this name.
    #[error("unknown filter `{0}`; the filters are {names}", names = Kind::names())]
    UnknownName(String),
}
