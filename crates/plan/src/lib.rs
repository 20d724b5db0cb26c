#![doc = include_str!("../README.md")]

mod adaptive;
mod census;
mod contest;
mod effort;
mod fields;
mod filters;
mod fixed_point;
mod forms;
mod ibm;
pub mod inline;
mod maps;
mod native;
mod nested;
mod numbers;
mod planner;
mod predictors;
mod repeats;
pub mod sampling;
mod settings;
mod sparse;
mod structure;
mod subbands;
#[cfg(test)]
mod tests;
mod texture;
pub mod tiling;

pub use contest::Candidate;
pub use effort::Effort;
pub use nested::Inner;
pub use planner::Planner;
pub use settings::{Family, FilterSettings, Settings};
