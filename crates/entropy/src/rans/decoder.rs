//! Decodes one plane, a batch of steps at a time.

use super::bins::{Bins, MAX_BINS};
use super::context::{Model, Thresholds, Tracker, levels};
use super::raw::Lookup;
use super::states::{self, FLOOR, ORDER, STEP_BYTES};
use super::tables;
use crate::bits::{Reader, padded};
use crate::{ENDS_EARLY, Error, by_width};
use floatpress_simd::lanes::{LANES, Layout, Window};
use floatpress_simd::{Buffer, Simd, Vector, Word, dispatch};

/// Decodes what an [`Encoder`](super::Encoder) wrote, in batches that stay in cache.
#[derive(Clone, Debug, Default)]
pub struct Decoder {
    bins: Bins,
    lookup: Lookup,
    model: Model,
    thresholds: Vec<u8>,
    precision: u32,
    entries: Vec<u32>,
    window: Window,
    states: [u32; LANES],
    /// Positions in the coded bytes: the next word, the first raw byte, the next raw bit, the end.
    word: usize,
    raw_start: usize,
    raw_bit: usize,
    end: usize,
    step: usize,
    batch_bins: Buffer,
    batch_len: usize,
}

impl Decoder {
    /// Reads the tables of a plane of `W` whose batches have at most `batch` steps.
    pub fn start<W: Word>(
        &mut self,
        coded: &[u8],
        layout: Layout,
        batch: usize,
    ) -> Result<(), Error> {
        self.read_header(coded, layout, batch, W::BITS)
    }

    fn read_header(
        &mut self,
        coded: &[u8],
        layout: Layout,
        batch: usize,
        bits: u32,
    ) -> Result<(), Error> {
        let mut reader = Reader::new(coded);
        self.bins.read(&mut reader, bits)?;
        self.lookup.fill(&self.bins, bits);
        self.precision = 10 + reader.take(2)?;
        if self.precision > 12 {
            return Err(Error("a table's precision is out of range"));
        }
        self.thresholds.clear();
        for _ in 0..reader.take(4)? {
            self.thresholds.push(reader.take(8)? as u8);
        }
        if !self.thresholds.is_empty() {
            self.model.read(&mut reader, layout)?;
            self.model.reset(&mut self.window, layout, batch);
        }
        self.entries.resize((self.thresholds.len() + 1) << self.precision, 0);
        let roots = &mut [0; MAX_BINS][..self.bins.len()];
        for table in self.entries.chunks_exact_mut(1 << self.precision) {
            tables::read(roots, &self.bins, &mut reader)?;
            tables::share_slots(roots, self.precision, |entry, slots| table[slots].fill(entry));
        }
        let words = reader.golomb(8)? as usize;
        for (state, lane) in self.states.iter_mut().zip(ORDER) {
            *state = FLOOR;
            if lane < layout.lanes() {
                let top = 15 + reader.take(4)?;
                *state = 1 << top | reader.take(top)?;
            }
        }
        self.word = coded.len() - reader.finish().len();
        self.raw_start = words
            .checked_mul(2)
            .and_then(|len| len.checked_add(self.word))
            .filter(|&at| at <= coded.len())
            .ok_or(ENDS_EARLY)?;
        (self.raw_bit, self.end, self.step) = (0, coded.len(), 0);
        Ok(())
    }

    /// Decodes the next `live.len()` steps into `values`. Dead lanes receive anything.
    ///
    /// `coded` is what [`Self::start`] was given, and `guide` is [`Self::bins`] of the plane before
    /// for the same steps, if the encoder had one. Damage shows in [`Self::finish`].
    pub fn decode<W: Word>(&mut self, coded: &[u8], live: &[u32], guide: &[u8], values: &mut [W]) {
        self.decode_bytes(coded, live, guide, bytemuck::cast_slice_mut(values), W::BITS);
    }

    fn decode_bytes(
        &mut self,
        coded: &[u8],
        live: &[u32],
        guide: &[u8],
        values: &mut [u8],
        bits: u32,
    ) {
        self.batch_len = live.len() * LANES;
        dispatch!(|simd| self.decode_bins(simd, coded, live, guide));
        by_width!(bits, Self::join(self, &coded[self.raw_start..], live, values));
        self.step += live.len();
    }

    fn join<W: Word>(&mut self, raw: &[u8], live: &[u32], values: &mut [u8]) {
        let values: &mut [W] = bytemuck::cast_slice_mut(values);
        self.raw_bit =
            dispatch!(|simd| self.lookup.join(simd, self.bins(), live, raw, self.raw_bit, values));
    }

    /// The bins of the last batch, which can guide the next plane.
    pub fn bins(&self) -> &[u8] {
        self.batch_bins.get(self.batch_len)
    }

    /// Checks that the steps decoded used up the coded bytes exactly.
    pub fn finish(&self) -> Result<(), Error> {
        let used_up =
            self.word == self.raw_start && self.raw_start + self.raw_bit.div_ceil(8) == self.end;
        if used_up && self.states == [FLOOR; LANES] {
            Ok(())
        } else {
            Err(Error("coded values are inconsistent"))
        }
    }

    #[inline(always)]
    fn decode_bins<S: Simd>(&mut self, simd: S, coded: &[u8], live: &[u32], guide: &[u8]) {
        let thresholds = Thresholds::new(simd, &self.thresholds);
        let mut tracker = None;
        if !self.thresholds.is_empty() {
            tracker =
                Some(Tracker::new(simd, &self.model, &mut self.window, self.step, live.len()));
        }
        let (precision, table, zero) = (self.precision, self.entries.as_slice(), simd.zero());
        let slot_mask = simd.splat((1u32 << precision) - 1);
        let mut states = [zero; 4];
        for (i, state) in states.iter_mut().enumerate() {
            *state = simd.load(&self.states[8 * i..]);
        }
        let (mut word, mut spare) = (self.word, [0; STEP_BYTES]);
        let out = self.batch_bins.take::<u8>(self.batch_len).as_chunks_mut::<LANES>().0;
        for (step, (out, &live)) in out.iter_mut().zip(live).enumerate() {
            let (mut activity, mut entries) = ([zero; 2], [zero; 4]);
            if let Some(tracker) = &tracker {
                activity = tracker.activity(guide, step);
                let [low, high] =
                    thresholds.contexts(simd, levels(activity)).zip_in_halves::<u8>(zero);
                entries = states::spread(
                    [low.shl::<u16>(precision), high.shl::<u16>(precision)],
                    [zero; 2],
                );
            }
            for (entry, &state) in entries.iter_mut().zip(&states) {
                *entry = simd.gather32(table, *entry | state & slot_mask);
            }
            states::silence(simd, &mut entries, live);
            let mut bins = [zero; 2];
            for (half, bins) in bins.iter_mut().enumerate() {
                *bins = entries[2 * half]
                    .shr::<u32>(24)
                    .narrow_in_halves::<u16>(entries[2 * half + 1].shr::<u32>(24));
            }
            if let Some(tracker) = &mut tracker {
                tracker.record(activity, bins, live);
            }
            bins[0].unzip::<u8>(bins[1])[0].store(out);
            let (words, mut at) = (padded(coded, word, &mut spare), 0);
            for (state, entry) in states.iter_mut().zip(entries) {
                *state = states::pop(simd, *state, entry, precision, words, &mut at);
            }
            word += at;
        }
        for (i, state) in states.iter().enumerate() {
            state.store(&mut self.states[8 * i..]);
        }
        self.word = word;
    }
}
