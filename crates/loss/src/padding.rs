//! Finds what a store has filled up a chunk with, beyond the array's edge or where nothing is
//! written yet. A codec is told neither where that is nor, in some stores, the value.

use floatpress_codec::Chunk;
use floatpress_codec::lossy::doubles::{self, TILE};
use floatpress_plan::sampling::scattered;

/// A few boxes, in any order of axes, leave no more kinds of run than this. Zeros among data, such
/// as the dry cells of a rain field, leave many more, and sparing them would cost a whole mask.
const MOST_KINDS_OF_RUN: usize = 32;

/// Where one value in so many is padding, its own errors could use up an rms budget.
const COMMON_ONE_IN: usize = 16;
const SAMPLED: usize = 16 * COMMON_ONE_IN;

/// Zero, and the parts of the last item, which lies beyond the edge if any does.
pub(crate) fn candidates(chunk: Chunk, is_complex: bool) -> Vec<f64> {
    let (count, mut values) = (chunk.spec.count(), vec![0.0; 3]);
    let parts = count.min(1 + usize::from(is_complex));
    doubles::load(chunk.spec.element, chunk.data, count - parts, &mut values[1..=parts]);
    values.retain(|&value| value != 0.0 && value.is_finite());
    values.push(0.0);
    values
}

/// Whether a sample has much of `value`.
pub(crate) fn is_common(chunk: Chunk, value: f64) -> bool {
    let is_value = |&at: &usize| {
        let mut found = [0.0];
        doubles::load(chunk.spec.element, chunk.data, at, &mut found);
        found == [value]
    };
    let places = || scattered(chunk.spec.count(), SAMPLED);
    places().filter(is_value).count() > places().count() / COMMON_ONE_IN
}

/// Whether the places of `value` could be those of boxes. A kind of run is its length together with
/// its distance from the one before.
pub(crate) fn is_regular(chunk: Chunk, value: f64) -> bool {
    let (mut kinds, mut tile) = (Vec::new(), [0.0; TILE]);
    let (mut gap, mut run) = (0usize, 0usize);
    for (first, len) in doubles::tiles(chunk.spec.count()) {
        doubles::load(chunk.spec.element, chunk.data, first, &mut tile[..len]);
        for &other in &tile[..len] {
            if other == value {
                run += 1;
            } else if run == 0 {
                gap += 1;
            } else {
                if !kinds.contains(&(gap, run)) {
                    kinds.push((gap, run));
                }
                (gap, run) = (1, 0);
            }
        }
        if kinds.len() > MOST_KINDS_OF_RUN {
            return false;
        }
    }
    true
}
