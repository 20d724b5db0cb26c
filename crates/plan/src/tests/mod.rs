//! The planner and the codec together, on generated chunks.

mod adaptive;
mod arrangements;
mod filters;
mod forms;
mod ibm;
mod judge;
mod native;
mod rivals;
mod structure;
mod support;
mod texture;
mod wavelet;
