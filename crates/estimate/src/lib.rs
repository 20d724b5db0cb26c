//! Estimates of how well bytes will compress, and of which transform will help.

mod histogram;
pub mod lagrange;
mod matches;
mod statistics;

pub use floatpress_simd::log2;
pub use histogram::{Histogram, entropy_bits};
pub use matches::MatchCounter;
pub use statistics::Statistics;
