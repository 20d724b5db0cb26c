//! The wavelets, and the bands that they split.

use core::ops::{Add, Mul};
use floatpress_simd::{Float, VECTOR_BYTES};

/// The type that a transform works in.
pub trait Real: Float + Into<f64> + Add<Output = Self> + Mul<Output = Self> {
    /// The values in a vector.
    const LANES: usize = VECTOR_BYTES / size_of::<Self>();

    /// The nearest to `value`.
    fn of(value: f64) -> Self;
}

impl Real for f32 {
    #[inline(always)]
    fn of(value: f64) -> Self {
        value as f32
    }
}

impl Real for f64 {
    #[inline(always)]
    fn of(value: f64) -> Self {
        value
    }
}

/// A symmetric wavelet, as lifting steps.
#[derive(Debug)]
pub struct Wavelet {
    /// Forward, these change the odd and the even values in turn, by their two neighbours.
    pub(super) weights: &'static [f64],
    /// Forward, the factors of the smooth and of the detail half.
    pub(super) gains: [f64; 2],
}

/// The 9/7 wavelet of Cohen, Daubechies and Feauveau, then a 13/11 and a 17/15.
///
/// The longer ones part frequencies more sharply, and spread edges further. Their weights maximise
/// the coding gain over model spectra (power laws, with and without a Gaussian cutoff), less a
/// penalty for not being orthogonal.
pub static WAVELETS: [Wavelet; 3] = [
    Wavelet {
        weights: &[-1.586134342059924, -0.052980118572961, 0.882911075530934, 0.443506852043971],
        gains: [1.149604398860241, 0.869864451624781],
    },
    Wavelet {
        weights: &[-2.355725, 0.344374, -0.045932, -0.392049, 1.43683255, 0.41390935],
        gains: [1.13885155, 0.87807757],
    },
    Wavelet {
        weights: &[
            -2.438216, 0.615484, 0.262431, -0.065679, -0.408979, -0.626828, 1.34915802, 0.40221442,
        ],
        gains: [1.12230122, 0.89102639],
    },
];

/// A run of a line's coefficients. Bands lie in the order of their frequencies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Band {
    /// Its first place in the line.
    pub start: usize,
    /// Its length.
    pub len: usize,
    /// Whether its frequencies are mirrored, so that its detail is the lower half.
    pub mirrored: bool,
}

impl Band {
    /// A line that is not yet split.
    pub fn whole(len: usize) -> Self {
        Self { start: 0, len, mirrored: false }
    }

    /// The bands that splitting gives.
    pub fn halves(self) -> [Self; 2] {
        let first = (self.len + usize::from(!self.mirrored)) / 2;
        [
            Self { start: self.start, len: first, mirrored: false },
            Self { start: self.start + first, len: self.len - first, mirrored: true },
        ]
    }
}
