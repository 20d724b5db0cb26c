//! Residuals in lanes, coded in memory order with Huffman codes.

use super::header::{Header, write_layout};
use super::restore::{Batch, Restorer, used_lanes};
use crate::budget::Budget;
use crate::native::assemble::Output;
use crate::native::plane::Plane;
use crate::native::predictor;
use crate::wire::Input;
use crate::{Error, Result};
use floatpress_entropy::huffman::{self, RUN};
use floatpress_predict::{Lanes, Predictor};
use floatpress_simd::lanes::{LANES, Layout};
use floatpress_simd::{Buffer, Word, dispatch, transpose};
use std::ops::Range;

/// The planes take turns, so many steps at a time. Their values then fit one run.
const TURN: usize = RUN / LANES;

/// Calls `visit` with each stretch of values in `steps` that lies outside the `holes`, in order:
/// with its place among rows that are `stride` apart, and its place among those values. Returns
/// the number of those.
fn for_each_stretch(
    layout: Layout,
    steps: Range<usize>,
    stride: usize,
    mut holes: &[Range<usize>],
    mut visit: impl FnMut(Range<usize>, Range<usize>),
) -> usize {
    let mut done = 0;
    layout.for_each_segment(steps.clone(), |segment| {
        let (mut index, end) = (segment.index, segment.index + segment.len);
        let first = segment.lane * stride + segment.step - steps.start;
        holes = &holes[holes.partition_point(|hole| hole.end <= index)..];
        let own = holes.iter().take_while(|hole| hole.start < end).cloned();
        for hole in own.chain(std::iter::once(end..end)) {
            if let Some(len @ 1..) = hole.start.checked_sub(index) {
                let place = first + index - segment.index;
                visit(place..place + len, done..done + len);
                done += len;
            }
            index = hole.end;
        }
    });
    done
}

/// How to write the integers.
#[derive(Clone, Copy)]
pub struct Recipe<'a> {
    /// How they lie in lanes.
    pub layout: Layout,
    /// The planes that vary.
    pub planes: &'a [Plane],
    /// What predicts each of those.
    pub predictors: &'a [Predictor],
}

/// Writes integers, keeping its scratch space between chunks.
#[derive(Default)]
pub struct Writer {
    lanes: Lanes,
    live: Vec<Vec<u32>>,
    dealt: Buffer,
    rows: Buffer,
}

impl Writer {
    /// Appends the integers of the planes that vary, which lie one after another in `values`.
    pub fn write<W: Word>(
        &mut self,
        recipe: &Recipe,
        values: &[W],
        huffman: &mut huffman::Encoder,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let Recipe { layout, planes, predictors } = *recipe;
        write_layout(layout, out);
        predictors.iter().try_for_each(|predictor| predictor::write(predictor, out))?;
        let (turn, taps) = (TURN.min(layout.steps()), predictors.iter().flat_map(Predictor::taps));
        self.lanes.reset::<W>(layout, &taps.collect::<Vec<_>>(), planes.len(), turn);
        self.live.resize_with(self.live.len().max(planes.len()), Vec::new);
        for (live, plane) in self.live.iter_mut().zip(planes) {
            layout.live_lanes(&plane.holes.runs, live);
        }
        let (stride, used) = (turn.next_multiple_of(16) | 16, used_lanes::<W>(layout.lanes()));
        let rows = self.rows.take::<W>(LANES * stride);
        for start in (0..layout.steps()).step_by(turn) {
            let steps = start..layout.steps().min(start + turn);
            let dealt = self.dealt.take::<W>(steps.len() * LANES);
            for (number, values) in values.chunks_exact(layout.count()).enumerate() {
                layout.for_each_segment(steps.clone(), |segment| {
                    rows[segment.lane * stride + segment.step - start..][..segment.len]
                        .copy_from_slice(&values[segment.index..][..segment.len]);
                });
                transpose(rows, stride, dealt, LANES, [used, steps.len()]);
                self.lanes.residuals(
                    &predictors[number],
                    number,
                    start,
                    &self.live[number][steps.clone()],
                    dealt,
                );
                transpose(dealt, LANES, rows, stride, [steps.len(), used]);
                let count = for_each_stretch(
                    layout,
                    steps.clone(),
                    stride,
                    &planes[number].holes.runs,
                    |from, to| dealt[to].copy_from_slice(&rows[from]),
                );
                huffman.encode(&dealt[..count], out);
            }
        }
        Ok(())
    }
}

pub(in crate::native) fn read<W: Word>(
    huffman: &mut huffman::Decoder,
    restorer: &mut Restorer,
    input: &mut Input,
    budget: &mut Budget,
    output: &mut Output,
) -> Result<()> {
    let planes: Vec<&Plane> = output.varying().collect();
    let header = Header::read(input, planes.len(), output.records(), W::BITS, false)?;
    let layout = header.layout;
    restorer.run(&header, TURN.min(layout.steps()), budget, output, &mut |batch: Batch<W>| {
        let Batch { plane, steps, live, dealt, rows, stride } = batch;
        let count = dispatch!(|_simd| live.iter().map(|live| live.count_ones()).sum::<u32>());
        let used = huffman.decode(input.clone().rest(), &mut dealt[..count as usize]);
        input.take(used.map_err(Error::damaged)?)?;
        for_each_stretch(layout, steps.clone(), stride, &planes[plane].holes.runs, |to, from| {
            rows[to].copy_from_slice(&dealt[from])
        });
        transpose(rows, stride, dealt, LANES, [used_lanes::<W>(layout.lanes()), steps.len()]);
        Ok(())
    })
}
