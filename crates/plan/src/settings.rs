//! What the caller asks of the planner.

use crate::effort::Effort;
use floatpress_codec::classic::Backend;
use floatpress_filter::{Kind, Sign};

/// A call takes about as long as so many values, so in a small chunk their own time matters less.
const CALL_VALUES: f64 = 8192.0;

/// Which pipelines may be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Any.
    Any,
    /// The native pipelines, and repeats.
    Native,
    /// A byte filter, then lz4.
    Lz4,
    /// A byte filter, then zstd.
    Zstd,
    /// The Burrows-Wheeler codec.
    Bwt,
    /// The published wavelet codec.
    Traces,
    /// None.
    Store,
}

/// The caller's wishes for byte filters.
#[derive(Clone, Copy, Debug, Default)]
pub struct FilterSettings {
    /// The filter for every chunk. Naming one rules out the other pipelines.
    pub kind: Option<Kind>,
    /// How differences are written.
    pub sign: Sign,
    /// Whether floats are first mapped to integers of the same order.
    pub float_map: bool,
}

/// An effort, and what the caller overrides in it.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// What is tried.
    pub effort: &'static Effort,
    /// Which pipelines may be used.
    pub family: Family,
    /// The bytes that one cycle of decoding time is worth.
    pub time_price: Option<f64>,
    /// The level of zstd.
    pub zstd_level: Option<i32>,
    /// The byte filters.
    pub filter: FilterSettings,
}

impl Settings {
    /// The effort as it is.
    pub fn new(effort: &'static Effort) -> Self {
        let filter = FilterSettings::default();
        Self { effort, family: Family::Any, time_price: None, zstd_level: None, filter }
    }

    /// The bytes that one cycle of decoding time is worth.
    pub(crate) fn price(&self) -> f64 {
        self.time_price.unwrap_or(self.effort.time_price)
    }

    /// What the planner minimises.
    pub(crate) fn score(&self, bytes: usize, cycles: f64) -> f64 {
        bytes as f64 + self.price() * cycles
    }

    /// The bits that one cycle is worth when choosing how to predict and code `count` values of
    /// about `bits` each.
    pub(crate) fn bits_per_cycle(&self, bits: f64, count: usize) -> f64 {
        match (self.time_price, self.effort.price_share) {
            (None, Some(share)) => share * bits * count as f64 / (count as f64 + CALL_VALUES),
            _ => 8.0 * self.price(),
        }
    }

    /// What follows the byte filters.
    pub(crate) fn backend(&self) -> Backend {
        match self.family {
            Family::Lz4 => Backend::Lz4,
            Family::Any if self.effort.lz4 => Backend::Lz4,
            _ => Backend::Zstd(self.zstd_level.unwrap_or(self.effort.zstd_level)),
        }
    }
}
