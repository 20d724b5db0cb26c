//! The published count of three-byte matches.

use alloc::boxed::Box;
use floatpress_simd::{Simd, VECTOR_BYTES, Vector, dispatch};

const MULTIPLIER: u32 = 0x9E37_79B1;
const SLOT_BITS: u32 = 15;
const SLOTS: usize = 1 << SLOT_BITS;
/// Positions whose slots are worked out together.
const BATCH: usize = 8 * VECTOR_BYTES;
/// Positions that look at the table before any of them writes to it.
const GROUP: usize = 4;

/// Any `u16` is a valid index, which saves a check. The upper half is never touched.
type Table = [u16; 1 << 16];

/// Counts the positions whose next three bytes were seen shortly before: a measure of how much
/// an LZ coder will find. Keep one to count many inputs without allocating.
///
/// Each position's three bytes are hashed to one of 2^15 slots. They match if the slot holds them
/// already, and then take it over. As in the published crate, four positions look before any of
/// them writes, so that none waits for another.
#[derive(Clone)]
pub struct MatchCounter {
    /// Two of the three bytes. With the slot they determine the third, which halves the memory in use.
    slots: Box<Table>,
}

impl Default for MatchCounter {
    fn default() -> Self {
        Self { slots: bytemuck::zeroed_box() }
    }
}

impl core::fmt::Debug for MatchCounter {
    fn fmt(&self, formatter: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        formatter.debug_struct("MatchCounter").finish_non_exhaustive()
    }
}

impl MatchCounter {
    /// The number of matches in `bytes`. Earlier calls have no effect on it.
    pub fn count(&mut self, bytes: &[u8]) -> usize {
        self.slots[..SLOTS].fill(0);
        // These slots would otherwise seem to hold three bytes that start with two zeros.
        for third in 0..256 {
            self.slots[slot_of(third << 16)] = 1;
        }
        dispatch!(|simd| count(simd, bytes, &mut self.slots))
    }
}

#[inline(always)]
fn slot_of(three_bytes: u32) -> usize {
    (three_bytes.wrapping_mul(MULTIPLIER) >> (32 - SLOT_BITS)) as usize
}

/// [`slot_of`] for every second position of the first 32, in 16-bit arithmetic.
#[inline(always)]
fn slots_of<S: Simd>(simd: S, bytes: &[u8]) -> S::V {
    let (low, high) = (simd.splat(MULTIPLIER as u16), simd.splat((MULTIPLIER >> 16) as u16));
    let (pairs, thirds) = (simd.load(bytes), simd.load(&bytes[1..]).shr::<u16>(8));
    let cross = pairs.mul::<u16>(high).add::<u16>(thirds.mul::<u16>(low));
    pairs.mul_high_u16(low).add::<u16>(cross).shr::<u16>(16 - SLOT_BITS)
}

#[inline(always)]
fn count<S: Simd>(simd: S, mut bytes: &[u8], table: &mut Table) -> usize {
    let mut matches = 0;
    let mut slots = [0u16; BATCH];
    while let Some(batch) = bytes.first_chunk::<{ BATCH + 2 }>() {
        for at in (0..BATCH).step_by(VECTOR_BYTES) {
            let [low, high] =
                slots_of(simd, &batch[at..]).zip::<u16>(slots_of(simd, &batch[at + 1..]));
            low.store(&mut slots[at..]);
            high.store(&mut slots[at + VECTOR_BYTES / 2..]);
        }
        // Reading the slots back from memory is faster than picking them out of registers.
        let slots = core::hint::black_box(&slots);
        for pair in 0..BATCH / (2 * GROUP) {
            for at in [2 * pair * GROUP, (2 * pair + 1) * GROUP] {
                matches += visit(&slots[at..at + GROUP], &batch[at..], table);
            }
        }
        bytes = &bytes[BATCH..];
    }
    let positions = bytes.len().saturating_sub(2);
    for (slot, three) in slots.iter_mut().zip(bytes.windows(3)) {
        *slot = slot_of(u32::from_le_bytes([three[0], three[1], three[2], 0])) as u16;
    }
    let groups = slots[..positions].chunks(GROUP).enumerate();
    matches
        + groups.map(|(group, slots)| visit(slots, &bytes[group * GROUP..], table)).sum::<usize>()
}

/// The matches among one group of positions, which start at `bytes` and have these slots.
#[inline(always)]
fn visit(slots: &[u16], bytes: &[u8], table: &mut Table) -> usize {
    let mut entries = [(0, 0); GROUP];
    let mut matches = 0;
    for (at, (entry, &slot)) in entries.iter_mut().zip(slots).enumerate() {
        *entry = (usize::from(slot), u16::from_le_bytes([bytes[at], bytes[at + 1]]));
        matches += usize::from(table[entry.0] == entry.1);
    }
    for &(slot, pair) in &entries[..slots.len()] {
        table[slot] = pair;
    }
    matches
}

#[cfg(test)]
mod tests {
    use super::*;
    use floatpress_simd::Tier;

    fn plain_count(bytes: &[u8]) -> usize {
        let mut slots = vec![None; SLOTS];
        let threes = bytes.windows(3).map(|b| u32::from_le_bytes([b[0], b[1], b[2], 0]));
        let mut matches = 0;
        for group in threes.collect::<Vec<_>>().chunks(GROUP) {
            matches += group.iter().filter(|&&three| slots[slot_of(three)] == Some(three)).count();
            group.iter().for_each(|&three| slots[slot_of(three)] = Some(three));
        }
        matches
    }

    #[test]
    fn every_tier_counts_like_the_published_loop() {
        let mut random = fastrand::Rng::with_seed(1);
        let bytes: Vec<u8> = (0..200_000).map(|_| random.u8(..) >> random.u32(..8)).collect();
        let mut counter = MatchCounter::default();
        for len in (0..5).chain(250..265).chain(510..520).chain([bytes.len()]) {
            let expected = plain_count(&bytes[..len]);
            for tier in Tier::available() {
                assert_eq!(tier.scope(|| counter.count(&bytes[..len])), expected, "{len}");
            }
        }
    }

    #[test]
    fn a_slot_and_two_bytes_determine_the_third() {
        // Products that differ by more than one slot's width cannot share a slot.
        let is_far = |difference: u32| !matches!(slot_of(difference), 0 | 0x7FFF);
        for thirds in -255..=255i32 {
            assert!(thirds == 0 || is_far((thirds << 16) as u32));
            assert!(is_far((thirds << 16) as u32 + 1), "the mark of an empty slot is in use");
        }
    }
}
