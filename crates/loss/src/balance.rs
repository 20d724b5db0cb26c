//! Keeps totals, by shifting the grid of steps until the errors cancel.
//!
//! Errors cancel by themselves only where values spread evenly over a step. Light rain, or any
//! other background that lies within one step, all rounds the same way.

use crate::kept::Kept;
use crate::report::LossReport;
use crate::sample;
use floatpress_codec::Chunk;

/// The share by which the total of values that mostly have one sign may change.
const SHARE_OF_TOTAL: f64 = 0.002;
/// For any values, the mean error may be this share of a step, plus what chance gives: twice the
/// deviation of a sum of errors that are spread evenly over a step.
const SHARE_OF_STEP: f64 = 0.01;
const CHANCE_IN_STEPS: f64 = 0.58;
/// Once a shift is paid for, it is sought until the total gains this share of what it may.
const AIM: f64 = 0.25;

/// The shift grows by at most this share of a step at a turn, so as not to leap over a balance.
const WIDEST_TURN: f64 = 0.125;
const MOST_TURNS: usize = 14;

/// How much the total of a chunk may gain or lose.
#[derive(Clone, Copy)]
pub(crate) struct Balance {
    count: f64,
    /// What is allowed at any step.
    most: f64,
}

impl Balance {
    pub fn new(chunk: Chunk, kept: &Kept) -> Self {
        let (values, count) = (sample::values(chunk, kept), kept.count as f64);
        let mean =
            |part: fn(f64) -> f64| values.iter().map(|&x| part(x) / values.len() as f64).sum();
        let (signed, size): (f64, f64) = (mean(|x| x), mean(f64::abs));
        let has_one_sign = signed.abs() >= size / 2.0;
        Self {
            count,
            most: if has_one_sign { SHARE_OF_TOTAL * signed.abs() * count } else { f64::MAX },
        }
    }

    fn allowed(&self, step: f64) -> f64 {
        self.most.min(step * (SHARE_OF_STEP * self.count + CHANCE_IN_STEPS * self.count.sqrt()))
    }

    /// Whether errors that come from such steps change the total by too much.
    pub fn is_upset(&self, step: f64, errors: &LossReport) -> bool {
        errors.signed_error.abs() > self.allowed(step)
    }

    /// Seeks the shift from 0 to `limit` steps at which the total gains least, and returns it with
    /// what `measure` made of it, if it at least halves the `gain` that there is without one.
    pub fn seek<T>(
        &self,
        step: f64,
        gain: f64,
        limit: f64,
        mut measure: impl FnMut(f32) -> (f64, T),
    ) -> Option<(f32, T)> {
        // Gains are shares of the first from here on, so they start at 1 and should fall to 0.
        let (mut short, mut long, mut best) = ((0.0, 1.0), None, (0.5, None));
        // This is right if the shift moves every value and no value changes its step.
        let mut shift = (gain.abs() / self.count / step).min(WIDEST_TURN);
        for _ in 0..MOST_TURNS {
            let (own, outcome) = measure(shift as f32);
            let (left, before) = (own / gain, short);
            if left.abs() < best.0 {
                best = (left.abs(), Some((shift as f32, outcome)));
            }
            if left > 0.0 {
                short = (shift, left)
            } else {
                long = Some((shift, left))
            }
            if own.abs() <= AIM * self.allowed(step) || long.is_none() && shift >= limit {
                break;
            }
            let zero_between =
                |(a, at_a): (f64, f64), (b, at_b): (f64, f64)| a + (b - a) * at_a / (at_a - at_b);
            shift = match long {
                // Keeping off the ends makes sure that they close in.
                Some(long) => {
                    let margin = (long.0 - short.0) / 16.0;
                    zero_between(short, long).max(short.0 + margin).min(long.0 - margin)
                }
                None if short.1 < before.1 => zero_between(before, short).min(shift + WIDEST_TURN),
                None => shift + WIDEST_TURN,
            }
            .min(limit);
        }
        best.1
    }
}
