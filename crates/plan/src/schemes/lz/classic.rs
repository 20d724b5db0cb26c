//! The recipe that the schemes with lz4 or zstd share.

use super::choose::{Chooser, fixed};
use crate::costs;
use crate::facts::Facts;
use crate::inner::Inner;
use crate::judge::Cost;
use crate::scheme::{Estimate, Promise, Proposal, Recipe};
use floatpress_codec::classic::{self, Backend, Writer};
use floatpress_codec::{Chunk, Result};
use floatpress_filter::Kind;

/// The levels of zstd on the way to a slower one, each with the most that any level gains on it:
/// a share of what it saved, or of its size if that is less.
const LADDER: [(i32, f64); 2] = [(3, 0.25), (9, 0.17)];

/// About the bytes of a payload's headers and tables.
pub(super) const HEADER_BYTES: f64 = 30.0;

/// The share by which an estimate from samples may be too high.
pub(super) const DOUBT: f64 = 0.1;

#[derive(Clone, Copy)]
pub(super) struct Classic {
    recipe: classic::Recipe,
    /// The back end that is wanted, if the recipe's own is only a step towards it.
    goal: Backend,
}

impl Classic {
    /// Where the choice is free, a slow level of zstd must be earned by quicker ones.
    pub fn new(mut recipe: classic::Recipe, facts: &Facts) -> Self {
        let goal = recipe.backend;
        if let (Backend::Zstd(level), None, true) =
            (goal, facts.settings.zstd_level, facts.settings.is_free())
        {
            recipe.backend = Backend::Zstd(level.min(LADDER[0].0));
        }
        Self { recipe, goal }
    }

    /// The proposal of a payload of about this size.
    pub fn about(self, bytes: f64, doubt: f64, facts: &Facts) -> Proposal {
        let (backend, len) = (self.recipe.backend, facts.chunk.data.len());
        let (cycles, encoding_cycles) =
            (costs::lz(backend, len), costs::lz_encoding(backend, len, bytes));
        Proposal::new(self, Promise::About(Estimate { bytes, doubt, cycles, encoding_cycles }))
    }
}

impl Recipe for Classic {
    fn write(&self, facts: &Facts, inner: &mut Inner, out: &mut Vec<u8>) -> Result<f64> {
        write(&self.recipe, facts.chunk, inner, out)
    }

    fn follow(&self, facts: &Facts, cost: Cost) -> Option<Proposal> {
        let rung =
            LADDER.iter().position(|&(level, _)| self.recipe.backend == Backend::Zstd(level))?;
        let saved = (facts.chunk.data.len() as f64 - cost.bytes).clamp(0.0, cost.bytes);
        let backend = LADDER.get(rung + 1).map_or(self.goal, |&(level, _)| Backend::Zstd(level));
        let next = Self { recipe: classic::Recipe { backend, ..self.recipe }, ..*self };
        (self.goal != self.recipe.backend)
            .then(|| next.about(cost.bytes - LADDER[rung].1 * saved, 0.0, facts))
    }
}

/// Appends a payload, and returns the cycles to decode it.
pub(super) fn write(
    recipe: &classic::Recipe,
    chunk: Chunk,
    inner: &mut Inner,
    out: &mut Vec<u8>,
) -> Result<f64> {
    inner.lend(|writer: &mut Writer, _| writer.write(recipe, chunk.data, out))?;
    Ok(costs::lz(recipe.backend, chunk.data.len()))
}

/// Appends a payload without a filter.
pub(crate) fn write_unfiltered(
    chunk: Chunk,
    backend: Backend,
    inner: &mut Inner,
    out: &mut Vec<u8>,
) -> Result<()> {
    write(&fixed(chunk, Kind::NoFilter, backend), chunk, inner, out).map(drop)
}

/// The payload of each filter that suits the chunk, under lz4 and under zstd 3.
pub(crate) fn every_filter(chunk: Chunk, inner: &mut Inner) -> Result<Vec<(Vec<u8>, Cost)>> {
    let backends = [Backend::Lz4, Backend::Zstd(3)].into_iter().filter(|_| !chunk.data.is_empty());
    let choices = backends.flat_map(|backend| Chooser::default().choices(chunk, backend));
    let trials = choices.map(|choice| {
        let mut payload = Vec::new();
        let cycles = write(&choice.recipe, chunk, inner, &mut payload)?;
        let cost = Cost::new(payload.len(), cycles);
        Ok((payload, cost))
    });
    trials.collect()
}
