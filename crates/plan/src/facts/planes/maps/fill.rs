//! Finds the value that marks missing data.

use floatpress_map::exact::Kind;
use floatpress_simd::Word;

/// A rarer value than one in this many, and two more, is not worth setting aside.
const RAREST_ONE_IN: usize = 128;

/// A value within this many integers of another is no outlier, however close the others lie.
const LEAST_GAP: u64 = 16;

/// Whether a float's magnitude is in the top quarter or so of its exponents: from 2^57 in `f32`.
fn is_huge<E: Word>(bits: E) -> bool {
    const TOP_EXPONENT_BITS: u32 = 5;
    const LEAST_HUGE: u64 = 23;
    (bits << 1 >> (E::BITS - TOP_EXPONENT_BITS)).to_u64() >= LEAST_HUGE
}

/// A huge value must lie 2^-6 of all patterns from the rest: 8 octaves in `f32`.
const HUGE_GAP_LOG2: u32 = 6;

/// A common value that lies far outside all others, such as NaN or 1e20.
pub(super) fn find<E: Word>(sample: &[E], kind: Kind) -> Option<E> {
    let key = |value: E| match kind {
        Kind::Float => value.order_floats().to_i64(),
        Kind::Signed => value.to_i64(),
        _ => (value ^ E::from_u64(1 << (E::BITS - 1))).to_i64(),
    };
    let (mut least, mut greatest) = ((i64::MAX, *sample.first()?), (i64::MIN, sample[0]));
    for &value in sample {
        least = if key(value) < least.0 { (key(value), value) } else { least };
        greatest = if key(value) > greatest.0 { (key(value), value) } else { greatest };
    }
    let farthest = greatest.0.abs_diff(least.0);
    let is_fill = |&(end_key, end): &(i64, E)| {
        let count = sample.iter().filter(|&&value| value == end).count();
        if count < sample.len() / RAREST_ONE_IN + 2 {
            return false;
        }
        let others = sample.iter().filter(|&&value| value != end);
        let Some(nearest) = others.map(|&value| key(value).abs_diff(end_key)).min() else {
            return false;
        };
        // Floats that cross zero span most of the integers, so there a huge magnitude also counts.
        let huge = kind == Kind::Float
            && E::BITS > 16
            && is_huge(end)
            && nearest >> (E::BITS - HUGE_GAP_LOG2) > 0;
        huge || nearest > LEAST_GAP && nearest > (farthest - nearest) / 2 && farthest > nearest
    };
    [greatest, least].into_iter().find(is_fill).map(|(_, end)| end)
}
