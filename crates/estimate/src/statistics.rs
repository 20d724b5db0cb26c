//! The two published measures of a run of bytes, and the size formula on them.

use crate::{Histogram, MatchCounter};

/// The histogram and the match count of some bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Statistics {
    histogram: Histogram,
    matches: usize,
}

impl Statistics {
    /// Measures `bytes`.
    pub fn of(bytes: &[u8]) -> Self {
        Self::with_counter(bytes, &mut MatchCounter::default())
    }

    /// As [`Self::of`], without allocating.
    pub fn with_counter(bytes: &[u8], counter: &mut MatchCounter) -> Self {
        Self { histogram: Histogram::of(bytes), matches: counter.count(bytes) }
    }

    /// How often each byte value occurs.
    pub fn histogram(&self) -> &Histogram {
        &self.histogram
    }

    /// The number of three-byte matches.
    pub fn matches(&self) -> usize {
        self.matches
    }

    /// The share of positions that match, from 0 to 1.
    pub fn matches_per_byte(&self) -> f64 {
        self.matches as f64 / self.histogram.total().max(1) as f64
    }

    /// The Shannon entropy in bits per byte.
    pub fn entropy(&self) -> f64 {
        self.histogram.entropy()
    }

    /// The published size formula, in bytes: (length - matches) · entropy / 8.
    ///
    /// It takes every match to be free, so it is far below any real size and good only for
    /// comparing variants of the same data.
    pub fn published_size(&self) -> f64 {
        (self.histogram.total() - self.matches as u64) as f64 * self.entropy() / 8.0
    }
}

#[cfg(test)]
mod tests {
    use super::Statistics;

    #[test]
    fn the_formula_on_a_small_example() {
        let statistics = Statistics::of(b"abcdabcdabcdabcd");
        assert_eq!((statistics.matches(), statistics.entropy()), (10, 2.0));
        assert_eq!(statistics.published_size(), 1.5);
        assert_eq!(Statistics::of(b"").published_size(), 0.0);
    }
}
