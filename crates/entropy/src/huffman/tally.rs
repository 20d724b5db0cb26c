//! Counts of symbols, and what a code for them will cost.

use super::run::ESCAPE;
use floatpress_simd::{dispatch, log2};

/// The bits that a leaf takes in a code's header, and a stretch of absent symbols.
const LEAF_BITS: f64 = 2.6;
const ABSENT_BITS: f64 = 7.0;
/// What each leaf makes the entropy of a sample fall short by, in bits.
const SAMPLE_BIAS: f64 = 0.72;
/// The header of the run that escapes go to.
const ESCAPES_BITS: f64 = 60.0;
/// An escape's high bits cost about their number and so many more.
const ESCAPE_EXCESS_BITS: f64 = 2.2;

/// Decoding cycles for each fork, for each symbol that passes one, and for each escape.
const FORK_CYCLES: f64 = 60.0;
const PASS_CYCLES: f64 = 0.17;
const ESCAPE_CYCLES: f64 = 12.0;

/// In a code with more leaves than the first, each must be used so many times in the mean.
const MANY_LEAVES: u32 = 40;
const LEAST_USES: f64 = 12.0;

/// The bits that a cycle is worth, and how many values each counted one stands for.
#[derive(Clone, Copy)]
pub(super) struct Prices {
    pub bits_per_cycle: f64,
    pub weight: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Tally {
    pub counts: [u32; 256],
    /// No symbol from here on occurs, but for the escape.
    end: usize,
    /// The high bits of the escapes in all, beyond the eight of the symbol.
    pub excess_bits: u32,
}

impl Default for Tally {
    fn default() -> Self {
        Self { counts: [0; 256], end: 0, excess_bits: 0 }
    }
}

impl Tally {
    /// Counts `symbols` in place of what it held.
    pub fn count(&mut self, symbols: &[u8]) {
        // Several tables, so that equal neighbours do not wait for each other.
        let mut tables = [[0u16; 256]; 4];
        let (fours, rest) = symbols.as_chunks::<4>();
        for four in fours {
            tables
                .iter_mut()
                .zip(four)
                .for_each(|(table, &symbol)| table[usize::from(symbol)] += 1);
        }
        rest.iter().for_each(|&symbol| tables[0][usize::from(symbol)] += 1);
        let [a, b, c, d] = &tables;
        self.counts = core::array::from_fn(|at| u32::from(a[at] + b[at] + c[at] + d[at]));
        // The escape wraps to zero, so that it does not count.
        let end = symbols.iter().fold(0, |end, symbol| symbol.wrapping_add(1).max(end));
        (self.end, self.excess_bits) = (end.into(), 0);
    }

    /// The counts with one more low bit. Escapes stay escapes.
    pub fn halve(&mut self) {
        let escapes = core::mem::take(&mut self.counts[usize::from(ESCAPE)]);
        let end = self.end.div_ceil(2);
        (0..end).for_each(|at| self.counts[at] = self.counts[2 * at] + self.counts[2 * at + 1]);
        self.counts[end..self.end].fill(0);
        (self.end, self.counts[usize::from(ESCAPE)]) = (end, escapes);
    }

    /// Whether most symbols are too rare to repay their leaves, so that more low bits must be better.
    pub fn is_too_fine(&self, weight: f64) -> bool {
        let counts = &self.counts[..self.end];
        let (total, used) = dispatch!(|_simd| counts
            .iter()
            .fold((0, 0), |(total, used), &count| (total + count, used + u32::from(count > 0))));
        used > MANY_LEAVES && f64::from(total) * weight < f64::from(used) * LEAST_USES
    }

    pub fn has_choice(&self) -> bool {
        self.end > 1
    }

    /// The symbol from which escaping is best, and about the cost in bits of all symbols then.
    pub fn best_cap(&self, Prices { bits_per_cycle, weight }: Prices) -> (u8, f64) {
        let counts = &self.counts[..self.end];
        let (mut escapes, kept) = (self.counts[usize::from(ESCAPE)], counts.iter().sum::<u32>());
        let total = kept + escapes;
        let each_escape = ESCAPE_EXCESS_BITS + ESCAPE_CYCLES * bits_per_cycle;
        let (per_bit, each_leaf) = (
            weight * (1.0 + PASS_CYCLES * bits_per_cycle),
            LEAF_BITS + SAMPLE_BIAS * (weight - 1.0) + FORK_CYCLES * bits_per_cycle,
        );
        // From the top down, each symbol turns into escapes. The sum is of what that changes.
        let mut moved = weight
            * (f64::from(escapes) * (f64::from(u8::BITS) + each_escape)
                + f64::from(self.excess_bits));
        let with_escapes = |moved: f64, escapes: u32| match escapes {
            0 => moved,
            _ => moved + ESCAPES_BITS + each_leaf - per_bit * count_times_log(escapes),
        };
        let (mut best, mut leaves, mut most) =
            ((ESCAPE, with_escapes(moved, escapes)), 0.0, escapes);
        for (symbol, &count) in counts.iter().enumerate().rev().filter(|&(_, &count)| count > 0) {
            let follows_gap = symbol > 0 && counts[symbol - 1] == 0;
            let own = each_leaf + if follows_gap { ABSENT_BITS } else { 0.0 }
                - per_bit * count_times_log(count);
            moved +=
                weight * f64::from(count) * (f64::from((symbol + 1).ilog2()) + each_escape) - own;
            (leaves, escapes, most) = (leaves + own, escapes + count, most.max(count));
            // With most values escaped, the next run would only put off the same work.
            if 4 * escapes <= 3 * total && with_escapes(moved, escapes) < best.1 {
                best = (symbol as u8, with_escapes(moved, escapes));
            }
        }
        // A Huffman code spends a whole bit on its commonest symbol, unless there is no other.
        let rest = total - most;
        let ideal = count_times_log(total) - count_times_log(most) - count_times_log(rest);
        let waste = if rest > 0 && most > rest { f64::from(total) - ideal } else { 0.0 };
        (best.0, best.1 + leaves + per_bit * (count_times_log(total) + waste))
    }

    /// Turns the symbols from `cap` on into escapes, and returns the number of those.
    pub fn cap(&mut self, cap: u8) -> usize {
        let start = usize::from(cap).min(self.end);
        let moved: u32 = self.counts[start..self.end].iter_mut().map(core::mem::take).sum();
        self.counts[usize::from(ESCAPE)] += moved;
        self.end = start;
        self.counts[usize::from(ESCAPE)] as usize
    }

    /// Each symbol that may occur, with its count.
    pub fn symbols(&self) -> impl Iterator<Item = (u8, u32)> {
        (0..self.end as u8).chain([ESCAPE]).map(|symbol| (symbol, self.counts[usize::from(symbol)]))
    }
}

/// `count · log2(count)`, and zero for zero.
#[inline]
fn count_times_log(count: u32) -> f64 {
    static SMALL: [f32; 1024] = {
        let (mut products, mut n) = ([0.0; 1024], 1);
        while n < products.len() {
            products[n] = (n as f64 * log2(n as f64)) as f32;
            n += 1;
        }
        products
    };
    match SMALL.get(count as usize) {
        Some(&product) => product.into(),
        None => f64::from(count) * log2(count.into()),
    }
}
