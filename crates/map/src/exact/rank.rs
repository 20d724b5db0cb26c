//! Values to their places among the sorted distinct values.

use super::kernels::Pass;
use super::{Kind, in_place};
use alloc::vec;
use alloc::vec::Vec;
use floatpress_simd::{Word, dispatch};

/// Values that span fewer numbers than both of these are ranked in a table with a place for each
/// number, which needs neither hashing nor sorting.
const LONGEST_TABLE: u64 = 1 << 17;
const PLACES_PER_VALUE: u64 = 8;

/// Replaces each value by its rank, and returns the distinct values in order. With more than
/// `most` of them it returns nothing, and leaves `values` with any content.
pub fn rank<W: Word>(kind: Kind, values: &mut [W], most: usize) -> Option<Vec<W>> {
    let most = most.min(1 << (W::BITS - 1).min(30));
    // Each of these is its own inverse, and gives numbers whose signed order is that of the values.
    let (flip, is_float) =
        (W::from_u64(u64::from(kind == Kind::Unsigned) << (W::BITS - 1)), kind == Kind::Float);
    let key = move |value: W| if is_float { value.order_floats() } else { value ^ flip };
    let first = key(*values.first().unwrap_or(&flip));
    let (least, greatest) = dispatch!(|_simd| {
        let mut ends =
            (bytemuck::cast::<W, W::Signed>(first), bytemuck::cast::<W, W::Signed>(first));
        for &value in &*values {
            ends = (ends.0.min(bytemuck::cast(key(value))), ends.1.max(bytemuck::cast(key(value))));
        }
        (bytemuck::cast::<_, W>(ends.0), bytemuck::cast::<_, W>(ends.1))
    });
    let span = greatest.minus(least).to_u64();
    if span >= LONGEST_TABLE.min(PLACES_PER_VALUE * values.len() as u64) {
        let mut distinct = number_in_order_seen(values, most)?;
        distinct.sort_unstable_by_key(|&(value, _)| key(value).to_i64());
        let mut ranks = vec![W::default(); distinct.len()];
        for (rank, &(_, id)) in distinct.iter().enumerate() {
            ranks[id as usize] = W::from_u64(rank as u64);
        }
        unrank(&ranks, values);
        return Some(distinct.into_iter().map(|(value, _)| value).collect());
    }
    dispatch!(places: |_simd| values.iter_mut().for_each(|value| *value = key(*value).minus(least)));
    // A place holds whether its value occurs, and then its rank.
    let mut table = vec![W::default(); span as usize + 1];
    values.iter().for_each(|place| table[place.to_u64() as usize] = W::from_u64(1));
    let (mut distinct, mut count) = (vec![W::default(); table.len().min(values.len()) + 1], 0);
    for (place, entry) in table.iter_mut().enumerate() {
        distinct[count] = W::from_u64(place as u64);
        count += core::mem::replace(entry, W::from_u64(count as u64)).to_u64() as usize;
    }
    distinct.truncate(count);
    distinct.iter_mut().for_each(|place| *place = key(place.plus(least)));
    unrank(&table, values);
    (count <= most).then_some(distinct)
}

/// Replaces each rank by its entry in `distinct`; a rank past the end gives the last entry.
pub fn unrank<W: Word>(distinct: &[W], values: &mut [W]) {
    in_place(values, |ranks, values| unrank_from(distinct, ranks, 0, values));
}

/// As [`unrank`], from `ranks` of the same or a smaller width, each sign-extended and with `offset`
/// added. With no distinct values it does nothing.
///
/// # Panics
/// If there are too few ranks, or they are wider.
pub fn unrank_from<A: Word, W: Word>(distinct: &[W], ranks: &[A], offset: u64, values: &mut [W]) {
    if !distinct.is_empty() {
        Pass::new(ranks, offset, values).look_up(bytemuck::cast_slice(distinct));
    }
}

/// Replaces each value by an ID, and returns the values with their IDs.
fn number_in_order_seen<W: Word>(values: &mut [W], most: usize) -> Option<Vec<(W, u32)>> {
    // A slot holds one more than its ID. The table is at most a quarter full.
    let mut slots = vec![(W::default(), 0u32); 1 << 10];
    let mut distinct = Vec::new();
    // Values made to collide must not take quadratic time.
    let mut probes_left = 8 * values.len() + 1024;
    let mut find = |slots: &[(W, u32)], value: W| {
        let mixed = (value.to_u64() ^ value.to_u64() >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let mut at = (mixed >> (64 - slots.len().trailing_zeros())) as usize;
        while slots[at].0 != value && slots[at].1 != 0 {
            probes_left = probes_left.checked_sub(1)?;
            at = (at + 1) & (slots.len() - 1);
        }
        Some(at)
    };
    for value in values {
        let at = find(&slots, *value)?;
        let mut id = slots[at].1;
        if id == 0 {
            if distinct.len() == most {
                return None;
            }
            id = distinct.len() as u32 + 1;
            distinct.push((*value, id - 1));
            slots[at] = (*value, id);
            if distinct.len() * 4 > slots.len() {
                slots = vec![(W::default(), 0); slots.len() * 4];
                for &(value, id) in &distinct {
                    let at = find(&slots, value)?;
                    slots[at] = (value, id + 1);
                }
            }
        }
        *value = W::from_u64(u64::from(id) - 1);
    }
    Some(distinct)
}
