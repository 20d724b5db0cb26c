//! How busy the surroundings of a value are.
//!
//! Each value leaves a 16-bit trace: a blend of its own bin and the activity around it. The
//! activity is a weighted mean of the neighbours' traces, so a few taps see a wide area.

use super::fields;
use crate::Error;
use crate::bits::{Reader, Writer};
use alloc::vec::Vec;
use core::ops::Range;
use floatpress_simd::lanes::{Cursor, LANES, Layout, Tap, Window};
use floatpress_simd::{Simd, Vector};

pub(super) const MAX_TAPS: usize = 7;
pub(super) const MAX_CONTEXTS: usize = 16;

/// The weights and the memory are in 256ths.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Model {
    pub taps: Vec<(Tap, u8)>,
    /// What the bin at the same place in the plane before is multiplied by.
    pub guide: u16,
    /// The share of the activity in a trace.
    pub memory: u8,
    /// Bins above this count as this.
    pub cap: u8,
}

impl Model {
    pub fn write(&self, writer: &mut Writer) {
        writer.put(self.taps.len() as u64, fields::TAP_COUNT_BITS);
        for &(tap, weight) in &self.taps {
            writer.put_golomb(tap.rows, fields::TAP_ROWS_ORDER);
            writer.put_signed(tap.columns, fields::TAP_COLUMNS_ORDER);
            writer.put(weight.into(), fields::TAP_WEIGHT_BITS);
        }
        writer.put_golomb(self.guide.into(), fields::GUIDE_ORDER);
        writer.put(self.memory.into(), fields::MEMORY_BITS);
        writer.put(self.cap.into(), fields::CAP_BITS);
    }

    pub fn read(&mut self, reader: &mut Reader, layout: Layout) -> Result<(), Error> {
        self.taps.clear();
        for _ in 0..reader.take(fields::TAP_COUNT_BITS)? {
            let rows = reader.golomb(fields::TAP_ROWS_ORDER)?;
            let columns = reader.signed(fields::TAP_COLUMNS_ORDER)?;
            self.taps.push((Tap::at(rows, columns), reader.take(fields::TAP_WEIGHT_BITS)? as u8));
        }
        let guide = u16::try_from(reader.golomb(fields::GUIDE_ORDER)?);
        self.guide = guide.unwrap_or(0);
        self.memory = reader.take(fields::MEMORY_BITS)? as u8;
        self.cap = reader.take(fields::CAP_BITS)? as u8;
        if guide.is_err() || self.cap == 0 || !self.taps.iter().all(|&(tap, _)| layout.reaches(tap))
        {
            return Err(Error::header("a context is invalid"));
        }
        Ok(())
    }

    pub fn reset(&self, window: &mut Window, layout: Layout, batch: usize) {
        window.reset::<u16>(layout, self.taps.iter().map(|&(tap, _)| tap), 1, batch);
    }
}

/// A [`Model`] at work on some steps.
pub(super) struct Tracker<'a, S: Simd> {
    simd: S,
    cursor: Cursor<'a, u16>,
    weights: &'a [S::V],
    guide: Option<S::V>,
    memory: S::V,
    cap: S::V,
    gain: S::V,
}

impl<'a, S: Simd> Tracker<'a, S> {
    #[inline(always)]
    pub fn new(
        simd: S,
        model: &Model,
        window: &'a mut Window,
        steps: Range<usize>,
        weights: &'a mut [S::V; MAX_TAPS],
    ) -> Self {
        for (place, &(_, weight)) in weights.iter_mut().zip(&model.taps) {
            *place = simd.splat(u16::from(weight) << 8);
        }
        let mut taps = model.taps.iter().map(|&(tap, _)| tap);
        let gain = (256 - u32::from(model.memory)) * 255 / u32::from(model.cap);
        Self {
            simd,
            cursor: window.cursor(0, steps.start, steps.len(), &mut taps),
            weights: &weights[..model.taps.len()],
            guide: if model.guide > 0 { Some(simd.splat(model.guide)) } else { None },
            memory: simd.splat(u16::from(model.memory) << 8),
            cap: simd.splat(u16::from(model.cap)),
            gain: simd.splat(gain as u16),
        }
    }

    /// The activity of this step. `guide` holds the bins of the plane before, if there is one.
    #[inline(always)]
    pub fn activity(&self, guide: &[u8], step: usize) -> [S::V; 2] {
        let simd = self.simd;
        let mut sum = [simd.zero(); 2];
        if let (Some(weight), Some(bins)) =
            (self.guide, guide.get(step * LANES..(step + 1) * LANES))
        {
            for (half, sum) in sum.iter_mut().enumerate() {
                *sum = simd.load_widened::<u8>(&bins[16 * half..]).mul::<u16>(weight);
            }
        }
        for (tap, &weight) in self.weights.iter().enumerate() {
            let traces = self.cursor.neighbours(tap);
            for (half, sum) in sum.iter_mut().enumerate() {
                *sum = sum.add::<u16>(simd.load(&traces[16 * half..]).mul_high_u16(weight));
            }
        }
        sum
    }

    /// Records this step's symbols. A dead lane passes its activity on.
    #[inline(always)]
    pub fn record(&mut self, activity: [S::V; 2], mut bins: [S::V; 2], paired: bool, live: u32) {
        if paired {
            for bins in &mut bins {
                *bins = bins.shr::<u16>(4).add::<u16>(*bins & self.simd.splat(15u16));
            }
        }
        let mut traces = activity;
        for half in 0..2 {
            let own = bins[half].min::<u16>(self.cap).mul::<u16>(self.gain);
            traces[half] = activity[half].mul_high_u16(self.memory).add::<u16>(own);
        }
        if live != u32::MAX {
            for half in 0..2 {
                traces[half] =
                    self.simd.mask::<u16>(live >> (16 * half)).select(traces[half], activity[half]);
            }
        }
        self.cursor.push(self.simd, &traces);
    }
}

/// The top byte of each activity, in the order of [`Vector::narrow_in_halves`].
#[inline(always)]
pub(super) fn levels<V: Vector>([low, high]: [V; 2]) -> V {
    low.shr::<u16>(8).narrow_in_halves::<u8>(high.shr::<u16>(8))
}

/// The levels that end each context but the last.
pub(super) struct Thresholds<S: Simd> {
    /// With the top bit flipped, for a signed comparison, and padded with the highest level.
    flipped: [[S::V; 4]; MAX_CONTEXTS / 4],
    fours: usize,
}

impl<S: Simd> Thresholds<S> {
    #[inline(always)]
    pub fn new(simd: S, thresholds: &[u8]) -> Self {
        let mut flipped = [[simd.splat(i8::MAX); 4]; MAX_CONTEXTS / 4];
        for (place, threshold) in flipped.as_flattened_mut().iter_mut().zip(thresholds) {
            *place = simd.splat(threshold ^ 0x80);
        }
        Self { flipped, fours: thresholds.len().div_ceil(4) }
    }

    /// The number of thresholds below each level.
    #[inline(always)]
    pub fn contexts(&self, simd: S, levels: S::V) -> S::V {
        let levels = levels ^ simd.splat(0x80u8);
        let mut contexts = simd.zero();
        for &[a, b, c, d] in self.flipped.iter().take(self.fours) {
            let low = levels.gt::<i8>(a).add::<u8>(levels.gt::<i8>(b));
            let high = levels.gt::<i8>(c).add::<u8>(levels.gt::<i8>(d));
            contexts = contexts.sub::<u8>(low.add::<u8>(high));
        }
        contexts
    }
}
