//! Residuals in lanes, coded with rANS and contexts.

use super::header::{Header, write_layout};
use super::restore::{Batch, Restorer};
use crate::budget::Budget;
use crate::native::assemble::Output;
use crate::native::predictor;
use crate::wire::{Input, put_block};
use crate::{Error, Result};
use floatpress_entropy::rans;
use floatpress_predict::{Lanes, Predictor};
use floatpress_simd::lanes::{LANES, Layout, Tap};
use floatpress_simd::{Buffer, Word};
use std::ops::Range;

/// The steps that are decoded at a time: as many as stay in the second-level cache, an even
/// number, and not a power of two, which would alias there.
fn batch_steps(planes: usize, size: usize) -> usize {
    (4096 / size / planes.div_ceil(3)).max(128).next_power_of_two() + 16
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
    /// Tells the entropy coder how to search for its tables.
    pub search: &'a dyn Fn(rans::Plane) -> rans::Plane,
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
        write_layout(layout, out);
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
        let plane = rans::Plane::new(layout, live).neighbours(recipe.neighbours).guide(guide);
        coded.clear();
        rans.encode(&(recipe.search)(plane), dealt, coded);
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

#[derive(Default)]
pub(in crate::native) struct Reader(Vec<rans::Decoder>);

impl Reader {
    pub fn read<W: Word>(
        &mut self,
        restorer: &mut Restorer,
        input: &mut Input,
        budget: &mut Budget,
        output: &mut Output,
    ) -> Result<()> {
        let planes = output.varying().count();
        let header = Header::read(input, planes, output.records(), W::BITS, true)?;
        let batch = batch_steps(planes, size_of::<W>()).min(header.layout.steps());
        self.0.resize_with(self.0.len().max(planes), Default::default);
        let decoders = &mut self.0[..planes];
        for (decoder, coded) in decoders.iter_mut().zip(&header.blocks) {
            decoder.start::<W>(coded, header.layout, batch).map_err(Error::damaged)?;
            budget.spend(decoder.scratch_bytes())?;
        }
        restorer.run(
            &header,
            batch,
            budget,
            output,
            &mut |Batch::<W> { plane, live, dealt, .. }| {
                let (before, rest) = decoders.split_at_mut(plane);
                rest[0].decode(
                    header.blocks[plane],
                    live,
                    before.last().map_or(&[], rans::Decoder::bins),
                    dealt,
                );
                Ok(())
            },
        )?;
        decoders.iter().try_for_each(|decoder| decoder.finish().map_err(Error::damaged))
    }
}
