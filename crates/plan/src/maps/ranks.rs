//! When values are replaced by their ranks among the distinct ones.

use floatpress_codec::native::Source;
use floatpress_map::exact::{Kind, rank};
use floatpress_simd::{Buffer, Word};

/// More ranks than this miss the cache both ways, and a small sample cannot tell their number.
const MOST_RANKS: usize = 1 << 17;

/// Integers within this span have no gaps to close, and within the next too few to be worth a probe.
const SPAN_WITHOUT_GAPS: u64 = 2;
const SPAN_WITH_FEW_GAPS: u64 = 64;

/// About the values that the probe sorts.
const SAMPLE: usize = 1536;

/// The table of distinct values is repaid once each is used so many times; a probe must show more,
/// as it errs.
const LEAST_USES: usize = 2;
const LEAST_PROBED_USES: usize = 3;

/// Replaces `integers` by their ranks, unless those are too many.
pub(super) fn apply<E: Word>(kind: Kind, integers: &mut [E], however_many: bool) -> Option<Source> {
    let most =
        (integers.len() / LEAST_USES).min(if however_many { usize::MAX } else { MOST_RANKS });
    let (distinct, mut buffer) = (rank(kind, integers, most)?, Buffer::default());
    buffer.take(distinct.len()).copy_from_slice(&distinct);
    Some(Source::Ranks(buffer, distinct.len()))
}

/// Whether scattered values collide often enough to show few distinct ones in a wide `span`.
pub(super) fn may_pay<E: Word>(values: &[E], span: u64, always: bool) -> bool {
    if always || span <= SPAN_WITH_FEW_GAPS {
        return always && span > SPAN_WITHOUT_GAPS;
    }
    let mut sample: Vec<E> = values.iter().step_by((values.len() / SAMPLE) | 1).copied().collect();
    let size = sample.len() as f64;
    sample.sort_unstable();
    sample.dedup();
    // Among d equally likely values, a sample of n has about n² / 2d collisions.
    let distinct = size * size / (2.0 * (size - sample.len() as f64) + 1.0);
    // Ranks close the gaps between values, so there must be some among the closest pairs.
    let adjacent =
        sample.windows(2).filter(|pair| pair[1].minus(pair[0]).to_u64() == 1).count() as f64;
    let dense = E::BITS == 16 && adjacent > 0.5 * sample.len() as f64;
    distinct < (values.len() / LEAST_PROBED_USES).min(MOST_RANKS / 2) as f64 && !dense
}
