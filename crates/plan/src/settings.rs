//! What the caller asks of the planner.

use crate::effort::Effort;
use crate::judge::Judge;
use crate::kinds::Kinds;
use floatpress_codec::classic::Backend;
use floatpress_codec::{Chunk, Role};
use floatpress_container::ElementType;
use floatpress_filter::{Kind, Sign};
use floatpress_texture::Format;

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

    /// What picks among the payloads of this chunk. A price that the caller sets holds without a margin.
    pub(crate) fn judge(&self, chunk: Chunk) -> Judge {
        match self.time_price {
            Some(time_price) => Judge { time_price, margin: f64::MAX },
            None if chunk.is_plain_bytes || is_texture(chunk) => self.effort.judge_of_bytes,
            None => self.effort.judge,
        }
    }

    /// Whether the caller leaves the choice of pipeline to the planner.
    pub(crate) fn is_free(&self) -> bool {
        self.family == Family::Any && self.filter.kind.is_none()
    }

    /// The role that an array is coded in. Only the native pipelines gain from knowing magnitudes.
    pub(crate) fn role(&self, role: Role) -> Role {
        let is_native = matches!(self.family, Family::Any | Family::Native);
        if role == Role::Magnitudes && !is_native { Role::Values } else { role }
    }

    /// The schemes that suit an array in this role.
    pub(crate) fn kinds(&self, chunk: Chunk, role: Role) -> Kinds {
        let tries = self.effort.tries(chunk.data.len());
        match (role, self.family) {
            (Role::Magnitudes, _) => Kinds::PREDICTORS,
            (Role::Side | Role::Codes, _) => tries.for_sides,
            (_, Family::Store) => Kinds::NONE,
            (_, Family::Bwt) => Kinds::BWT,
            (_, Family::Traces) => Kinds::TRACES,
            (_, Family::Native) => tries.for_numbers & Kinds::NATIVE,
            _ if self.filter.kind.is_some() => Kinds::FILTERED,
            (_, Family::Lz4 | Family::Zstd) if chunk.is_plain_bytes => {
                Kinds::SECTIONS | Kinds::FILTERED
            }
            (_, Family::Lz4 | Family::Zstd) => Kinds::FILTERED,
            _ if is_texture(chunk) => Kinds::TEXTURE | Kinds::UNFILTERED,
            _ if chunk.is_plain_bytes => self.effort.for_bytes,
            _ if chunk.type_name == "ibm32" && chunk.spec.element == ElementType::U32 => Kinds::IBM,
            _ => tries.for_numbers,
        }
    }

    /// The schemes that suit records whose fields are known.
    pub(crate) fn kinds_for_records(&self) -> Kinds {
        match self.family {
            Family::Store => Kinds::NONE,
            Family::Any => self.effort.for_records,
            _ => Kinds::FIELDS,
        }
    }

    /// The bits that one cycle is worth when choosing how to predict and code `count` values of
    /// about `bits` each.
    pub(crate) fn bits_per_cycle(&self, bits: f64, count: usize) -> f64 {
        match (self.time_price, self.effort.price_share) {
            (None, Some(share)) => share * bits * count as f64 / (count as f64 + CALL_VALUES),
            _ => 8.0 * self.time_price.unwrap_or(self.effort.judge.time_price),
        }
    }

    /// The same when choosing their map.
    pub(crate) fn bits_per_map_cycle(&self, bits: f64, count: usize) -> f64 {
        let most = if self.time_price.is_some() { f64::MAX } else { self.effort.most_map_price };
        self.bits_per_cycle(bits, count).min(most)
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

fn is_texture(chunk: Chunk) -> bool {
    !chunk.type_name.is_empty() && Format::from_name(chunk.type_name).is_some()
}
