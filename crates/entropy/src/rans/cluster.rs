//! Groups the 256 levels of activity into contexts.

use super::context::MAX_CONTEXTS;
use alloc::vec::Vec;
use floatpress_simd::entropy_bits;

/// The levels are first joined into about this many groups of equal count.
const GROUPS: u32 = 40;

/// About what a table spends on a bin that it uses, in bits.
const BITS_PER_ENTRY: f64 = 5.0;

/// The bits of the bins counted in one table, and of the table.
pub(super) fn table_bits(counts: &[u32]) -> f64 {
    let (bits, used) = entropy_bits(counts);
    bits + f64::from(used) * BITS_PER_ENTRY
}

struct Group {
    first: usize,
    last: usize,
    bits: f64,
    /// The bits if it were joined with the next group.
    joined_bits: f64,
}

/// The outcome of [`cluster`].
#[derive(Default)]
pub(super) struct Contexts {
    /// The last level of each context but the last.
    pub thresholds: Vec<u8>,
    /// The counts of each context's bins, one context after another.
    pub counts: Vec<u32>,
    /// The size of the bins and tables, with the price of each context.
    pub bits: f64,
}

/// Joins adjacent levels until each further context saves more than `price` bits. `counts` has a
/// row of `bins` counts for each level, and is used up.
pub(super) fn cluster(counts: &mut [u32], bins: usize, price: f64) -> Contexts {
    let row = |level: usize| level * bins..(level + 1) * bins;
    let absorb = |counts: &mut [u32], into: usize, from: usize| {
        let (before, after) = counts.split_at_mut(from * bins);
        before[row(into)].iter_mut().zip(after).for_each(|(sum, count)| *sum += *count);
    };
    let mut sums = Vec::with_capacity(bins);
    let mut joined = |counts: &[u32], a: &Group, b: &Group| {
        sums.clear();
        sums.extend(counts[row(a.first)].iter().zip(&counts[row(b.first)]).map(|(a, b)| a + b));
        table_bits(&sums)
    };
    let share = counts.iter().sum::<u32>() / GROUPS;
    let mut groups: Vec<Group> = Vec::new();
    let mut filled = 0;
    for level in 0..counts.len() / bins {
        let count: u32 = counts[row(level)].iter().sum();
        match groups.last_mut() {
            _ if count == 0 => {}
            // A rare range of levels may still differ greatly, so a group's span is limited too.
            Some(group) if filled + count <= share && level - group.first < 4 + group.first / 8 => {
                absorb(counts, group.first, level);
                (group.last, filled) = (level, filled + count);
            }
            _ => {
                groups.push(Group { first: level, last: level, bits: 0.0, joined_bits: 0.0 });
                filled = count;
            }
        }
    }
    for i in 0..groups.len() {
        groups[i].bits = table_bits(&counts[row(groups[i].first)]);
        if i > 0 {
            groups[i - 1].joined_bits = joined(counts, &groups[i - 1], &groups[i]);
        }
    }
    loop {
        let losses =
            groups.windows(2).map(|pair| pair[0].joined_bits - pair[0].bits - pair[1].bits);
        let least = losses.enumerate().min_by(|a, b| a.1.total_cmp(&b.1));
        let Some((i, _)) = least.filter(|&(_, loss)| loss < price || groups.len() > MAX_CONTEXTS)
        else {
            break;
        };
        let next = groups.remove(i + 1);
        absorb(counts, groups[i].first, next.first);
        (groups[i].last, groups[i].bits) = (next.last, groups[i].joined_bits);
        for i in i.saturating_sub(1)..(i + 1).min(groups.len() - 1) {
            groups[i].joined_bits = joined(counts, &groups[i], &groups[i + 1]);
        }
    }
    Contexts {
        thresholds: groups.windows(2).map(|pair| pair[0].last as u8).collect(),
        counts: groups.iter().flat_map(|group| &counts[row(group.first)]).copied().collect(),
        bits: groups.iter().map(|group| group.bits + price).sum(),
    }
}
