//! The kinds of loss.

use floatpress_codec::lossy::LossyMap;
use floatpress_texture::rdo::Metric;
use std::f64::consts::LN_2;

/// The mean magnitude of an error that is the sum of many, as a share of its root mean square.
pub(crate) const MEAN_PER_RMS: f64 = 0.8;

/// A range of under so many times the allowed error is two steps, and keeps at most three values.
const FLAT_RANGE_IN_ERRORS: f64 = 4.0;

/// A kind of loss, with its parameters.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mode {
    /// No value changes by more than this.
    Absolute(f64),
    /// No float changes by more than this share of its magnitude.
    Relative(f64),
    /// The root of the mean squared error of the valid values is at most this.
    Rms(f64),
    /// No value changes by more than this share of the range of the valid values. For that to be a
    /// whole array's range, the caller makes it an absolute bound with a [`Survey`](crate::Survey).
    Range(f64),
    /// Every float goes through this map.
    Map(LossyMap),
    /// Each block has the least D + λR, for this λ and this kind of D.
    Lambda(f64, Metric),
}

impl Mode {
    /// Whether it promises how large errors are.
    pub fn is_bound(self) -> bool {
        !matches!(self, Self::Map(_) | Self::Lambda(..))
    }

    /// The same loss as one that does not depend on the `range` of the valid values.
    pub fn within(self, [least, most]: [f64; 2]) -> Self {
        match self {
            // Halves cannot overflow.
            Self::Range(share) => {
                Self::Absolute((share * (most / 2.0 - least / 2.0) * 2.0).min(f64::MAX))
            }
            other => other,
        }
    }

    /// Whether it leaves next to nothing of values with this range.
    pub fn flattens(self, [least, most]: [f64; 2]) -> bool {
        let error = match self {
            Self::Absolute(bound) | Self::Rms(bound) => bound,
            Self::Relative(share) => share * 0f64.clamp(least, most).abs(),
            Self::Range(_) | Self::Map(_) | Self::Lambda(..) => 0.0,
        };
        most - least < FLAT_RANGE_IN_ERRORS * error
    }
}

/// Where values take many bits, each saved bit doubles the step. This step makes that cost λ.
pub(crate) fn nominal_step(lambda: f64, distortion: Metric) -> f64 {
    match distortion {
        Metric::Absolute => lambda * 12f64.sqrt() / (MEAN_PER_RMS * LN_2),
        _ => lambda.sqrt() * (6.0 / LN_2).sqrt(),
    }
    .min(1e300)
}
