//! What the maps hand to the predictors.

use floatpress_codec::Role;
use floatpress_codec::native::Plane;

/// The integers of all planes that vary, at one width, ready to be predicted.
pub(crate) struct Integers<'a> {
    pub bytes: &'a [u8],
    pub planes: &'a [&'a Plane],
    /// The shape of each plane.
    pub shape: &'a [usize],
    pub role: Role,
    /// Whether the chunk is too small for rANS.
    pub is_small: bool,
    /// About what each plane will take.
    pub estimated_bytes: usize,
    /// The bits of a value that simple predictors save.
    pub predicted_bits: f64,
    /// The bits of a value that one cycle of decoding it is worth.
    pub bits_per_cycle: f64,
}

impl Integers<'_> {
    /// The values in each plane.
    pub fn count(&self) -> usize {
        self.shape.iter().product()
    }

    /// The length of a row, or 1 if the planes are not grids.
    pub fn row_width(&self) -> usize {
        self.shape.last().copied().filter(|&len| len < self.count()).unwrap_or(1)
    }
}
