//! Fits the predictors of a surface to a sample of its blocks, by weighted least squares.

use super::batch::{Around, Batch};
use super::front::{Blocks, NEW};
use super::grid::{Grid, Place};
use super::vectors::{LANES, Lanes};
use super::weights::{LONGEST, RANK_INPUTS, Rows, WEIGHT_BITS, Weights, endpoint_inputs};
use super::{Half, endpoints, ranks};
use floatpress_simd::{Simd, dispatch, log2};

/// The blocks of a sample. More change the size by under a thousandth.
const SAMPLE_BLOCKS: usize = 8192;
/// About what a weight that is not zero costs, and so must save, in bits.
const WEIGHT_COST_BITS: f64 = 8.0;

/// A busy block's errors are large whatever the weights, so each block counts by one over the
/// square of a constant plus its activity, or plus the roughness of its border.
const CALM_ACTIVITY: f32 = 200.0;
const CALM_ROUGHNESS: f32 = 600.0;

pub(super) fn fit(half: Half, grid: Grid, blocks: &[[u8; 8]], kinds: &[u8]) -> Weights {
    // Blocks at the edge lack neighbours, and would mislead.
    let is_new = |&place: &Place| {
        place.row > 0
            && (1..grid.columns - 1).contains(&place.column)
            && kinds[grid.index(place)] == NEW
    };
    let count = grid.places().filter(is_new).count();
    let step = count.div_ceil(SAMPLE_BLOCKS).max(1);
    let sample: Vec<Place> = grid.places().filter(is_new).step_by(step).collect();
    let mut moments = [Moments::new(), Moments::new()];
    for places in sample.chunks(LANES) {
        let (own, around) = gather(grid, blocks, places);
        let lists = match half.channels() {
            3 => dispatch!(colours: |simd| lists::<_, 3>(simd, half, &own, &around)),
            _ => dispatch!(levels: |simd| lists::<_, 1>(simd, half, &own, &around)),
        };
        let calm = [CALM_ACTIVITY, CALM_ROUGHNESS];
        for ((moments, (values, unrest)), calm) in moments.iter_mut().zip(lists).zip(calm) {
            for lane in 0..places.len() {
                let scale = 1.0 / (calm + f32::from(unrest[lane]));
                moments.add(values.iter().map(|values| f32::from(values[lane]) * scale));
            }
        }
    }
    let mut weights = Weights::zero(half.channels());
    moments[0].solve(endpoint_inputs(half.channels()), sample.len(), count, &mut weights.endpoints);
    moments[1].solve(RANK_INPUTS, sample.len(), count, &mut weights.ranks);
    weights
}

/// Up to 16 blocks, and their four neighbours.
fn gather(grid: Grid, blocks: &[[u8; 8]], places: &[Place]) -> (Blocks, [Blocks; 4]) {
    let (mut own, mut around) = ([[0; 8]; LANES], [[[0; 8]; LANES]; 4]);
    for (lane, &place) in places.iter().enumerate() {
        let (at, above) = (grid.index(place), grid.index(place) - grid.columns);
        own[lane] = blocks[at];
        for (around, neighbour) in around.iter_mut().zip([at - 1, above, above - 1, above + 1]) {
            around[lane] = blocks[neighbour];
        }
    }
    (own, around)
}

/// The whole lists of the endpoints and of the pixels, each with a measure of its blocks' unrest.
#[inline(always)]
fn lists<S: Simd, const C: usize>(
    simd: S,
    half: Half,
    own: &Blocks,
    around: &[Blocks; 4],
) -> [(Vec<[i16; LANES]>, [i16; LANES]); 2] {
    let (own, around) = (Batch::<S, C>::parse(simd, half, own), Around::new(simd, half, around));
    let (mut ends, mut pixels) =
        (endpoints::Inputs::new(&around), ranks::Inputs::new(&around, &own));
    for number in 0..2 * C {
        ends.push(number / 2, own.ends[number % 2][number / 2]);
    }
    let mut roughness = Lanes::splat(simd, 0);
    for miss in pixels.roughness() {
        roughness = roughness + miss;
    }
    for pixel in 0..16 {
        pixels.push(&own, own.rank(pixel));
    }
    [
        (ends.list.to_arrays(), ends.activity[0].to_array()),
        (pixels.list.to_arrays(), roughness.to_array()),
    ]
}

/// The sums of the products of the values of lists.
struct Moments(Box<[[f64; LONGEST]; LONGEST]>);

impl Moments {
    fn new() -> Self {
        Self(bytemuck::zeroed_box())
    }

    fn add(&mut self, values: impl Iterator<Item = f32>) {
        let (mut list, mut len) = ([0.0; LONGEST], 0);
        for value in values {
            (list[len], len) = (value.into(), len + 1);
        }
        for (at, row) in self.0.iter_mut().enumerate().take(len) {
            for (sum, other) in row.iter_mut().zip(&list[..=at]) {
                *sum += list[at] * other;
            }
        }
    }

    /// Fits the values from `first` on, given a sample of `sampled` blocks out of `count`.
    fn solve(&self, first: usize, sampled: usize, count: usize, rows: &mut Rows) {
        // A useless input still gains about a bit on the sample, which must not be scaled up.
        let least_gain = (WEIGHT_COST_BITS / count as f64).max(2.0 / sampled as f64);
        for (target, row) in (first..).zip(rows) {
            let sum = |a: usize, b: usize| self.0[a.max(b)][a.min(b)];
            let sums = (0..=target).map(|a| (0..=target).map(|b| sum(a, b)).collect()).collect();
            let mut system = System { sums, target };
            let mut chosen = Vec::new();
            while let Some((input, gain)) = system.best_input(&chosen, |at| sum(at, at))
                && gain > least_gain
            {
                system.eliminate(input, &chosen);
                chosen.push(input);
            }
            // Each weight is rounded before those that were chosen earlier, which make up for it.
            for &input in chosen.iter().rev() {
                let (sums, unit) = (&system.sums[input], f64::from(1 << WEIGHT_BITS));
                let explained: f64 = (0..target).map(|at| sums[at] * f64::from(row[at])).sum();
                let weight = (sums[target] * unit - explained) / sums[input];
                row[input] = (weight.round() as i8).into();
            }
        }
    }
}

/// Normal equations, in the course of Gaussian elimination.
struct System {
    sums: Vec<Vec<f64>>,
    target: usize,
}

impl System {
    /// The input that would save most, and the bits that it would save on each block.
    fn best_input(&self, chosen: &[usize], whole: impl Fn(usize) -> f64) -> Option<(usize, f64)> {
        // What is left of a value that others explain fully is rounding error.
        let is_left = |at: usize| self.sums[at][at] > 1e-6 * whole(at);
        let saved =
            |at: usize| self.sums[at][self.target] * self.sums[at][self.target] / self.sums[at][at];
        let inputs = (0..self.target).filter(|at| !chosen.contains(at) && is_left(*at));
        let best = inputs.max_by(|&a, &b| saved(a).total_cmp(&saved(b)))?;
        let error = self.sums[self.target][self.target];
        is_left(self.target)
            .then(|| (best, 0.5 * log2(error / (error - saved(best)).max(1e-9 * error))))
    }

    fn eliminate(&mut self, input: usize, chosen: &[usize]) {
        let pivot = self.sums[input].clone();
        for (at, row) in self.sums.iter_mut().enumerate() {
            if at != input && !chosen.contains(&at) {
                let factor = row[input] / pivot[input];
                row.iter_mut().zip(&pivot).for_each(|(sum, other)| *sum -= factor * other);
            }
        }
    }
}
