//! One way to code a chunk with a loss, and the space that trying it takes.

use crate::report::LossReport;
use floatpress_simd::Buffer;

/// Scratch space that lasts between chunks.
#[derive(Default)]
pub(crate) struct Scratch {
    pub coefficients: Buffer,
    pub codec: floatpress_codec::lossy::Scratch,
}

/// A payload, ID included, and the error that it leaves.
#[derive(Default)]
pub(crate) struct Trial {
    pub payload: Vec<u8>,
    pub report: LossReport,
    /// Whether a sample has shown that the exact chunk would be larger.
    pub is_unrivalled: bool,
}

impl Trial {
    pub fn new(payload: Vec<u8>, report: LossReport) -> Self {
        Self { payload, report, is_unrivalled: false }
    }
}
