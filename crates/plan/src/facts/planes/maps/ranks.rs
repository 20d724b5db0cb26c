//! When values are replaced by their ranks among the distinct ones.

use crate::sampling::SampleSize;
use floatpress_codec::native::Source;
use floatpress_map::exact::{Kind, rank};
use floatpress_simd::{Buffer, Word};

/// More ranks than this miss the cache both ways, and a small sample cannot tell their number.
const MOST_RANKS: usize = 1 << 17;

/// Integers within this span have no gaps to close, and within the next too few to be worth a probe.
const SPAN_WITHOUT_GAPS: u64 = 2;
const SPAN_WITH_FEW_GAPS: u64 = 64;

/// About the values that the probe looks at.
const SAMPLE: SampleSize = SampleSize { one_in: 12, least: 96, most: 1536 };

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
    distinct < (values.len() / LEAST_PROBED_USES).min(MOST_RANKS / 2) && !is_dense()
}

/// A set of values that now and then forgets one.
struct Seen(Vec<u32>);

impl Seen {
    const SLOTS_PER_VALUE: usize = 4;

    fn new(values: usize) -> Self {
        Self(vec![0; (Self::SLOTS_PER_VALUE * values).next_power_of_two()])
    }

    /// A value's slot, and its mark there.
    fn place<E: Word>(&self, value: E) -> (usize, u32) {
        let mark = (crate::sampling::mix(value.to_u64() ^ value.to_u64() >> 32) >> 32) as u32 | 1;
        (((u64::from(mark) * self.0.len() as u64) >> 32) as usize, mark)
    }

    fn has<E: Word>(&self, value: E) -> bool {
        let (slot, mark) = self.place(value);
        self.0[slot] == mark
    }

    /// Whether it was there already.
    fn insert<E: Word>(&mut self, value: E) -> bool {
        let (slot, mark) = self.place(value);
        std::mem::replace(&mut self.0[slot], mark) == mark
    }
}
