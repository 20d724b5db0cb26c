//! A byte filter, then lz4 or zstd.

mod choose;
mod classic;
pub(super) mod filtered;
pub(super) mod filters;
pub(super) mod high_bits;
pub(super) mod matches;
pub(super) mod planes;
pub(super) mod unfiltered;

#[cfg(test)]
pub(crate) use choose::Chooser;
pub(crate) use classic::{every_filter, write_unfiltered};
