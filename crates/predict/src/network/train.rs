//! Trains a network's units with Adam, to shorten the code under a logistic distribution.
//!
//! All sums have a fixed order and no library is called, so the result is the same everywhere.
//! The loops run along the examples of a block, where the compiler vectorises them.

use super::*;
use alloc::vec;
use alloc::vec::Vec;
use core::array::from_fn;
use core::f32::consts::{LN_2, LOG2_E};
#[cfg(target_os = "none")]
use floatpress_simd::Real as _;
use floatpress_simd::{Simd, Vector, dispatch};

/// The examples that go through the network together, and the blocks between two updates.
const BLOCK: usize = 64;
const BLOCKS_IN_A_BATCH: usize = 2;
/// The partial sums that a dot product is kept in.
const PARTS: usize = 8;

/// The rate of learning rises for so many updates, and then falls from this peak to zero.
const WARM_UP: f32 = 100.0;
const PEAK_RATE: f32 = 0.02;
/// How fast Adam's averages of a gradient and of its square follow.
const MEAN_RATE: f32 = 0.1;
const SQUARE_RATE: f32 = 0.02;
/// No example's gradient counts for more, so that outliers do not throw the weights off.
const STEEPEST: f32 = 8.0;
/// The scale of an error stays within e to this power of the activity.
const MOST_LOG_SCALE: f32 = 8.0;
/// The level of a scale of 1. Six octaves below, the prediction is as good as certain.
const LEVEL_OF_ONE: f32 = 18.0;

type Row = [f32; BLOCK];
type Parts = [f32; PARTS];

/// What a network saw at some places, and what it should have said.
pub struct Examples {
    inputs: usize,
    /// For each block and each input.
    seen: Vec<[i16; BLOCK]>,
    /// For each block, the stencil's errors and half the step between integers, over the activity.
    wanted: Vec<[Row; 2]>,
    sums: Vec<i64>,
    count: usize,
}

impl Examples {
    /// Room for about `count` examples for `network`.
    pub fn new(network: &Network, count: usize) -> Self {
        let (inputs, blocks) = (network.inputs(), (count / BLOCK).max(1));
        let (seen, wanted) = (vec![[0; BLOCK]; blocks * inputs], vec![[[0.0; BLOCK]; 2]; blocks]);
        Self { inputs, seen, wanted, sums: vec![0; inputs], count: 0 }
    }

    /// The examples that it has room for. Training needs them all.
    pub fn capacity(&self) -> usize {
        self.wanted.len() * BLOCK
    }

    /// Adds a lane of a step, if there is room. Consecutive examples go to different blocks.
    pub fn push(&mut self, step: &Step, lane: usize, value: u32) {
        let (block, at) = (self.count % self.wanted.len(), self.count / self.wanted.len());
        if at == BLOCK {
            return;
        }
        let rows = &mut self.seen[block * self.inputs..][..self.inputs];
        for (input, (row, sum)) in rows.iter_mut().zip(&mut self.sums).enumerate() {
            row[at] = step.inputs[input / 2][lane][input % 2];
            *sum += i64::from(row[at]);
        }
        self.wanted[block][0][at] =
            (value as i32 as f32 - step.stencil[lane]) / step.activity[lane];
        self.wanted[block][1][at] = 0.5 / step.activity[lane];
        self.count += 1;
    }

    /// Gives `network` so many `units`, which have been shown about `lessons` examples.
    pub fn train(&self, network: &mut Network, units: usize, lessons: usize) {
        let means: Vec<f32> =
            self.sums.iter().map(|&sum| sum as f32 / self.count.max(1) as f32).collect();
        let (mut learner, mut random) = (Learner::new(self.inputs, units), Random(1));
        let updates = lessons.div_ceil(BLOCK * BLOCKS_IN_A_BATCH);
        dispatch!(|simd| for update in 0..updates {
            for _ in 0..BLOCKS_IN_A_BATCH {
                let block = random.next() as usize % self.wanted.len();
                let seen = &self.seen[block * self.inputs..][..self.inputs];
                learner.learn(simd, seen, &means, &self.wanted[block]);
            }
            let rise = ((update + 1) as f32 / WARM_UP).min(1.0);
            learner.update(PEAK_RATE * rise * (1.0 - update as f32 / updates as f32));
        });
        learner.round_into(network, &means);
    }
}

/// A linear congruential generator, which is enough to scatter weights and to pick blocks.
struct Random(u64);

impl Random {
    #[inline(always)]
    fn next(&mut self) -> u32 {
        self.0 = self.0.wrapping_mul(0x5851_F42D_4C95_7F2D).wrapping_add(1);
        (self.0 >> 32) as u32
    }

    /// From -1 to 1.
    fn signed(&mut self) -> f32 {
        self.next() as i32 as f32 * fraction(31)
    }
}

/// The network in floats. Each layer ends in a row of ones, whose weights are the next one's biases.
struct Learner {
    inputs: Vec<Row>,
    hidden: Vec<Row>,
    /// Those of each unit, then those of each output.
    weights: Vec<f32>,
    gradients: Vec<Parts>,
    means: Vec<f32>,
    squares: Vec<f32>,
}

impl Learner {
    fn new(inputs: usize, units: usize) -> Self {
        let (first_layer, mut random) = (units * (inputs + 1), Random(2));
        // The units start with sums of about 1, and the outputs near 0.
        let sizes = [(3.0 / inputs as f32).sqrt(), 0.1 * (3.0 / units.max(1) as f32).sqrt()];
        let count = first_layer + 2 * (units + 1);
        Self {
            inputs: vec![[1.0; BLOCK]; inputs + 1],
            hidden: vec![[1.0; BLOCK]; units + 1],
            weights: (0..count)
                .map(|at| random.signed() * sizes[usize::from(at >= first_layer)])
                .collect(),
            gradients: vec![[0.0; PARTS]; count],
            means: vec![0.0; count],
            squares: vec![0.0; count],
        }
    }

    /// Adds the gradients of one block.
    #[inline(always)]
    fn learn<S: Simd>(&mut self, simd: S, seen: &[[i16; BLOCK]], means: &[f32], wanted: &[Row; 2]) {
        let Self { inputs, hidden, weights, gradients, .. } = self;
        let (width, units) = (inputs.len(), hidden.len() - 1);
        for ((row, seen), mean) in inputs.iter_mut().zip(seen).zip(means) {
            for at in 0..BLOCK {
                row[at] = (f32::from(seen[at]) - mean) * (1.0 / INPUT_UNIT);
            }
        }
        let (first, second) = weights.split_at(units * width);
        let (to_move, to_scale) = second.split_at(units + 1);
        for (row, weights) in hidden.iter_mut().zip(first.chunks_exact(width)) {
            let sums = combine(inputs, weights);
            for at in 0..BLOCK {
                row[at] = if sums[at] > 0.0 { sums[at] } else { 0.0 };
            }
        }
        let (moves, scales) = (combine(hidden, to_move), combine(hidden, to_scale));
        let (mut by_move, mut by_scale) = ([0.0; BLOCK], [0.0; BLOCK]);
        for at in 0..BLOCK {
            [by_move[at], by_scale[at]] =
                slopes(wanted[0][at] - moves[at], wanted[1][at], scales[at]);
        }
        let (first, second) = gradients.split_at_mut(units * width);
        add_products(simd, &by_move, hidden, &mut second[..=units]);
        add_products(simd, &by_scale, hidden, &mut second[units + 1..]);
        for (unit, gradients) in first.chunks_exact_mut(width).enumerate() {
            let (mut by_unit, row, weights) =
                ([0.0; BLOCK], &hidden[unit], [to_move[unit], to_scale[unit]]);
            for at in 0..BLOCK {
                let slope = by_move[at] * weights[0] + by_scale[at] * weights[1];
                by_unit[at] = if row[at] > 0.0 { slope } else { 0.0 };
            }
            add_products(simd, &by_unit, inputs, gradients);
        }
    }

    #[inline(always)]
    fn update(&mut self, rate: f32) {
        // Keeps the averages of a dead unit away from zero, and from the slow numbers near it.
        const TINY: f32 = 1e-12;
        let averages = self.means.iter_mut().zip(&mut self.squares);
        for ((weight, parts), (mean, square)) in
            self.weights.iter_mut().zip(&mut self.gradients).zip(averages)
        {
            let [a, b, c, d, e, f, g, h] = core::mem::take(parts);
            let gradient = ((a + e) + (c + g)) + ((b + f) + (d + h));
            *mean += MEAN_RATE * (gradient + TINY - *mean);
            *square += SQUARE_RATE * (gradient * gradient + TINY - *square);
            *weight -= rate * *mean / square.sqrt();
        }
    }

    /// A rectifier commutes with a factor, so each unit is scaled until its weights fill a byte.
    fn round_into(&self, network: &mut Network, means: &[f32]) {
        let (width, units) = (self.inputs.len(), self.hidden.len() - 1);
        let (first, second) = self.weights.split_at(units * width);
        let worths = [1.0, LEVELS_IN_AN_OCTAVE / LN_2];
        let output = |which: usize, unit: usize| second[which * (units + 1) + unit] * worths[which];
        let round = |x: f32| x.round_ties_even() as i32;
        let unit = |(unit, floats): (usize, &[f32])| {
            let (floats, bias) = (&floats[..width - 1], floats[width - 1]);
            let largest = floats.iter().fold(fraction(8), |most, weight| weight.abs().max(most));
            let scale = f32::from(i8::MAX) / largest;
            let weights: Vec<i8> =
                floats.iter().map(|weight| round(weight * scale) as i8).collect();
            let offset: f32 = weights.iter().zip(means).map(|(&w, mean)| f32::from(w) * mean).sum();
            let factor = scale * INPUT_UNIT;
            let outputs =
                from_fn(|which| round(output(which, unit) / factor / fraction(OUTPUT_SHIFT)));
            Unit { weights, bias: round(bias * factor - offset), outputs }
        };
        network.units = first.chunks_exact(width).enumerate().map(unit).collect();
        let biases = [output(0, units), output(1, units) + LEVEL_OF_ONE];
        network.biases = biases.map(|bias| round(bias / fraction(BIAS_SHIFT)));
    }
}

#[inline(always)]
fn combine(rows: &[Row], weights: &[f32]) -> Row {
    let mut sums = [0.0; BLOCK];
    for (row, weight) in rows.iter().zip(weights) {
        for at in 0..BLOCK {
            sums[at] += row[at] * weight;
        }
    }
    sums
}

/// Adds the dot product of `slopes` with each row to its gradient.
#[inline(always)]
fn add_products<S: Simd>(simd: S, slopes: &Row, rows: &[Row], gradients: &mut [Parts]) {
    for (row, gradient) in rows.iter().zip(gradients) {
        let mut sum = simd.load(gradient);
        for at in (0..BLOCK).step_by(PARTS) {
            sum = sum.fadd::<f32>(simd.load(&slopes[at..]).fmul::<f32>(simd.load(&row[at..])));
        }
        sum.store(gradient);
    }
}

/// How the length of an integer's code changes with the mean and with the log of the scale. The
/// integer reaches `half` to either side of `miss`.
#[inline(always)]
fn slopes(miss: f32, half: f32, log_scale: f32) -> [f32; 2] {
    // Under this width, a difference of exponentials has too few good bits.
    const NARROW: f32 = 0.1;
    let inverse = exp(-within(log_scale, MOST_LOG_SCALE));
    let (upper, lower, width) =
        ((miss + half) * inverse, (miss - half) * inverse, 2.0 * half * inverse);
    let (above, below) = (1.0 / (1.0 + exp(upper)), 1.0 / (1.0 + exp(-lower)));
    let of_width = if width < NARROW { 1.0 - 0.5 * width } else { width / (exp(width) - 1.0) };
    let by_scale = above * upper - below * lower + of_width;
    [within((above - below) * inverse, STEEPEST), within(by_scale, STEEPEST)]
}

#[inline(always)]
fn within(x: f32, most: f32) -> f32 {
    let x = if x < most { x } else { most };
    if x > -most { x } else { -most }
}

/// e to the power of `x`, to four digits, and flat where it no longer matters.
#[inline(always)]
fn exp(x: f32) -> f32 {
    const MOST_OCTAVES: f32 = 40.0;
    // Adding this leaves the nearest whole number in the low bits.
    const MAGIC: f32 = (3 << 22) as f32;
    let octaves = within(x * LOG2_E, MOST_OCTAVES);
    let whole = octaves + MAGIC;
    let rest = (octaves - (whole - MAGIC)) * LN_2;
    let series = 1.0 + rest * (1.0 + rest * (0.5 + rest * (1.0 / 6.0 + rest * (1.0 / 24.0))));
    f32::from_bits(series.to_bits().wrapping_add(whole.to_bits() << 23))
}
