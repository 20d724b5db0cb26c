//! Finds the axis that tells series apart, where it is not the one that planes are split along.

use super::grains;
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
/// A plane has structure if its neighbours save so many bits on values from anywhere.
const LEAST_STRUCTURE: f32 = 0.75;
/// Planes differ in kind if their values cost so many bits more in one than in another.
const LEAST_DIFFERENCE: f32 = 4.0;

/// Channels may be one series if a value costs less after the one before it than after the one in the
/// record before: floats by so many bits, while integers, which may be indices, may cost as much more.
const MARGIN_OF_A_SERIES: f32 = 0.25;
/// In a small chunk of at least so many values, only a clear gain is worth a second trial.
const FEWEST_IN_A_SERIES: usize = 512;
const MARGIN_OF_A_SHORT_SERIES: f32 = 2.0;

/// A table has at most so many columns, and so many times more rows.
const MOST_COLUMNS: usize = 1024;
const LEAST_ROWS_TO_A_COLUMN: usize = 8;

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
        [width @ ..=MOST_CHANNELS] if numbers.count() >= FEWEST_IN_A_SERIES => {
            let flat = Order { recipe: Recipe::shaped(vec![numbers.count()]), is_sure: false };
            let most_loss = match chunk.spec.element.is_float() {
                _ if effort.patience == 0 => -MARGIN_OF_A_SHORT_SERIES,
                true => -MARGIN_OF_A_SERIES,
                false if chunk.spec.element.size() == 1 => -MARGIN_OF_A_SERIES,
                false => MARGIN_OF_A_SERIES,
            };
            (loss_as_a_series(numbers, width) < most_loss).then_some(flat)
        }
        [.., ..=MOST_CHANNELS] => None,
        [_] | [_, _] if first <= MOST_CHANNELS && plane * effort.patience >= SHORTEST_PLANE => {
            let recipe = Recipe { shape: [rest, &[first]].concat(), rows: plane, swapped: false };
            let is_few = first <= MOST_COLOURS || rest.len() == 1;
            are_channels(numbers, plane, is_few).then_some(Order { recipe, is_sure: is_few })
        }
        [columns @ ..=MOST_COLUMNS] if first >= LEAST_ROWS_TO_A_COLUMN * columns => {
            let recipe = Recipe { shape: vec![columns, first], rows: columns, swapped: false };
            let windows = grains::window_count(chunk, effort).min(columns);
            let starts = scattered(columns, windows).map(|column| first / 2 * columns + column);
            let differ = windows > 0
                && grains::differ(chunk, starts, [columns, first / 4 * columns], effort);
            differ.then_some(Order { recipe, is_sure: false })
        }
        _ => None,
    }
}

/// The bits that a value costs more after the one before it than after the one in the record
/// before. They are few where the values follow each other, as the corners of triangles do.
fn loss_as_a_series(numbers: Numbers, width: usize) -> f32 {
    let size = (numbers.count() / PLACES).clamp(PLACES, MOST_COLOURS * PLACES);
    let places = scattered(numbers.count() - width, size).map(|at| at + width);
    places.map(|at| cost(numbers.step(at, 1)) - cost(numbers.step(at, width))).sum::<f32>()
        / size as f32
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
