#![doc = include_str!("../README.md")]

pub mod bc6h;
pub mod bc7;
pub mod colours;
mod fields;
mod format;
pub mod indices;
mod lanes;
pub mod pixels;
pub mod rdo;
pub mod rice;

pub use fields::{join, split};
pub use format::{Field, Format};

/// Why blocks or planes were refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The buffers do not hold the same whole number of blocks.
    #[error("the lengths do not match a whole number of texture blocks")]
    Length,
    /// A BC6H or BC7 plan or mode sequence that no split gives.
    #[error("a texture's plan or mode sequence is invalid")]
    Plan,
    /// A Rice code that is not that of so many values.
    #[error("a Rice-coded plane has the wrong length")]
    Rice,
    /// BC6H cannot trade quality for size.
    #[error("lambda applies to BC1 to BC5 and BC7 textures only")]
    Unsupported,
    /// A lambda that is negative, infinite or NaN.
    #[error("lambda must be a finite number, zero or more")]
    Lambda,
    /// A code of predicted pixels that is not that of so many blocks.
    #[error("a texture's predicted blocks do not match their code")]
    Pixels,
}
