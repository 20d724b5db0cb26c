//! The planner and the codec together, on generated chunks.

mod filters;
mod ibm;
mod lossy;
mod native;
mod structure;
mod support;
mod texture;
mod wavelet;
