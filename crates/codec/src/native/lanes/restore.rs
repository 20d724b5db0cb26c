//! From residuals in lanes to the chunk, a batch of steps at a time.

use super::header::Header;
use crate::Result;
use crate::budget::Budget;
use crate::native::assemble::Output;
use floatpress_predict::{Lanes, Predictor};
use floatpress_simd::lanes::{LANES, Segment};
use floatpress_simd::{Buffer, Word, transpose};
use std::ops::Range;

/// Shorter rows are joined before they are mapped, as starting on each would take longer.
const SHORTEST_MAPPED_ALONE: usize = 256;

/// One plane's share of a batch, which is to be filled with residuals.
pub(super) struct Batch<'a, W> {
    pub plane: usize,
    pub steps: Range<usize>,
    /// The lanes that hold a value, for each of those steps.
    pub live: &'a [u32],
    /// The target: 32 places for each step.
    pub dealt: &'a mut [W],
    /// Scratch space: `stride` places for each lane.
    pub rows: &'a mut [W],
    pub stride: usize,
}

#[derive(Default)]
pub(in crate::native) struct Restorer {
    lanes: Lanes,
    live: Vec<Vec<u32>>,
    dealt: Buffer,
    rows: Buffer,
    joined: Buffer,
}

impl Restorer {
    /// Fills `output` in batches of at most `batch` steps, whose residuals `fill` gives.
    pub(super) fn run<W: Word>(
        &mut self,
        header: &Header,
        batch: usize,
        budget: &mut Budget,
        output: &mut Output,
        fill: &mut dyn FnMut(Batch<W>) -> Result<()>,
    ) -> Result<()> {
        let (layout, planes) = (header.layout, header.predictors.len());
        let taps: Vec<_> = header.predictors.iter().flat_map(Predictor::taps).collect();
        self.lanes.reset::<W>(layout, &taps, planes, batch);
        budget.spend(self.lanes.scratch_bytes() + planes * size_of::<u32>() * layout.steps())?;
        self.live.resize_with(self.live.len().max(planes), Vec::new);
        for (live, plane) in self.live.iter_mut().zip(output.varying()) {
            layout.live_lanes(&plane.holes.runs, live);
        }
        // Lanes that lay a power of two apart would share a few cache sets.
        let stride = batch.next_multiple_of(16) | 16;
        let (rows, used) =
            (self.rows.take::<W>(planes * LANES * stride), used_lanes::<W>(layout.lanes()));
        for start in (0..layout.steps()).step_by(batch) {
            let steps = start..layout.steps().min(start + batch);
            let dealt = self.dealt.take::<W>(steps.len() * LANES);
            for (plane, rows) in rows.chunks_exact_mut(LANES * stride).enumerate() {
                let live = &self.live[plane][steps.clone()];
                fill(Batch { plane, steps: steps.clone(), live, dealt, rows, stride })?;
                self.lanes.restore(&header.predictors[plane], plane, start, live, dealt);
                transpose(dealt, LANES, rows, stride, [steps.len(), used]);
            }
            let (plane_len, place) =
                (LANES * stride, |segment: Segment| segment.lane * stride + segment.step - start);
            let mut put = |integers: &[W], records: Range<usize>| {
                output.put(
                    bytemuck::cast_slice(integers),
                    plane_len * size_of::<W>(),
                    records.start,
                    records.len(),
                );
            };
            if layout.width() >= SHORTEST_MAPPED_ALONE {
                layout.for_each_segment(steps, |segment| {
                    put(&rows[place(segment)..], segment.index..segment.index + segment.len)
                });
                continue;
            }
            let (joined, mut records) = (self.joined.take::<W>(rows.len()), 0..0);
            layout.for_each_segment(steps, |segment| {
                if segment.index != records.end {
                    put(joined, std::mem::replace(&mut records, segment.index..segment.index));
                }
                for (rows, joined) in
                    rows.chunks_exact(plane_len).zip(joined.chunks_exact_mut(plane_len))
                {
                    joined[records.len()..][..segment.len]
                        .copy_from_slice(&rows[place(segment)..][..segment.len]);
                }
                records.end += segment.len;
            });
            put(joined, records);
        }
        Ok(())
    }
}

/// The lanes worth transposing: those in use, and enough others to fill whole vectors.
pub(super) fn used_lanes<W>(lanes: usize) -> usize {
    lanes.next_multiple_of(16 / size_of::<W>())
}
