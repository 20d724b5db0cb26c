#![doc = include_str!("../README.md")]
#![cfg_attr(not(test), no_std)]

extern crate alloc;

mod batch;
mod curve;
pub mod doubles;
pub mod exact;
mod fixed;
mod float;
pub mod ibm;
mod number;
pub mod unorm;

pub use curve::Curve;
pub use exact::Mapped;
pub use fixed::FixedPoint;
pub use float::{Float, FloatMap};
pub use floatpress_simd::{Lane, Word};
pub use half::{bf16, f16};
pub use number::{Number, convert, f32_to_f16};

use core::fmt;

/// A value has no place in a map. Nothing is ever clamped in silence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OutOfDomain {
    /// Where the first such value is.
    pub index: usize,
}

impl fmt::Display for OutOfDomain {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "the value at index {} is outside the map's domain", self.index)
    }
}

impl core::error::Error for OutOfDomain {}
