//! What every stage is handed: the chunk, and the decoder's notes and limits.

use super::element::Element;
use std::collections::BTreeSet;
use std::panic::resume_unwind;

#[derive(Clone, Copy)]
pub(super) struct Chunk<'a> {
    pub(super) element: Element,
    pub(super) shape: &'a [usize],
}

impl Chunk<'_> {
    pub(super) fn count(self) -> usize {
        self.shape.iter().product()
    }
}

#[derive(Default)]
pub(super) struct Decoder {
    pub(super) stages: BTreeSet<String>,
    pub(super) depth: usize,
    /// The bytes that the payloads inside the present chunk may still hold.
    pub(super) allowance: usize,
}

impl Decoder {
    pub(super) fn reach(&mut self, stage: impl Into<String>) {
        self.stages.insert(stage.into());
    }

    pub(super) fn reach_if(&mut self, is_used: bool, stage: impl Into<String>) {
        if is_used {
            self.reach(stage);
        }
    }
}

/// Damage after which a decoder may give any bytes.
pub(super) struct Unspecified;

impl Unspecified {
    /// Unwinds without the panic hook, in which a fuzzer aborts.
    pub(super) fn stop() -> ! {
        resume_unwind(Box::new(Self))
    }
}
