//! Chooses the tables, and codes the values backwards.

use super::table::{MOST_ROOT, MOST_SHIFT, PRECISION, SYMBOLS, Table, symbol_of, write_roots};
use super::*;
use crate::bits::Writer;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::RangeInclusive;
#[cfg(target_os = "none")]
use floatpress_simd::Real as _;
use floatpress_simd::log2;

/// The levels at either end join their neighbour until they hold so many values.
const FEWEST_AT_AN_END: usize = 128;
/// A level is shifted until its typical value has about so many bits.
const TYPICAL_BITS: f64 = 2.0;
/// The root of a count is uncertain by a half, so steps finer than this are not worth their bits.
const ROOT_STEP: f64 = 1.5;
/// About the bits of a table, and of each symbol that it uses.
const TABLE_BITS: f64 = 12.0;
const SYMBOL_BITS: f64 = 6.0;
/// No table takes more bytes.
const LONGEST_TABLE: usize = 6 * SYMBOLS;

type Counts = [u32; SYMBOLS];

/// Appends `values`, each under its key.
///
/// # Panics
/// If the lengths differ, or a key is not under `LEVELS * CLASSES`.
pub fn encode(keys: &[u16], values: &[u32], out: &mut Vec<u8>) {
    assert_eq!(keys.len(), values.len());
    let (levels, shifts) = choose_levels(keys, values);
    let (first, last) = (*levels.start(), *levels.end());
    let level_of = |key: u16| (usize::from(key) / CLASSES).clamp(first, last);
    let symbol = |key: u16, value: u32| symbol_of(value >> shifts[level_of(key)]);
    let clamped = |key: u16| level_of(key) * CLASSES + usize::from(key) % CLASSES;
    let mut counts = vec![[0; SYMBOLS]; KEYS];
    for (&key, &value) in keys.iter().zip(values) {
        counts[clamped(key)][symbol(key, value)] += 1;
    }

    let mut header = vec![0; (last - first + 2) * CLASSES * LONGEST_TABLE];
    let mut header = Writer::new(&mut header);
    header.put(first as u64, LEVEL_BITS);
    header.put((last - first) as u64, LEVEL_BITS);
    let (mut tables, mut table_of, mut shift_before) = (Vec::new(), vec![0; KEYS], 0);
    for level in levels {
        let (classes, shift) = (&counts[level * CLASSES..][..CLASSES], shifts[level]);
        let cost = |split: u32| joined(classes, split).map(|counts| bits(&counts)).sum::<f64>();
        let split = (0..=CLASS_BITS).min_by(|&a, &b| cost(a).total_cmp(&cost(b))).unwrap_or(0);
        header.put(split.into(), SPLIT_BITS);
        header.put_signed(shift as i32 - shift_before as i32, 0);
        shift_before = shift;
        for class in 0..CLASSES {
            table_of[level * CLASSES + class] = tables.len() + (class >> (CLASS_BITS - split));
        }
        for counts in joined(classes, split) {
            let roots = counts
                .map(|count| ((f64::from(count).sqrt() / ROOT_STEP + 0.5) as u32).min(MOST_ROOT));
            write_roots(&roots, &mut header);
            tables.push(Table::new(roots, shift));
        }
    }

    let entry =
        |at: usize| tables[table_of[clamped(keys[at])]].symbols[symbol(keys[at], values[at])];
    let (mut states, mut words) = ([LEAST_STATE; STATES], Vec::new());
    for at in (0..values.len()).rev() {
        let (entry, state) = (entry(at), &mut states[at % STATES]);
        let slots = u64::from(entry.slots);
        if *state >> (63 - PRECISION) >= slots {
            words.push(*state as u32);
            *state >>= 32;
        }
        *state = ((*state / slots) << PRECISION) + *state % slots + u64::from(entry.first_slot);
    }
    header.put_golomb(words.len() as u32, WORDS_ORDER);
    out.extend_from_slice(header.finish());
    out.extend(states.iter().flat_map(|state| state.to_le_bytes()));
    out.extend(words.iter().rev().flat_map(|word| word.to_le_bytes()));

    let mut raw = vec![0; 4 * values.len() + 8];
    let mut raw = Writer::new(&mut raw);
    for (at, value) in values.iter().enumerate() {
        let entry = entry(at);
        raw.put((value - entry.start).into(), entry.raw_bits);
    }
    out.extend_from_slice(raw.finish());
}

/// The levels that get tables, and the shift of each level.
fn choose_levels(keys: &[u16], values: &[u32]) -> (RangeInclusive<usize>, [u32; LEVELS]) {
    let (mut counts, mut bits) = ([0usize; LEVELS], [0u64; LEVELS]);
    for (&key, value) in keys.iter().zip(values) {
        counts[usize::from(key) / CLASSES] += 1;
        bits[usize::from(key) / CLASSES] += u64::from(u32::BITS - value.leading_zeros());
    }
    let enough = |levels: &[usize]| levels.iter().sum::<usize>() >= FEWEST_AT_AN_END;
    let first = (0..LEVELS).find(|&level| enough(&counts[..=level])).unwrap_or(0);
    let last = (first..LEVELS).rfind(|&level| enough(&counts[level..])).unwrap_or(first);
    let shifts = core::array::from_fn(|level| {
        let typical = bits[level] as f64 / counts[level].max(1) as f64;
        ((typical - TYPICAL_BITS) as u32).min(MOST_SHIFT)
    });
    (first..=last, shifts)
}

/// The counts of a level's classes, joined into `2^split` tables.
fn joined(classes: &[Counts], split: u32) -> impl Iterator<Item = Counts> {
    let sum = |group: &[Counts]| core::array::from_fn(|at| group.iter().map(|one| one[at]).sum());
    classes.chunks(CLASSES >> split).map(sum)
}

/// About the bits of a table and of its symbols.
fn bits(counts: &Counts) -> f64 {
    let total = f64::from(counts.iter().sum::<u32>());
    let used = counts.iter().filter(|&&count| count > 0).map(|&count| f64::from(count));
    TABLE_BITS + used.map(|count| count * log2(total / count) + SYMBOL_BITS).sum::<f64>()
}
