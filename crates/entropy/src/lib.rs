#![doc = include_str!("../README.md")]
#![cfg_attr(not(test), no_std)]

extern crate alloc;

#[doc(hidden)]
pub mod adaptive;
mod bits;
pub mod huffman;
#[doc(hidden)]
pub mod keyed;
pub mod packing;
pub mod rans;

pub use floatpress_simd::lanes::{LANES, Layout, Tap};
pub use floatpress_simd::{Lane, Word};

use core::fmt;

/// Coded data is damaged or cut short. The message names the field at fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: &'static str,
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.message)
    }
}

impl core::error::Error for Error {}

/// What sort of fault an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The bytes end before a field or a value that they announce.
    Truncated,
    /// A width, bin, table or context is one that the format does not allow.
    InvalidHeader,
    /// The values did not use up the bytes exactly: the bytes are damaged, their end is missing,
    /// or they hold another number of values.
    Inconsistent,
    /// No stream can hold the number of values that was asked for.
    WrongCount,
}

impl Error {
    /// The sort of fault, for programs to match on. Unlike the message, it stays the same.
    pub const fn kind(&self) -> ErrorKind {
        self.kind
    }

    const fn new(kind: ErrorKind, message: &'static str) -> Self {
        Self { kind, message }
    }

    const fn header(message: &'static str) -> Self {
        Self::new(ErrorKind::InvalidHeader, message)
    }
}

const ENDS_EARLY: Error = Error::new(ErrorKind::Truncated, "coded values end early");
