//! Decides from estimates which steps help a group.

use super::kernels::{GREEN, SIBLING};
use super::modes::{self, Column};
use super::{Block, Step, append_columns};
use floatpress_estimate::{Backend, Histogram, SizeEstimator};

/// About what a plane's framing costs, in bytes.
const PLANE_OVERHEAD: f64 = 8.0;
/// About what an entropy coder's table costs for each symbol in use, in bytes.
const SYMBOL_OVERHEAD: f64 = 0.5;

/// The predictor bits that mean something for these columns.
pub(super) fn possible_predictors(columns: &[Column]) -> u64 {
    columns.iter().rev().fold(0, |bits, column| {
        bits << 2 | column.green.map_or(0, |_| GREEN) | column.sibling.map_or(0, |_| SIBLING)
    })
}

/// The best predictor of each column, or `None` if the blocks are better left whole.
pub(super) fn predictors(mode: usize, group: &[Block], last_step: Step) -> Option<u64> {
    if group.is_empty() || last_step < Step::Separate {
        return None;
    }
    let columns = modes::columns(mode);
    let possible = possible_predictors(&columns);
    let last_predictor = if last_step < Step::Subtract { 0 } else { GREEN | SIBLING };
    let mut best = vec![(f64::INFINITY, 0); columns.len()];
    let mut planes = Vec::new();
    for predictor in 0..=last_predictor {
        planes.clear();
        append_columns(group, &columns, predictor * (u64::MAX / 3), &mut planes);
        for (at, plane) in planes.chunks(group.len()).enumerate() {
            if predictor & !(possible >> (2 * at)) == 0 {
                let size = entropy_coded_size(plane);
                if size < best[at].0 {
                    best[at] = (size, predictor);
                }
            }
        }
    }
    let separate: f64 = best.iter().map(|(size, _)| size + PLANE_OVERHEAD).sum();
    let whole = SizeEstimator::default().size(group.as_flattened(), Backend::Zstd);
    (separate < whole)
        .then(|| best.iter().rev().fold(0, |bits, (_, predictor)| bits << 2 | predictor))
}

fn entropy_coded_size(plane: &[u8]) -> f64 {
    let histogram = Histogram::of(plane);
    let symbols = histogram.counts().iter().filter(|&&count| count > 0).count();
    let length = plane.len() as f64;
    (histogram.entropy() * length / 8.0 + symbols as f64 * SYMBOL_OVERHEAD).min(length)
}
