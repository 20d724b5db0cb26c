//! Entropy coding that learns as it goes, and so stores no tables.
//!
//! Coefficients under a loss often take a few hundred bytes in all, which tables would double.

pub mod integers;
pub mod labels;
pub mod mask;
mod stream;
mod table;

pub use stream::{Reader, Stream};
