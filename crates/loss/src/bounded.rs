//! The whole steps that keep a bound on each value's error.

use crate::kept::Kept;
use crate::quantizer::Quantizer;
use crate::report::LossReport;
use crate::sample;
use crate::tolerance::Tolerance;
use floatpress_codec::Chunk;
use floatpress_codec::lossy::doubles::{self, TILE};
use floatpress_map::Curve;
use floatpress_map::doubles::range;
use floatpress_simd::doubles::magnitude;
use floatpress_simd::{Simd, Vector, log2, update_doubles};

/// Rounding to the element's type adds to the error, so a step gives up one of these shares.
/// With the last, no value can miss: the nearest element is no further than the original.
const MARGINS: [f64; 8] =
    [1.0 / 2048.0, 1.0 / 256.0, 1.0 / 64.0, 1.0 / 32.0, 1.0 / 16.0, 0.125, 0.25, 0.5];

/// What an exception is taken to cost. It is set high, as a sample sees few of them.
const EXCEPTION_BITS: f64 = 128.0;

/// Two octaves of room keep the smallest value from rounding into the first, which is zero.
const OCTAVES_OF_ROOM: usize = 2;

// A stable step depends on the bound alone. Stores that one release wrote are rewritten by the
// next, so these two and the first of the margins must never change.

/// The significant bits of a stable step. With so few, most of its multiples are elements.
const STABLE_BITS: u32 = 6;
/// On the logarithmic scale it has fewer, so that its multiples meet whole octaves often.
const STABLE_LOGARITHMIC_BITS: u32 = 4;

/// For errors under `absolute`, which for integers ends in a half.
pub(crate) fn absolute<'a>(
    chunk: Chunk,
    kept: &'a Kept,
    absolute: f64,
    is_stable: bool,
) -> Quantizer<'a> {
    let tolerance = Tolerance { absolute, relative: 0.0, kept };
    let widest = Quantizer::new(Curve::Linear, (2.0 * absolute).min(f64::MAX), tolerance);
    if !chunk.spec.element.is_float() {
        widest
    } else if is_stable {
        Quantizer { step: shortened(widest.step, STABLE_BITS), ..widest }
    } else {
        narrowed(widest, chunk)
    }
}

pub(crate) fn relative<'a>(
    chunk: Chunk,
    kept: &'a Kept,
    bound: f64,
    is_stable: bool,
) -> Quantizer<'a> {
    let base = ((smallest(chunk, kept).to_bits() >> 52) as usize).saturating_sub(OCTAVES_OF_ROOM);
    // This is a little under ln(1 + bound), and keeps half a step under an octave.
    let logarithm = 2.0 * bound.min(1.0) / (2.0 + bound.min(1.0));
    let tolerance = Tolerance { absolute: 0.0, relative: bound, kept };
    let step = 2.0 * logarithm / Curve::STEEPEST;
    if !is_stable {
        return narrowed(Quantizer::new(Curve::Logarithmic(base), step, tolerance), chunk);
    }
    let step = shortened(step, STABLE_LOGARITHMIC_BITS);
    // So many octaves are a whole number of steps, so any multiple as the base gives the same values.
    let octaves = (step.to_bits() << 12 >> 1 | 1 << 63) >> (64 - STABLE_LOGARITHMIC_BITS);
    Quantizer::new(Curve::Logarithmic(base - base % octaves as usize), step, tolerance)
}

/// The least magnitude of a valid value that is a normal `f64`.
fn smallest(chunk: Chunk, kept: &Kept) -> f64 {
    let (mut values, mut smallest) = ([0.0; TILE], f64::MAX);
    for (first, len) in doubles::tiles(chunk.spec.count()) {
        kept.load(chunk, first, &mut values[..len]);
        update_doubles!(&mut values[..len], [], |simd, value, []| {
            let size = magnitude(simd, value);
            size.flt::<f64>(simd.splat(f64::MIN_POSITIVE)).select(simd.splat(f64::NAN), size)
        });
        smallest = smallest.min(range(&values[..len])[0]);
    }
    smallest
}

/// The step less the first margin, cut to so many significant bits.
fn shortened(step: f64, bits: u32) -> f64 {
    f64::from_bits((step * (1.0 - MARGINS[0])).to_bits() >> (53 - bits) << (53 - bits))
}

/// The quantizer with the margin that costs a sample the fewest bits.
fn narrowed<'a>(widest: Quantizer<'a>, chunk: Chunk) -> Quantizer<'a> {
    let (values, mut best) = (sample::values(chunk, widest.tolerance.kept), (f64::MAX, widest));
    for margin in MARGINS {
        let (quantizer, bits) =
            (Quantizer { step: widest.step * (1.0 - margin), ..widest }, -log2(1.0 - margin));
        if bits >= best.0 {
            break;
        }
        let missed = quantizer.measure(chunk.spec.element, &values, &mut LossReport::default());
        let bits = bits + EXCEPTION_BITS * missed as f64 / values.len().max(1) as f64;
        if bits < best.0 {
            best = (bits, quantizer);
        }
    }
    best.1
}
