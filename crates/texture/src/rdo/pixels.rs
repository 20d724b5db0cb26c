//! A decoded block.

/// Red, green, blue and alpha of sixteen pixels. A single channel is the first, and the rest are 0.
pub(super) type Pixels = [[u8; 16]; 4];

pub(super) const ALPHA: usize = 3;

pub(super) fn channels_of(rgba: [u8; 64]) -> Pixels {
    std::array::from_fn(|channel| std::array::from_fn(|at| rgba[4 * at + channel]))
}
