#![doc = include_str!("../README.md")]

mod analysis;
mod contest;
mod costs;
mod effort;
mod facts;
pub mod inline;
mod inner;
mod judge;
mod kinds;
mod planner;
pub mod sampling;
mod scheme;
mod schemes;
mod search;
mod settings;
#[cfg(test)]
mod tests;
pub mod tiling;

pub use analysis::Candidate;
pub use effort::Effort;
pub use inner::Inner;
pub use planner::Planner;
pub use settings::{Family, FilterSettings, Settings};
