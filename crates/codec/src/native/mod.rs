//! The native pipelines: split into planes, map to integers, predict, code.
//!
//! Both share the first two stages. `lanes` goes on with stencils and rANS; `packed` with deltas
//! and bit packing.

mod assemble;
mod body;
mod holes;
pub mod lanes;
pub mod packed;
mod plane;
mod predictor;
mod widths;

pub(crate) use body::{Body, Reader};
pub use body::{Coder, Recipe};
pub use holes::Holes;
pub use plane::{Plane, Source};
pub use widths::{Splitter, narrow, work_bits};
