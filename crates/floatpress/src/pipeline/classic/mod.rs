//! The classic pipeline: a byte filter, then lz4 or zstd.

use super::{Chunk, Layout};
use crate::Result;

/// The caller's wishes, such as a forced filter.
#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {}

impl Settings {
    /// Whether the caller named a filter, which rules out the other pipelines.
    pub fn forces_filter(&self) -> bool {
        false
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Backend {
    Lz4,
    Zstd(i32),
}

/// A filter and back end, with the size that samples predict for the whole chunk.
pub(super) struct Choice {
    pub estimated_bytes: usize,
}

#[derive(Default)]
pub(super) struct Encoder {}

impl Encoder {
    /// The most promising filter, from samples.
    pub fn choose(&mut self, chunk: Chunk, backend: Backend, settings: &Settings) -> Choice {
        Choice { estimated_bytes: chunk.data.len() }
    }

    /// Every filter that suits the chunk, the most promising first. The unfiltered one is always among them.
    pub fn choices(&mut self, chunk: Chunk, backend: Backend) -> Vec<Choice> {
        Vec::new()
    }

    /// Appends a payload, ID included.
    pub fn encode(&mut self, chunk: Chunk, choice: &Choice, out: &mut Vec<u8>) -> Result<()> {
        Ok(())
    }
}

#[derive(Default)]
pub(super) struct Decoder {}

impl Decoder {
    pub fn decode(&mut self, body: &[u8], layout: Layout, out: &mut [u8]) -> Result<()> {
        Err(crate::Error::unsupported("this pipeline"))
    }
}

pub(super) fn describe(body: &[u8], layout: Layout) -> Result<String> {
    Err(crate::Error::unsupported("this pipeline"))
}
