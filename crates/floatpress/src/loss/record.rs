//! A loss as a section stores it: its kind and parameters, then what was added to it.

use super::{DISTORTIONS, Distortion, Loss};
use crate::{Error, Result};
use floatpress_codec::lossy::LossyMap;
use floatpress_loss::Mode;

const ABSOLUTE: u8 = 0;
const RELATIVE: u8 = 1;
const LAMBDA: u8 = 2;
const MAP: u8 = 3;
const RMS: u8 = 4;
const RANGE: u8 = 5;

const FILL: u8 = 0;
const KEEP: u8 = 1;
const STABLE: u8 = 2;
const VALID_RANGE: u8 = 3;
const LIMIT: u8 = 4;
const PADDED: u8 = 5;

fn unknown() -> Error {
    Error::unsupported("a kind of loss")
}

fn take<const N: usize>(record: &mut &[u8]) -> Result<[u8; N]> {
    let (bytes, rest) = record.split_first_chunk().ok_or_else(unknown)?;
    *record = rest;
    Ok(*bytes)
}

impl Loss {
    /// The loss that a section's record names.
    pub fn from_record(mut record: &[u8]) -> Result<Self> {
        let record = &mut record;
        let number = |record: &mut &[u8]| take(record).map(f64::from_le_bytes);
        let mut loss = match take(record)? {
            [ABSOLUTE] => Self::abs_error(number(record)?),
            [RELATIVE] => Self::rel_error(number(record)?),
            [RMS] => Self::rms_error(number(record)?),
            [RANGE] => Self::range_error(number(record)?),
            [LAMBDA] => {
                let [id] = take(record)?;
                let (distortion, ..) = DISTORTIONS.get(usize::from(id)).ok_or_else(unknown)?;
                Self::lambda(number(record)?, *distortion)
            }
            [MAP] => {
                let [id, low, high] = take(record)?;
                let map = LossyMap::from_id(id, i16::from_le_bytes([low, high]));
                Ok(Self::of(Mode::Map(map.ok_or_else(unknown)?)))
            }
            _ => return Err(unknown()),
        };
        while let (Ok(so_far), Some(&id)) = (&loss, record.split_off_first()) {
            loss = match id {
                FILL => so_far.fill(number(record)?),
                KEEP => so_far.keep(number(record)?),
                VALID_RANGE => so_far.valid_range(number(record)?, number(record)?),
                LIMIT => so_far.limit(number(record)?),
                PADDED => Ok(so_far.padded()),
                STABLE => so_far.stable(),
                _ => return Err(unknown()),
            };
        }
        loss.map_err(Error::damaged)
    }

    /// The bytes that a section stores to say what was lost. Decoding does not need them.
    pub fn to_record(&self) -> Vec<u8> {
        let with = |head: &[u8], number: f64| [head, &number.to_le_bytes()].concat();
        let mut record = match self.mode {
            Mode::Absolute(bound) => with(&[ABSOLUTE], bound),
            Mode::Relative(bound) => with(&[RELATIVE], bound),
            Mode::Rms(bound) => with(&[RMS], bound),
            Mode::Range(share) => with(&[RANGE], share),
            Mode::Lambda(lambda, metric) => with(&[LAMBDA, Distortion::of(metric) as u8], lambda),
            Mode::Map(map) => {
                let (id, parameter) = map.id();
                [[MAP, id], parameter.to_le_bytes()].concat()
            }
        };
        for fill in self.fills() {
            record.extend(with(&[if fill.is_avoided { FILL } else { KEEP }], fill.value));
        }
        if let Some([least, most]) = self.valid_range {
            record.extend(with(&with(&[VALID_RANGE], least), most));
        }
        record.extend(self.limits.iter().flatten().flat_map(|&limit| with(&[LIMIT], limit)));
        record.extend(self.is_padded.then_some(PADDED));
        record.extend(self.is_stable.then_some(STABLE));
        record
    }
}

impl PartialEq for Loss {
    fn eq(&self, other: &Self) -> bool {
        self.to_record() == other.to_record()
    }
}

impl Eq for Loss {}
