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
mod places;
mod rans;
mod texture;
mod wavelet;

pub(crate) use bc6h::places as bc6h_places;
pub use container::with_checksums;
pub(crate) use element::Element;
pub(crate) use input::numbers;
pub(crate) use texture::BC7_MODES;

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

/// Damage after which a decoder may give any bytes.
struct Unspecified;

impl Unspecified {
    /// Unwinds without the panic hook, in which a fuzzer aborts.
    fn stop() -> ! {
        resume_unwind(Box::new(Self))
    }
}

#[derive(Clone, Copy)]
struct Chunk<'a> {
    element: Element,
    shape: &'a [usize],
}

impl Chunk<'_> {
    fn count(self) -> usize {
        self.shape.iter().product()
    }
}

#[derive(Default)]
struct Decoder {
    stages: BTreeSet<String>,
    depth: usize,
    /// The bytes that the payloads inside the present chunk may still hold.
    allowance: usize,
}

impl Decoder {
    fn reach(&mut self, stage: impl Into<String>) {
        self.stages.insert(stage.into());
    }

    fn reach_if(&mut self, is_used: bool, stage: impl Into<String>) {
        if is_used {
            self.reach(stage);
        }
    }
}
