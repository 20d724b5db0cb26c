//! Places where the distribution of byte values changes.

use super::sample::sampled_histogram;
use crate::histogram::entropy_bits;
use alloc::vec;
use alloc::vec::Vec;
use floatpress_simd::log2;

const MAX_CELLS: usize = 64;
const LEAST_CELL_BYTES: usize = 1024;
const SAMPLE_BYTES: usize = 256;
/// Coarse classes of byte values, which a small sample can fill.
const CLASSES: usize = 16;
/// Rounds of halving, so there are at most 16 sections.
const DEPTH: u32 = 4;
/// A cut must save this many bits for each sampled byte of its shorter side.
const LEAST_GAIN: f64 = 0.4;

type Counts = [u32; CLASSES];

fn cell_bytes(len: usize) -> usize {
    len.div_ceil(MAX_CELLS).max(LEAST_CELL_BYTES)
}

/// Likely boundaries in rising order, each good to within a cell.
pub(super) fn candidates(bytes: &[u8]) -> Vec<usize> {
    let cell = cell_bytes(bytes.len());
    let mut totals = vec![[0; CLASSES]];
    for cell in bytes.chunks(cell).filter(|cell| cell.len() >= LEAST_CELL_BYTES / 2) {
        let mut counts = totals[totals.len() - 1];
        for &byte in &cell[(cell.len() - SAMPLE_BYTES) / 2..][..SAMPLE_BYTES] {
            counts[usize::from(byte) * CLASSES / 256] += 1;
        }
        totals.push(counts);
    }
    let mut cuts = Vec::new();
    halve(&totals, 0, totals.len() - 1, DEPTH, &mut cuts);
    cuts.iter().map(|cut| cut * cell).collect()
}

/// `totals[i]` counts all cells before cell `i`.
fn halve(totals: &[Counts], first: usize, end: usize, depth: u32, cuts: &mut Vec<usize>) {
    if depth == 0 {
        return;
    }
    let bits = |from: usize, to: usize| {
        entropy_bits(totals[to].iter().zip(&totals[from]).map(|(to, from)| to - from))
    };
    let whole = bits(first, end);
    let gains = (first + 1..end).map(|cut| (whole - bits(first, cut) - bits(cut, end), cut));
    let worthwhile = gains.filter(|&(gain, cut)| {
        gain > LEAST_GAIN * ((cut - first).min(end - cut) * SAMPLE_BYTES) as f64
    });
    if let Some((_, cut)) = worthwhile.max_by(|a, b| a.0.total_cmp(&b.0)) {
        halve(totals, first, cut, depth - 1, cuts);
        cuts.push(cut);
        halve(totals, cut, end, depth - 1, cuts);
    }
}

/// The likeliest place near `cut` for the change from `start..cut` to `cut..end`. It lies nearer
/// to `cut` than to either end, so refined cuts keep their order.
pub(super) fn refine(bytes: &[u8], start: usize, cut: usize, end: usize) -> usize {
    let [before, after] = [start..cut, cut..end].map(|side| sampled_histogram(&bytes[side]));
    let odds: [i32; 256] = core::array::from_fn(|byte| {
        let [before, after] =
            [&before, &after].map(|side| (side.counts()[byte] as f64 + 0.5) / side.total() as f64);
        (16.0 * log2(before / after)) as i32
    });
    let cell = cell_bytes(bytes.len());
    let (from, to) = (cut - cell.min((cut - start) / 2), cut + cell.min((end - cut) / 2));
    let (mut sum, mut best) = (0i64, (0, from));
    for (at, &byte) in (from + 1..).zip(&bytes[from..to]) {
        sum += i64::from(odds[usize::from(byte)]);
        if sum > best.0 {
            best = (sum, at);
        }
    }
    best.1
}
