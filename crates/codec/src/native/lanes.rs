//! Prediction and rANS, on 32 rows at once.

use super::assemble::Output;
use super::plane::Plane;
use super::predictor;
use crate::budget::Budget;
use crate::wire::{Input, put_block, put_varint};
use crate::{Error, Result};
use floatpress_entropy::rans;
use floatpress_predict::{Lanes, Predictor};
use floatpress_simd::lanes::{LANES, Layout, Tap};
use floatpress_simd::{Buffer, Word, transpose};
use std::ops::Range;

/// One byte holds the gap in so many low bits, and the skew above them.
const GAP_BITS: usize = 4;

/// The steps that are decoded at a time: as many as stay in the second-level cache, an even
/// number, and not a power of two, which would alias there.
fn batch_steps(planes: usize, size: usize) -> usize {
    (4096 / size / planes.div_ceil(3)).max(128).next_power_of_two() + 16
}

/// Whether the format allows so many planes in these lanes. That bounds a decoder's memory and time
/// by the size of the chunk, however few lanes it uses.
pub fn is_compact(layout: Layout, planes: usize) -> bool {
    layout.steps() * planes <= layout.count() * planes / 8 + 8192
}

/// How to code the integers of one plane.
#[derive(Clone, Copy)]
pub struct Recipe<'a> {
    /// What predicts them.
    pub predictor: &'a Predictor,
    /// The places that are skipped.
    pub holes: &'a [Range<usize>],
    /// The taps that contexts may look at, with their weights.
    pub neighbours: &'a [(Tap, u8)],
    /// See [`rans::Plane::codes`].
    pub codes: bool,
    /// See [`rans::Plane::bits_per_cycle`].
    pub bits_per_cycle: f64,
    /// See [`rans::Plane::thorough`].
    pub thorough: bool,
}

/// Writes integers, keeping its scratch space between chunks.
#[derive(Default)]
pub struct Writer {
    lanes: Lanes,
    rans: rans::Encoder,
    dealt: Buffer,
    live: Vec<u32>,
    guide: Vec<u8>,
    coded: Vec<u8>,
}

impl Writer {
    /// Appends the layout of so many planes, whose predictors have only these `taps`.
    pub fn start<W: Word>(
        &mut self,
        layout: Layout,
        taps: &[Tap],
        planes: usize,
        out: &mut Vec<u8>,
    ) -> Planes<'_> {
        put_varint(out, layout.width() as u64);
        out.extend([layout.lanes() as u8, (layout.skew() << GAP_BITS | layout.gap()) as u8]);
        self.lanes.reset::<W>(layout, taps, planes, layout.steps());
        self.guide.clear();
        Planes { scratch: self, layout, planes: 0..planes }
    }
}

/// The planes of a chunk that are still to be written.
pub struct Planes<'a> {
    scratch: &'a mut Writer,
    layout: Layout,
    planes: Range<usize>,
}

impl Planes<'_> {
    /// The size of the next plane's coded residuals under this recipe. It writes nothing.
    pub fn measure<W: Word>(&mut self, recipe: &Recipe, values: &[W]) -> usize {
        let (Writer { lanes, rans, dealt, live, guide, coded }, layout) =
            (&mut *self.scratch, self.layout);
        layout.live_lanes(recipe.holes, live);
        let dealt = dealt.take::<W>(layout.steps() * LANES);
        layout.deal(values, dealt);
        lanes.residuals(recipe.predictor, self.planes.start, 0, live, dealt);
        let plane = rans::Plane::new(layout, live)
            .neighbours(recipe.neighbours)
            .guide(guide)
            .codes(recipe.codes)
            .bits_per_cycle(recipe.bits_per_cycle)
            .thorough(recipe.thorough);
        coded.clear();
        rans.encode(&plane, dealt, coded);
        coded.len()
    }

    /// Appends the next plane.
    pub fn write<W: Word>(
        &mut self,
        recipe: &Recipe,
        values: &[W],
        out: &mut Vec<u8>,
    ) -> Result<()> {
        self.measure(recipe, values);
        predictor::write(recipe.predictor, out)?;
        put_block(out, &self.scratch.coded);
        self.planes.start += 1;
        if !self.planes.is_empty() {
            self.scratch.guide.clear();
            self.scratch.guide.extend_from_slice(self.scratch.rans.bins());
        }
        Ok(())
    }
}

/// A plane's predictor and its coded residuals.
type Coded<'a> = (Predictor, &'a [u8]);

fn read_header<'a>(
    input: &mut Input<'a>,
    planes: usize,
    count: usize,
    bits: u32,
) -> Result<(Layout, Vec<Coded<'a>>)> {
    let (width, [lanes, spacing]) = (input.count(count)?, input.array()?.map(usize::from));
    let layout = Layout::new(count, width, lanes, spacing >> GAP_BITS, spacing % (1 << GAP_BITS))
        .filter(|&layout| is_compact(layout, planes))
        .ok_or_else(|| Error::damaged("a chunk's lanes do not fit it"))?;
    let coded = (0..planes).map(|plane| match predictor::read(input)? {
        predictor if predictor.is_valid(layout, plane, bits) => Ok((predictor, input.block()?)),
        _ => Err(Error::damaged("a predictor is invalid")),
    });
    Ok((layout, coded.collect::<Result<_>>()?))
}

pub(super) fn describe(
    input: &mut Input,
    planes: usize,
    count: usize,
    bits: u32,
) -> Result<Vec<String>> {
    Ok(read_header(input, planes, count, bits)?
        .1
        .iter()
        .map(|(predictor, _)| predictor::name(predictor))
        .collect())
}

#[derive(Default)]
pub(super) struct Reader {
    lanes: Lanes,
    rans: Vec<rans::Decoder>,
    live: Vec<Vec<u32>>,
    dealt: Buffer,
    rows: Buffer,
}

impl Reader {
    pub fn read<W: Word>(
        &mut self,
        input: &mut Input,
        planes: &[&Plane],
        count: usize,
        budget: &mut Budget,
        output: &mut Output,
    ) -> Result<()> {
        let (layout, coded) = read_header(input, planes.len(), count, W::BITS)?;
        let batch = batch_steps(planes.len(), size_of::<W>()).min(layout.steps());
        let taps: Vec<_> = coded.iter().flat_map(|(predictor, _)| predictor.taps()).collect();
        self.lanes.reset::<W>(layout, &taps, planes.len(), batch);
        if self.rans.len() < planes.len() {
            self.rans.resize_with(planes.len(), Default::default);
            self.live.resize_with(planes.len(), Vec::new);
        }
        for (i, plane) in planes.iter().enumerate() {
            self.rans[i].start::<W>(coded[i].1, layout, batch).map_err(Error::damaged)?;
            budget.spend(self.rans[i].scratch_bytes() + 4 * layout.steps())?;
            layout.live_lanes(&plane.holes.runs, &mut self.live[i]);
        }
        budget.spend(self.lanes.scratch_bytes())?;
        let rows = self.rows.take::<W>(planes.len() * LANES * batch);
        for start in (0..layout.steps()).step_by(batch) {
            let steps = batch.min(layout.steps() - start);
            let dealt = self.dealt.take::<W>(steps * LANES);
            for (i, ((predictor, coded), rows)) in
                coded.iter().zip(rows.chunks_exact_mut(LANES * batch)).enumerate()
            {
                let (live, (before, rest)) =
                    (&self.live[i][start..start + steps], self.rans.split_at_mut(i));
                rest[0].decode(coded, live, before.last().map_or(&[], rans::Decoder::bins), dealt);
                self.lanes.restore(predictor, i, start, live, dealt);
                transpose(dealt, LANES, rows, batch, [steps, LANES]);
            }
            layout.for_each_segment(start..start + steps, |segment| {
                let integers =
                    bytemuck::cast_slice(&rows[segment.lane * batch + segment.step - start..]);
                output.put(integers, LANES * batch * size_of::<W>(), segment.index, segment.len);
            });
        }
        self.rans[..planes.len()].iter().try_for_each(|rans| rans.finish().map_err(Error::damaged))
    }
}
