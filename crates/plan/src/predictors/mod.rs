//! Chooses how the integers of a chunk are predicted and coded.

mod integers;
pub(crate) mod lanes;
pub(crate) mod packed;

pub(crate) use integers::Integers;
