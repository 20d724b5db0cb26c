#![doc = include_str!("../README.md")]

pub mod boxes;
mod budget;
pub mod bwt;
mod chunk;
pub mod classic;
mod decoder;
mod error;
pub mod fields;
pub mod fixed_point;
pub mod groups;
pub mod ibm;
pub mod ids;
pub mod labels;
pub mod lossy;
pub mod lzma;
pub mod memory;
pub mod narrowed;
pub mod native;
mod nested;
pub mod parts;
pub mod repeats;
pub mod source;
pub mod sparse;
pub mod store;
pub mod texture;
pub mod view;
pub mod wavelet;
pub mod weave;
mod wire;

pub use chunk::{Chunk, ChunkSpec, MOST_CHANNELS};
pub use decoder::{Decoder, describe};
pub use error::{Error, Result};
pub use nested::{Encode, MAX_NESTING, Role};
pub use wire::put_block;

use floatpress_container::ElementType;
