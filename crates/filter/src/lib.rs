//! Reversible byte filters that help a general compressor with numbers.

pub mod ycocg;
