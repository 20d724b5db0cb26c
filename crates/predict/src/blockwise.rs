//! A predictor that changes along a signal: each block has a linear filter of its own.
//!
//! A filter is kept as its reflection coefficients, which bear rounding to a byte even where the
//! weights themselves would need twenty bits. The signal is cut into 32 strips of whole blocks,
//! which run side by side.
//!
//! ```
//! use floatpress_predict::blockwise::Filters;
//!
//! let tone: Vec<u32> = (0..4000).map(|i| (9e3 * (i as f64 / 5.0).sin()) as i32 as u32).collect();
//! let (filters, mut values) = (Filters::fit(&tone, 1024, 8), tone.clone());
//! filters.residuals(&mut values, &mut Default::default());
//! assert!(values[100..1000].iter().all(|&miss| (miss as i32).abs() < 200));
//! filters.restore(&mut values, &mut Default::default());
//! assert_eq!(values, tone);
//! ```

use alloc::vec;
use alloc::vec::Vec;
#[cfg(target_os = "none")]
use floatpress_simd::Real as _;
use floatpress_simd::lanes::{LANES, Layout};
use floatpress_simd::{Buffer, Simd, Vector, Word, dispatch, log2};

/// The most coefficients of a filter.
pub const MOST_ORDER: usize = 32;

/// The steps between two slides of the history.
const TILE: usize = 64;
/// The 32-bit lanes of a vector.
const WIDE: usize = 8;

/// About the bits of a stored coefficient.
const COEFFICIENT_BITS: f64 = 4.0;
/// A block keeps the mean of the one before unless its own is off by this share of its spread.
const MEAN_DRIFT: f64 = 0.125;

/// The filters of one signal, whose values have 16 or 32 bits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Filters {
    /// The values in a block.
    pub block: usize,
    /// For each block, what is taken from the values before they are filtered.
    pub means: Vec<i32>,
    /// The first coefficient of every block, then the second, and so on.
    pub reflections: Vec<i8>,
}

/// The coefficient that a byte stands for. Steps are finest near ±1, where they matter most.
#[inline(always)]
fn reflection(code: i8) -> f32 {
    let t = f32::from(code) / 128.0;
    t * (2.0 - t.abs())
}

fn code_of(reflection: f64) -> i8 {
    let t = 1.0 - (1.0 - reflection.abs().min(1.0)).sqrt();
    ((128.0 * t).round_ties_even().min(127.0).copysign(reflection)) as i8
}

impl Filters {
    /// Fits filters of at most this `order` to `values`, of which there is at least one.
    pub fn fit<W: Word>(values: &[W], block: usize, order: usize) -> Self {
        let blocks = values.len().div_ceil(block);
        let (mut means, mut reflections) = (Vec::new(), vec![0; order * blocks]);
        let mut windowed = Vec::new();
        for (at, values) in values.chunks(block).enumerate() {
            let spectrum = Spectrum::of(values, order, &mut windowed);
            let before = means.last().copied().unwrap_or(0);
            let spread = (spectrum.products[0] / values.len() as f64).sqrt();
            let drifts = (spectrum.mean - f64::from(before)).abs() > MEAN_DRIFT * spread;
            means.push(if drifts { spectrum.mean.round_ties_even() as i32 } else { before });
            let stages = levinson(&spectrum.products);
            let bits = |used: usize| {
                let error = if used == 0 { 1.0 } else { stages[used - 1].error };
                0.5 * log2(error) * values.len() as f64 + COEFFICIENT_BITS * used as f64
            };
            let used = (0..=stages.len()).min_by(|&a, &b| bits(a).total_cmp(&bits(b)));
            for (i, stage) in stages[..used.unwrap_or(0)].iter().enumerate() {
                reflections[i * blocks + at] = code_of(stage.reflection);
            }
        }
        Self { block, means, reflections }
    }

    /// About the bits for each of `values` that a filter of this `order` saves on one of order 2.
    pub fn gain<W: Word>(values: &[W], order: usize) -> f64 {
        let stages = levinson(&Spectrum::of(values, order, &mut Vec::new()).products);
        let [_, second, .., last] = &stages[..] else { return 0.0 };
        // Each coefficient also fits about a bit of noise.
        0.5 * log2(second.error / last.error) - order as f64 / values.len() as f64
    }

    /// The coefficients of each filter.
    pub fn order(&self) -> usize {
        self.reflections.len() / self.means.len()
    }

    /// Replaces each value by its difference from the prediction.
    ///
    /// # Panics
    /// Unless there is a mean for each block, and the order is at most [`MOST_ORDER`].
    pub fn residuals<W: Word>(&self, values: &mut [W], scratch: &mut Buffer) {
        self.run(W::BITS, bytemuck::cast_slice_mut(values), false, scratch);
    }

    /// The inverse of [`Self::residuals`].
    pub fn restore<W: Word>(&self, values: &mut [W], scratch: &mut Buffer) {
        self.run(W::BITS, bytemuck::cast_slice_mut(values), true, scratch);
    }

    fn run(&self, bits: u32, values: &mut [u8], restoring: bool, scratch: &mut Buffer) {
        match bits {
            16 => self.run_typed::<u16>(bytemuck::cast_slice_mut(values), restoring, scratch),
            32 => self.run_typed::<u32>(bytemuck::cast_slice_mut(values), restoring, scratch),
            _ => panic!("values are u16 or u32"),
        }
    }

    fn run_typed<W: Word>(&self, values: &mut [W], restoring: bool, scratch: &mut Buffer) {
        let blocks_in_a_strip = self.means.len().div_ceil(LANES);
        let width = (blocks_in_a_strip * self.block).min(values.len());
        let layout = Layout::new(values.len(), width, values.len().div_ceil(width), 0, 0);
        let layout = layout.expect("there is a mean for each block");
        let dealt = scratch.take::<W>(width * LANES);
        layout.deal(values, dealt);
        let mut strips = Strips::new(self.order());
        dispatch!(|simd| {
            for (at, steps) in dealt.as_chunks_mut().0.chunks_mut(self.block).enumerate() {
                strips.enter_block(self, at, blocks_in_a_strip);
                for tile in steps.chunks_mut(TILE) {
                    strips.run(simd, tile, restoring);
                }
            }
        });
        layout.collect(dealt, values);
    }
}

/// The filters of 32 blocks, and the values before the present step.
#[repr(C, align(32))]
struct Strips {
    /// The weight of the nearest value first.
    weights: [[f32; LANES]; MOST_ORDER],
    means: [i32; LANES],
    values: [[i32; LANES]; MOST_ORDER + TILE],
    /// The same less the means.
    history: [[f32; LANES]; MOST_ORDER + TILE],
    order: usize,
}

impl Strips {
    fn new(order: usize) -> Self {
        Self {
            weights: [[0.0; LANES]; MOST_ORDER],
            means: [0; LANES],
            values: [[0; LANES]; MOST_ORDER + TILE],
            history: [[0.0; LANES]; MOST_ORDER + TILE],
            order,
        }
    }

    /// Takes the filters of block `at` of each strip.
    #[inline(always)]
    fn enter_block(&mut self, filters: &Filters, at: usize, blocks_in_a_strip: usize) {
        let blocks = filters.means.len();
        let block = |lane: usize| (lane * blocks_in_a_strip + at).min(blocks - 1);
        self.means = core::array::from_fn(|lane| filters.means[block(lane)]);
        for (stage, codes) in filters.reflections.chunks_exact(blocks).enumerate() {
            let newest: [f32; LANES] = core::array::from_fn(|lane| reflection(codes[block(lane)]));
            for near in 0..stage.div_ceil(2) {
                let far = stage - 1 - near;
                let (a, b) = (self.weights[near], self.weights[far]);
                for lane in 0..LANES {
                    self.weights[near][lane] = a[lane] - newest[lane] * b[lane];
                    self.weights[far][lane] = b[lane] - newest[lane] * a[lane];
                }
            }
            self.weights[stage] = newest;
        }
        if at == 0 {
            self.values[..self.order].fill(self.means);
        }
        for (history, values) in self.history.iter_mut().zip(&self.values[..self.order]) {
            for lane in 0..LANES {
                history[lane] = values[lane].wrapping_sub(self.means[lane]) as f32;
            }
        }
    }

    #[inline(always)]
    fn run<S: Simd, W: Word>(&mut self, simd: S, tile: &mut [[W; LANES]], restoring: bool) {
        let order = self.order.min(MOST_ORDER);
        for (at, step) in tile.iter_mut().enumerate() {
            let mut sums = [simd.zero(); LANES / WIDE];
            for (past, weights) in self.history[at..].iter().zip(self.weights[..order].iter().rev())
            {
                for (i, sum) in sums.iter_mut().enumerate() {
                    let (past, weight) =
                        (simd.load(&past[i * WIDE..]), simd.load(&weights[i * WIDE..]));
                    *sum = sum.fadd::<f32>(past.fmul::<f32>(weight));
                }
            }
            let mut results = [0u32; LANES];
            for (i, sum) in sums.into_iter().enumerate() {
                let (lane, spare) = (i * WIDE, u32::BITS - W::BITS);
                let (mean, given) =
                    (simd.load(&self.means[lane..]), simd.load_resized::<W, u32>(&step[lane..]));
                let guess = sum.f32_to_i32().add::<u32>(mean);
                let (value, result) = if restoring {
                    let value = given.add::<u32>(guess).shl::<u32>(spare).shr::<i32>(spare);
                    (value, value)
                } else {
                    (given, given.sub::<u32>(guess))
                };
                result.store(&mut results[lane..]);
                value.store(&mut self.values[order + at][lane..]);
                value.sub::<u32>(mean).i32_to_f32().store(&mut self.history[order + at][lane..]);
            }
            for lane in (0..LANES).step_by(32 / size_of::<W>()) {
                simd.load_resized::<u32, W>(&results[lane..]).store(&mut step[lane..]);
            }
        }
        self.values.copy_within(tile.len()..tile.len() + order, 0);
        self.history.copy_within(tile.len()..tile.len() + order, 0);
    }
}

/// The mean of a block, and the rest's products with itself at each lag.
struct Spectrum {
    mean: f64,
    products: Vec<f64>,
}

impl Spectrum {
    fn of<W: Word>(values: &[W], order: usize, windowed: &mut Vec<f64>) -> Self {
        // The error of rounding to integers, which also keeps a flat block from dividing by zero.
        const ROUNDING: f64 = 1.0 / 1024.0;
        // So many lags are summed side by side.
        const LAGS: usize = 7;
        let (len, mut products) = (values.len(), vec![0.0; order + 1]);
        let padded = len.next_multiple_of(4);
        windowed.clear();
        windowed.resize(padded + order + LAGS, 0.0);
        let mean = dispatch!(|simd| {
            let mean = values.iter().map(|value| value.to_i64()).sum::<i64>() as f64 / len as f64;
            // The first and the last quarter fade smoothly, or the cut would hide quiet bands.
            let slope = 4.0 / len as f64;
            for (at, (target, value)) in (0..len as i32).zip(windowed.iter_mut().zip(values)) {
                let edge = (f64::from(at.min(len as i32 - 1 - at)) + 0.5) * slope;
                let t = if edge < 1.0 { edge } else { 1.0 };
                *target = (f64::from(value.to_i64() as i32) - mean) * t * t * (3.0 - 2.0 * t);
            }
            for (group, products) in products.chunks_mut(LAGS).enumerate() {
                let mut sums = [simd.zero(); LAGS];
                for (now, later) in windowed[..padded]
                    .chunks_exact(4)
                    .zip(windowed[group * LAGS..].windows(4 + LAGS).step_by(4))
                {
                    for (lag, sum) in sums.iter_mut().enumerate() {
                        *sum =
                            sum.fadd::<f64>(simd.load(now).fmul::<f64>(simd.load(&later[lag..])));
                    }
                }
                for (product, sum) in products.iter_mut().zip(sums) {
                    let [a, b, c, d] = sum.to_array::<[f64; 4]>();
                    *product = (a + b) + (c + d);
                }
            }
            mean
        });
        products[0] += ROUNDING * len as f64;
        Self { mean, products }
    }
}

/// One more coefficient, and the share of the variance that is left with it.
struct Stage {
    reflection: f64,
    error: f64,
}

/// Levinson's recursion, for as long as it is numerically sound.
fn levinson(products: &[f64]) -> Vec<Stage> {
    const LEAST_ERROR: f64 = 1e-14;
    let (mut weights, mut stages, mut error) = (Vec::<f64>::new(), Vec::new(), 1.0);
    for lag in 1..products.len() {
        let known: f64 = weights.iter().zip(products[..lag].iter().rev()).map(|(w, p)| w * p).sum();
        let reflection = (products[lag] - known) / (error * products[0]);
        error *= 1.0 - reflection * reflection;
        if error.is_nan() || error < LEAST_ERROR {
            break;
        }
        let mirrored = weights.iter().zip(weights.iter().rev());
        weights = mirrored.map(|(near, far)| near - reflection * far).chain([reflection]).collect();
        stages.push(Stage { reflection, error });
    }
    stages
}
