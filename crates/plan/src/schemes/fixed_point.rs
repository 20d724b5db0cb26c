//! Floats that swing through many exponents, as multiples of one unit.

use crate::costs;
use crate::facts::Facts;
use crate::inner::Inner;
use crate::kinds::Kinds;
use crate::sampling::scattered;
use crate::scheme::{Promise, Proposal, Recipe};
use floatpress_codec::Result;
use floatpress_codec::fixed_point::{self, TOP_BIT, mantissa_bits};
use floatpress_container::ElementType;

/// The places of the probe, and of the sample from which the unit is chosen.
const PLACES: usize = 128;
const UNIT_PLACES: usize = 2048;
/// The share of the places at which the sign or the exponent must change from one value to the next,
/// as one in this many. Otherwise their bits measure them well enough.
const CHANGES_ONE_IN: usize = 12;
/// Values that pack into a smaller share of their size have a map, or repeat.
const LEAST_SHARE: f64 = 0.45;
/// Neighbours must differ by this many octaves less than their size.
const LEAST_OCTAVES: f64 = 0.5;
/// The values, as one in this many, that may be coarser than the unit and so waste bits.
const COARSE_ONE_IN: usize = 256;
/// The same for those so small or so large that they are kept whole.
const WHOLE_ONE_IN: usize = 128;
/// The octaves that are left above the largest value of the sample.
const HEADROOM: u32 = 2;

/// Joining the values about doubles their time, so only a thorough effort tries it, and only if a
/// probe finds the floats smooth but their bits not.
pub(super) fn propose(facts: &Facts, _: &mut Inner) -> Result<Vec<Proposal>> {
    let (chunk, numbers) = (facts.chunk, facts.numbers);
    let (count, lag, bits) =
        (numbers.count(), chunk.spec.channels(), 8 * chunk.spec.element.size() as u32);
    if !matches!(chunk.spec.element, ElementType::F32 | ElementType::F64)
        || !facts.tries.doubts
        || count < UNIT_PLACES
        || facts.predicted_bits() < LEAST_SHARE * f64::from(bits)
    {
        return Proposal::none();
    }
    let mantissa = mantissa_bits(bits);
    let value = |at: usize| match bits {
        32 => f32::from_bits(numbers.bits(at) as u32).into(),
        _ => f64::from_bits(numbers.bits(at)),
    };
    let octave = |x: f64| (x.abs().to_bits() >> mantissa_bits(64)) as i64;
    let (mut changes, mut octaves) = (0, 0);
    for at in scattered(count - lag, PLACES) {
        changes += usize::from((numbers.bits(at) ^ numbers.bits(at + lag)) >> mantissa != 0);
        octaves += (octave(value(at)) - octave(value(at + lag) - value(at))).clamp(-4, 4);
    }
    if changes < PLACES / CHANGES_ONE_IN || (octaves as f64) < LEAST_OCTAVES * PLACES as f64 {
        return Proposal::none();
    }
    let exponent = |at: usize| ((numbers.bits(at) % (1 << (bits - 1))) >> mantissa) as u32;
    let mut exponents: Vec<u32> = scattered(count, UNIT_PLACES).map(exponent).collect();
    exponents.sort_unstable();
    let from_top = |one_in: usize| exponents[exponents.len() - 1 - exponents.len() / one_in];
    let unit = (from_top(COARSE_ONE_IN).saturating_sub(mantissa))
        .max((from_top(8 * COARSE_ONE_IN) + HEADROOM).saturating_sub(TOP_BIT))
        .max(1);
    if exponents[exponents.len() / WHOLE_ONE_IN] < unit {
        return Proposal::none();
    }
    Proposal::only(FixedPoint { unit }, Promise::Due)
}

struct FixedPoint {
    /// The exponent of the unit.
    unit: u32,
}

impl Recipe for FixedPoint {
    fn write(&self, facts: &Facts, inner: &mut Inner, out: &mut Vec<u8>) -> Result<f64> {
        let inner = &mut inner.only(Kinds::PREDICTORS | Kinds::ADAPTIVE);
        inner.lend(|scratch, inner| {
            fixed_point::write(scratch, self.unit, facts.chunk, inner, out)
        })?;
        Ok(costs::FIXED_POINT * facts.count())
    }
}
