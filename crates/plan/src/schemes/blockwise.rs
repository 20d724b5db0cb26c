//! A linear filter for each block of a signal.

use crate::costs;
use crate::facts::Facts;
use crate::facts::planes::Planes;
use crate::inner::Inner;
use crate::scheme::{Estimate, Promise, Proposal, Recipe};
use floatpress_codec::Result;
use floatpress_codec::native::Coder;
use floatpress_codec::native::blockwise::Scratch;
use floatpress_predict::blockwise::Filters;
use floatpress_simd::{Word, by_width};

/// Sound changes about this often, in values, and the filter of a longer block would save little.
const BLOCK: usize = 2048;
/// With fewer blocks in a plane, too many of the 32 lanes stay empty; a thorough effort bears more.
const FEWEST_BLOCKS: [usize; 2] = [32, 12];

/// The probe looks at this many stretches of this many values.
const STRETCHES: usize = 4;
const STRETCH: usize = 256;

pub(super) fn propose(facts: &Facts, inner: &mut Inner) -> Result<Vec<Proposal>> {
    let (Some(effort), planes) = (facts.tries.prediction, facts.planes(inner)?) else {
        return Proposal::none();
    };
    // A row of two blocks is a signal of its own, and not a row of an image.
    let is_signal = planes.row_width() == 1 || planes.row_width() >= 2 * BLOCK;
    let fewest = FEWEST_BLOCKS[usize::from(facts.tries.doubts)] * BLOCK;
    if !is_signal || planes.bits > u32::BITS || planes.is_small || planes.count() < fewest {
        return Proposal::none();
    }
    let (order, values) = (effort.filter_order, planes.total() as f64);
    let estimate = Estimate {
        bytes: facts.predicted_bytes() - by_width!(planes.bits, gain(planes, order)) * values / 8.0,
        doubt: 0.0,
        cycles: (costs::block_filter(order) + costs::USUAL) * values,
        encoding_cycles: 2.0 * costs::PLANNING * values,
    };
    Proposal::only(Blockwise { order }, Promise::About(estimate))
}

/// About the bits of a value that a long filter saves on a short one.
fn gain<W: Word>(planes: &Planes, order: usize) -> f64 {
    let parts = planes.values::<W>().chunks_exact(planes.total() / STRETCHES);
    let gains = parts.map(|part| Filters::gain(&part[part.len() / 2..][..STRETCH], order));
    gains.sum::<f64>() / STRETCHES as f64
}

struct Blockwise {
    order: usize,
}

impl Recipe for Blockwise {
    fn write(&self, facts: &Facts, inner: &mut Inner, out: &mut Vec<u8>) -> Result<f64> {
        let planes = facts.planes(inner)?;
        let cycles = planes.start(Coder::Blockwise, out);
        by_width!(planes.bits, encode(planes, self.order, inner, out))?;
        Ok(cycles + costs::block_filter(self.order) * planes.total() as f64)
    }
}

fn encode<W: Word>(
    planes: &Planes,
    order: usize,
    inner: &mut Inner,
    out: &mut Vec<u8>,
) -> Result<()> {
    let values = planes.values::<W>();
    let filters: Vec<Filters> = values
        .chunks_exact(planes.count())
        .map(|plane| Filters::fit(plane, BLOCK, order))
        .collect();
    inner.lend(|scratch: &mut Scratch, inner| scratch.write(&filters, values, inner, out))
}
