//! Encodes one plane: chooses bins and contexts, then codes the steps backwards.

use super::bins::MAX_BINS;
use super::cluster::Contexts;
use super::context::{MAX_CONTEXTS, Thresholds};
use super::fields::{self, PRECISIONS};
use super::plane::{Plane, resize};
use super::search::{Search, Symbols, TABLE_CYCLES};
use super::split::Splitter;
use super::states::{self, FLOOR, ORDER};
use super::tables;
use crate::bits::Writer;
use alloc::vec::Vec;
use floatpress_simd::lanes::LANES;
use floatpress_simd::{Buffer, Simd, Vector, Word, by_width, dispatch};

/// Encodes planes, keeping its scratch space between them.
#[derive(Clone, Debug, Default)]
pub struct Encoder {
    splitter: Splitter,
    search: Search,
    pairs: Buffer,
    pairs_live: Vec<u32>,
    words: Buffer,
    header: Buffer,
    /// A plane of `u8` values, which are coded as `u16`.
    widened: Vec<u16>,
}

impl Encoder {
    /// Appends the coded plane. `values` has 32 places for each step; the dead ones are cleared.
    ///
    /// # Panics
    /// If `values` has another length.
    pub fn encode<W: Word>(&mut self, plane: &Plane, values: &mut [W], out: &mut Vec<u8>) {
        assert_eq!(values.len(), plane.live.len() * LANES);
        if W::BITS > 8 {
            return self.encode_bytes(plane, bytemuck::cast_slice_mut(values), W::BITS, out);
        }
        let mut widened = core::mem::take(&mut self.widened);
        widened.resize(values.len(), 0);
        resize(values, &mut widened);
        self.encode_bytes(plane, bytemuck::cast_slice_mut(&mut widened), u16::BITS, out);
        resize(&widened, values);
        self.widened = widened;
    }

    /// The bin of each value of the last plane, which can guide the next.
    pub fn bins(&self) -> &[u8] {
        self.splitter.value_bins()
    }

    fn encode_bytes(&mut self, plane: &Plane, values: &mut [u8], bits: u32, out: &mut Vec<u8>) {
        by_width!(bits, Splitter::split(&mut self.splitter, plane, values));
        let Plane { layout, live, neighbours, guide, bits_per_cycle, thorough, .. } = *plane;
        let (bins, symbols) = (&self.splitter.bins, self.splitter.value_bins());
        let mut coded =
            Symbols { bins, layout, live, symbols, neighbours, guide, bits_per_cycle, thorough };
        if bins.paired {
            self.pairs_live.clear();
            self.pairs_live.extend(live.chunks(2).map(|pair| pair[0] | pair[pair.len() - 1]));
            let pairs = self.pairs.take(self.pairs_live.len() * LANES);
            dispatch!(pair_up: |simd| pair_up(simd, symbols, pairs));
            coded = Symbols {
                layout: layout.halved(),
                live: &self.pairs_live,
                symbols: pairs,
                ..coded
            };
        }
        let (model, mut contexts) = self.search.choose(&coded);
        let precision = choose_precision(&coded, &contexts);

        let mut entries = [0; MAX_CONTEXTS * MAX_BINS];
        for (counts, entries) in
            contexts.counts.chunks_mut(bins.symbols()).zip(entries.chunks_mut(MAX_BINS))
        {
            tables::take_roots(counts, bins, precision);
            tables::share_slots(counts, precision, |entry, _| {
                entries[entry as usize >> 24] = entry
            });
        }
        let words_end = 2 * coded.symbols.len() + 16;
        let (words, levels) = (self.words.take(words_end), self.search.levels(coded.symbols.len()));
        let (states, words_start) = dispatch!(push_steps: |simd| push_steps(
            simd,
            &coded,
            levels,
            &contexts.thresholds,
            &entries,
            precision,
            words
        ));

        let mut writer =
            Writer::new(self.header.take(1024 + 4 * (contexts.counts.len() + bins.len())));
        bins.write(&mut writer);
        writer.put((precision - PRECISIONS.start()).into(), fields::PRECISION_BITS);
        writer.put(contexts.thresholds.len() as u64, fields::THRESHOLD_COUNT_BITS);
        for &threshold in &contexts.thresholds {
            writer.put(threshold.into(), fields::THRESHOLD_BITS);
        }
        if !contexts.thresholds.is_empty() {
            model.write(&mut writer);
        }
        contexts
            .counts
            .chunks(bins.symbols())
            .for_each(|roots| tables::write(roots, bins, &mut writer));
        writer.put_golomb(((words_end - words_start) / 2) as u32, fields::WORD_COUNT_ORDER);
        for (state, _) in
            states.into_iter().zip(ORDER).filter(|&(_, lane)| lane < plane.layout.lanes())
        {
            let top = state.ilog2();
            writer.put((top - fields::LOWEST_STATE_TOP).into(), fields::STATE_TOP_BITS);
            writer.put((state - (1 << top)).into(), top);
        }
        out.extend_from_slice(writer.finish());
        out.extend_from_slice(&self.words.get(words_end)[words_start..]);
        out.extend_from_slice(self.splitter.raw());
    }
}

/// Joins the bins of each two steps, the first in the low four bits.
#[inline(always)]
fn pair_up<S: Simd>(simd: S, bins: &[u8], pairs: &mut [u8]) {
    for (steps, pair) in bins.as_chunks::<LANES>().0.chunks(2).zip(pairs.as_chunks_mut::<LANES>().0)
    {
        let second = if let [_, second] = steps { simd.load(second) } else { simd.zero() };
        (simd.load(&steps[0]) | second.shl::<u16>(4)).store(pair);
    }
}

/// Codes all steps, last first. Returns the states and where the words start.
#[inline(always)]
fn push_steps<S: Simd>(
    simd: S,
    plane: &Symbols,
    levels: &[u8],
    thresholds: &[u8],
    table: &[u32],
    precision: u32,
    words: &mut [u8],
) -> ([u32; LANES], usize) {
    let (thresholds, zero) = (Thresholds::new(simd, thresholds), simd.zero());
    let (live, mut at) = (plane.live, words.len());
    let bins = plane.symbols.as_chunks::<LANES>().0;
    let levels = levels.as_chunks::<LANES>().0;
    let mut states = [simd.splat(FLOOR); 4];
    for ((bins, levels), &live) in bins.iter().zip(levels).zip(live).rev() {
        let [low, high] = zero.zip_in_halves::<u8>(thresholds.contexts(simd, simd.load(levels)));
        let places =
            [low | simd.load_widened::<u8>(bins), high | simd.load_widened::<u8>(&bins[16..])];
        let entries = states::entries(simd, table, places, live);
        for i in (0..4).rev() {
            states[i] = states::push(simd, states[i], entries[i], precision, words, &mut at);
        }
    }
    let mut last = [0; LANES];
    for (i, state) in states.iter().enumerate() {
        state.store(&mut last[8 * i..]);
    }
    (last, at)
}

/// Larger tables cost cache misses, and pay where rare symbols would take slots from common ones.
fn choose_precision(plane: &Symbols, contexts: &Contexts) -> u32 {
    let bins = plane.bins.symbols();
    let cost = |precision: u32| {
        let mut bits = 0.0;
        for counts in contexts.counts.chunks(bins) {
            let mut roots = counts.to_vec();
            tables::take_roots(&mut roots, plane.bins, precision);
            tables::share_slots(&roots, precision, |entry, slots| {
                let each = f64::from(precision) - floatpress_simd::log2(slots.len() as f64);
                bits += f64::from(counts[entry as usize >> 24]) * each;
            });
        }
        let slots = ((contexts.counts.len() / bins) << precision) as f64;
        bits + slots / 1024.0
            * (plane.layout.count() as f64 * TABLE_CYCLES + 300.0)
            * plane.bits_per_cycle
    };
    let costs = PRECISIONS.map(|precision| (cost(precision), precision));
    costs.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(*PRECISIONS.start(), |(_, precision)| precision)
}
