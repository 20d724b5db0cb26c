//! A wide image as upright strips, so that each part of it gets its own ranks, predictors and tables.

use crate::costs;
use crate::facts::Facts;
use crate::inner::Inner;
use crate::judge::Cost;
use crate::kinds::Kinds;
use crate::scheme::{Estimate, Promise, Proposal, Recipe};
use floatpress_codec::{Chunk, Encode, Result, Role, groups, view};

/// A narrower strip, or one of fewer pixels, loses more at its edge and in its tables than it gains.
const NARROWEST: usize = 256;
const FEWEST_PIXELS: usize = 48 << 10;
/// Each strip trains a network of its own, which takes seconds.
const MOST_STRIPS: usize = 8;

/// Estimates strips from what a quicker effort gains by them.
pub(super) fn propose(facts: &Facts, inner: &mut Inner) -> Result<Vec<Proposal>> {
    let chunk = facts.chunk;
    let axes = chunk.spec.shape.len() - usize::from(chunk.spec.channels() > 1);
    let &[rows, columns] = &chunk.spec.shape[..axes] else { return Proposal::none() };
    let count = (columns / NARROWEST).min(rows * columns / FEWEST_PIXELS).min(MOST_STRIPS);
    if count < 2 || !facts.tries.doubts {
        return Proposal::none();
    }
    let strips = Strips { widths: (0..count).map(|strip| (columns + strip) / count).collect() };
    let whole = inner.scout(|inner, out| inner.encode(chunk, Role::Values, out).map(|()| 0.0))?;
    let Cost { bytes, cycles } = inner.scout(|inner, out| strips.encode(chunk, inner, out))?;
    let bytes = facts.predicted_bytes() * bytes / whole.bytes;
    let encoding_cycles = costs::THOROUGH_PLANNING * facts.count();
    Proposal::only(strips, Promise::About(Estimate { bytes, doubt: 0.0, cycles, encoding_cycles }))
}

struct Strips {
    widths: Vec<usize>,
}

impl Strips {
    /// Appends the strips as groups of pixels, each with a view that gives it its rows back.
    fn encode(&self, chunk: Chunk, inner: &mut Inner, out: &mut Vec<u8>) -> Result<f64> {
        let (shape, runs) = (chunk.spec.shape, chunk.spec.shape[0] * self.widths.len());
        let recipe = groups::Recipe {
            axes: 2,
            groups: (0..self.widths.len() as u8).cycle().take(runs).collect(),
            lengths: self.widths.iter().map(|&width| width as u32).cycle().take(runs).collect(),
        };
        let view =
            |&width: &usize| Some(view::Recipe::shaped([&[shape[0], width], &shape[2..]].concat()));
        inner.without(Kinds::ARRANGEMENTS).lend(|scratch, inner| {
            recipe.write(scratch, chunk, &mut inner.viewing(self.widths.iter().map(view)), out)
        })?;
        Ok(costs::MOVE * chunk.spec.count() as f64)
    }
}

impl Recipe for Strips {
    fn write(&self, facts: &Facts, inner: &mut Inner, out: &mut Vec<u8>) -> Result<f64> {
        self.encode(facts.chunk, inner, out)
    }
}
