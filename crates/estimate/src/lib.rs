//! Estimates of how well bytes will compress, and of which transform will help.

mod choose;
mod histogram;
pub mod lagrange;
mod matches;
mod repeats;
mod size;
mod statistics;

pub use choose::{Estimate, FilterChooser};
pub use floatpress_simd::log2;
pub use histogram::{Histogram, entropy_bits};
pub use matches::MatchCounter;
pub use size::{Backend, SizeEstimator};
pub use statistics::Statistics;
