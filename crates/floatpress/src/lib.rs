//! Fast, small, lossless compression for arrays of numbers.
#![allow(dead_code, unused_variables, clippy::ptr_arg)]

mod error;
mod options;
mod pipeline;

pub use error::{Error, Result};
pub use floatpress_container::ElementType;
pub use options::{Codec, Level, Options};
pub use pipeline::Candidate;
