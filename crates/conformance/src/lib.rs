#![doc = include_str!("../README.md")]

mod case;
pub mod fuzz;
pub mod reference;
pub mod samples;
pub mod streams;
mod wrap;

pub use case::Case;
pub use wrap::wrap;
