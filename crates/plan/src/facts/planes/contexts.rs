//! What values cost under contexts and without a predictor. Among counts and mostly-zero data, the
//! neighbours tell the size of a value better than they tell the value.

use super::range;
use crate::sampling::{SampleSize, scattered};
use floatpress_simd::{Word, entropy_bits};

/// The places that are looked at.
const PLACES: SampleSize = SampleSize { one_in: 256, least: 512, most: 4096 };
/// The classes of a magnitude: two for each octave, up to this many.
const CLASSES: usize = 24;
/// The entropy of a sample falls short by about this many bits for each class that it uses.
const SAMPLE_BIAS: f64 = 0.72;

/// About the bits of a value, given the size of the one before it and the one `up` places before.
pub(super) fn unpredicted_bits<W: Word>(values: &[W], up: usize) -> f64 {
    let least = W::from_u64(range(values)[0] as u64);
    let low_bits = |magnitude: u64| (magnitude | 2).ilog2() - 1;
    let class = |magnitude: u64| {
        ((2 * u64::from(low_bits(magnitude)) + (magnitude >> low_bits(magnitude))) as usize)
            .min(CLASSES - 1)
    };
    let (mut counts, mut bits, mut places) = ([[0; CLASSES]; CLASSES], 0.0, 0.0);
    for at in scattered(values.len().saturating_sub(up), PLACES.of(values.len())).map(|at| at + up)
    {
        let [own, left, above] = [at, at - 1, at - up].map(|at| values[at].minus(least).to_u64());
        counts[class(left.saturating_add(above).div_ceil(2))][class(own)] += 1;
        (bits, places) = (bits + f64::from(low_bits(own)), places + 1.0);
    }
    let entropies = counts.iter().map(|counts| entropy_bits(counts));
    (bits + entropies.map(|(bits, used)| bits + SAMPLE_BIAS * f64::from(used)).sum::<f64>())
        / f64::max(places, 1.0)
}
