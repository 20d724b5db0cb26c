#![doc = include_str!("../README.md")]
#![cfg_attr(not(test), no_std)]

extern crate alloc;

mod choose;
mod histogram;
pub mod lagrange;
mod matches;
mod repeats;
mod rules;
mod size;
mod statistics;
pub mod structure;

pub use choose::{Estimate, FilterChooser};
pub use histogram::Histogram;
pub use matches::MatchCounter;
pub use rules::Rules;
pub use size::{Backend, SizeEstimator};
pub use statistics::Statistics;
