//! What writing and reading lossy payloads reuse.

use floatpress_simd::Buffer;
use floatpress_wavelet::cdf97;

/// Scratch space that lasts between chunks.
#[derive(Default)]
pub struct Scratch {
    /// An `f64` for each element.
    pub work: Buffer,
    /// An integer for each element.
    pub integers: Buffer,
    pub(super) kept: Buffer,
    /// Room for the wavelet.
    pub lifting: cdf97::Scratch,
}
