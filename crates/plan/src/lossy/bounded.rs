//! Plans a chunk under a bound on each value's error.

use super::quantizer::{Quantizer, Tolerance};
use super::report::LossReport;
use super::request::is_complex;
use super::subbands;
use super::trial::{Scratch, Trial};
use crate::nested::Inner;
use crate::sampling::scattered;
use crate::settings::Family;
use floatpress_codec::lossy::doubles::{self, TILE};
use floatpress_codec::lossy::subbands::{MOST_VALUES, step_code};
use floatpress_codec::{Chunk, Encode, Result, Role};
use floatpress_container::{ElementType, Section};
use floatpress_map::Curve;
use floatpress_map::doubles::range as range_of;
use floatpress_simd::doubles::{magnitude, under};
use floatpress_simd::{Simd, Vector, log2, update_doubles};

/// Rounding to the element's type adds to the error, so a step gives up one of these shares.
/// With the last, no value can miss: the nearest element is no further than the original.
const MARGINS: [f64; 8] =
    [1.0 / 2048.0, 1.0 / 256.0, 1.0 / 64.0, 1.0 / 32.0, 1.0 / 16.0, 0.125, 0.25, 0.5];

/// What an exception is taken to cost. It is set high, as a sample sees few of them.
const EXCEPTION_BITS: f64 = 128.0;

/// The steps of coefficients, as multiples of that of values, from the usual one up. Larger ones
/// suit smoother data, whose errors seldom reach the bound.
const COEFFICIENT_STEPS: [f64; 5] = [0.95, 1.3, 1.8, 2.5, 3.5];
const FINER_COEFFICIENT_STEP: f64 = 0.75;

/// The step is searched for unless the usual one loses more than one byte in so many.
const HOPELESS_ONE_IN: usize = 8;

/// With fewer values, the header of subbands costs more than they save.
const FEWEST_FOR_SUBBANDS: usize = 256;

/// The values that a section's source can hold.
pub(super) fn ends(section: &Section) -> [f64; 2] {
    match (section.packed_24, section.element.is_signed_integer()) {
        (true, true) => [-8_388_608.0, 8_388_607.0],
        (true, false) => [0.0, 16_777_215.0],
        _ => [f64::MIN, f64::MAX],
    }
}

pub(super) fn absolute(
    inner: &mut Inner,
    scratch: &mut Scratch,
    chunk: Chunk,
    section: &Section,
    bound: f64,
) -> Result<Option<Trial>> {
    let is_float = chunk.spec.element.is_float();
    if !is_float && bound < 1.0 {
        return Ok(None);
    } else if has_long_integers(chunk) {
        return round_long_integers(inner, chunk, bound).map(Some);
    }
    let absolute = match is_float {
        // Both parts may err at once. Rounding cannot undo this, as tolerances are strict.
        true if is_complex(&section.type_name) => bound * 0.7,
        true => bound,
        false => (bound as u64) as f64 + 0.5,
    };
    let tolerance = Tolerance { absolute, relative: 0.0, ends: ends(section) };
    let widest =
        Quantizer { curve: Curve::Linear, step: (2.0 * absolute).min(f64::MAX), tolerance };
    encode(inner, scratch, chunk, if is_float { narrowed(widest, chunk) } else { widest }).map(Some)
}

pub(super) fn relative(
    inner: &mut Inner,
    scratch: &mut Scratch,
    chunk: Chunk,
    bound: f64,
) -> Result<Option<Trial>> {
    let (mut values, mut smallest) = ([0.0; TILE], f64::MAX);
    for (first, len) in doubles::tiles(chunk.spec.count()) {
        doubles::load(chunk.spec.element, chunk.data, first, &mut values[..len]);
        update_doubles!(&mut values[..len], [], |simd, value, []| {
            let size = magnitude(simd, under(simd, value, f64::INFINITY));
            size.flt::<f64>(simd.splat(f64::MIN_POSITIVE)).select(simd.splat(f64::NAN), size)
        });
        smallest = smallest.min(range_of(&values[..len])[0]);
    }
    // Two octaves of room keep the smallest value from rounding into the first, which is zero.
    let curve = Curve::Logarithmic(((smallest.to_bits() >> 52) as usize).saturating_sub(2));
    // This is a little under ln(1 + bound), and keeps half a step under an octave.
    let logarithm = 2.0 * bound.min(1.0) / (2.0 + bound.min(1.0));
    let tolerance = Tolerance { absolute: 0.0, relative: bound, ends: [f64::MIN, f64::MAX] };
    let widest = Quantizer { curve, step: 2.0 * logarithm / Curve::STEEPEST, tolerance };
    encode(inner, scratch, chunk, narrowed(widest, chunk)).map(Some)
}

/// At most a tile of values from all over the chunk.
pub(super) fn sample(chunk: Chunk) -> Vec<f64> {
    let (count, size) = (chunk.spec.count(), chunk.spec.element.size());
    let bytes: Vec<u8> =
        scattered(count, TILE).flat_map(|at| &chunk.data[at * size..][..size]).copied().collect();
    let mut values = vec![0.0; bytes.len() / size];
    doubles::load(chunk.spec.element, &bytes, 0, &mut values);
    values
}

/// The quantizer with the margin that costs a sample the fewest bits.
fn narrowed(widest: Quantizer, chunk: Chunk) -> Quantizer {
    let values = sample(chunk);
    let judge = |margin: f64| {
        let quantizer = Quantizer { step: widest.step * (1.0 - margin), ..widest };
        let (mut work, mut back) = (vec![0.0; values.len()], vec![0.0; values.len()]);
        quantizer.quantize(chunk.spec.element, &values, &mut work, &mut back);
        let missed = back.iter().filter(|back| back.is_nan()).count() as f64;
        (EXCEPTION_BITS * missed / values.len() as f64 - log2(1.0 - margin), quantizer)
    };
    MARGINS
        .into_iter()
        .map(judge)
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map_or(widest, |(_, best)| best)
}

/// The smaller of whole steps alone, and subbands with whole steps to correct them.
fn encode(
    inner: &mut Inner,
    scratch: &mut Scratch,
    chunk: Chunk,
    quantizer: Quantizer,
) -> Result<Trial> {
    let plain = quantizer.encode(inner, scratch, chunk, None)?;
    let (count, settings) = (chunk.spec.count(), inner.settings);
    let Some(effort) = &settings.effort.lossy_subbands else { return Ok(plain) };
    if effort.most_bits.is_some_and(|bits| 8 * plain.payload.len() >= bits * count)
        || settings.family != Family::Any
        || !(FEWEST_FOR_SUBBANDS..=MOST_VALUES).contains(&count)
    {
        return Ok(plain);
    }
    let mut subbands =
        subbands::analyze(scratch, chunk, quantizer.curve, quantizer.step, quantizer.step);
    let mut attempt = |factor: f64| {
        subbands.steps = vec![step_code(quantizer.step * factor)];
        quantizer.encode_behind(&subbands, inner, scratch, chunk)
    };
    let size = |trial: &Trial| trial.payload.len();
    let Some(mut best) = attempt(COEFFICIENT_STEPS[0])? else { return Ok(plain) };
    if effort.searches_step && size(&best) < size(&plain) + size(&plain) / HOPELESS_ONE_IN {
        let usual = size(&best);
        for factor in &COEFFICIENT_STEPS[1..] {
            let Some(smaller) = attempt(*factor)?.filter(|trial| size(trial) < size(&best)) else {
                break;
            };
            best = smaller;
        }
        if size(&best) == usual {
            best = attempt(FINER_COEFFICIENT_STEP)?
                .filter(|trial| size(trial) < usual)
                .unwrap_or(best);
        }
    }
    let margin = effort.saves_one_in.map_or(0, |one_in| size(&plain) / one_in);
    Ok(if size(&best) + margin < size(&plain) { best } else { plain })
}

/// The chunk's 64-bit integers.
fn long_integers(chunk: Chunk<'_>) -> impl Iterator<Item = i128> {
    let signed = chunk.spec.element.is_signed_integer();
    let words = chunk.data.as_chunks().0.iter().map(|&bytes| u64::from_le_bytes(bytes));
    words.map(move |word| if signed { (word as i64).into() } else { word.into() })
}

/// Whether any integer is too large to be worked on as an `f64`.
pub(super) fn has_long_integers(chunk: Chunk) -> bool {
    matches!(chunk.spec.element, ElementType::U64 | ElementType::I64)
        && long_integers(chunk).any(|value| value.abs() >= doubles::LARGEST_WHOLE as i128)
}

/// Rounds 64-bit integers to multiples, which the lossless pipeline then finds by itself.
pub(super) fn round_long_integers(inner: &mut Inner, chunk: Chunk, bound: f64) -> Result<Trial> {
    let (half, mut report) = (i128::from((bound as u64).min(1 << 61)), LossReport::default());
    let least = if chunk.spec.element.is_signed_integer() { i64::MIN.into() } else { 0 };
    let round = |value: i128| {
        let nearest = value + half - (value + half).rem_euclid(2 * half + 1);
        let rounded = if (least..least + (1 << 64)).contains(&nearest) { nearest } else { value };
        let error = (rounded - value).abs() as f64;
        report.max_error = report.max_error.max(error);
        report.absolute_error += error;
        report.squared_error += error * error;
        rounded as u64
    };
    let (rounded, mut payload): (Vec<u64>, _) =
        (long_integers(chunk).map(round).collect(), Vec::new());
    let chunk = Chunk { data: bytemuck::cast_slice(&rounded), ..chunk };
    inner.encode(chunk, Role::Values, &mut payload)?;
    Ok(Trial { payload, report })
}
