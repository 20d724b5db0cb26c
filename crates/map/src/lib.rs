#![doc = include_str!("../README.md")]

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
pub use fixed::FixedPoint;
pub use float::{Float, FloatMap};
pub use number::{Number, convert, f32_to_f16};

/// A value has no place in a map. Nothing is ever clamped in silence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the value at index {index} is outside the map's domain")]
#[non_exhaustive]
pub struct OutOfDomain {
    /// Where the first such value is.
    pub index: usize,
}
