//! The lossy maps, by name and by stored ID.

use crate::{Error, Result};
use floatpress_map::FloatMap;
use std::fmt;
use std::str::FromStr;

/// A map as users name it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LossyMap {
    /// One of the published float maps.
    Float(FloatMap),
    /// Half precision.
    Half,
    /// So many bits from 0 to 1.
    Unorm(u32),
    /// So many bits within the bounding box.
    Fixed(u32),
}

/// By their stored IDs.
const NAMES: [&str; 7] = [
    "fix_negatives_lossyzeronan",
    "lossy_logint",
    "lossy_denorm1",
    "lossy_add1",
    "f16",
    "unorm",
    "fixed",
];

impl LossyMap {
    /// The inverse of [`Self::id`].
    pub fn from_id(id: u8, parameter: i16) -> Option<Self> {
        Some(match (id, parameter) {
            (0, 0) => Self::Float(FloatMap::FixNegativesLossyZeroNan),
            (1, 0) => Self::Float(FloatMap::LossyLogInt),
            (2, 0) => Self::Float(FloatMap::LossyDenorm1),
            (3, -1022..=1023) => Self::Float(FloatMap::LossyAdd(parameter)),
            (4, 0) => Self::Half,
            (5, 1..=16) => Self::Unorm(parameter as u32),
            (6, 1..=32) => Self::Fixed(parameter as u32),
            _ => return None,
        })
    }

    /// The ID and the parameter.
    pub fn id(self) -> (u8, i16) {
        match self {
            Self::Float(FloatMap::LossyLogInt) => (1, 0),
            Self::Float(FloatMap::LossyDenorm1) => (2, 0),
            Self::Float(FloatMap::LossyAdd(power)) => (3, power),
            Self::Float(_) => (0, 0),
            Self::Half => (4, 0),
            Self::Unorm(bits) => (5, bits as i16),
            Self::Fixed(bits) => (6, bits as i16),
        }
    }
}

impl FromStr for LossyMap {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (name, parameter) = text.split_once(':').unwrap_or((text, "0"));
        let name = name.trim().to_ascii_lowercase().replace('-', "_");
        let id = NAMES.iter().position(|known| *known == name);
        let map = id.and_then(|id| Self::from_id(id as u8, parameter.trim().parse().ok()?));
        map.ok_or_else(|| {
            Error::usage(format_args!(
                "{text:?} is not a lossy map; choose {}, lossy_add1:K (which adds 2^K), \
                 unorm:BITS (1 to 16) or fixed:BITS (1 to 32)",
                NAMES[..5].join(", ")
            ))
        })
    }
}

impl fmt::Display for LossyMap {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.id() {
            (id, 0) => formatter.write_str(NAMES[usize::from(id)]),
            (id, parameter) => write!(formatter, "{}:{parameter}", NAMES[usize::from(id)]),
        }
    }
}
