//! The chances of 16 symbols, learnt by counting.

/// Chances are in so many bits.
pub(super) const PRECISION: u32 = 15;
pub(super) const SYMBOLS: usize = 16;

/// A first symbol with a greater chance gets a branch of its own. The CPU guesses that, and so starts
/// on the next value without waiting. The stream is the same.
pub(super) const LIKELY: u16 = 26_000;

/// What one occurrence adds to a count. Guesses can weigh less than that.
const OCCURRENCE: u32 = 16;
/// Counts whose sum is over this are halved, so that old ones fade.
const MOST_COUNTED: u32 = 24_000;
/// The chances follow the counts when their sum has grown by an eighth.
const COUNTS_PER_WAIT: u32 = 8 * OCCURRENCE;

#[derive(Clone)]
#[repr(C, align(32))]
pub(super) struct Table {
    /// The sum of the chances before each symbol.
    pub starts: [u16; SYMBOLS],
    pub chances: [u16; SYMBOLS],
    counts: [u32; SYMBOLS],
    /// The symbols until the chances are next set.
    wait: u32,
}

impl Table {
    /// Guesses that each symbol is `decay` / 256 times as likely as the one before.
    pub fn new(decay: u32) -> Self {
        let mut next = (256 - decay) / 2;
        let counts = core::array::from_fn(|_| {
            let guess = next;
            next = next * decay / 256;
            guess + 1
        });
        let mut table = Self { starts: [0; SYMBOLS], chances: [0; SYMBOLS], counts, wait: 0 };
        table.settle();
        table
    }

    #[inline(always)]
    pub fn count(&mut self, symbol: usize) {
        self.counts[symbol % SYMBOLS] += OCCURRENCE;
        self.wait -= 1;
        if self.wait == 0 {
            self.settle();
        }
    }

    #[cold]
    #[inline(never)]
    fn settle(&mut self) {
        let total: u32 = self.counts.iter().sum();
        let scale = (((1 << PRECISION) - SYMBOLS as u32) << 16) / total;
        let mut start = 1 << PRECISION;
        for symbol in (1..SYMBOLS).rev() {
            self.chances[symbol] = 1 + ((self.counts[symbol] * scale) >> 16) as u16;
            start -= self.chances[symbol];
            self.starts[symbol] = start;
        }
        self.chances[0] = start;
        self.wait = total / COUNTS_PER_WAIT + 1;
        if total > MOST_COUNTED {
            self.counts.iter_mut().for_each(|count| *count -= *count / 2);
        }
    }
}
