//! What a loss came to.

use floatpress_simd::doubles::{magnitude, update};
use floatpress_simd::{Simd, Vector, dispatch};

/// The error that lossy compression left, measured on the values as they will be decoded.
///
/// NaN and infinities count as no error. A texture's values are the 8-bit channels of its pixels.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct LossReport {
    /// The number of values that the loss applied to.
    pub values: u64,
    /// How many of those are valid: not NaN, infinite, missing or otherwise kept.
    pub valid_values: u64,
    /// The least and the greatest valid value, before the loss.
    pub range: Option<[f64; 2]>,
    /// The largest absolute error.
    pub max_error: f64,
    /// The sum of the absolute errors.
    pub absolute_error: f64,
    /// The sum of the errors with their signs, which is what the total of the values gained.
    pub signed_error: f64,
    /// The sum of the squared errors.
    pub squared_error: f64,
    /// Under `Loss::lambda`, where the bits went in each chunk.
    pub blocks: Vec<BlockBits>,
}

/// The estimated rate R of each block of one chunk.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BlockBits {
    /// The name of the chunk's section.
    pub section: String,
    /// The chunk's first index on each axis of the section.
    pub start: Vec<u64>,
    /// The blocks in a row. The slices of a volume lie under one another.
    pub columns: usize,
    /// The bits of each block, row by row.
    pub bits: Vec<f32>,
}

impl BlockBits {
    /// Blocks whose section and start are still to be set.
    pub(crate) fn unplaced(columns: usize, bits: Vec<f32>) -> Self {
        Self { section: String::new(), start: Vec::new(), columns, bits }
    }
}

impl LossReport {
    /// The root of the mean squared error.
    pub fn rms_error(&self) -> f64 {
        (self.squared_error / self.values.max(1) as f64).sqrt()
    }

    /// The mean absolute error.
    pub fn mean_error(&self) -> f64 {
        self.absolute_error / self.values.max(1) as f64
    }

    /// Adds the report of further values.
    pub fn merge(&mut self, other: Self) {
        self.values += other.values;
        self.valid_values += other.valid_values;
        let ranges = [self.range, other.range].into_iter().flatten();
        self.range = ranges.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
        self.signed_error += other.signed_error;
        self.max_error = self.max_error.max(other.max_error);
        self.absolute_error += other.absolute_error;
        self.squared_error += other.squared_error;
        self.blocks.extend(other.blocks);
    }
}

/// The worst of some errors, and the sums of their magnitudes, their squares and themselves, in
/// each lane.
pub(crate) struct Tally<S: Simd>(S, [S::V; 4]);

impl<S: Simd> Tally<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self(simd, [simd.zero(); 4])
    }

    /// Adds the differences between `values` and what they come `back` as; NaN counts as none.
    #[inline(always)]
    pub fn add(&mut self, values: S::V, back: S::V) {
        let Self(simd, [worst, sum, squares, signed]) = self;
        let gain = back.fsub::<f64>(values);
        let gain = gain & simd.zero().flt::<f64>(magnitude(*simd, gain));
        let error = magnitude(*simd, gain);
        *signed = signed.fadd::<f64>(gain);
        *worst = worst.flt::<f64>(error).select(error, *worst);
        *sum = sum.fadd::<f64>(error);
        *squares = squares.fadd::<f64>(error.fmul::<f64>(error));
    }

    #[inline(always)]
    pub fn add_to(self, report: &mut LossReport) {
        let [worst, sum, squares, signed]: [[f64; 4]; 4] = [
            self.1[0].to_array(),
            self.1[1].to_array(),
            self.1[2].to_array(),
            self.1[3].to_array(),
        ];
        report.signed_error += signed.iter().sum::<f64>();
        report.max_error = worst.into_iter().fold(report.max_error, f64::max);
        report.absolute_error += sum.iter().sum::<f64>();
        report.squared_error += squares.iter().sum::<f64>();
    }
}

/// [`Tally::add`] for slices.
pub(crate) fn tally(report: &mut LossReport, values: &[f64], back: &mut [f64]) {
    dispatch!(|simd| {
        let mut tally = Tally::new(simd);
        update(
            simd,
            back,
            [values],
            #[inline(always)]
            |back, [value]| {
                tally.add(value, back);
                back
            },
        );
        tally.add_to(report);
    });
}
