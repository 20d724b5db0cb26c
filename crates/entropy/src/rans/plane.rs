//! What the encoder is told of a plane.

use floatpress_simd::Word;
use floatpress_simd::lanes::{Layout, Tap};

/// How a plane's values lie, and how hard to work on them.
#[derive(Clone, Copy, Debug)]
pub struct Plane<'a> {
    pub(super) layout: Layout,
    pub(super) live: &'a [u32],
    pub(super) neighbours: &'a [(Tap, u8)],
    pub(super) guide: &'a [u8],
    pub(super) bits_per_cycle: f64,
    pub(super) thorough: bool,
    pub(super) codes: bool,
}

impl<'a> Plane<'a> {
    /// A plane with one word of [`Layout::live_lanes`] for each step, and no contexts.
    pub fn new(layout: Layout, live: &'a [u32]) -> Self {
        Self {
            layout,
            live,
            neighbours: &[],
            guide: &[],
            bits_per_cycle: 0.0,
            thorough: false,
            codes: false,
        }
    }

    /// Lets contexts look at up to seven neighbours in the plane, with these relative weights.
    pub fn neighbours(self, neighbours: &'a [(Tap, u8)]) -> Self {
        Self { neighbours, ..self }
    }

    /// Lets contexts look at [`Encoder::bins`](super::Encoder::bins) of the plane before.
    pub fn guide(self, guide: &'a [u8]) -> Self {
        Self { guide, ..self }
    }

    /// Gives up this many bits for each cycle of decoding time that it saves.
    pub fn bits_per_cycle(self, bits_per_cycle: f64) -> Self {
        Self { bits_per_cycle, ..self }
    }

    /// Says that small values are codes rather than sizes, so that their exact order matters.
    pub fn codes(self, codes: bool) -> Self {
        Self { codes, ..self }
    }

    /// Searches many context models, at several times the encoding time.
    pub fn thorough(self, thorough: bool) -> Self {
        Self { thorough, ..self }
    }
}

/// Extends or truncates each value.
pub(super) fn resize<A: Word, B: Word>(source: &[A], target: &mut [B]) {
    target.iter_mut().zip(source).for_each(|(to, from)| *to = B::from_u64(from.to_u64()));
}
