//! Finds the channels, rows and slices of an array that arrives flat.
//!
//! Each is a lag at which values resemble earlier ones. Cheap tests nominate a few lags, and ever
//! larger samples judge them.

use super::numbers::{Numbers, cost};
use crate::effort::Tries;
use crate::sampling::{mean_and_error, scattered};
use floatpress_codec::{ChunkSpec, MOST_CHANNELS};
use floatpress_simd::{Simd, Vector, dispatch};

/// On fewer records, the search would take more than a few per cent of the time.
const FEWEST_TO_SEARCH: usize = 48 << 10;
/// Every lag up to this one is tried as the width of a record.
const WIDEST_RECORD: usize = 32;
/// A row of fewer records would be channels.
const SHORTEST_ROW: usize = MOST_CHANNELS + 1;
/// The longest row, as a multiple of the side of a square. A longer one takes too long to find.
const MOST_ASPECT: usize = 8;
/// The rows in a slice.
const LOWEST_SLICE: usize = 8;
const HIGHEST_SLICE: usize = 2048;
/// The rows, and the slices, that an array must have for those neighbours to be of use.
const FEWEST_ROWS: usize = 16;
const FEWEST_SLICES: usize = 3;

/// The stretches of slopes that are matched at each lag to nominate rows, and the records in each.
/// They are the liveliest of twice as many.
const STRETCHES: usize = 4;
const STRETCH: usize = 128;
/// The records that a slope reaches over, so that noise does not hide it.
const SLOPE_REACH: usize = 3;
/// The best matches that are nominated.
const NOMINEES: usize = 6;

/// The values from which an array that is not searched may still show a nearly exact period.
const FEWEST_FOR_A_PERIOD: usize = 2049;
/// The factor by which such a period must miss less than the mean of all lags.
const CLEAR_DIP: u64 = 5;

/// The widest record that is found at a glance, the places of that glance, and the bits that it must
/// save on each value.
const WIDEST_CLEAR_RECORD: usize = 8;
const WIDTH_SAMPLE: usize = 24;
const CLEAR_GAIN: f32 = 1.5;

/// The places of the first sample, and of the last one in a large array.
const FIRST_SAMPLE: usize = 32;
const LAST_SAMPLE: usize = 2048;
/// The factor by which each sample has more places and fewer lags than the one before.
const NARROWING: usize = 4;
/// The values for each place of the last sample in a smaller array.
const VALUES_FOR_A_PLACE: usize = 512;
/// The bits of each value that a lag must save, and the standard errors of its sample.
const LEAST_GAIN: f32 = 0.08;
const LEAST_ERRORS: f32 = 4.0;
/// The bits by which the row above may predict worse than the row itself, and still add to it.
const MOST_LOSS_OF_A_ROW: f32 = 0.5;
/// A multiple of a period serves as well as the period, which wins with this share of its gain.
const SHARE_OF_A_MULTIPLE: f32 = 0.85;

/// A shape that probes found. It may leave out some values at the end.
pub(crate) struct Shape {
    pub lengths: Vec<usize>,
    /// Whether the chunk need not be tried as it is.
    pub is_sure: bool,
}

/// Whether a list of so many records is worth the search of many lags.
pub(crate) fn is_searched(records: usize, effort: &Tries) -> bool {
    records * effort.patience * effort.patience >= FEWEST_TO_SEARCH
}

/// A shape with more axes than `spec` has, if that is flat or a list of records.
pub(crate) fn find_shape(numbers: Numbers, spec: ChunkSpec, effort: &Tries) -> Option<Shape> {
    let (count, mut channels) = (numbers.count(), spec.channels());
    let axes = spec.shape.iter().filter(|&&len| len > 1).count();
    if axes > 1 + usize::from(channels > 1) {
        return None;
    } else if !is_searched(count / channels, effort) {
        let width = (channels == 1).then(|| find_clear_width(numbers))?;
        let period = width
            .or_else(|| (count >= FEWEST_FOR_A_PERIOD).then(|| find_clear_period(numbers))?)?;
        return Some(Shape { lengths: vec![count / period, period], is_sure: width.is_some() });
    }
    let lags = |reach: usize| Lags { count, reach, patience: effort.patience };
    let mut row = None;
    if channels == 1 {
        let gain = |at, lag| cost(numbers.step(at, 1)) - cost(numbers.step(at, lag));
        let widths = lags(WIDEST_RECORD * 3 / 2);
        // Where neighbours differ more than chance has it, as words do, every lag gains.
        let lead = |at, lag: usize| gain(at, lag) - gain(at, (lag * 3).div_ceil(2));
        let stands_out = |&lag: &usize| {
            let (mean, error) = widths.measure(lag, LAST_SAMPLE, &lead);
            mean > LEAST_ERRORS * error
        };
        match widths.best((2..=WIDEST_RECORD).collect(), &gain).filter(stands_out) {
            Some(width @ ..=MOST_CHANNELS) => channels = width,
            wider => row = wider,
        }
    }
    let longest = (count / channels / FEWEST_ROWS)
        .min(effort.patience * MOST_ASPECT * (count / channels).isqrt());
    if row.is_none() && longest > SHORTEST_ROW {
        let nominees = nominate_rows(numbers, channels, longest);
        let (rows, with) = (lags((longest + 1) * channels), |at, row| {
            cost_with_row(numbers, at, channels, row * channels)
        });
        // The pitch of a sound stands out too, but its near past tells far more.
        let loss = |at, row| with(at, row) - cost_along(numbers, at, channels);
        let is_of_use =
            |&row: &usize| rows.measure(row, LAST_SAMPLE / NARROWING, &loss).0 < MOST_LOSS_OF_A_ROW;
        row = rows
            .best(nominees, &|at, row| with(at, unrelated(row)) - with(at, row))
            .filter(is_of_use);
    }
    let slice = row.and_then(|row| {
        let width = row * channels;
        let highest = (count / width / FEWEST_SLICES).min(HIGHEST_SLICE);
        let slope = |at| numbers.step(at, channels);
        let miss = |at, rows: usize| cost(slope(at).wrapping_sub(slope(at - rows * width)));
        let gain = |at, rows: usize| miss(at, unrelated(rows)) - miss(at, rows);
        lags((highest + 1) * width + channels).best((LOWEST_SLICE..=highest).collect(), &gain)
    });
    let mut shape: Vec<usize> =
        [slice, row, Some(channels).filter(|&len| len > 1)].into_iter().flatten().collect();
    shape.insert(0, count / shape.iter().product::<usize>());
    (shape.len() > axes).then_some(Shape { lengths: shape, is_sure: false })
}

/// The bits of a value under the best of three predictors that use the row `width` values back.
fn cost_with_row(numbers: Numbers, at: usize, channels: usize, width: usize) -> f32 {
    let (own, above) = (numbers.get(at), numbers.get(at - width));
    let (left, up) = (own.wrapping_sub(numbers.get(at - channels)), own.wrapping_sub(above));
    let left_above = above.wrapping_sub(numbers.get(at - width - channels));
    least([up, left.wrapping_sub(left_above), (left >> 1) + (up >> 1)])
}

/// The same for three that stay in its row.
fn cost_along(numbers: Numbers, at: usize, channels: usize) -> f32 {
    let (left, before) = (numbers.step(at, channels), numbers.step(at - channels, channels));
    least([left, left.wrapping_sub(before), left.wrapping_add(before)])
}

fn least(misses: [i64; 3]) -> f32 {
    misses.map(cost).into_iter().fold(f32::MAX, f32::min)
}

/// A lag a little shorter than `lag` that has nothing to do with it.
fn unrelated(lag: usize) -> usize {
    lag - lag * 3 / 8
}

/// For each lag up to `longest` records, how badly the slopes of so many `stretches` match.
fn misses_by_lag(numbers: Numbers, channels: usize, longest: usize, stretches: usize) -> Vec<u32> {
    let records = numbers.count() / channels;
    // The sign and about the logarithm of a slope of the first channel.
    let mark_of = |slope: i64| {
        (128 + slope.signum() * i64::from(u64::BITS - slope.unsigned_abs().leading_zeros())) as u8
    };
    let mark = |record: usize| mark_of(numbers.step(record * channels, SLOPE_REACH * channels));
    let first = longest + SLOPE_REACH;
    let room = records.saturating_sub(first + STRETCH);
    let mut starts: Vec<usize> = scattered(room, 2 * stretches).map(|at| first + at).collect();
    starts.sort_by_cached_key(|&start| {
        (start..start + STRETCH).step_by(8).filter(|&at| mark(at) == mark(at + 1)).count()
    });
    let (mut misses, mut marks) = (vec![0u32; longest + 1], vec![0; longest + STRETCH]);
    for &start in starts.iter().take(stretches) {
        let value = |record: usize| numbers.get((start - first + record) * channels);
        let mut before: [i64; SLOPE_REACH] = std::array::from_fn(value);
        dispatch!(|_simd| for (record, mark) in (SLOPE_REACH..).zip(&mut marks) {
            let own = value(record);
            *mark = mark_of(own.wrapping_sub(before[0]));
            before = [before[1], before[2], own];
        });
        dispatch!(
            |simd| for (total, earlier) in misses.iter_mut().rev().zip(marks.windows(STRETCH)) {
                let mut sum = simd.zero();
                for (now, earlier) in
                    marks[longest..][..STRETCH].chunks_exact(32).zip(earlier.chunks_exact(32))
                {
                    sum = sum.add::<u64>(simd.load(now).sum_abs_diff_u8(simd.load(earlier)));
                }
                *total += sum.to_array::<[u64; 4]>().iter().sum::<u64>() as u32;
            }
        );
    }
    misses
}

/// A width of records whose channels differ so much that a few places show it.
fn find_clear_width(numbers: Numbers) -> Option<usize> {
    let count =
        Some(numbers.count()).filter(|&count| count >= FEWEST_ROWS * WIDEST_CLEAR_RECORD)?;
    let lags = Lags { count, reach: WIDEST_CLEAR_RECORD, patience: 1 };
    let bits: [f32; WIDEST_CLEAR_RECORD] = std::array::from_fn(|lag| {
        lags.measure(lag + 1, WIDTH_SAMPLE, &|at, lag| cost(numbers.step(at, lag))).0
    });
    let most_gain = bits[0] - bits.into_iter().fold(f32::MAX, f32::min);
    let serves = |width: &usize| {
        bits[0] - bits[width - 1] >= CLEAR_GAIN.max(SHARE_OF_A_MULTIPLE * most_gain)
    };
    let gain = |at, lag| cost(numbers.step(at, 1)) - cost(numbers.step(at, lag));
    (2..=WIDEST_CLEAR_RECORD).find(serves).filter(|&width| {
        let (mean, error) = lags.measure(width, NARROWING * WIDTH_SAMPLE, &gain);
        mean > CLEAR_GAIN.max(LEAST_ERRORS * error)
    })
}

/// A period so nearly exact that one stretch shows it, and no second sample is needed.
fn find_clear_period(numbers: Numbers) -> Option<usize> {
    let longest = 2 * numbers.count() / FEWEST_ROWS;
    let misses = misses_by_lag(numbers, 1, longest, 1);
    let mean = misses.iter().map(|&miss| u64::from(miss)).sum::<u64>() / misses.len() as u64;
    let is_clear = |lag: &usize| u64::from(misses[*lag]) * CLEAR_DIP < mean;
    // Smooth values match at the shortest lags too, and flat ones at many.
    let first = (1..=longest).find(|lag| u64::from(misses[*lag]) > mean / 2)?;
    (first..=longest / 2).find(|lag| {
        is_clear(lag) && is_clear(&(2 * lag)) && !is_clear(&(lag + 1)) && !is_clear(&(lag - 1))
    })
}

/// Lengths of a row, in records, at which the slopes of a few stretches match best; and those that
/// leave no partial row.
fn nominate_rows(numbers: Numbers, channels: usize, longest: usize) -> Vec<usize> {
    let (records, misses) =
        (numbers.count() / channels, misses_by_lag(numbers, channels, longest, STRETCHES));
    let mut dips: Vec<(u32, usize)> = Vec::new();
    for row in SHORTEST_ROW..longest {
        let is_among_best = dips.get(NOMINEES - 1).is_none_or(|last| misses[row] < last.0);
        if is_among_best && misses[row] < misses[row - 1] && misses[row] <= misses[row + 1] {
            dips.insert(dips.partition_point(|dip| dip.0 <= misses[row]), (misses[row], row));
            dips.truncate(NOMINEES);
        }
    }
    let divisors = (1..=records.isqrt()).filter(|&len| records.is_multiple_of(len));
    let mut whole: Vec<usize> = divisors.flat_map(|len| [len, records / len]).collect();
    whole.retain(|row| (SHORTEST_ROW..=longest).contains(row));
    whole.sort_by_key(|&row| misses[row]);
    // A feature that runs aslant makes a neighbour of the true length match best.
    let beside_best = dips.first().into_iter().flat_map(|&(_, row)| [row - 1, row + 1]);
    let mut rows: Vec<usize> = dips
        .iter()
        .map(|&(_, row)| row)
        .chain(beside_best)
        .chain(whole.into_iter().take(NOMINEES))
        .collect();
    rows.retain(|&row| row >= SHORTEST_ROW);
    rows.sort_unstable();
    rows.dedup();
    rows
}

/// Tells which lag saves the most.
struct Lags {
    count: usize,
    /// A test looks back no further than this.
    reach: usize,
    /// A factor on the size of the first sample.
    patience: usize,
}

/// The bits that a lag saves at a place.
type Gain<'a> = &'a dyn Fn(usize, usize) -> f32;

impl Lags {
    /// The mean gain on so many places, and its standard error.
    fn measure(&self, lag: usize, places: usize, gain: Gain) -> (f32, f32) {
        let gains = scattered(self.count.saturating_sub(self.reach), places)
            .map(|at| gain(self.reach + at, lag));
        mean_and_error(gains)
    }

    fn best(&self, mut lags: Vec<usize>, gain: Gain) -> Option<usize> {
        let (least, mut places) = (*lags.first()?, FIRST_SAMPLE * self.patience);
        let last = LAST_SAMPLE.min(self.count * self.patience / VALUES_FOR_A_PLACE);
        let (lag, (mean, error)) = loop {
            let mut scored: Vec<_> =
                lags.iter().map(|&lag| (lag, self.measure(lag, places, gain))).collect();
            // Errors shrink with the root of the sample, so a lag that will pass already comes close.
            let errors = LEAST_ERRORS * (places as f32 / last as f32).sqrt().min(1.0);
            scored.retain(|(_, (mean, error))| mean + error > LEAST_GAIN.max(errors * error));
            scored.sort_by(|a, b| b.1.0.total_cmp(&a.1.0));
            let best = *scored.first()?;
            if places >= last {
                break best;
            }
            // Close rivals are told apart only by the last sample.
            let kept = (lags.len() / NARROWING).max(NARROWING);
            lags = scored.iter().take(kept).map(|&(lag, _)| lag).collect();
            places *= NARROWING;
        };
        let serves =
            |&period: &usize| self.measure(period, places, gain).0 >= SHARE_OF_A_MULTIPLE * mean;
        let period = || {
            (least.min(SHORTEST_ROW)..lag).filter(|&period| lag.is_multiple_of(period)).find(serves)
        };
        (mean > LEAST_GAIN.max(LEAST_ERRORS * error)).then(|| period().unwrap_or(lag))
    }
}
