//! A grid of labels, such as a segmentation or a mask, coded by which neighbour each equals.

use crate::costs;
use crate::facts::Facts;
use crate::facts::numbers::cost;
use crate::inner::Inner;
use crate::sampling::{SampleSize, scattered};
use crate::scheme::{Estimate, Promise, Proposal, Recipe};
use floatpress_codec::Result;
use floatpress_codec::labels::{self, Grid};

/// Where a larger share of the values differs from the neighbours, there are no regions.
const MOST_CHANGES: f64 = 0.25;

/// The runs that the probe looks at, and their length.
const RUNS: SampleSize = SampleSize { one_in: 512, least: 16, most: 256 };
const RUN: usize = 8;

/// About the bits of a label that differs from the one before, the further bits of one that equals
/// no neighbour, and the bytes that learning the tables costs.
const EDGE_BITS: f64 = 2.8;
const NEW_BITS: f64 = 8.0;
const LEARNING_BYTES: f64 = 40.0;
/// Straight borders cost far less than the ragged ones that those are measured on.
const DOUBT: f64 = 0.6;

/// Integers surely are labels if the probe meets this many edges, whose steps take more than this
/// many bits, and of which at most this share lead to a label that no neighbour has.
const FEWEST_EDGES: f64 = 16.0;
const LEAST_JUMP_BITS: f64 = 6.0;
const MOST_NEW: f64 = 0.25;

pub(super) fn propose(facts: &Facts, _: &mut Inner) -> Result<Vec<Proposal>> {
    let (spec, numbers) = (facts.chunk.spec, facts.numbers);
    let has_regions = |_: &Grid| spec.channels() == 1 && facts.changes().share <= MOST_CHANGES;
    let Some(grid) = Grid::new(spec.shape).filter(has_regions) else { return Proposal::none() };
    let starts = scattered(numbers.count() / RUN, RUNS.of(numbers.count()));
    let (mut places, mut edges, mut new) = (1.0, 0.0, 0.0);
    let mut step_bits = 0.0;
    for at in starts.flat_map(|run| run * RUN..(run + 1) * RUN) {
        let differs = |&lag: &usize| at < lag || numbers.bits(at) != numbers.bits(at - lag);
        places += 1.0;
        if differs(&1) {
            edges += 1.0;
            step_bits += f64::from(cost(numbers.step(at, at.min(1))));
            new += f64::from(u8::from(grid.neighbours().iter().all(differs)));
        }
    }
    let is_sure =
        step_bits > LEAST_JUMP_BITS * edges && new < MOST_NEW * edges && edges >= FEWEST_EDGES;
    let is_sure = is_sure && !spec.element.is_float() && !facts.tries.doubts;
    let [edges, new] = [edges, new].map(|seen| seen / places * facts.count());
    let cycles = costs::labels(facts.chunk.data.len(), edges);
    let estimate = Estimate {
        bytes: LEARNING_BYTES + (EDGE_BITS * edges + NEW_BITS * new) / 8.0,
        doubt: DOUBT,
        cycles,
        encoding_cycles: 2.0 * cycles,
    };
    Proposal::only(
        Labels { grid, cycles },
        if is_sure { Promise::Sure } else { Promise::About(estimate) },
    )
}

struct Labels {
    grid: Grid,
    cycles: f64,
}

impl Recipe for Labels {
    fn write(&self, facts: &Facts, inner: &mut Inner, out: &mut Vec<u8>) -> Result<f64> {
        inner.lend(|scratch, inner| labels::write(scratch, self.grid, facts.chunk, inner, out))?;
        Ok(self.cycles)
    }
}
