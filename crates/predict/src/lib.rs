#![doc = include_str!("../README.md")]

pub mod channels;
mod fit;
mod kernels;
mod predictor;
pub mod repeats;
pub mod rows;
mod sample;
mod solve;

pub use fit::{Fit, FitOptions};
pub use kernels::Lanes;
pub use predictor::{Fixed, Predictor, Stencil, Term};
pub use sample::{Grid, Sample};

/// Calls the instance of a generic function for a width of 16, 32 or 64 bits. Going through a
/// function that is not generic keeps the kernels compiled once, in this crate.
macro_rules! by_width {
    ($bits:expr, $($function:ident)::+($($argument:expr),*)) => {
        match $bits {
            16 => $($function)::+::<u16>($($argument),*),
            32 => $($function)::+::<u32>($($argument),*),
            64 => $($function)::+::<u64>($($argument),*),
            _ => panic!("values are u16, u32 or u64"),
        }
    };
}
use by_width;
