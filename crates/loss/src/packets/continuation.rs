//! Continues a smooth field into its gaps, with its slope and its curvature.
//!
//! A mean of neighbours leaves a crease along every coast, which costs more bits than the field. Here
//! the gaps take the values with the least third differences. Those are sought by conjugate gradients
//! on ever finer grids, each of which starts from the one before.

use floatpress_plan::sampling::scattered;
use floatpress_simd::dispatch;
use floatpress_wavelet::packets::Lines;

/// The iterations on a grid that was halved so many times; the last serves all further ones. On the
/// finest grids, interpolation is good enough.
const ITERATIONS: [usize; 5] = [0, 0, 48, 0, 96];
/// A grid of so few values keeps those that it was given.
const COARSEST: usize = 64;

/// The places at which differences are sampled.
const SAMPLE: usize = 1024;
/// Differences under so many steps cost no bits.
const NEGLIGIBLE: f32 = 0.25;
/// A field is smooth if its second differences are under this share of its first.
const SMOOTH_SHARE: f32 = 0.3;

/// How much differences count along each axis: most where they are least, and not at all unless
/// the axis `is_correlated`. None if the field is too rough to be continued.
pub(super) fn weights(
    values: &[f32],
    mask: &[u8],
    shape: &[usize],
    is_correlated: impl Fn(usize) -> bool,
) -> Option<Vec<f32>> {
    let (mut weights, mut roughness) = (vec![0.0; shape.len()], 0.0);
    for axis in (0..shape.len()).filter(|&axis| is_correlated(axis)) {
        let Lines { len, stride } = Lines::along(shape, axis);
        let (mut first, mut second, mut count) = (0.0, 0.0, 0.0);
        for at in scattered(values.len(), SAMPLE).filter(|at| at / stride % len + 2 < len) {
            let places = [at, at + stride, at + 2 * stride];
            if places.iter().all(|&at| mask[at] == 0) {
                let [a, b, c] = places.map(|at| values[at]);
                (first, second) = (first + (b - a).abs(), second + (a + c - 2.0 * b).abs());
                count += 1.0;
            }
        }
        if count > 0.0 {
            let slope = first / count + NEGLIGIBLE;
            weights[axis] = (slope * slope).recip();
            roughness += weights[axis] * second / count / slope;
        }
    }
    (roughness < SMOOTH_SHARE * weights.iter().sum::<f32>()).then_some(weights)
}

/// Replaces the `values` whose byte in `mask` is 1. They must hold a first guess.
pub(super) fn fill(values: &mut [f32], mask: &[u8], shape: &[usize], weights: &[f32]) {
    Grid { shape: shape.to_vec(), weights: weights.to_vec(), halvings: 0 }.fill(values, mask);
}

struct Grid {
    shape: Vec<usize>,
    weights: Vec<f32>,
    halvings: usize,
}

impl Grid {
    fn fill(mut self, values: &mut [f32], mask: &[u8]) {
        let axes = (0..self.shape.len()).filter(|&at| self.shape[at] > 2 && self.weights[at] > 0.0);
        let smoothest = axes.max_by(|&a, &b| self.weights[a].total_cmp(&self.weights[b]));
        let Some(axis) = smoothest.filter(|_| values.len() > COARSEST) else { return };
        let greatest = self.weights.iter().copied().fold(0.0, f32::max);
        self.weights.iter_mut().for_each(|weight| *weight /= greatest);

        let lines = Lines::along(&self.shape, axis);
        let (mut shape, mut weights) = (self.shape.clone(), self.weights.clone());
        (shape[axis], weights[axis]) = (lines.len.div_ceil(2), weights[axis] / 4.0);
        let mut half = even_places(values, lines);
        Self { shape, weights, halvings: self.halvings + 1 }
            .fill(&mut half, &even_places(mask, lines));
        interpolate(&half, lines, mask, values);
        let iterations = ITERATIONS[self.halvings.min(ITERATIONS.len() - 1)];
        if iterations > 0 {
            dispatch!(|_simd| self.relax(values, mask, iterations));
        }
    }

    #[inline(always)]
    fn relax(&self, values: &mut [f32], mask: &[u8], iterations: usize) {
        let [mut residual, mut product, mut spare] = [(); 3].map(|()| vec![0.0; values.len()]);
        self.gradient(values, mask, &mut residual, &mut spare);
        let (mut direction, mut left) = (residual.clone(), dot(&residual, &residual));
        for _ in 0..iterations {
            self.gradient(&direction, mask, &mut product, &mut spare);
            let length = left / dot(&direction, &product);
            if !(length.is_normal() && length > 0.0) {
                return;
            }
            for (residual, product) in residual.iter_mut().zip(&product) {
                *residual -= length * product;
            }
            let before = std::mem::replace(&mut left, dot(&residual, &residual));
            let kept = left / before;
            for ((value, direction), residual) in
                values.iter_mut().zip(&mut direction).zip(&residual)
            {
                *value -= length * *direction;
                *direction = residual + kept * *direction;
            }
        }
    }

    /// How the sum of the squared third differences grows with each value in a gap.
    #[inline(always)]
    fn gradient(&self, values: &[f32], mask: &[u8], out: &mut [f32], spare: &mut [f32]) {
        self.laplacian(values, out);
        self.laplacian(out, spare);
        self.laplacian(spare, out);
        for (out, &is_gap) in out.iter_mut().zip(mask) {
            *out *= f32::from(is_gap);
        }
    }

    /// The weighted sum of each value's differences from its neighbours.
    #[inline(always)]
    fn laplacian(&self, values: &[f32], out: &mut [f32]) {
        out.fill(0.0);
        for (axis, &weight) in self.weights.iter().enumerate().filter(|(_, weight)| **weight > 0.0)
        {
            let Lines { len, stride } = Lines::along(&self.shape, axis);
            let last = (len - 1) * stride;
            for (out, slab) in out.chunks_mut(len * stride).zip(values.chunks(len * stride)) {
                let sides = slab.iter().zip(&slab[2 * stride..]);
                for ((out, own), (a, b)) in out[stride..].iter_mut().zip(&slab[stride..]).zip(sides)
                {
                    *out += weight * ((own - a) + (own - b));
                }
                for (end, next) in [(0, stride), (last, last - stride)] {
                    let pairs = slab[end..].iter().zip(&slab[next..]);
                    for (out, (own, next)) in out[end..][..stride].iter_mut().zip(pairs) {
                        *out += weight * (own - next);
                    }
                }
            }
        }
    }
}

/// Its order of summing is the same on every tier.
#[inline(always)]
fn dot(a: &[f32], b: &[f32]) -> f32 {
    let ((a, a_rest), (b, b_rest), mut sums) =
        (a.as_chunks::<32>(), b.as_chunks::<32>(), [0.0; 32]);
    for (a, b) in a.iter().zip(b) {
        for lane in 0..32 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    sums.into_iter().chain(a_rest.iter().zip(b_rest).map(|(a, b)| a * b)).sum()
}

fn even_places<T: Copy>(values: &[T], Lines { len, stride }: Lines) -> Vec<T> {
    let mut half = Vec::with_capacity(values.len() / len * len.div_ceil(2));
    for slab in values.chunks(len * stride) {
        match stride {
            1 => half.extend(slab.iter().step_by(2)),
            _ => slab.chunks(stride).step_by(2).for_each(|row| half.extend(row)),
        }
    }
    half
}

/// Gives the gaps the values of a cubic through `half`, which has the even places.
fn interpolate(half: &[f32], Lines { len, stride }: Lines, mask: &[u8], values: &mut [f32]) {
    let half_len = len.div_ceil(2);
    let slabs = values.chunks_mut(len * stride).zip(mask.chunks(len * stride));
    for ((slab, mask), half) in slabs.zip(half.chunks(half_len * stride)) {
        for (at, (row, mask)) in slab.chunks_mut(stride).zip(mask.chunks(stride)).enumerate() {
            for (column, (gap, _)) in
                row.iter_mut().zip(mask).enumerate().filter(|(_, (_, bit))| **bit == 1)
            {
                let near = |k: usize| {
                    half[(at / 2 + k).saturating_sub(1).min(half_len - 1) * stride + column]
                };
                *gap = match at % 2 {
                    0 => near(1),
                    _ => (9.0 * (near(1) + near(2)) - (near(0) + near(3))) / 16.0,
                };
            }
        }
    }
}

#[test]
fn waves_are_continued_alike_on_every_tier() {
    let wave = |at: usize| 50.0 * ((at % 90) as f32 / 9.0).sin() * ((at / 90) as f32 / 11.0).cos();
    let is_gap = |at: usize| (at % 90).abs_diff(40).pow(2) + (at / 90).abs_diff(30).pow(2) < 100;
    let (shape, mask) = ([70, 90], Vec::from_iter((0..6300).map(|at| u8::from(is_gap(at)))));
    let given = Vec::from_iter((0..6300).map(|at| if is_gap(at) { 0.0 } else { wave(at) }));
    let (weights, mut results) = (weights(&given, &mask, &shape, |_| true).unwrap(), Vec::new());
    for tier in floatpress_simd::Tier::available() {
        let mut values = given.clone();
        tier.scope(|| fill(&mut values, &mask, &shape, &weights));
        assert!(values.iter().enumerate().all(|(at, value)| (value - wave(at)).abs() < 0.5));
        results.push(values);
    }
    assert!(results.iter().all(|values| *values == results[0]));
}
