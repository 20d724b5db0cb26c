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
    /// About what each plane will take.
    pub estimated_bytes: usize,
    /// The bits of a value that one cycle of decoding it is worth.
    pub bits_per_cycle: f64,
}
