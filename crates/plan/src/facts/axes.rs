//! Finds the axis that tells series apart, where it is not the one that planes are split along.

use super::numbers::{Numbers, cost};
use super::planes::MOST_COLOURS;
use crate::effort::Tries;
use crate::sampling::scattered;
use floatpress_codec::view::Recipe;
use floatpress_codec::{Chunk, MOST_CHANNELS};

/// Planes of fewer values, times the patience, are too quickly coded to be worth a probe.
const SHORTEST_PLANE: usize = 16 << 10;
/// The places at which each plane is looked at.
const PLACES: usize = 64;
/// A plane has structure if its neighbours save this many bits on values from anywhere.
const LEAST_STRUCTURE: f32 = 0.75;
/// Planes differ in kind if their values cost this many bits more in one than in another.
const LEAST_DIFFERENCE: f32 = 4.0;

/// Another order of the axes.
pub(crate) struct Order {
    pub recipe: Recipe,
    /// Whether it is hardly ever worse.
    pub is_sure: bool,
}

pub(crate) fn find_order(chunk: Chunk, effort: &Tries) -> Option<Order> {
    let shape: Vec<usize> = chunk.spec.shape.iter().copied().filter(|&len| len > 1).collect();
    let (numbers, (&first, rest)) = (Numbers::of(chunk), shape.split_first()?);
    let plane = rest.iter().product::<usize>();
    match *rest {
        [.., ..=MOST_CHANNELS] => None,
        [_] | [_, _] if first <= MOST_CHANNELS && plane * effort.patience >= SHORTEST_PLANE => {
            let recipe = Recipe { shape: [rest, &[first]].concat(), rows: plane, swapped: false };
            let is_few = first <= MOST_COLOURS || rest.len() == 1;
            are_channels(numbers, plane, is_few).then_some(Order { recipe, is_sure: is_few })
        }
        _ => None,
    }
}

/// Whether planes of so many values gain from a map and a predictor each, and from seeing each other.
/// A few do unless they are all the same noise.
fn are_channels(numbers: Numbers, plane: usize, is_few: bool) -> bool {
    let (mut least, mut most, mut has_structure) = (f32::MAX, 0f32, false);
    for start in (0..numbers.count()).step_by(plane) {
        let mean_cost = |lag: usize| {
            let places = scattered(plane / 2, PLACES).map(|at| start + plane / 2 + at);
            places.map(|at| cost(numbers.step(at, lag))).sum::<f32>() / PLACES as f32
        };
        let (near, far) = (mean_cost(1), mean_cost(plane * 3 / 7));
        // Floats of either sign lie far apart, which makes a small sample of noise look uneven.
        has_structure |= far - near > LEAST_STRUCTURE.max(far / 8.0);
        (least, most) = (least.min(near), most.max(near));
    }
    has_structure && (is_few || most - least > LEAST_DIFFERENCE)
}
