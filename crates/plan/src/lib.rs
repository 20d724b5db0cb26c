#![doc = include_str!("../README.md")]

mod census;
mod contest;
mod effort;
mod fields;
mod filters;
mod ibm;
pub mod inline;
pub mod lossy;
mod maps;
mod native;
mod nested;
mod planner;
mod predictors;
mod repeats;
mod sampling;
mod settings;
mod structure;
mod subbands;
#[cfg(test)]
mod tests;
mod texture;
pub mod tiling;

pub use contest::Candidate;
pub use effort::Effort;
pub use planner::Planner;
pub use settings::{Family, FilterSettings, Settings};
