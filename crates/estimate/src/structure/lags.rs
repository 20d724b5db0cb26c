//! How unlike the bytes a given distance earlier the data is. Records and rows show as dips.

use super::sample::spread;
use alloc::vec;
use alloc::vec::Vec;
use floatpress_simd::{Simd, VECTOR_BYTES, Vector, dispatch};

const RUN_BYTES: usize = 256;
/// A record must dip this far below the mean of all distances. Noise scores about 120.
const LEAST_DIP: f64 = 4.5;
/// A record also dips at its multiples, so the shortest distance with this share of the dip wins.
const SHARE_OF_DIP: f64 = 0.8;
const SHORTEST_ROW: usize = 17;
const LONGEST_ROW: usize = 8192;
const LEAST_ROWS: usize = 8;

/// The unlikeness at each distance from 1 on.
pub(super) struct Profile {
    scores: Vec<f64>,
    mean: f64,
}

impl Profile {
    /// From `runs` samples of `bytes`, which are at least 64.
    pub fn of(bytes: &[u8], longest: usize, runs: usize) -> Self {
        let longest = longest.min(bytes.len() / 8);
        let scores = unlikeness(bytes, longest, runs, RUN_BYTES, &Vec::from_iter(1..=longest));
        Self { mean: scores.iter().sum::<f64>() / scores.len() as f64, scores }
    }

    fn dip(&self, width: usize) -> f64 {
        self.scores.get(width - 1).map_or(0.0, |score| self.mean - score)
    }

    fn deepest(&self) -> usize {
        let widths = (1..=self.scores.len()).rev();
        widths.max_by(|&a, &b| self.dip(a).total_cmp(&self.dip(b))).unwrap_or(1)
    }

    /// The width of the records, if there are any.
    pub fn width(&self) -> Option<usize> {
        let deepest = self.deepest();
        let dip = self.dip(deepest);
        if dip <= 0.0 || dip < LEAST_DIP.min(self.mean / 4.0) {
            return None;
        }
        let fits =
            |&width: &usize| deepest.is_multiple_of(width) && self.dip(width) >= SHARE_OF_DIP * dip;
        let unit = (1..=deepest).find(fits)?;
        // Like bytes within a number, or like channels, dip at less than the record's width.
        let combs: Vec<f64> = (2..=8).map(|multiple| self.comb(unit, multiple)).collect();
        let strongest = combs.iter().copied().fold(0.0, f64::max);
        let is_clear =
            |&comb: &f64| comb >= SHARE_OF_DIP * strongest && comb >= LEAST_DIP.max(dip / 8.0);
        Some(unit * combs.iter().position(is_clear).map_or(1, |index| index + 2))
    }

    /// How much deeper every `multiple`-th dip is than the others at multiples of `unit`.
    fn comb(&self, unit: usize, multiple: usize) -> f64 {
        let teeth = (self.scores.len() / (unit * multiple)).min(4);
        if teeth < 2 {
            return 0.0;
        }
        let sum =
            |step: usize, count: usize| (1..=count).map(|at| self.dip(at * step)).sum::<f64>();
        let (on, all) = (sum(unit * multiple, teeth), sum(unit, teeth * multiple));
        (on - (all - on) / (multiple - 1) as f64) / teeth as f64
    }

    /// Whether records of `width` explain a fair part of the data.
    pub fn allows(&self, width: usize) -> bool {
        self.dip(width) >= 0.5 * self.dip(self.deepest())
    }

    /// Whether neighbouring bytes are much more alike than others.
    pub fn is_smooth(&self) -> bool {
        self.dip(1) > self.mean / 3.0
    }

    /// Whether nearly everything repeats at a short distance.
    pub fn is_flat(&self) -> bool {
        self.scores.iter().take(16).any(|&score| score < 3.0)
    }
}

/// The number of records after which the data is more like itself than at much shorter distances.
pub(super) fn find_row_len(bytes: &[u8], width: usize) -> Option<usize> {
    let longest = (bytes.len() / width / LEAST_ROWS).min(LONGEST_ROW);
    if longest < SHORTEST_ROW {
        return None;
    }
    let reach = (longest + 2) * width;
    // Each round keeps fewer lengths and looks at more data.
    let mut lags: Vec<usize> = (SHORTEST_ROW..=longest).map(|row| row * width).collect();
    for (runs, len, keep) in [(8, 32, 128), (32, 64, 8), (64, 128, 1)] {
        let mut scored: Vec<_> =
            unlikeness(bytes, reach, runs, len, &lags).into_iter().zip(lags).collect();
        for (score, lag) in &mut scored {
            // Lengths near a row's score much alike, and data tends to be whole rows.
            *score *= if keep < 128 && (bytes.len() / width).is_multiple_of(*lag / width) {
                0.97
            } else {
                1.0
            };
        }
        let order = |a: &(f64, usize), b: &(f64, usize)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
        if scored.len() > keep {
            scored.select_nth_unstable_by(keep, order);
        }
        lags = scored.iter().take(keep).map(|&(_, lag)| lag).collect();
    }
    let score = |records: usize| unlikeness(bytes, reach, 64, 128, &[records * width])[0];
    let (best, least) = (lags[0] / width, score(lags[0] / width));
    // Several rows may score as well as one.
    let mut divisors = (SHORTEST_ROW..=best).filter(|&row| best.is_multiple_of(row));
    let row = divisors.find(|&row| score(row) <= 1.03 * least)?;
    let is_whole = (bytes.len() / width).is_multiple_of(row);
    let is_close = least < 1.02 * score(4) || is_whole && least < 0.96 * score(SHORTEST_ROW - 1);
    (is_close && least < 0.96 * score(row * 5 / 8)).then_some(row)
}

/// The mean score per byte at each of `lags`, none above `reach`, over runs of about `len` bytes.
fn unlikeness(bytes: &[u8], reach: usize, runs: usize, len: usize, lags: &[usize]) -> Vec<f64> {
    let len = len.min((bytes.len() - reach) / VECTOR_BYTES * VECTOR_BYTES);
    let starts: Vec<usize> = spread(reach..bytes.len(), runs, len, 1).collect();
    let mut scores = vec![0.0; lags.len()];
    dispatch!(|simd| for (score, &lag) in scores.iter_mut().zip(lags) {
        *score = total_score(simd, bytes, &starts, len, lag) as f64 / (starts.len() * len) as f64;
    });
    scores
}

/// A byte's score grows roughly as the logarithm of its difference. The top bit, which may be a
/// sign, is left out.
#[inline(always)]
fn total_score<S: Simd>(simd: S, bytes: &[u8], starts: &[usize], len: usize, lag: usize) -> u64 {
    let mut total = simd.zero();
    for &start in starts {
        let [now, before] = [start, start - lag].map(|at| bytes[at..at + len].as_chunks().0);
        for (now, before) in now.iter().zip(before) {
            let difference = simd.of_bytes(*now).sub::<u8>(simd.of_bytes(*before));
            let distance = difference.add::<u8>(difference).abs::<i8>();
            let near = distance.min::<u8>(simd.splat(2u8)).shl::<u16>(4);
            let middle = distance.min::<u8>(simd.splat(16u8)).shl::<u16>(1);
            let score = near.add::<u8>(middle).add::<u8>(distance.min::<u8>(simd.splat(96u8)));
            total = total.add::<u64>(score.sum_abs_diff_u8(simd.zero()));
        }
    }
    total.to_array::<[u64; 4]>().iter().sum()
}
