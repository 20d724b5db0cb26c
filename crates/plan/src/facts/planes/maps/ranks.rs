//! When values are replaced by their ranks among the distinct ones.

use crate::effort::Tries;
use crate::facts::seen::Seen;
use crate::sampling::{SampleSize, scattered};
use floatpress_codec::native::Source;
use floatpress_map::exact::{Kind, Map, rank};
use floatpress_simd::{Buffer, Word};

/// More ranks than this miss the cache both ways, and a small sample cannot tell their number.
const MOST_RANKS: usize = 1 << 17;

/// About the values that the probe looks at.
const SAMPLE: SampleSize = SampleSize { one_in: 12, least: 96, most: 1536 };

/// The times that each distinct value must be used to repay the table. Before packing they must also
/// repay the time, which a sample that met a common value would lose in a long search.
const LEAST_USES: usize = 2;
const LEAST_USES_FOR_PACKING: usize = 6;

/// Before packing, one value of the sample in this many must have been seen before, in a plane of at
/// least this many. Fewer tell too little of the number of ranks.
const FEWEST_COLLISIONS_ONE_IN: usize = 12;
const SHORTEST_FOR_PACKING: usize = 2048;

/// Replaces `integers` by their ranks, unless those are too many.
pub(super) fn apply<E: Word>(kind: Kind, integers: &mut [E], tries: &Tries) -> Option<Source> {
    let uses = if tries.prediction.is_some() { LEAST_USES } else { LEAST_USES_FOR_PACKING };
    let most = (integers.len() / uses).min(if tries.doubts { usize::MAX } else { MOST_RANKS });
    let (distinct, mut buffer) = (rank(kind, integers, most)?, Buffer::default());
    buffer.take(distinct.len()).copy_from_slice(&distinct);
    Some(Source::Ranks(buffer, distinct.len()))
}

/// Whether scattered values collide often enough to show few distinct ones in a wide `span`.
pub(super) fn may_pay<E: Word>(values: &[E], span: u64, always: bool) -> bool {
    // Three neighbouring integers have no gap to close.
    if always || span <= 2 {
        return span > 2;
    }
    let sample = values.iter().step_by((values.len() / SAMPLE.of(values.len())) | 1);
    let (size, mut seen) = (sample.len(), Seen::new(sample.len()));
    let collisions = sample.clone().filter(|&&value| seen.insert(value)).count();
    // Among d equally likely values, a sample of n has about n² / 2d collisions.
    let distinct = size * size / (2 * collisions + 1);
    // Ranks close the gaps between values, so there must be some among the closest pairs.
    let is_dense = || {
        E::BITS == 16
            && 2 * sample.filter(|value| seen.has(value.plus(E::from_u64(1)))).count() > size
    };
    distinct < (values.len() / LEAST_USES).min(MOST_RANKS / 2) && !is_dense()
}

/// Whether the scattered `sample` shows so few distinct values that their ranks pack into half of
/// what the steps between their integers under `map` do.
pub(super) fn halve_packing<W: Word>(values: &[W], sample: &[W], map: Map) -> bool {
    /// The pairs of neighbours that are looked at.
    const PAIRS: usize = 16;
    if values.len() < SHORTEST_FOR_PACKING {
        return false;
    }
    let mut seen = Seen::new(sample.len());
    let collisions = sample.iter().filter(|&&value| seen.insert(value)).count();
    if collisions < sample.len() / FEWEST_COLLISIONS_ONE_IN {
        return false;
    }
    let (mut pairs, mut integers) = ([[W::default(); 2]; PAIRS], [[W::default(); 2]; PAIRS]);
    for (pair, at) in pairs.iter_mut().zip(scattered(values.len() - 1, PAIRS)) {
        *pair = [values[at], values[at + 1]];
    }
    map.apply_to(pairs.as_flattened(), integers.as_flattened_mut());
    let step_bits: u32 =
        integers.iter().map(|[a, b]| (a.minus(*b).fold().to_u64() | 1).ilog2()).sum();
    let rank_bits = (sample.len() * sample.len() / collisions).ilog2();
    2 * rank_bits * PAIRS as u32 <= step_bits
}
