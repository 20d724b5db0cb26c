//! LZMA, where zstd shows that matches come close.

use super::scouts;
use crate::costs;
use crate::facts::Facts;
use crate::inner::Inner;
use crate::scheme::{Promise, Proposal, Recipe};
use floatpress_codec::{Result, lzma};

/// The search and the models that xz has by default.
const PRESET: u32 = 6;
const BYTE_MODELS: lzma::Recipe =
    lzma::Recipe { literal_context: 3, literal_place: 0, match_place: 2 };

pub(super) fn propose(facts: &Facts, inner: &mut Inner) -> Result<Vec<Proposal>> {
    // The bytes of a number differ by their place in it.
    let models = match facts.chunk.spec.element.size().ilog2() {
        0 => BYTE_MODELS,
        place => lzma::Recipe { literal_context: 1, literal_place: place, match_place: place },
    };
    let write = |sample: &[u8], _: &mut Inner, out: &mut Vec<u8>| models.write(PRESET, sample, out);
    let estimate = scouts::estimate(facts, inner, [costs::LZMA, costs::LZMA_ENCODING], write)?;
    estimate.map_or_else(Proposal::none, |it| Proposal::only(Lzma(models), Promise::About(it)))
}

struct Lzma(lzma::Recipe);

impl Recipe for Lzma {
    fn write(&self, facts: &Facts, _: &mut Inner, out: &mut Vec<u8>) -> Result<f64> {
        self.0.write(PRESET, facts.chunk.data, out)?;
        Ok(costs::LZMA * facts.chunk.data.len() as f64)
    }
}
