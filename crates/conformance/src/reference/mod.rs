//! A plain, slow decoder, written from `docs/format.md` and in its terms.
//!
//! It shares no code with the library but lz4, zstd, LZMA and XXH3. It panics on anything that the
//! specification forbids, and notes each stage that it meets.

mod adaptive;
mod bc6h;
mod blockwise;
mod bwt;
mod bwt_model;
mod classic;
mod container;
mod element;
mod forms;
mod huffman;
mod input;
mod labels;
mod lanes;
mod lossy;
mod native;
mod network;
mod packets;
mod payload;
mod pixels;
mod places;
mod rans;
mod scores;
mod state;
mod texture;
mod wavelet;

pub(crate) use bc6h::places as bc6h_places;
pub use container::with_checksums;
pub(crate) use element::Element;
pub(crate) use input::numbers;
pub(crate) use texture::BC7_MODES;

use state::{Chunk, Decoder, Unspecified};
use std::collections::BTreeSet;
use std::panic::{catch_unwind, resume_unwind};

/// What a file holds.
#[derive(Default)]
pub struct Decoded {
    /// The bytes that were compressed.
    pub source: Vec<u8>,
    /// The stages, element types and container features that it uses.
    pub stages: BTreeSet<String>,
}

/// Decodes a whole file.
pub fn decode(file: &[u8]) -> Decoded {
    let mut decoder = Decoder::default();
    let source = container::decode(&mut decoder, file);
    Decoded { source, stages: decoder.stages }
}

/// As [`decode`], but `None` for damage that the specification lets a decoder overlook.
pub fn decode_if_specified(file: &[u8]) -> Option<Decoded> {
    match catch_unwind(|| decode(file)) {
        Ok(decoded) => Some(decoded),
        Err(cause) if cause.is::<Unspecified>() => None,
        Err(cause) => resume_unwind(cause),
    }
}
