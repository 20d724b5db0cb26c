//! Whether floats that swing through many exponents are predicted as multiples of one unit.

use crate::contest::Contest;
use crate::effort::Adaptive;
use crate::nested::{Inner, Search};
use crate::numbers::Numbers;
use crate::sampling::scattered;
use floatpress_codec::fixed_point::{self, TOP_BIT, mantissa_bits};
use floatpress_codec::{Result, ids};
use floatpress_container::ElementType;
use floatpress_simd::Buffer;

/// The places of the probe, and of the sample from which the unit is chosen.
const PLACES: usize = 128;
const UNIT_PLACES: usize = 2048;
/// The sign or the exponent must change from one value to the next at one place in so many, or
/// their bits measure them well enough.
const CHANGES_ONE_IN: usize = 12;
/// Values that pack into a smaller share of their size have a map, or repeat.
const LEAST_SHARE: f64 = 0.45;
/// Neighbours must differ by this many octaves less than their size.
const LEAST_OCTAVES: f64 = 0.5;
/// One value in so many may be so large that it is coarser than the unit, and wastes bits; and one
/// in so many so small or so large that it is kept whole.
const COARSE_ONE_IN: usize = 256;
const WHOLE_ONE_IN: usize = 128;
/// The octaves that are left above the largest value of the sample.
const HEADROOM: u32 = 2;

/// The cycles that joining a value takes. They about double its time, so even where time is cheap
/// one byte in so many must be saved.
const CYCLES: f64 = 6.0;
const SAVES_ONE_IN: usize = 64;

/// Enters the chunk as multiples, if a probe finds its floats smooth but their bits not.
pub(crate) fn enter(scratch: &mut Buffer, inner: &mut Inner, contest: &mut Contest) -> Result<()> {
    let (chunk, numbers) = (contest.chunk, Numbers::of(contest.chunk));
    let (count, lag, bits) =
        (numbers.count(), chunk.spec.channels(), 8 * chunk.spec.element.size() as u32);
    let (forms, adaptive) = (&contest.settings.effort.forms, &contest.settings.effort.adaptive);
    let (Some(effort), Some(Adaptive { fixed_point: true, .. })) = (forms, adaptive) else {
        return Ok(());
    };
    if !matches!(chunk.spec.element, ElementType::F32 | ElementType::F64)
        || count < effort.fewest_values
        || contest.pipeline() == Some(ids::REPEATS)
        || (contest.bytes() as f64) < LEAST_SHARE * chunk.data.len() as f64
    {
        return Ok(());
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
        return Ok(());
    }
    let exponent = |at: usize| ((numbers.bits(at) % (1 << (bits - 1))) >> mantissa) as u32;
    let mut exponents: Vec<u32> = scattered(count, UNIT_PLACES).map(exponent).collect();
    exponents.sort_unstable();
    let from_top = |one_in: usize| exponents[exponents.len() - 1 - exponents.len() / one_in];
    let unit = (from_top(COARSE_ONE_IN).saturating_sub(mantissa))
        .max((from_top(8 * COARSE_ONE_IN) + HEADROOM).saturating_sub(TOP_BIT))
        .max(1);
    if exponents[exponents.len() / WHOLE_ONE_IN] < unit {
        return Ok(());
    }
    let inner = &mut inner.searching(Search::Native);
    let most_bytes = contest.bytes() - contest.bytes() / SAVES_ONE_IN;
    let write = |out: &mut Vec<u8>| {
        let start = out.len();
        fixed_point::write(scratch, unit, chunk, inner, out)?;
        if out.len() - start > most_bytes {
            out.truncate(start);
        }
        Ok(())
    };
    contest.enter_form(CYCLES, write).map(drop)
}
