//! A predictor that changes across an image: a stencil, which a small neural network corrects.
//!
//! The network sees how the stencil fared at a value's neighbours. It moves the prediction, and
//! tells how far off that is likely to be. Its weights are trained on the plane and stored with
//! it, so a decoder only runs it.

mod kernel;
mod train;

pub use kernel::{Runner, Step};
pub use train::Examples;

use alloc::vec::Vec;
use floatpress_simd::lanes::{Layout, Tap};

/// The most terms of a stencil, inputs of a network, and units.
pub const MOST_TERMS: usize = 96;
/// See [`MOST_TERMS`].
pub const MOST_INPUTS: usize = 48;
/// See [`MOST_TERMS`].
pub const MOST_UNITS: usize = 64;

/// The fractional bits of a term's weight.
pub const TERM_SHIFT: u32 = 14;
/// Those of the weight of an error in the activity.
const ACTIVITY_SHIFT: u32 = 8;
/// Those of a unit's weights in the outputs, and of the outputs' biases.
const OUTPUT_SHIFT: u32 = 26;
const BIAS_SHIFT: u32 = 10;
/// An input of one octave, which is what the upper half of an `f32` makes of it.
const INPUT_UNIT: f32 = 128.0;
/// The levels in an octave of the expected error.
const LEVELS_IN_AN_OCTAVE: f32 = 3.0;

/// The predictor of one plane.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Network {
    /// The stencil: neighbours and their weights.
    pub terms: Vec<(Tap, i32)>,
    /// So many of the first terms are inputs too.
    pub shown: usize,
    /// The neighbours whose errors under the stencil are inputs, and their weights in the
    /// *activity*, by which all inputs are divided.
    pub errors: Vec<(Tap, u8)>,
    /// The last input is the stencil's prediction less this,
    pub centre: i32,
    /// divided by two to this power, which is under 32.
    pub spread: u8,
    /// The hidden layer.
    pub units: Vec<Unit>,
    /// What the two outputs start from: the move of the prediction, and the level of its error.
    pub biases: [i32; 2],
}

/// A rectified sum of the inputs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unit {
    /// One for each input.
    pub weights: Vec<i8>,
    /// What the sum starts from.
    pub bias: i32,
    /// Its weight in each output.
    pub outputs: [i32; 2],
}

impl Network {
    /// The number of inputs: terms, errors, the activity and the prediction itself.
    pub fn inputs(&self) -> usize {
        self.shown + self.errors.len() + 2
    }

    /// Whether it can predict the plane that has so many `earlier` ones.
    pub fn is_valid(&self, layout: Layout, earlier: usize) -> bool {
        let is_known = |tap: Tap| layout.reaches(tap) && usize::from(tap.planes) <= earlier;
        self.terms.len() <= MOST_TERMS
            && self.shown <= self.terms.len()
            && self.inputs() <= MOST_INPUTS
            && u32::from(self.spread) < u32::BITS
            && self.units.len() <= MOST_UNITS
            && self.units.iter().all(|unit| unit.weights.len() == self.inputs())
            && self.term_taps().chain(self.error_taps()).all(is_known)
    }

    fn term_taps(&self) -> impl Iterator<Item = Tap> {
        self.terms.iter().map(|&(tap, _)| tap)
    }

    fn error_taps(&self) -> impl Iterator<Item = Tap> {
        self.errors.iter().map(|&(tap, _)| tap)
    }
}

/// Two to the power of minus `shift`.
fn fraction(shift: u32) -> f32 {
    1.0 / (1u64 << shift) as f32
}
