//! The options that concern the classic pipeline.

use crate::Options;
use floatpress_filter::{Kind, Sign};

/// The caller's wishes, such as a forced filter.
#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    pub(super) kind: Option<Kind>,
    pub(super) sign: Sign,
    pub(super) float_map: bool,
}

impl Settings {
    /// Whether the caller named a filter, which rules out the other pipelines.
    pub fn forces_filter(&self) -> bool {
        self.kind.is_some()
    }
}

impl Options {
    /// Puts this byte filter in front of lz4 or zstd for every chunk, in place of the planner's
    /// choice. A name such as `dpcm_deinterleaved` gives its [`Kind`] through [`str::parse`].
    #[must_use]
    pub fn filter(mut self, kind: Kind) -> Self {
        self.classic.kind = Some(kind);
        self
    }

    /// Sets how the byte filters write differences.
    #[must_use]
    pub fn filter_sign(mut self, sign: Sign) -> Self {
        self.classic.sign = sign;
        self
    }

    /// Whether the byte filters first map floats to integers of the same order. It loses nothing,
    /// and helps some data that crosses zero. Arrays of integers are not affected.
    #[must_use]
    pub fn filter_float_map(mut self, float_map: bool) -> Self {
        self.classic.float_map = float_map;
        self
    }
}
