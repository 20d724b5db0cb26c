//! What the errors in a part cost.
//!
//! The eye forgives noise among detail, and sees at once where a smooth area breaks into steps. So
//! the perceptual metric weighs the error of a part's mean far above the rest, and more so where the
//! picture is smooth. It adds the steps in the error along the seams with finished neighbours. The
//! weights were fitted to SSIMULACRA2.

use super::Metric;
use super::fit::{Target, dot};
use super::part::Part;
use super::pixels::{ALPHA, Pixels};

/// The variance of brightness at which a part is half smooth.
const HALF_SMOOTH_VARIANCE: f32 = 20.0;
/// The weights of a squared error in the mean and in the rest: in any part, and more in a smooth one.
const MEAN_WEIGHTS: [f32; 2] = [2.0, 32.0];
const DETAIL_WEIGHTS: [f32; 2] = [0.25, 3.0];
/// How much of the weight of a colour's mean and detail goes to its brightness alone.
const BRIGHTNESS_SHARES: [f32; 2] = [0.65, 0.8];
/// The weight of a step across a seam, beside that of detail.
const SEAM_WEIGHT: f32 = 0.2;
/// A part makes up for this much of the mean errors to its left and above, so that they do not add
/// up to patches.
const CARRIED_ERROR: f32 = 0.15;
/// The search goes by squared errors. This many of them are worth an absolute one, at errors of 4.
const SQUARED_PER_ABSOLUTE: f32 = 4.0;

/// The errors of a part, by channel and pixel.
pub(super) type Errors = [[f32; 16]; 4];

pub(super) fn errors(old: &Pixels, new: &Pixels) -> Errors {
    let mut errors = [[0.0; 16]; 4];
    let pairs = old.as_flattened().iter().zip(new.as_flattened());
    for (error, (&old, &new)) in errors.as_flattened_mut().iter_mut().zip(pairs) {
        *error = f32::from(i16::from(new) - i16::from(old));
    }
    errors
}

fn mean(values: &[f32; 16]) -> f32 {
    dot(values, &[1.0 / 16.0; 16])
}

fn luma(red: f32, green: f32, blue: f32) -> f32 {
    0.3 * red + 0.6 * green + 0.1 * blue
}

fn brightness(part: Part, [red, green, blue, _]: &Errors) -> [f32; 16] {
    if part.has_colour() {
        std::array::from_fn(|at| luma(red[at], green[at], blue[at]))
    } else {
        *red
    }
}

/// From 1 for a flat part down to 0 for a busy one.
pub(super) fn smoothness(part: Part, pixels: &Pixels) -> f32 {
    let bright = brightness(part, &errors(&[[0; 16]; 4], pixels));
    let middle = mean(&bright);
    let centred = bright.map(|value| value - middle);
    1.0 / (1.0 + dot(&centred, &centred) / (16.0 * HALF_SMOOTH_VARIANCE))
}

/// The errors that a finished part leaves for its neighbours to see.
#[derive(Clone, Copy, Default)]
pub(super) struct Trace {
    means: [f32; 4],
    /// In the brightness of its right column and of its bottom row.
    edges: [[f32; 4]; 2],
}

impl Trace {
    pub fn of(part: Part, errors: &Errors) -> Self {
        let bright = brightness(part, errors);
        let edges = [[3, 7, 11, 15], [12, 13, 14, 15]].map(|edge| edge.map(|at| bright[at]));
        Self { means: errors.each_ref().map(mean), edges }
    }
}

/// The distortion of one part.
pub(super) struct Judge {
    metric: Metric,
    part: Part,
    pub target: Target,
    /// The weights of a squared error, in the part's mean and apart from it.
    pub mean: f32,
    pub detail: f32,
    edges: [[f32; 4]; 2],
}

impl Judge {
    /// `left` and `above` are the neighbours, and `smoothness` is that of the part and around it.
    pub fn new(
        metric: Metric,
        part: Part,
        pixels: Pixels,
        smoothness: f32,
        [left, above]: [Trace; 2],
    ) -> Self {
        let mut shifts = [0.0; 4];
        let [mean, detail] = match metric {
            Metric::Squared => [1.0; 2],
            Metric::Absolute => [1.0 / SQUARED_PER_ABSOLUTE; 2],
            Metric::Perceptual => {
                shifts =
                    std::array::from_fn(|at| -CARRIED_ERROR * (left.means[at] + above.means[at]));
                [MEAN_WEIGHTS, DETAIL_WEIGHTS].map(|[any, smooth]| any + smooth * smoothness)
            }
        };
        let target = Target { pixels, shifts, mean_weight: mean / detail };
        Self { metric, part, target, mean, detail, edges: [left.edges[0], above.edges[1]] }
    }

    pub fn distortion(&self, pixels: &Pixels) -> f32 {
        let old = self.target.pixels.as_flattened();
        let gaps = old.iter().zip(pixels.as_flattened()).map(|(a, &b)| a.abs_diff(b));
        match self.metric {
            Metric::Squared => gaps.map(|gap| u32::from(u16::from(gap).pow(2))).sum::<u32>() as f32,
            Metric::Absolute => gaps.map(u32::from).sum::<u32>() as f32,
            Metric::Perceptual => self.perceived(&errors(&self.target.pixels, pixels)),
        }
    }

    fn perceived(&self, errors: &Errors) -> f32 {
        // One channel, with these shares of the weights.
        let channel = |errors: &[f32; 16], shift: f32, [of_mean, of_detail]: [f32; 2]| {
            let mean = mean(errors);
            let detail = dot(errors, errors) - 16.0 * mean * mean;
            of_mean * self.mean * 16.0 * (mean - shift) * (mean - shift)
                + of_detail * self.detail * detail
        };
        let (bright, shifts, mut seams) = (brightness(self.part, errors), self.target.shifts, 0.0);
        for at in 0..4 {
            let [across, down] =
                [bright[4 * at] - self.edges[0][at], bright[at] - self.edges[1][at]];
            seams += SEAM_WEIGHT * self.detail * (across * across + down * down);
        }
        if !self.part.has_colour() {
            return channel(&bright, shifts[0], [1.0; 2]) + seams;
        }
        let mut sum = 3.0
            * (channel(&bright, luma(shifts[0], shifts[1], shifts[2]), BRIGHTNESS_SHARES) + seams);
        for at in 0..ALPHA {
            sum += channel(
                &errors[at],
                shifts[at],
                [1.0 - BRIGHTNESS_SHARES[0], 1.0 - BRIGHTNESS_SHARES[1]],
            );
        }
        sum + channel(&errors[ALPHA], shifts[ALPHA], [1.0; 2])
    }
}
