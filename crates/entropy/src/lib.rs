#![doc = include_str!("../README.md")]

mod bits;
pub mod packing;
pub mod rans;

/// Coded data is damaged or cut short.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(&'static str);

const ENDS_EARLY: Error = Error("coded values end early");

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
