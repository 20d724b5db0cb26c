//! Prediction on 32 rows at once, and then rANS or Huffman codes.

mod header;
pub mod huffman;
pub mod rans;
mod restore;

pub use header::is_compact;
pub(super) use header::{describe, read_layout, write_layout};
pub(super) use restore::Restorer;
