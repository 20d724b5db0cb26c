#![doc = include_str!("../README.md")]

pub mod exact;
mod float;

pub use float::{Float, FloatMap};
