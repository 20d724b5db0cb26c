//! The .fpress container: sections, chunk grid, index and checksums.

mod element;

pub use element::ElementType;
