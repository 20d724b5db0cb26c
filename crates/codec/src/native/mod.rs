//! The native pipelines: split into planes, map to integers, predict, code.
//!
//! All share the first two stages. `rows` goes on with deltas in memory order, and then bit packing
//! or Huffman codes; `lanes` with stencils, and then rANS or Huffman codes; `blockwise` and `network`
//! with predictors that adapt.

mod assemble;
pub mod blockwise;
mod body;
mod holes;
pub mod lanes;
pub mod network;
mod plane;
mod predictor;
pub mod rows;
mod widths;

pub(crate) use body::{Body, Reader};
pub use body::{Coder, Recipe};
pub use holes::Holes;
pub use plane::{Plane, Source};
pub use widths::{Splitter, narrow, work_bits};
