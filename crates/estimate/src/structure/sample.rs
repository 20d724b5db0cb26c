//! Runs of bytes that stand for the whole.

use crate::Histogram;
use core::ops::Range;

/// The starts of `count` runs of `len` bytes, spread over `range` in steps of `step`.
pub(super) fn spread(
    range: Range<usize>,
    count: usize,
    len: usize,
    step: usize,
) -> impl Iterator<Item = usize> + Clone {
    let count = count.min(range.len() / len);
    let stretch = range.len() / count.max(1);
    (0..count).map(move |run| {
        range.start + (run * stretch + crate::choose::scatter(run, stretch - len + 1)) / step * step
    })
}

pub(super) fn sampled_histogram(bytes: &[u8]) -> Histogram {
    let len = bytes.len().clamp(1, 128);
    let mut histogram = Histogram::default();
    spread(0..bytes.len(), 16, len, 1).for_each(|at| histogram.add(&bytes[at..at + len]));
    histogram
}
