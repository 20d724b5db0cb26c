//! Where each value lies among the steps and lanes.

use super::LANES;
use crate::{Word, transpose};
use alloc::vec::Vec;
use core::ops::Range;

/// A neighbour of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tap {
    /// How many planes earlier it lies.
    pub planes: u8,
    /// How many rows above.
    pub rows: u32,
    /// How many columns to the left; negative is to the right.
    pub columns: i32,
}

impl Tap {
    /// A neighbour in the same plane.
    pub const fn at(rows: u32, columns: i32) -> Self {
        Self { planes: 0, rows, columns }
    }
}

/// Deals a sequence of values, cut into rows, to lanes.
///
/// Row `r` goes to lane `r % lanes`, which runs `skew` steps behind the lane before it. Each row
/// has `gap` dead steps before it and after it, which stand in for the neighbours that its ends lack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    count: usize,
    width: usize,
    lanes: usize,
    skew: usize,
    gap: usize,
}

/// Consecutive values in one lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Segment {
    /// The lane.
    pub lane: usize,
    /// The step of the first value.
    pub step: usize,
    /// The first value's place in the sequence.
    pub index: usize,
    /// The number of values.
    pub len: usize,
}

impl Layout {
    /// The layout with these parameters, unless they contradict each other: `count` is at most
    /// 2^30, `width` 1 to `count`, `lanes` 1 to 32, and `skew` and `gap` at most 15. A gap needs a
    /// skew of 2, and a row with its gaps must last `lanes * skew` steps.
    pub fn new(count: usize, width: usize, lanes: usize, skew: usize, gap: usize) -> Option<Self> {
        let valid = count <= 1 << 30
            && (1..=count).contains(&width)
            && (1..=LANES).contains(&lanes)
            && skew.max(gap) <= 15
            && (gap == 0 || skew >= 2)
            && width + 2 * gap >= lanes * skew;
        let layout = valid.then_some(Self { count, width, lanes, skew, gap })?;
        // Only where `usize` has 32 bits can the steps be too many to count.
        let steps = layout.rows().div_ceil(lanes).checked_mul(layout.period())?;
        isize::try_from(steps).is_ok().then_some(layout)
    }

    /// One row of equal length for each lane: the layout of a signal.
    pub fn strips(count: usize, lanes: usize) -> Option<Self> {
        let width = count.div_ceil(lanes.max(1));
        Self::new(count, width, count.div_ceil(width.max(1)), 0, 0)
    }

    /// Rows of `width` values on at most `lanes` lanes, each of which sees the rows above it: the
    /// layout of an image.
    pub fn wavefront(count: usize, width: usize, lanes: usize) -> Option<Self> {
        const GAP: usize = 2;
        let (rows, period) = (count.div_ceil(width.max(1)), width.saturating_add(2 * GAP));
        let lanes = lanes.min(period / 2).min(rows);
        // Loading across lanes stalls while the step that stored them is in flight, so a wider skew is faster.
        Self::new(count, width, lanes, (period / lanes.max(1) / 2 * 2).min(6), GAP)
    }

    /// Nearly the same grid, with two steps counting as one. It is meant for taps, which at the
    /// first lanes may be off by a step.
    pub fn halved(&self) -> Self {
        let width = self.period().div_ceil(2);
        Self { count: self.rows() * width, width, lanes: self.lanes, skew: self.skew / 2, gap: 0 }
    }

    /// The number of values.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The values in a row.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The lanes in use.
    pub fn lanes(&self) -> usize {
        self.lanes
    }

    /// The steps by which a lane trails the one before it.
    pub fn skew(&self) -> usize {
        self.skew
    }

    /// The dead steps at each end of a row.
    pub fn gap(&self) -> usize {
        self.gap
    }

    /// The steps until the last lane has ended its last row.
    pub fn steps(&self) -> usize {
        self.rows().div_ceil(self.lanes) * self.period() + (self.lanes - 1) * self.skew
    }

    /// Whether `tap` is known by the time that it is needed, and is not before the first step.
    pub fn reaches(&self, tap: Tap) -> bool {
        self.distance(tap).is_some()
    }

    fn rows(&self) -> usize {
        self.count.div_ceil(self.width)
    }

    fn period(&self) -> usize {
        self.width + 2 * self.gap
    }

    /// The steps by which lane 0 trails the last lane's row above it, beyond the skew.
    pub(super) fn wrap_steps(&self) -> usize {
        self.period() - self.lanes * self.skew
    }

    /// How many steps and lanes back `tap` lies.
    pub(super) fn distance(&self, tap: Tap) -> Option<(usize, usize)> {
        let (bands, lanes) = (tap.rows as usize / self.lanes, tap.rows as usize % self.lanes);
        let steps = bands as i64 * self.period() as i64 + (lanes * self.skew) as i64;
        let steps = usize::try_from(steps + i64::from(tap.columns)).ok()?;
        let known = steps > 0 || tap.planes > 0;
        (known && steps <= self.steps()).then_some((steps, lanes))
    }

    /// Calls `visit` with each row's part of `steps`.
    pub fn for_each_segment(&self, steps: Range<usize>, mut visit: impl FnMut(Segment)) {
        let period = self.period();
        let first_band = steps.start.saturating_sub(self.lanes * self.skew) / period;
        for band in first_band..steps.end.div_ceil(period) {
            let band_start = band * period + self.gap;
            let (mut index, mut row_start) = (band * self.lanes * self.width, band_start);
            if band_start + self.lanes * self.skew + self.width <= steps.start {
                continue;
            }
            for lane in 0..self.lanes {
                if row_start >= steps.end || index >= self.count {
                    break;
                }
                let row_end = row_start + self.width.min(self.count - index);
                let (step, end) = (row_start.max(steps.start), row_end.min(steps.end));
                if step < end {
                    visit(Segment { lane, step, index: index + step - row_start, len: end - step });
                }
                (index, row_start) = (index + self.width, row_start + self.skew);
            }
        }
    }

    /// Sets `live` to one word for each step, with a bit for each lane that holds a value. The
    /// values in `holes`, which are disjoint ranges of the sequence, count as absent.
    pub fn live_lanes(&self, holes: &[Range<usize>], live: &mut Vec<u32>) {
        self.masks(live, |toggles| {
            for range in core::iter::once(&(0..self.count)).chain(holes) {
                let (mut row, mut column) = (range.start / self.width, range.start % self.width);
                let mut left = range.end.min(self.count).saturating_sub(range.start);
                while left > 0 {
                    let len = left.min(self.width - column);
                    self.toggle(toggles, row, self.gap + column, len);
                    (row, column, left) = (row + 1, 0, left - len);
                }
            }
        });
    }

    /// Sets `leading` to one word for each step, with a bit for each lane in the gap before a row.
    pub fn leading_lanes(&self, leading: &mut Vec<u32>) {
        let rows = if self.gap == 0 { 0 } else { self.rows() };
        self.masks(leading, |toggles| {
            (0..rows).for_each(|row| self.toggle(toggles, row, 0, self.gap))
        });
    }

    /// Builds masks from the steps at which their bits change.
    fn masks(&self, masks: &mut Vec<u32>, mark: impl FnOnce(&mut [u32])) {
        masks.clear();
        masks.resize(self.steps() + 1, 0);
        mark(masks);
        masks.pop();
        let mut current = 0;
        for mask in masks {
            current ^= *mask;
            *mask = current;
        }
    }

    fn toggle(&self, toggles: &mut [u32], row: usize, offset: usize, len: usize) {
        let (band, lane) = (row / self.lanes, row % self.lanes);
        let step = band * self.period() + lane * self.skew + offset;
        toggles[step] ^= 1 << lane;
        toggles[step + len] ^= 1 << lane;
    }

    /// Copies the sequence `values` into `dealt`, which has [`LANES`] places for each step. What
    /// the dead places receive is unspecified.
    pub fn deal<W: Word>(&self, values: &[W], dealt: &mut [W]) {
        let mut tile = [W::default(); LANES * TILE_STEPS];
        for (batch, dealt) in dealt.chunks_mut(tile.len()).enumerate() {
            let (start, steps) = (batch * TILE_STEPS, dealt.len() / LANES);
            self.for_each_segment(start..start + steps, |Segment { lane, step, index, len }| {
                tile[lane * TILE_STEPS + step - start..][..len]
                    .copy_from_slice(&values[index..][..len]);
            });
            transpose(&tile, TILE_STEPS, dealt, LANES, [LANES, steps]);
        }
    }

    /// The inverse of [`Self::deal`].
    pub fn collect<W: Word>(&self, dealt: &[W], values: &mut [W]) {
        let mut tile = [W::default(); LANES * TILE_STEPS];
        for (batch, dealt) in dealt.chunks(tile.len()).enumerate() {
            let (start, steps) = (batch * TILE_STEPS, dealt.len() / LANES);
            transpose(dealt, LANES, &mut tile, TILE_STEPS, [steps, LANES]);
            self.for_each_segment(start..start + steps, |Segment { lane, step, index, len }| {
                values[index..][..len]
                    .copy_from_slice(&tile[lane * TILE_STEPS + step - start..][..len]);
            });
        }
    }
}

/// Not a power of two, so that the rows of a tile fall into different cache sets.
const TILE_STEPS: usize = 144;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_lie_where_the_formula_says() {
        let layouts = [
            Layout::strips(1, 32),
            Layout::strips(1000, 32),
            Layout::wavefront(70 * 41, 70, 32),
            Layout::wavefront(1003, 9, 5),
            Layout::new(100, 1, 32, 0, 0),
        ];
        for layout in layouts.map(Option::unwrap) {
            let values: Vec<u32> = (0..layout.count as u32).collect();
            let mut dealt = vec![0; layout.steps() * LANES];
            layout.deal(&values, &mut dealt);
            let hole = layout.count / 3..layout.count / 2;
            let (mut live, mut expected) = (Vec::new(), vec![0; layout.steps()]);
            layout.live_lanes(core::slice::from_ref(&hole), &mut live);
            for index in 0..layout.count {
                let (row, column) = (index / layout.width, index % layout.width);
                let lane = row % layout.lanes;
                let step =
                    row / layout.lanes * layout.period() + lane * layout.skew + layout.gap + column;
                assert_eq!(dealt[step * LANES + lane], index as u32);
                expected[step] |= u32::from(!hole.contains(&index)) << lane;
            }
            assert_eq!(live, expected);
            let mut back = vec![u32::MAX; layout.count];
            layout.collect(&dealt, &mut back);
            assert_eq!(back, values);
        }
    }

    #[test]
    fn a_value_cannot_see_the_future() {
        let layout = Layout::new(6400, 100, 32, 3, 2).unwrap();
        assert!(
            layout.reaches(Tap::at(1, -2))
                && layout.reaches(Tap { planes: 1, rows: 0, columns: 0 })
        );
        assert!(!layout.reaches(Tap::at(1, -3)) && !layout.reaches(Tap::at(0, 0)));
        assert!(!layout.reaches(Tap::at(u32::MAX, i32::MAX)));
        assert_eq!(Layout::new(6400, 50, 32, 2, 2), None);
    }
}
