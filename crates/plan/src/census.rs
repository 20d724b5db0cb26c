//! Tells at little cost whether a small chunk has matches that repeats or LZ could use.

use crate::contest::Contest;
use crate::sampling::mix;
use floatpress_codec::Chunk;

/// A match must stand for so many bits of the rival's to be worth its distance.
const LEAST_MATCH_BITS: usize = 14;
/// A list of integers may be indices, which recur so soon that their distances cost far less.
const LEAST_INDEX_BITS: usize = 4;

/// The table stays in the first-level cache.
const SLOT_BITS: u32 = 12;

/// Values that pack so well are compared eight bytes at a time, twice.
const LONGEST_KEY: usize = 16;

/// Whether matches may beat the best so far. Where the effort takes no census, they may.
pub(crate) fn may_match(contest: &Contest) -> bool {
    contest.settings.effort.census.as_ref().is_none_or(|census| {
        contest.chunk.data.len() > census.longest_chunk
            || matching_share(contest.chunk, contest.bytes(), census.values) >= census.least_share
    })
}

/// The share of the values in `chunk` that start a match worth taking, if the chunk packs into
/// `rival_bytes` without any. Runs of one value do not count, as prediction handles those. It
/// looks at no more than `most` values from the middle.
fn matching_share(chunk: Chunk, rival_bytes: usize, most: usize) -> f64 {
    let (size, count) = (chunk.spec.element.size(), chunk.spec.count());
    let may_index = most >= count && !chunk.spec.is_grid() && !chunk.spec.element.is_float();
    let least_bits = if may_index { LEAST_INDEX_BITS } else { LEAST_MATCH_BITS };
    let key_bytes = ((least_bits * count).div_ceil(8 * rival_bytes.max(1)) * size).min(LONGEST_KEY);
    let first = count.saturating_sub(most) / 2;
    let data = &chunk.data[first * size..count.min(first + most) * size];
    let mask = u128::MAX >> (8 * (LONGEST_KEY - key_bytes));
    let (mut table, mut matches, mut last) = ([0u16; 1 << SLOT_BITS], 0, 0);
    let places = data.windows(LONGEST_KEY).step_by(size);
    let total = places.len().max(1);
    for bytes in places {
        let key = u128::from_le_bytes(*bytes.first_chunk().expect("a whole window")) & mask;
        let hash = mix(key as u64 ^ key as u64 >> 29 ^ mix((key >> 64) as u64).rotate_left(32));
        let mark = (hash >> (u64::BITS - SLOT_BITS - u16::BITS)) as u16;
        let before =
            std::mem::replace(&mut table[(hash >> (u64::BITS - SLOT_BITS)) as usize], mark);
        (matches, last) = (matches + u32::from((before == mark) & (hash != last)), hash);
    }
    f64::from(matches) / total as f64
}
