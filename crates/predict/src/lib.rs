#![doc = include_str!("../README.md")]

pub mod array;
#[doc(hidden)]
pub mod blockwise;
pub mod channels;
mod fit;
mod kernels;
#[doc(hidden)]
pub mod network;
mod predictor;
pub mod repeats;
pub mod rows;
mod rules;
mod sample;
mod smooth;
mod solve;

pub use fit::{Fit, FitOptions};
pub use kernels::Lanes;
pub use predictor::{Fixed, Predictor, Stencil, Term};
pub use sample::{Grid, Sample};
