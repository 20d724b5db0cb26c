//! Decides from estimates which steps help a group.

use super::kernels::Columns;
use super::plan::{Predictor, REPEAT, RESERVED};
use super::{Block, modes};
use crate::rice;
use floatpress_estimate::{Backend, SizeEstimator};

/// How far [`split`](super::split) may go. It takes each step only for the groups that are estimated to gain.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Step {
    /// Group whole blocks by mode.
    Group,
    /// Also separate partitions, endpoints and indices.
    Separate,
    /// Also subtract from an endpoint's components another channel, another endpoint, or both.
    Subtract,
}

/// The blocks that predictors are compared on.
const SAMPLE: usize = 512;
/// What a column's predictor and its plane's framing cost, in bytes.
const COLUMN_OVERHEAD: usize = 5;

/// Appends a group's planes, and returns their predictors: none if the blocks are better whole.
pub(super) fn append_group(
    kind: u8,
    group: &[Block],
    last_step: Step,
    planes: &mut Vec<u8>,
) -> Vec<Predictor> {
    let start = planes.len();
    if kind < RESERVED && last_step >= Step::Separate {
        let predictors = choose_predictors(kind.into(), group, last_step);
        Columns::new(kind, &predictors).split(group, planes);
        let (columns, tails) = planes[start..].split_at(predictors.len() * group.len());
        let columns =
            columns.chunks(group.len()).map(|column| rice::size(column) + COLUMN_OVERHEAD);
        let mut estimator = SizeEstimator::default();
        let separate = columns.sum::<usize>() as f64 + estimator.size(tails, Backend::Zstd);
        if separate < estimator.size(group.as_flattened(), Backend::Zstd) {
            return predictors;
        }
        planes.truncate(start);
    }
    if kind != REPEAT {
        planes.extend_from_slice(group.as_flattened());
    }
    Vec::new()
}

/// Tries each earlier channel with each earlier endpoint.
fn choose_predictors(mode: usize, group: &[Block], last_step: Step) -> Vec<Predictor> {
    // An odd step does not fall in with the rows of a texture.
    let sample = group.iter().step_by((group.len() / SAMPLE) | 1);
    let sample: Vec<_> = sample.map(|&block| u128::from_le_bytes(block)).collect();
    let mut values = vec![vec![0; sample.len()]];
    let choose = |(at, column): (usize, modes::Column)| {
        let mask = u8::MAX >> (8 - column.bits);
        values.push(sample.iter().map(|block| (block >> column.start) as u8 & mask).collect());
        let [channels, endpoints] =
            if last_step < Step::Subtract { [0, 0] } else { column.earlier };
        let mut best = (u32::MAX, Predictor { distances: [0, 0], offset: 0 });
        for channel in (0..=channels).map(|back| back * modes::endpoints(mode)) {
            for endpoint in 0..=endpoints {
                let predictor = Predictor { distances: [channel as u8, endpoint as u8], offset: 0 };
                let [a, b, c] = predictor.sources(at).map(|source| &values[source]);
                let mut counts = [0; 256];
                for (((&own, &a), &b), &c) in values[at + 1].iter().zip(a).zip(b).zip(c) {
                    let residual = own.wrapping_sub(a).wrapping_sub(b).wrapping_add(c);
                    counts[usize::from(residual & mask)] += 1;
                }
                let (cost, offset) = centre(&counts[..=usize::from(mask)]);
                if cost < best.0 {
                    best = (cost, Predictor { offset, ..predictor });
                }
            }
        }
        best.1
    };
    modes::columns(mode).into_iter().enumerate().map(choose).collect()
}

/// The median of values that wrap, cut opposite the commonest. Before it comes the cost of their
/// differences from it, in half bits.
fn centre(counts: &[u32]) -> (u32, u8) {
    let (len, total) = (counts.len(), counts.iter().sum::<u32>());
    let wrap = |value: usize| value & (len - 1);
    let opposite = (0..len).max_by_key(|&value| counts[value]).unwrap_or(0) + len / 2;
    let mut seen = 0;
    let median = (opposite..opposite + len).find(|&value| {
        seen += counts[wrap(value)];
        2 * seen >= total
    });
    let median = wrap(median.unwrap_or(0));
    let bits = |step: usize| (2 * step + 1).min(2 * (len - step)).pow(2).ilog2();
    ((0..len).map(|step| counts[wrap(median + step)] * bits(step)).sum(), median as u8)
}
