#![doc = include_str!("../README.md")]
#![cfg_attr(not(test), no_std)]

extern crate alloc;

pub mod array;
#[doc(hidden)]
pub mod blockwise;
pub mod channels;
mod fit;
mod grid;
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
pub use floatpress_simd::lanes::{LANES, Layout, Tap};
pub use floatpress_simd::{Lane, Word};
pub use grid::Grid;
pub use kernels::Lanes;
pub use predictor::{Fixed, Predictor, Stencil, Term};
pub use sample::Sample;
