//! Decodes one plane, a batch of steps at a time.

use super::bins::{Bins, MAX_BINS};
use super::context::{MAX_TAPS, Model, Thresholds, Tracker, levels};
use super::fields::{self, PRECISIONS};
use super::plane::resize;
use super::raw::Lookup;
use super::states::{self, FLOOR, ORDER, STEP_BYTES};
use super::tables;
use crate::bits::{Reader, padded};
use crate::{ENDS_EARLY, Error, ErrorKind};
use alloc::vec::Vec;
use floatpress_simd::lanes::{LANES, Layout, Window};
use floatpress_simd::{Buffer, Simd, Vector, Word, by_width, dispatch};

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
    /// A batch of `u8` values, which are coded as `u16`.
    widened: Vec<u16>,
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
        self.lookup.fill(&self.bins, bits.max(u16::BITS));
        self.precision = PRECISIONS.start() + reader.take(fields::PRECISION_BITS)?;
        if !PRECISIONS.contains(&self.precision) {
            return Err(Error::header("a table's precision is out of range"));
        }
        self.thresholds.clear();
        for _ in 0..reader.take(fields::THRESHOLD_COUNT_BITS)? {
            self.thresholds.push(reader.take(fields::THRESHOLD_BITS)? as u8);
        }
        if !self.thresholds.is_empty() {
            let layout = if self.bins.paired { layout.halved() } else { layout };
            self.model.read(&mut reader, layout)?;
            self.model.reset(&mut self.window, layout, batch.div_ceil(self.bins.span()));
        }
        self.entries.resize((self.thresholds.len() + 1) << self.precision, 0);
        let roots = &mut [0; MAX_BINS][..self.bins.symbols()];
        for table in self.entries.chunks_exact_mut(1 << self.precision) {
            tables::read(roots, &self.bins, &mut reader)?;
            tables::share_slots(roots, self.precision, |entry, slots| table[slots].fill(entry));
        }
        let words = reader.golomb(fields::WORD_COUNT_ORDER)? as usize;
        for (state, lane) in self.states.iter_mut().zip(ORDER) {
            *state = FLOOR;
            if lane < layout.lanes() {
                let top = fields::LOWEST_STATE_TOP + reader.take(fields::STATE_TOP_BITS)?;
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

    /// About the memory that decoding the plane will take.
    pub fn scratch_bytes(&self) -> usize {
        let window = if self.thresholds.is_empty() { 0 } else { self.window.bytes() };
        window.saturating_add(size_of_val(self.entries.as_slice()))
    }

    /// Decodes the next `live.len()` steps into `values`. Dead lanes receive anything. Every batch
    /// but the last must have an even number of steps.
    ///
    /// `coded` is what [`Self::start`] was given, and `guide` is [`Self::bins`] of the plane before
    /// for the same steps, if the encoder had one. Damage shows in [`Self::finish`].
    pub fn decode<W: Word>(&mut self, coded: &[u8], live: &[u32], guide: &[u8], values: &mut [W]) {
        if W::BITS > 8 {
            return self.decode_bytes(
                coded,
                live,
                guide,
                bytemuck::cast_slice_mut(values),
                W::BITS,
            );
        }
        let mut widened = core::mem::take(&mut self.widened);
        widened.resize(values.len(), 0);
        self.decode_bytes(coded, live, guide, bytemuck::cast_slice_mut(&mut widened), u16::BITS);
        resize(&widened, values);
        self.widened = widened;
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
        match self.thresholds.is_empty() {
            true => dispatch!(bins: |simd| self.decode_bins::<_, false>(simd, coded, live, guide)),
            false => {
                dispatch!(bins_in_context: |simd| self.decode_bins::<_, true>(simd, coded, live, guide))
            }
        }
        by_width!(bits, Self::join(self, &coded[self.raw_start..], live, values));
        self.step += live.len().div_ceil(self.bins.span());
    }

    fn join<W: Word>(&mut self, raw: &[u8], live: &[u32], values: &mut [u8]) {
        let values: &mut [W] = bytemuck::cast_slice_mut(values);
        let bins = self.batch_bins.get::<u8>(self.batch_len).as_chunks().0;
        self.raw_bit = self.lookup.join(bins, live, raw, self.raw_bit, values.as_chunks_mut().0);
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
            Err(Error::new(ErrorKind::Inconsistent, "coded values are inconsistent"))
        }
    }

    #[inline(always)]
    fn decode_bins<S: Simd, const CONTEXTS: bool>(
        &mut self,
        simd: S,
        coded: &[u8],
        live: &[u32],
        guide: &[u8],
    ) {
        let thresholds = Thresholds::new(simd, &self.thresholds);
        let (paired, span) = (self.bins.paired, self.bins.span());
        let (mut tracker, weights) = (None, &mut [simd.zero(); MAX_TAPS]);
        if CONTEXTS {
            let steps = self.step..self.step + live.len().div_ceil(span);
            tracker = Some(Tracker::new(simd, &self.model, &mut self.window, steps, weights));
        }
        let (precision, table, zero) = (self.precision, self.entries.as_slice(), simd.zero());
        let slot_mask = simd.splat((1u32 << precision) - 1);
        let mut states = [zero; 4];
        for (i, state) in states.iter_mut().enumerate() {
            *state = simd.load(&self.states[8 * i..]);
        }
        let (mut word, mut spare) = (self.word, [0; STEP_BYTES]);
        let out = self.batch_bins.take::<u8>(self.batch_len + LANES).as_chunks_mut::<LANES>().0;
        let (lives, mut step) = (live, 0);
        while step < lives.len() {
            let (first, second) = (lives[step], lives.get(step + 1).copied().unwrap_or(0));
            let live = if paired { first | second } else { first };
            let (mut activity, mut places) = ([zero; 2], [zero; 2]);
            if let Some(tracker) = &tracker {
                activity = tracker.activity(guide, step);
                let contexts = thresholds.contexts(simd, levels(activity));
                places = zero.zip_in_halves::<u8>(contexts.shl::<u16>(precision - 8));
            }
            for (half, place) in places.iter_mut().enumerate() {
                let (low, high) = (states[2 * half] & slot_mask, states[2 * half + 1] & slot_mask);
                *place = *place | low.narrow_in_halves::<u16>(high);
            }
            let entries = states::entries(simd, table, places, live);
            let mut bins = [zero; 2];
            for (half, bins) in bins.iter_mut().enumerate() {
                *bins = entries[2 * half]
                    .shr::<u32>(24)
                    .narrow_in_halves::<u16>(entries[2 * half + 1].shr::<u32>(24));
            }
            if let Some(tracker) = &mut tracker {
                tracker.record(activity, bins, paired, live);
            }
            let symbols = bins[0].unzip::<u8>(bins[1])[0];
            if paired {
                let (mut low, mut high) = (symbols & simd.splat(15u8), symbols.shr::<u8>(4));
                if first != second {
                    (low, high) = (low & simd.mask::<u8>(first), high & simd.mask::<u8>(second));
                }
                low.store(&mut out[step]);
                high.store(&mut out[step + 1]);
            } else {
                symbols.store(&mut out[step]);
            }
            let (words, mut at) = (padded(coded, word, &mut spare), 0);
            for (state, entry) in states.iter_mut().zip(entries) {
                *state = states::pop(simd, *state, entry, precision, words, &mut at);
            }
            (word, step) = (word + at, step + span);
        }
        for (i, state) in states.iter().enumerate() {
            state.store(&mut self.states[8 * i..]);
        }
        self.word = word;
    }
}
