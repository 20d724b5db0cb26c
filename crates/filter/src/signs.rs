//! How a difference, which has a sign, is stored as a residual, which has none.

use floatpress_simd::{Vector, Word};

/// Differences are folded, or else have the bias added. The methods take the bias in every lane.
#[derive(Clone, Copy)]
pub(crate) struct Signs {
    pub fold: bool,
    pub bias: u64,
}

impl Signs {
    /// Whether a residual is its difference as it stands.
    #[inline(always)]
    pub fn are_plain(self) -> bool {
        !self.fold && self.bias == 0
    }

    #[inline(always)]
    pub fn encode<V: Vector, W: Word>(self, differences: V, bias: V) -> V {
        if self.fold { differences.fold::<W>() } else { differences.add::<W>(bias) }
    }

    #[inline(always)]
    pub fn decode<V: Vector, W: Word>(self, residuals: V, bias: V) -> V {
        if self.fold { residuals.unfold::<W>() } else { residuals.sub::<W>(bias) }
    }
}
