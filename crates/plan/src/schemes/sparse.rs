//! One value that fills nearly all of a chunk, and the others. Samples miss those, so they are counted.

use crate::costs;
use crate::facts::Facts;
use crate::inner::Inner;
use crate::sampling::scattered;
use crate::scheme::{Promise, Proposal, Recipe};
use floatpress_codec::{Result, sparse};

/// In fewer values, the headers of two arrays cost more than they save.
const FEWEST_VALUES: usize = 512;
/// The places of the probe, of which at most one in this many may differ from the background.
const PLACES: usize = 24;
const PROBED_ONE_IN: usize = 3;
/// The same for the whole chunk.
const OTHERS_ONE_IN: usize = 5;
/// Where fewer differ than one in this many, prediction has nothing to go by.
const SURE_ONE_IN: usize = 12;
/// Gaps pay where the others lie scattered: on average, a run of them is at most this long.
const LONGEST_RUN: usize = 4;

/// The bytes that are compared with the background at a time.
const BLOCK: usize = 32;

/// Proposes a background, if the other values are few and scattered.
pub(super) fn propose(facts: &Facts, _: &mut Inner) -> Result<Vec<Proposal>> {
    let (chunk, numbers) = (facts.chunk, facts.numbers);
    let (count, size) = (numbers.count(), chunk.spec.element.size());
    if count < FEWEST_VALUES {
        return Proposal::none();
    }
    let probe = || scattered(count, PLACES).map(|at| numbers.bits(at));
    // Boyer and Moore's vote leaves the majority standing, if there is one.
    let (background, _) = probe().fold((0, 0), |(leader, lead), bits| match lead {
        0 => (bits, 1),
        _ => (leader, if bits == leader { lead + 1 } else { lead - 1 }),
    });
    if probe().filter(|&bits| bits != background).count() > PLACES / PROBED_ONE_IN {
        return Proposal::none();
    }
    let pattern: [u8; BLOCK] = std::array::from_fn(|at| background.to_le_bytes()[at % size]);
    let (mut gaps, mut values, mut next) = (Vec::new(), Vec::new(), 0);
    for (number, block) in chunk.data.chunks(BLOCK).enumerate() {
        if block.first_chunk() == Some(&pattern) {
            continue;
        }
        for (at, value) in (number * BLOCK / size..).zip(block.chunks_exact(size)) {
            if numbers.bits(at) != background {
                gaps.push((at - std::mem::replace(&mut next, at + 1)) as u32);
                values.extend_from_slice(value);
            }
        }
        if gaps.len() > count / OTHERS_ONE_IN {
            return Proposal::none();
        }
    }
    if gaps.is_empty() || gaps.len() > LONGEST_RUN * gaps.iter().filter(|&&gap| gap > 0).count() {
        return Proposal::none();
    }
    // Wide contexts may still find that the others come in clusters.
    let is_thorough = facts.tries.prediction.is_some_and(|effort| effort.is_thorough);
    let is_sure = gaps.len() < count / SURE_ONE_IN && !facts.tries.doubts && !is_thorough;
    Proposal::only(
        Sparse { background, gaps, values },
        if is_sure { Promise::Sure } else { Promise::Due },
    )
}

struct Sparse {
    background: u64,
    gaps: Vec<u32>,
    values: Vec<u8>,
}

impl Recipe for Sparse {
    fn write(&self, facts: &Facts, inner: &mut Inner, out: &mut Vec<u8>) -> Result<f64> {
        let (element, Self { gaps, values, .. }) = (facts.chunk.spec.element, self);
        let background = &self.background.to_le_bytes()[..element.size()];
        sparse::Recipe { element, background, gaps, values }.write(inner, out)?;
        Ok(costs::STORE * facts.chunk.data.len() as f64 + costs::SCATTER * gaps.len() as f64)
    }
}
