//! How errors are weighed, and what they came to.

/// The distortion D of a block.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Metric {
    /// The sum of squared errors over its 8-bit values.
    #[default]
    Squared,
    /// Squared errors, weighted by how much they show: most in the mean of a smooth block.
    Perceptual,
    /// The sum of absolute errors.
    Absolute,
}

/// What [`Optimizer::optimize`] did.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// The number of 8-bit values: 16 for each block and [channel](Format::channels).
    pub values: u64,
    /// The unweighted sum of their squared errors.
    pub squared_error: u64,
    /// The sum of their absolute errors.
    pub absolute_error: u64,
    /// The largest error of any value.
    pub max_error: u8,
    /// The estimated rate R of each block.
    pub block_bits: Vec<u8>,
}
