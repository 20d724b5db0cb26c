//! Prediction on 32 rows at once, and then rANS or Huffman codes.

mod header;
pub mod huffman;
pub mod rans;
mod restore;

pub(super) use header::describe;
pub use header::is_compact;
pub(super) use restore::Restorer;
