//! Finds a short period along the rows of an array, as in a colour mosaic or in molecules of a few
//! atoms. The steps then differ by their phase.

use super::numbers::{Numbers, cost};
use floatpress_codec::{Chunk, MOST_CHANNELS};

/// The stretches that are looked at, and the most records in each.
const STRETCHES: usize = 3;
const STRETCH: usize = 96;
/// Their rows lie a multiple of this apart, so that they are of one kind in a mosaic.
const SAME_ROWS_APART: usize = 12;
/// A stretch must hold a period this many times.
const FEWEST_TURNS: usize = 6;
/// The share of the steps' variance that their phase must explain.
const LEAST_EXPLAINED: f32 = 0.5;
/// A multiple of a period explains as much as the period, which wins with this share of that.
const SHARE_OF_A_MULTIPLE: f32 = 0.85;

/// A period along the rows.
#[derive(Clone, Copy)]
pub(crate) struct Period {
    /// Its records, and the place in a row at which it is best begun.
    pub len: usize,
    pub start: usize,
    /// Whether its phases differ in level. Otherwise only their steps differ in size.
    pub has_levels: bool,
}

/// The period along the last axis that is not channels, if its values are
/// few enough to be channels. That axis has `len` records.
pub(crate) fn find_period(chunk: Chunk, len: usize) -> Option<Period> {
    let (numbers, channels) = (Numbers::of(chunk), chunk.spec.channels());
    let (rows, stretch) = (numbers.count() / channels / len, STRETCH.min(len - 1));
    let longest = (MOST_CHANNELS / channels).min(stretch / FEWEST_TURNS);
    if longest < 2 {
        return None;
    }
    // For each period and each place in a row, the sum of the signed steps into it, of their sizes, and their number.
    let (mut sums, mut squares) = ([[[0.0f32; 3]; MOST_CHANNELS]; MOST_CHANNELS + 1], [0.0; 2]);
    for part in 0..STRETCHES {
        let [row, start] =
            [rows, len - stretch].map(|room| room * (2 * part + 1) / (2 * STRETCHES));
        let row = row - row % SAME_ROWS_APART;
        let steps =
            (1..=stretch).map(|at| numbers.step((row * len + start + at) * channels, channels));
        let marks: Vec<[f32; 3]> =
            steps.map(|step| [cost(step) * step.signum() as f32, cost(step), 1.0]).collect();
        marks
            .iter()
            .for_each(|mark| squares = [0, 1].map(|kind| squares[kind] + mark[kind] * mark[kind]));
        for (period, sums) in sums.iter_mut().enumerate().take(longest + 1).skip(1) {
            let mut phase = (start + 1) % period;
            for mark in &marks {
                sums[phase] = [0, 1, 2].map(|kind| sums[phase][kind] + mark[kind]);
                phase = if phase + 1 == period { 0 } else { phase + 1 };
            }
        }
    }
    // The share of the variance of the steps, or of their sizes, that lies between the phases.
    let between = |period: usize, kind: usize| {
        sums[period][..period].iter().map(|sum| sum[kind] * sum[kind] / sum[2]).sum::<f32>()
    };
    let explained = |period: usize, kind: usize| {
        (between(period, kind) - between(1, kind)) / (squares[kind] - between(1, kind)).max(1.0)
    };
    let share = |period: &usize| explained(*period, 0).max(explained(*period, 1));
    let most = (2..=longest).map(|period| share(&period)).fold(0.0, f32::max);
    let len = (2..=longest)
        .find(|period| share(period) >= LEAST_EXPLAINED.max(SHARE_OF_A_MULTIPLE * most))?;
    // A channel is predicted from the earlier ones of its record, so that should start with the jump.
    let (has_levels, jump) = (
        explained(len, 0) > explained(len, 1),
        (0..len).max_by(|&a, &b| sums[len][a][1].total_cmp(&sums[len][b][1]))?,
    );
    Some(Period { len, start: if has_levels { 0 } else { jump }, has_levels })
}
