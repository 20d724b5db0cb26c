//! Restores what was compressed.

mod archive;
mod assembly;
mod decoder;
mod limits;
mod recent;
mod regions;

pub use archive::{Archive, ChunkInfo, Damage};
pub use decoder::Decoder;
