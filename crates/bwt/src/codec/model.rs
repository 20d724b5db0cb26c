//! Predicts the transformed bytes.
//!
//! Most bytes repeat the one before and cost one decision; the others go down the [`Tree`]. The
//! log-odds of a decision are a plain sum of weights, one from each of a few tables, which all
//! learn from its error. That mixes contexts without a multiplication or logarithm for each.

use super::range::BitCoder;
use super::tree::{LEAF, Tree};
use bytemuck::{Zeroable, zeroed_box};
use floatpress_simd::{Simd, VECTOR_BYTES, Vector, dispatch};

/// Codes `column`: an encoder leaves it as it is, and a decoder fills it. Stops if `coder` is spent.
pub(super) fn code<C: BitCoder>(coder: C, tree: &Tree, column: &mut [u8]) -> C {
    let (mut runs, mut forks) = (RunModel::new(), ForkModel::new());
    dispatch!(|simd| code_runs(simd, coder, &mut runs, &mut forks, tree, column))
}

/// Weights for "does the run go on?". The inner index is the class of its length so far.
struct RunModel {
    by_outcomes: Box<[i32; 4096]>,
    by_byte: Box<[[i32; 16]; 256]>,
    by_past_runs: Box<[[i32; 16]; 256]>,
    by_past_ages: Box<[[i32; 16]; 256]>,
    by_near_count: Box<[[i32; 16]; 33]>,
    by_far_count: Box<[[i32; 16]; 49]>,
    /// For each byte, the classes of its last two runs.
    past_runs: [u8; 256],
}

impl RunModel {
    fn new() -> Self {
        Self {
            by_outcomes: zeroed_box(),
            by_byte: zeroed_box(),
            by_past_runs: zeroed_box(),
            by_past_ages: zeroed_box(),
            by_near_count: zeroed_box(),
            by_far_count: zeroed_box(),
            past_runs: [0; 256],
        }
    }
}

/// Weights for "is the byte on the right of this fork?", and the statistics that select them.
struct ForkModel {
    after_byte: Box<[[(i32, Average); 256]; 256]>,
    after_older_byte: Box<[[i32; 256]; 256]>,
    by_outcomes: Box<[[i32; 256]; 256]>,
    by_averages: Box<[[i32; 32]; 32]>,
    by_average_after_byte: Box<[[i32; 32]; 4]>,
    by_counts: Box<[[i32; 64]; 64]>,
    by_ages: Box<[[i32; 64]; 64]>,
    /// For each fork, its last eight outcomes, a fast average and a slow one.
    history: [(u8, Average, Average); 256],
}

impl ForkModel {
    fn new() -> Self {
        let prior = |fast, slow| (fast as i32 + slow as i32 - 31) << 16;
        Self {
            after_byte: zeroed_box(),
            after_older_byte: zeroed_box(),
            by_outcomes: zeroed_box(),
            by_averages: Box::new(std::array::from_fn(|fast| {
                std::array::from_fn(|slow| prior(fast, slow))
            })),
            by_average_after_byte: zeroed_box(),
            by_counts: zeroed_box(),
            by_ages: zeroed_box(),
            history: Zeroable::zeroed(),
        }
    }
}

/// A moving average of outcomes, from -32,768 for all clear to 32,767 for all set.
type Average = i16;

#[inline(always)]
fn track(average: &mut Average, bit: bool, shift: u32) {
    let target = i32::from(if bit { i16::MAX } else { i16::MIN });
    *average += ((target - i32::from(*average)) >> shift) as i16;
}

#[inline(always)]
fn level(average: Average) -> usize {
    usize::from(LEVELS[((average >> 4) + 2048) as usize] & 31)
}

#[inline(always)]
fn code_runs<S: Simd, C: BitCoder>(
    simd: S,
    mut coder: C,
    runs: &mut RunModel,
    forks: &mut ForkModel,
    tree: &Tree,
    column: &mut [u8],
) -> C {
    // The bytes of the 32 runs before this one, the latest in lane 0.
    let mut recent = simd.zero();
    let (mut byte, mut older_byte, mut past_ages, mut outcomes) = (0u8, 0u8, 0u8, 0usize);
    let (mut near_count, mut far_count) = (0, 0);
    let (mut at, mut rate, mut rate_until) = (0, 0, 0);
    while !coder.is_spent() {
        if at >= rate_until {
            (rate, rate_until) = (learning_rate(at), (at | 0xFFF) + 1);
        }
        let (start, symbol) = (at, usize::from(byte));
        let class = loop {
            let Some(slot) = column.get_mut(at) else { return coder };
            let class = run_class(at - start);
            let weights = [
                &mut runs.by_byte[symbol][class],
                &mut runs.by_outcomes[outcomes & 0xFFF],
                &mut runs.by_past_runs[usize::from(runs.past_runs[symbol])][class],
                &mut runs.by_past_ages[usize::from(past_ages)][class],
                &mut runs.by_near_count[near_count][class],
                &mut runs.by_far_count[far_count][class],
            ];
            let goes_on = decide(&mut coder, weights, rate, *slot == byte);
            outcomes = outcomes << 1 | usize::from(goes_on);
            if !goes_on {
                break class;
            }
            *slot = byte;
            at += 1;
        };
        runs.past_runs[symbol] = runs.past_runs[symbol] << 4 | class as u8;

        let wanted = column[at];
        // The recent runs whose byte is still possible.
        let mut possible = !matches(simd, recent, byte);
        let mut node = tree.root;
        while node < LEAF {
            let (fork, children) = (usize::from(node), tree.children[usize::from(node)]);
            let is_right = recent.max::<u8>(simd.splat(node as u8)).eq::<u8>(recent);
            let right = possible & is_right.top_bits::<u8>();
            let left = possible ^ right;
            let ended = LEAF + u16::from(byte);
            let bit = if (children[0] == ended) | (children[1] == ended) {
                children[0] == ended
            } else {
                let (past, fast, slow) = &mut forks.history[fork];
                let (after_byte, average) = &mut forks.after_byte[symbol][fork];
                let weights = [
                    after_byte,
                    &mut forks.after_older_byte[usize::from(older_byte)][fork],
                    &mut forks.by_outcomes[fork][usize::from(*past)],
                    &mut forks.by_averages[level(*fast)][level(*slow)],
                    &mut forks.by_average_after_byte[class.min(3)][level(*average)],
                    &mut forks.by_counts[weighted_count(left)][weighted_count(right)],
                    &mut forks.by_ages[age(left)][age(right)],
                ];
                let bit = decide(&mut coder, weights, rate, u16::from(wanted) >= node);
                *past = *past << 1 | u8::from(bit);
                track(fast, bit, 4);
                track(slow, bit, 7);
                track(average, bit, 4);
                bit
            };
            possible = if bit { right } else { left };
            node = children[usize::from(bit)];
        }

        past_ages = past_ages << 2 | [0, 1, 2, 2, 3][age(possible).min(4)];
        recent = simd.splat(byte).zip_halves(recent)[0].slide_in_halves::<15>(recent);
        (older_byte, byte) = (byte, node as u8);
        if let Some(window) = column[..at].last_chunk::<256>() {
            let mut total = 0;
            for part in window.as_chunks::<VECTOR_BYTES>().0 {
                near_count = matches(simd, simd.load(part), byte).count_ones() as usize;
                total += near_count;
            }
            far_count = total.min(16 + total / 8);
        }
        column[at] = byte;
        at += 1;
    }
    coder
}

/// Codes one decision and trains its weights, the first of them twice as fast.
#[inline(always)]
fn decide<const N: usize>(
    coder: &mut impl BitCoder,
    weights: [&mut i32; N],
    rate: i32,
    bit: bool,
) -> bool {
    let mut sum = 0i32;
    for weight in &weights {
        sum = sum.wrapping_add(**weight);
    }
    let chance = CHANCES[((sum >> 12).clamp(-2047, 2047) + 2048) as usize];
    let bit = coder.code(chance, bit);
    let step = (((i32::from(bit) << 16) - i32::from(chance)) * rate + 128) >> 8;
    *weights[0] = weights[0].wrapping_add(step);
    for weight in weights {
        *weight = weight.wrapping_add(step);
    }
    bit
}

/// High while the weights know nothing, and then low, so that they settle.
fn learning_rate(position: usize) -> i32 {
    16 + 4096 / (64 + (position >> 12) as i32)
}

#[inline(always)]
fn run_class(repeats: usize) -> usize {
    repeats.min(5 + (repeats | 4).ilog2() as usize).min(15)
}

#[inline(always)]
fn matches<S: Simd>(simd: S, bytes: S::V, byte: u8) -> u32 {
    bytes.eq::<u8>(simd.splat(byte)).top_bits::<u8>()
}

/// The size of a set of recent runs, in which the latest eight count twice.
#[inline(always)]
fn weighted_count(runs: u32) -> usize {
    (u64::from(runs) << 8 | u64::from(runs & 0xFF)).count_ones() as usize
}

/// How far back the latest of a set of recent runs lies; 32 for none.
#[inline(always)]
fn age(runs: u32) -> usize {
    runs.trailing_zeros() as usize
}

/// The logistic function in 65,536ths, for log-odds in 192ths that are offset by 2,048.
static CHANCES: [u16; 4096] = {
    let mut chances = [0; 4096];
    let (mut odds_against, mut offset) = (1u64 << 32, 0);
    while offset < 2048 {
        let chance = (1 << 48) / ((1 << 32) + odds_against);
        chances[2048 + offset] = chance as u16;
        chances[2048 - offset] = (65536 - chance) as u16;
        odds_against -= odds_against / 192;
        offset += 1;
    }
    chances
};

/// The top 12 bits of an average, sorted into 32 levels of equal width in log-odds.
static LEVELS: [u8; 4096] = {
    let mut levels = [0; 4096];
    let (mut level, mut index) = (0, 0);
    while index < 4096 {
        while level < 31 && CHANCES[2048 + 80 * (level + 1) - 80 * 16] as usize / 16 <= index {
            level += 1;
        }
        levels[index] = level as u8;
        index += 1;
    }
    levels
};
