//! Runs networks on values that a layout has dealt to lanes.

use super::*;
use alloc::vec::Vec;
use core::array::from_fn;
use floatpress_simd::lanes::{Cursor, LANES, Window};
use floatpress_simd::{Simd, Vector, Word, dispatch};

/// The 32-bit lanes of a vector, and the vectors of a step.
const WIDE: usize = 8;
const VECTORS: usize = LANES / WIDE;

/// A cursor's first taps are those that dead places repeat: the left one, and for the gap before a
/// row the one above right.
const FILLS: usize = 2;

/// Keeps the activity above zero.
const LEAST_ACTIVITY: f32 = 0.125;
/// The upper half of the `f32` 1.
const ONE: u16 = 0x3F80;
const SIGN: u32 = 1 << 31;

/// A key is a level, and then in so many bits a class: how near the prediction is to a tie.
const CLASS_BITS: u32 = 3;
const LAST_LEVEL: i32 = 127;

/// What a network makes of one step.
#[repr(C, align(32))]
pub struct Step {
    /// For each lane, the key under which its residual is to be coded.
    pub keys: [u32; LANES],
    predictions: [u32; LANES],
    /// All ones where the residual is negated.
    flips: [u32; LANES],
    pub(super) stencil: [f32; LANES],
    pub(super) activity: [f32; LANES],
    /// The inputs in pairs.
    pub(super) inputs: [[[i16; 2]; LANES]; MOST_INPUTS / 2],
}

impl Step {
    /// The folded residual of a lane's value.
    #[inline]
    pub fn residual(&self, lane: usize, value: u32) -> u32 {
        let flip = self.flips[lane];
        let miss = (value.wrapping_sub(self.predictions[lane]) ^ flip).wrapping_sub(flip);
        miss.fold()
    }

    /// Replaces folded residuals by their values.
    #[inline]
    pub fn restore(&self, values: &mut [u32; LANES]) {
        for ((value, flip), prediction) in values.iter_mut().zip(self.flips).zip(self.predictions) {
            let miss = value.unfold();
            *value = prediction.wrapping_add((miss ^ flip).wrapping_sub(flip));
        }
    }
}

/// Gets the number of a step in its batch and the network's view of it, and must leave the step's
/// values in its last argument.
pub type Visit<'a> = &'a mut dyn FnMut(usize, &Step, &mut [u32; LANES]);

/// Predicts the planes of one array, which may look at each other.
#[derive(Clone, Debug, Default)]
pub struct Runner {
    values: Window,
    errors: Window,
    leading: Vec<u32>,
    fills: Vec<Tap>,
}

impl Runner {
    /// Prepares for one plane for each network, as [`crate::Lanes::reset`] does. Their units may
    /// still change.
    pub fn reset(&mut self, layout: Layout, networks: &[Network], batch: usize) {
        let (left, above) = (Tap::at(0, 1), Tap::at(1, -1));
        let fills = [left, if layout.gap() > 0 && layout.reaches(above) { above } else { left }];
        let terms = networks.iter().flat_map(Network::term_taps).chain(fills);
        let errors = networks.iter().flat_map(Network::error_taps).chain(fills);
        self.values.reset::<u32>(layout, terms, networks.len(), batch);
        self.errors.reset::<u32>(layout, errors, networks.len(), batch);
        self.fills = fills.into();
        layout.leading_lanes(&mut self.leading);
    }

    /// About the memory that running them will take.
    pub fn scratch_bytes(&self) -> usize {
        self.values.bytes().saturating_add(self.errors.bytes())
    }

    /// Goes through the steps of `values`, from step `start` on.
    ///
    /// # Panics
    /// If the network is not [valid](Network::is_valid), or has taps that were not announced.
    pub fn run(
        &mut self,
        network: &Network,
        plane: usize,
        start: usize,
        live: &[u32],
        values: &mut [u32],
        visit: Visit,
    ) {
        let fills = self.fills.iter().copied();
        let (mut terms, mut errors) =
            (fills.clone().chain(network.term_taps()), fills.chain(network.error_taps()));
        let mut kernel = Kernel {
            weights: Weights::new(network),
            values: self.values.cursor(plane, start, live.len(), &mut terms),
            errors: self.errors.cursor(plane, start, live.len(), &mut errors),
            step: Step {
                keys: [0; LANES],
                predictions: [0; LANES],
                flips: [0; LANES],
                stencil: [0.0; LANES],
                activity: [0.0; LANES],
                inputs: [[[0; 2]; LANES]; MOST_INPUTS / 2],
            },
        };
        let (steps, leading) = (values.as_chunks_mut::<LANES>().0, &self.leading[start..]);
        dispatch!(|simd| for (at, (values, &live)) in steps.iter_mut().zip(live).enumerate() {
            if live != 0 {
                kernel.look(simd);
                kernel.infer(simd);
                visit(at, &kernel.step, values);
            }
            kernel.push(simd, values, live, leading[at]);
        });
    }
}

/// A network in the form that the kernel reads.
struct Weights {
    terms: Vec<f32>,
    shown: usize,
    errors: Vec<f32>,
    centre: f32,
    spread: f32,
    /// For each pair of units, and then for each pair of inputs.
    hidden: Vec<[[i16; 2]; 2]>,
    /// For each pair of units, their biases and their weights in the outputs.
    units: Vec<[(i32, [f32; 2]); 2]>,
    biases: [f32; 2],
}

impl Weights {
    fn new(network: &Network) -> Self {
        let (mut hidden, mut units) = (Vec::new(), Vec::new());
        for pair in network.units.chunks(2) {
            let weight = |unit: usize, input: usize| {
                pair.get(unit).and_then(|unit| unit.weights.get(input)).map_or(0, |&w| w.into())
            };
            let inputs = (0..network.inputs()).step_by(2);
            hidden.extend(inputs.map(|at| from_fn(|unit| from_fn(|i| weight(unit, at + i)))));
            units.push(from_fn(|unit| {
                let (bias, outputs) = pair.get(unit).map_or((0, [0; 2]), |u| (u.bias, u.outputs));
                (bias, outputs.map(|weight| weight as f32 * fraction(OUTPUT_SHIFT)))
            }));
        }
        let terms = network.terms.iter().map(|&(_, weight)| weight as f32 * fraction(TERM_SHIFT));
        let errors = network.errors.iter().map(|&(_, w)| f32::from(w) * fraction(ACTIVITY_SHIFT));
        Self {
            terms: terms.collect(),
            shown: network.shown,
            errors: errors.collect(),
            centre: network.centre as f32,
            spread: fraction(network.spread.into()),
            hidden,
            units,
            biases: network.biases.map(|bias| bias as f32 * fraction(BIAS_SHIFT)),
        }
    }

    fn input_pairs(&self) -> usize {
        (self.shown + self.errors.len() + 2).div_ceil(2)
    }
}

struct Kernel<'a> {
    weights: Weights,
    values: Cursor<'a, u32>,
    errors: Cursor<'a, u32>,
    step: Step,
}

/// An expression for each vector of a step. A closure would not be compiled for the tier.
macro_rules! each {
    (|$i:ident| $body:expr) => {
        each!($i, $body, 0 1 2 3)
    };
    ($i:ident, $body:expr, $($at:literal)*) => {
        [$({
            let $i = $at;
            $body
        }),*]
    };
}

#[inline(always)]
fn load<S: Simd, T: bytemuck::Pod>(simd: S, lanes: &[T; LANES]) -> [S::V; VECTORS] {
    each!(|i| simd.load(&lanes[i * WIDE..]))
}

#[inline(always)]
fn store<V: Vector, T: bytemuck::Pod>(vectors: [V; VECTORS], lanes: &mut [T; LANES]) {
    each!(|i| vectors[i].store(&mut lanes[i * WIDE..]));
}

impl Kernel<'_> {
    /// Finds the stencil's prediction, the activity and the inputs.
    #[inline(always)]
    fn look<S: Simd>(&mut self, simd: S) {
        let Self { weights, values, errors, step } = self;
        let (sign, one) = (simd.splat(SIGN), simd.splat(1f32));
        let mut stencil = [simd.zero(); VECTORS];
        for (tap, &weight) in weights.terms.iter().enumerate() {
            let (held, weight) = (load(simd, values.neighbours(FILLS + tap)), simd.splat(weight));
            stencil = each!(|i| stencil[i].fadd::<f32>(held[i].fmul::<f32>(weight)));
        }
        let mut activity = [simd.splat(LEAST_ACTIVITY); VECTORS];
        for (tap, &weight) in weights.errors.iter().enumerate() {
            let (held, weight) = (load(simd, errors.neighbours(FILLS + tap)), simd.splat(weight));
            activity =
                each!(|i| activity[i].fadd::<f32>(held[i].and_not(sign).fmul::<f32>(weight)));
        }
        store(stencil, &mut step.stencil);
        store(activity, &mut step.activity);

        let inverse = each!(|i| one.fdiv::<f32>(activity[i]));
        let (shown, taps) = (weights.shown, weights.shown + weights.errors.len());
        // An input is the upper half of a float that lies 1 further from zero: about its logarithm.
        macro_rules! input {
            ($at:expr) => {{
                let at = $at;
                let plain = if at < shown {
                    let held = load(simd, values.neighbours(FILLS + at));
                    each!(|i| held[i].fsub::<f32>(stencil[i]).fmul::<f32>(inverse[i]))
                } else if at < taps {
                    let held = load(simd, errors.neighbours(FILLS + at - shown));
                    each!(|i| held[i].fmul::<f32>(inverse[i]))
                } else if at == taps {
                    each!(|i| activity[i].fmul::<f32>(simd.splat(1.0 / LEAST_ACTIVITY)))
                } else {
                    let (centre, spread) = (simd.splat(weights.centre), simd.splat(weights.spread));
                    each!(|i| stencil[i].fsub::<f32>(centre).fmul::<f32>(spread))
                };
                each!(|i| plain[i].fadd::<f32>(plain[i] & sign | one))
            }};
        }
        for (pair, inputs) in step.inputs[..weights.input_pairs()].iter_mut().enumerate() {
            let (low, high) = (input!(2 * pair), input!(2 * pair + 1));
            let both = each!(|i| {
                let halves = low[i].shr::<u32>(16) | high[i] & simd.splat(u32::MAX << 16);
                let size = (halves & simd.splat(u16::MAX >> 1)).sub::<u16>(simd.splat(ONE));
                size ^ halves.shr::<i16>(15)
            });
            store(both, inputs);
        }
    }

    /// Finds the predictions and the keys.
    #[inline(always)]
    fn infer<S: Simd>(&mut self, simd: S) {
        let Self { weights, step, .. } = self;
        let mut moves = [simd.splat(weights.biases[0]); VECTORS];
        let mut levels = [simd.splat(weights.biases[1]); VECTORS];
        for (hidden, units) in
            weights.hidden.chunks_exact(weights.input_pairs()).zip(&weights.units)
        {
            let mut sums = [[simd.splat(units[0].0); VECTORS], [simd.splat(units[1].0); VECTORS]];
            for (inputs, pair) in step.inputs.iter().zip(hidden) {
                let (inputs, first, second) =
                    (load(simd, inputs), simd.splat(pair[0]), simd.splat(pair[1]));
                sums[0] = each!(|i| sums[0][i].add::<i32>(inputs[i].mul_add_pairs_i16(first)));
                sums[1] = each!(|i| sums[1][i].add::<i32>(inputs[i].mul_add_pairs_i16(second)));
            }
            for unit in 0..2 {
                let active = each!(|i| sums[unit][i].max::<i32>(simd.zero()).i32_to_f32());
                let (to_move, to_level) =
                    (simd.splat(units[unit].1[0]), simd.splat(units[unit].1[1]));
                moves = each!(|i| moves[i].fadd::<f32>(active[i].fmul::<f32>(to_move)));
                levels = each!(|i| levels[i].fadd::<f32>(active[i].fmul::<f32>(to_level)));
            }
        }
        let (stencil, activity) = (load(simd, &step.stencil), load(simd, &step.activity));
        for i in 0..VECTORS {
            let guess = stencil[i].fadd::<f32>(activity[i].fmul::<f32>(moves[i]));
            let rest = guess.fsub::<f32>(guess.fround::<f32>());
            let last_class = ((1 << CLASS_BITS) - 1) as f32;
            let class = rest.and_not(simd.splat(SIGN)).fmul::<f32>(simd.splat(2.0 * last_class));
            let octaves = activity[i].shr::<u32>(16).sub::<i32>(simd.splat(i32::from(ONE)));
            let level = (octaves.i32_to_f32())
                .fmul::<f32>(simd.splat(LEVELS_IN_AN_OCTAVE / INPUT_UNIT))
                .fadd::<f32>(levels[i]);
            let level =
                level.f32_to_i32().max::<i32>(simd.zero()).min::<i32>(simd.splat(LAST_LEVEL));
            (level.shl::<u32>(CLASS_BITS) | class.f32_to_i32()).store(&mut step.keys[i * WIDE..]);
            guess.f32_to_i32().store(&mut step.predictions[i * WIDE..]);
            simd.zero().flt::<f32>(rest).store(&mut step.flips[i * WIDE..]);
        }
    }

    /// Keeps the step's values and the stencil's errors for later steps.
    #[inline(always)]
    fn push<S: Simd>(&mut self, simd: S, values: &[u32; LANES], live: u32, leading: u32) {
        let (values, stencil) = (load(simd, values), load(simd, &self.step.stencil));
        let values = each!(|i| values[i].i32_to_f32());
        let errors = each!(|i| values[i].fsub::<f32>(stencil[i]));
        for (cursor, mut known) in [(&mut self.values, values), (&mut self.errors, errors)] {
            if live != u32::MAX {
                let (left, above) =
                    (load(simd, cursor.neighbours(0)), load(simd, cursor.neighbours(1)));
                known = each!(|i| {
                    let fill = simd.mask::<u32>(leading >> (i * WIDE)).select(above[i], left[i]);
                    simd.mask::<u32>(live >> (i * WIDE)).select(known[i], fill)
                });
            }
            cursor.push(simd, &known);
        }
    }
}
