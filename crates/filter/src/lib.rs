#![doc = include_str!("../README.md")]
#![cfg_attr(not(test), no_std)]

extern crate alloc;

mod delta;
mod error;
mod filter;
mod kind;
mod planes;
mod signs;
mod sums;
pub mod ycocg;

pub use error::Error;
pub use filter::Filter;
pub use kind::{Kind, Sign};
