#![doc = include_str!("../README.md")]

mod element;
mod frame;
mod grid;
mod index;
mod reader;
mod section;
mod writer;

pub use element::ElementType;
pub use grid::Region;
pub use index::{Entry, Index};
pub use reader::Reader;
pub use section::Section;
pub use writer::{Writer, size_bound};

/// The most axes of an array.
pub const MAX_AXES: usize = 64;
/// The most bytes in a section's name or type name.
pub const MAX_NAME_BYTES: usize = 4096;
/// The most bytes in a chunk, before compression.
pub const MAX_CHUNK_BYTES: u64 = 1 << 30;
/// The most sections in a file.
pub const MAX_SECTIONS: usize = 1 << 22;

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
    #[error("{0}")]
    Unsupported(String),
    /// A section is past a limit, or its chunks do not fit it.
    #[error("{0}")]
    Invalid(&'static str),
    /// Reading or writing failed.
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

fn damaged(cause: &str) -> Error {
    Error::Damaged(cause.into())
}
