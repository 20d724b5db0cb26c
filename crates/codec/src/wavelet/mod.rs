//! The wavelet pipelines: the published codec, and subbands in front of our own coders.

pub mod integers;
pub mod subbands;
pub mod traces;

pub use integers::Scratch;
