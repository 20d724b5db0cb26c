//! Copies of earlier records, wherever they cost less than new ones.

use crate::costs;
use crate::facts::Facts;
use crate::inner::Inner;
use crate::judge::Cost;
use crate::scheme::{Estimate, Promise, Proposal, Recipe};
use floatpress_codec::{Chunk, Result, repeats};
use floatpress_predict::repeats::Finder;
use floatpress_simd::log2;

/// The bits of a repeat beside its distance. Where a new record takes more than the farthest repeat,
/// those that a probe cannot see are taken to save as large a share again.
const REPEAT_BITS: f64 = 3.0;

/// The bits by which the code of a record costs more than the probe allows for it.
const CODE_BITS: f64 = 0.5;

/// Once the easy records are gone, only trials can show what a new one is really worth. A thorough
/// effort starts from the mean, and multiplies or divides by this for as long as that gains.
const RUNG: f64 = 0.74;

/// Proposes records of all channels, and single values.
pub(super) fn propose(facts: &Facts, inner: &mut Inner) -> Result<Vec<Proposal>> {
    let channels = facts.chunk.spec.channels();
    let widths = if facts.may_repeat(inner) { &[channels, 1][..channels.min(2)] } else { &[] };
    let proposal = |&channels: &usize| {
        let (mut saving, records) =
            (facts.saving_of_repeats(channels, inner), facts.count() / channels as f64);
        if facts.predicted_bits() * channels as f64 > log2(records) + REPEAT_BITS {
            saving += saving.max(0.0) * (1.0 - saving);
        }
        let estimate = Estimate {
            bytes: facts.predicted_bytes() * (1.0 - saving) + CODE_BITS * records / 8.0,
            doubt: saving.max(0.0),
            cycles: (costs::REPEAT + costs::USUAL) * records
                + costs::USUAL * (1.0 - saving) * facts.count(),
            encoding_cycles: (costs::FINDING_REPEATS + costs::PLANNING) * records
                + costs::PLANNING * facts.count(),
        };
        let literal_bits = facts.predicted_bits() * channels as f64;
        Proposal::new(
            Repeats { channels, literal_bits, rung: 0, to_beat: f64::MAX },
            Promise::About(estimate),
        )
    };
    Ok(widths.iter().map(proposal).collect())
}

#[derive(Clone, Copy)]
struct Repeats {
    channels: usize,
    /// What a new record is taken to cost on the first rung.
    literal_bits: f64,
    /// The times that this is multiplied by [`RUNG`].
    rung: i32,
    /// The bytes on the rung before.
    to_beat: f64,
}

/// The codes and the new records of a parse.
#[derive(Default)]
struct Parse {
    codes: Vec<u32>,
    literals: Vec<u8>,
}

impl Recipe for Repeats {
    fn write(&self, facts: &Facts, inner: &mut Inner, out: &mut Vec<u8>) -> Result<f64> {
        let (Chunk { data, spec, .. }, channels) = (facts.chunk, self.channels);
        let factor = if self.rung < 0 { 1.0 / RUNG } else { RUNG };
        let bits = (0..self.rung.abs()).fold(self.literal_bits, |bits, _| bits * factor);
        inner.lend(|Parse { codes, literals }, inner| {
            literals.clear();
            let size = channels * spec.element.size();
            inner.lend(|finder: &mut Finder, _| finder.find(data, size, bits, codes, literals));
            repeats::Recipe { element: spec.element, channels, codes, literals }
                .write(inner, out)?;
            Ok(costs::REPEAT * codes.len() as f64)
        })
    }

    fn follow(&self, facts: &Facts, cost: Cost) -> Option<Proposal> {
        let (rung, to_beat) = match (self.rung, cost.bytes < self.to_beat) {
            (0.., true) => (self.rung + 1, cost.bytes),
            (_, true) => (self.rung - 1, cost.bytes),
            (1, false) => (-1, self.to_beat),
            (_, false) => return None,
        };
        facts.tries.doubts.then(|| Proposal::new(Self { rung, to_beat, ..*self }, Promise::Due))
    }
}
