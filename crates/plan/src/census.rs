//! Tells at little cost whether a small chunk has matches that repeats or LZ could use.

use crate::contest::Contest;
use crate::effort::Census;
use crate::sampling::mix;
use floatpress_codec::Chunk;

/// A match must stand for so many bits of the rival's to be worth its distance.
const LEAST_MATCH_BITS: usize = 14;
/// A list of integers may be indices, which recur so soon that their distances cost far less.
const LEAST_INDEX_BITS: usize = 4;

/// The table has about so many slots for each value, but stays in the first-level cache.
const SLOTS_PER_VALUE: usize = 2;
const MOST_SLOTS: usize = 8192;

/// However well the values pack, a match of so many bytes counts.
const LONGEST_KEY: usize = 16;

/// Whether matches may beat the best so far. Where the effort takes no census, they may.
pub(crate) fn may_match(contest: &Contest) -> bool {
    contest.settings.effort.census.as_ref().is_none_or(|census| {
        contest.chunk.data.len() > census.longest_chunk
            || matching_share(contest.chunk, contest.bytes(), census) >= census.least_share
    })
}

/// The share of the values in the middle of `chunk` that start a match worth taking, if the chunk
/// packs into `rival_bytes` without any.
fn matching_share(chunk: Chunk, rival_bytes: usize, census: &Census) -> f64 {
    let (size, count) = (chunk.spec.element.size(), chunk.spec.count());
    let seen = census.values.of(count).min(count);
    let may_index = seen == count && !chunk.spec.is_grid() && !chunk.spec.element.is_float();
    let least_bits = if may_index { LEAST_INDEX_BITS } else { LEAST_MATCH_BITS };
    let key_bytes = ((least_bits * count).div_ceil(8 * rival_bytes.max(1)) * size).min(LONGEST_KEY);
    let (data, mask) = (
        &chunk.data[(count - seen) / 2 * size..][..seen * size],
        u128::MAX >> (8 * (LONGEST_KEY - key_bytes)),
    );
    let mut table = vec![0u16; (SLOTS_PER_VALUE * seen).next_power_of_two().min(MOST_SLOTS)];
    let (last_slot, mut matches, mut last) = (table.len() - 1, 0, 0);
    let places = data.windows(LONGEST_KEY).step_by(size);
    let total = places.len().max(1);
    for bytes in places {
        let key = u128::from_le_bytes(*bytes.first_chunk().expect("a whole window")) & mask;
        let hash = mix(key as u64 ^ key as u64 >> 29 ^ mix((key >> 64) as u64).rotate_left(32));
        let (slot, mark) = ((hash >> 48) as usize & last_slot, (hash >> 32) as u16);
        let is_match = std::mem::replace(&mut table[slot], mark) == mark;
        (matches, last) =
            (matches + u32::from(is_match & (census.counts_runs | (hash != last))), hash);
    }
    f64::from(matches) / total as f64
}
