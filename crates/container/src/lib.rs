#![doc = include_str!("../README.md")]

mod catalog;
mod chunk;
mod element;
pub mod form;
mod frame;
mod grid;
mod header;
mod index;
mod interleave;
mod place;
mod reader;
mod section;
mod writer;

pub use chunk::Chunk;
pub use element::ElementType;
#[doc(hidden)]
pub use frame::put_varint;
pub use grid::Region;
pub use index::{Entry, Index};
pub use interleave::Band;
pub use reader::Reader;
pub use section::{Interleave, Section};
pub use writer::{Writer, size_bound};

/// The most axes of an array.
pub const MAX_AXES: usize = 64;
/// The most bytes in a section's name, type name or record of loss.
pub const MAX_NAME_BYTES: usize = 4096;
/// The most bytes in a chunk, before compression.
pub const MAX_CHUNK_BYTES: u64 = 1 << 30;
/// The most sections in a file.
pub const MAX_SECTIONS: usize = 1 << 22;
/// The most sections in an interleaved group.
pub const MAX_MEMBERS: usize = 2048;
/// The most bytes in the headers and inline content of sections that are declared together.
pub const MAX_CATALOG_BYTES: usize = 1 << 24;

/// Why a container cannot be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The data is of another kind.
    #[error("not a floatpress file")]
    Foreign,
    /// The data ends early.
    #[error("the file is cut short")]
    Truncated,
    /// The data was changed.
    #[error("{0}")]
    Damaged(String),
    /// The data needs a newer version.
    #[error("{0} is unknown to this version")]
    Unsupported(String),
    /// A section is past a limit, or its chunks do not fit it.
    #[error("{0}")]
    Invalid(&'static str),
    /// Reading or writing failed.
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::Damaged(cause.to_string())
}

const TOO_MANY_SECTIONS: &str = "there are more than 4,194,304 sections";
const TRAILING_BYTES: &str = "bytes follow the end of the file";
const JOINED: Error = Error::Invalid(
    "it is several floatpress files joined together, which only `floatpress decompress` reads",
);
const WRONG_INDEX: &str = "the index does not match the chunks";
