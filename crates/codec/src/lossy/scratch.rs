//! What writing and reading lossy payloads reuse.

use floatpress_entropy::adaptive::integers;
use floatpress_simd::Buffer;
use floatpress_wavelet::packets;

/// Scratch space that lasts between chunks.
#[derive(Default)]
pub struct Scratch {
    /// A number for each element.
    pub work: Buffer,
    /// An integer for each element.
    pub integers: Buffer,
    pub(super) kept: Buffer,
    /// Room for the wavelet.
    pub lifting: packets::Scratch,
    /// Room for coding its coefficients.
    pub adaptive: integers::Scratch,
}
