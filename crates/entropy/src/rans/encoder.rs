//! Encodes one plane: chooses bins and contexts, then codes the steps backwards.

use super::bins::{Bins, Cells, Chooser, MAX_BINS};
use super::cluster::{Contexts, cluster, table_bits};
use super::context::{MAX_CONTEXTS, MAX_TAPS, Model, Thresholds, Tracker, levels};
use super::states::{self, FLOOR, ORDER};
use super::tables;
use crate::bits::Writer;
use crate::by_width;
use floatpress_simd::lanes::{LANES, Layout, Tap, Window};
use floatpress_simd::{Buffer, Simd, Vector, Word, dispatch};

/// What contexts add to the decoding time of a value, and what each table adds, in cycles.
const CONTEXT_CYCLES: f64 = 1.5;
const TABLE_CYCLES: f64 = 0.06;

/// What each bin adds to the decoding time of a value, in cycles.
const BIN_CYCLES: f64 = 0.01;

/// The steps that a context model is tracked for at a time.
const BATCH: usize = 128;

/// How a plane's values lie, and how hard to work on them.
#[derive(Clone, Copy, Debug)]
pub struct Plane<'a> {
    layout: Layout,
    live: &'a [u32],
    neighbours: &'a [(Tap, u8)],
    guide: &'a [u8],
    bits_per_cycle: f64,
    thorough: bool,
}

impl<'a> Plane<'a> {
    /// A plane with one word of [`Layout::live_lanes`] for each step, and no contexts.
    pub fn new(layout: Layout, live: &'a [u32]) -> Self {
        Self { layout, live, neighbours: &[], guide: &[], bits_per_cycle: 0.0, thorough: false }
    }

    /// Lets contexts look at up to seven neighbours in the plane, with these relative weights.
    pub fn neighbours(self, neighbours: &'a [(Tap, u8)]) -> Self {
        Self { neighbours, ..self }
    }

    /// Lets contexts look at [`Encoder::bins`] of the plane before.
    pub fn guide(self, guide: &'a [u8]) -> Self {
        Self { guide, ..self }
    }

    /// Gives up this many bits for each cycle of decoding time that it saves.
    pub fn bits_per_cycle(self, bits_per_cycle: f64) -> Self {
        Self { bits_per_cycle, ..self }
    }

    /// Searches many context models, at several times the encoding time.
    pub fn thorough(self, thorough: bool) -> Self {
        Self { thorough, ..self }
    }
}

/// Encodes planes, keeping its scratch space between them.
#[derive(Clone, Debug, Default)]
pub struct Encoder {
    bins: Bins,
    cell_counts: Vec<u32>,
    cell_entries: Vec<u32>,
    value_bins: Buffer,
    len: usize,
    levels: Buffer,
    level_counts: Vec<u32>,
    window: Window,
    raw: Buffer,
    words: Buffer,
    header: Buffer,
}

impl Encoder {
    /// Appends the coded plane. `values` has 32 places for each step; the dead ones are cleared.
    ///
    /// # Panics
    /// If `values` has another length, or is `u8`.
    pub fn encode<W: Word>(&mut self, plane: &Plane, values: &mut [W], out: &mut Vec<u8>) {
        assert_eq!(values.len(), plane.live.len() * LANES);
        self.encode_bytes(plane, bytemuck::cast_slice_mut(values), W::BITS, out);
    }

    /// The bin of each value of the last plane, which can guide the next.
    pub fn bins(&self) -> &[u8] {
        self.value_bins.get(self.len)
    }

    fn encode_bytes(&mut self, plane: &Plane, values: &mut [u8], bits: u32, out: &mut Vec<u8>) {
        self.len = plane.live.len() * LANES;
        let raw_len = by_width!(bits, Self::split(self, plane, values));
        let (model, mut contexts) = self.choose_contexts(plane);
        let precision = choose_precision(plane, &contexts, self.bins.len());

        let mut entries = [0; MAX_CONTEXTS * MAX_BINS];
        for (counts, entries) in
            contexts.counts.chunks_mut(self.bins.len()).zip(entries.chunks_mut(MAX_BINS))
        {
            tables::take_roots(counts, precision);
            tables::share_slots(counts, precision, |entry, _| {
                entries[entry as usize >> 24] = entry
            });
        }
        let words_end = 2 * self.len + 16;
        let (states, words_start) = dispatch!(|simd| self.push_steps(
            simd,
            plane.live,
            &contexts.thresholds,
            &entries,
            precision,
            words_end
        ));

        let mut writer =
            Writer::new(self.header.take(1024 + 4 * (contexts.counts.len() + self.bins.len())));
        self.bins.write(&mut writer);
        writer.put(u64::from(precision) - 10, 2);
        writer.put(contexts.thresholds.len() as u64, 4);
        contexts.thresholds.iter().for_each(|&threshold| writer.put(threshold.into(), 8));
        if !contexts.thresholds.is_empty() {
            model.write(&mut writer);
        }
        contexts
            .counts
            .chunks(self.bins.len())
            .for_each(|roots| tables::write(roots, &self.bins, &mut writer));
        writer.put_golomb(((words_end - words_start) / 2) as u32, 8);
        for (state, _) in
            states.into_iter().zip(ORDER).filter(|&(_, lane)| lane < plane.layout.lanes())
        {
            writer.put(u64::from(state.ilog2()) - 15, 4);
            writer.put(u64::from(state) - (1 << state.ilog2()), state.ilog2());
        }
        out.extend_from_slice(writer.finish());
        out.extend_from_slice(&self.words.get(words_end)[words_start..]);
        out.extend_from_slice(self.raw.get(raw_len));
    }

    /// Chooses bins, and splits each value into its bin and raw bits. Returns the raw bytes.
    fn split<W: Word>(&mut self, plane: &Plane, values: &mut [u8]) -> usize {
        let values: &mut [W] = bytemuck::cast_slice_mut(values);
        let largest = dispatch!(|simd| clear_dead(simd, plane.live, values));
        self.choose_bins(plane, values, largest.to_u64());
        dispatch!(|simd| self.split_values(simd, plane.live, values))
    }

    fn choose_bins<W: Word>(&mut self, plane: &Plane, values: &[W], largest: u64) {
        let cells = Cells::of_width(W::BITS);
        let counts = &mut self.cell_counts;
        counts.clear();
        counts.resize(cells.cell(largest) + 2, 0);
        let stride = if plane.thorough { 1 } else { (plane.live.len() / 384) | 1 };
        for (step, &live) in values.chunks_exact(LANES).zip(plane.live).step_by(stride) {
            step.iter().for_each(|value| counts[cells.cell(value.to_u64()) + 1] += 1);
            counts[1] -= live.count_zeros();
        }
        let mut total = 0;
        for count in counts.iter_mut() {
            total += *count;
            *count = total;
        }
        let tables = (plane.layout.count() / 4000).clamp(1, 8) as f64;
        let time = f64::from(total) * BIN_CYCLES * plane.bits_per_cycle;
        let price = 2.0 + (2.0 + 5.0 * tables) / stride as f64 + time;
        let per_octave = if plane.thorough { 8 } else { 2 };
        Chooser { cells, cumulative: counts, largest, bits: W::BITS, price, per_octave }
            .choose(&mut self.bins);

        self.cell_entries.resize(cells.cell(largest) + 1, 0);
        let mut end = self.cell_entries.len();
        for bin in (0..self.bins.len()).rev() {
            let (start, width) =
                (cells.cell(self.bins.base(bin)), u32::from(self.bins.widths[bin]));
            self.cell_entries[start..end].fill(width << 16 | bin as u32);
            end = start;
        }
    }

    #[inline(always)]
    fn split_values<S: Simd, W: Word>(&mut self, simd: S, live: &[u32], values: &[W]) -> usize {
        let (cells, table) = (Cells::of_width(W::BITS), self.cell_entries.as_slice());
        let mut writer = Writer::new(self.raw.take(size_of_val(values) + 16));
        let bins = self.value_bins.take::<u8>(self.len).as_chunks_mut::<LANES>().0;
        for ((values, bins), &live) in values.as_chunks::<LANES>().0.iter().zip(bins).zip(live) {
            if W::BITS == 64 {
                for (lane, (value, bin)) in values.iter().zip(bins).enumerate() {
                    let entry = table[cells.cell(value.to_u64())] * (live >> lane & 1);
                    *bin = entry as u8;
                    writer.put_wide(value.to_u64() & ((1 << (entry >> 16)) - 1), entry >> 16);
                }
                continue;
            }
            let (mut entries, mut wide) = ([simd.zero(); 4], [simd.zero(); 4]);
            for i in 0..4 {
                let values = &values[8 * i..];
                wide[i] = if W::BITS == 16 {
                    simd.load_widened::<u16>(values)
                } else {
                    simd.load(values)
                };
                entries[i] = simd.gather32(table, cells.of_lanes::<S, W>(simd, wide[i]));
                if live != u32::MAX {
                    entries[i] = entries[i] & simd.mask::<u32>(live >> (8 * i));
                }
            }
            let ([low, low_widths], [high, high_widths]) =
                (entries[0].unzip::<u16>(entries[1]), entries[2].unzip::<u16>(entries[3]));
            low.unzip::<u8>(high)[0].store(bins);
            if !(low_widths | high_widths).is_zero() {
                for i in 0..4 {
                    put_raw::<S, W>(simd, &mut writer, wide[i], entries[i].shr::<u32>(16));
                }
            }
        }
        writer.finish().len()
    }

    /// The best context model that the effort allows. Leaves its levels in `self.levels`.
    fn choose_contexts(&mut self, plane: &Plane) -> (Model, Contexts) {
        let count = plane.layout.count() as f64;
        let neighbours: Vec<_> = plane
            .neighbours
            .iter()
            .copied()
            .filter(|&(tap, weight)| weight > 0 && tap.planes == 0 && plane.layout.reaches(tap))
            .take(MAX_TAPS)
            .collect();
        if neighbours.is_empty() || self.bins.len() == 1 {
            self.levels.take::<u8>(self.len).fill(0);
            return (Model::default(), self.count_levels(plane, plane.live.len()));
        }
        let cap = (self.bins.len() - 1) as u8;
        let guides: &[u8] = if plane.guide.is_empty() { &[0] } else { &[0, 24, 64, 128] };
        // A signal has neighbours on one side only, so it must remember for longer.
        let memory = if neighbours.len() > 2 { 160 } else { 216 };
        let mut best = Recipe { neighbours, memory, guide: guides[guides.len().min(2) - 1], cap };
        let steps =
            if plane.thorough { plane.live.len() } else { (plane.live.len() / 24).min(512) };
        if steps >= if plane.thorough { 64 } else { 256 } {
            let mut least = self.trial(plane, &best.model(), steps).bits;
            let mut attempt = |best: &mut Recipe, change: &dyn Fn(&mut Recipe)| {
                let mut recipe = best.clone();
                change(&mut recipe);
                let bits = if recipe == *best {
                    least
                } else {
                    self.trial(plane, &recipe.model(), steps).bits
                };
                let better = bits < least;
                if better {
                    (*best, least) = (recipe, bits);
                }
                better
            };
            let ladders: [&[u8]; 2] = if plane.thorough {
                [&[120, 80, 32, 0], &[200, 228, 242, 250]]
            } else {
                [&[96], &[232]]
            };
            for ladder in ladders {
                let climbed = ladder
                    .iter()
                    .take_while(|&&memory| attempt(&mut best, &|recipe| recipe.memory = memory));
                if climbed.count() > 0 {
                    break;
                }
            }
            for &guide in if plane.thorough { guides } else { &guides[guides.len() / 2..][..1] } {
                attempt(&mut best, &|recipe| recipe.guide = guide);
            }
            if plane.thorough {
                attempt(&mut best, &|recipe| recipe.cap = cap.div_ceil(2));
                for i in 0..best.neighbours.len() {
                    if !attempt(&mut best, &|recipe| {
                        recipe.neighbours[i].1 = recipe.neighbours[i].1.saturating_mul(3)
                    }) {
                        attempt(&mut best, &|recipe| recipe.neighbours[i].1 /= 3);
                    }
                }
            }
        }
        let model = best.model();
        let mut contexts = self.trial(plane, &model, plane.live.len());
        let mut merged = vec![0; self.bins.len()];
        for counts in contexts.counts.chunks(merged.len()) {
            merged.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
        }
        // The model's own fields take about ten bytes.
        if table_bits(merged.iter().copied())
            < contexts.bits + 80.0 + count * CONTEXT_CYCLES * plane.bits_per_cycle
        {
            contexts = Contexts { counts: merged, ..Contexts::default() };
        }
        (model, contexts)
    }

    /// The contexts that `model` gives for the first `steps` steps.
    fn trial(&mut self, plane: &Plane, model: &Model, steps: usize) -> Contexts {
        model.reset(&mut self.window, plane.layout, BATCH);
        dispatch!(|simd| self.track(simd, plane, model, steps));
        self.count_levels(plane, steps)
    }

    #[inline(always)]
    fn track<S: Simd>(&mut self, simd: S, plane: &Plane, model: &Model, steps: usize) {
        let bins = self.value_bins.get::<u8>(self.len).as_chunks::<LANES>().0;
        let out = self.levels.take::<u8>(self.len).as_chunks_mut::<LANES>().0;
        for start in (0..steps).step_by(BATCH) {
            let end = steps.min(start + BATCH);
            let mut tracker = Tracker::new(simd, model, &mut self.window, start, end - start);
            for step in start..end {
                let activity = tracker.activity(plane.guide, step);
                levels(activity).store(&mut out[step]);
                let bins = [
                    simd.load_widened::<u8>(&bins[step]),
                    simd.load_widened::<u8>(&bins[step][16..]),
                ];
                tracker.record(activity, bins, plane.live[step]);
            }
        }
    }

    fn count_levels(&mut self, plane: &Plane, steps: usize) -> Contexts {
        let (width, live) = (self.bins.len(), &plane.live[..steps]);
        let (bins, levels) = (self.value_bins.get(self.len), self.levels.get(self.len));
        let counts = &mut self.level_counts;
        counts.clear();
        counts.resize(256 * width, 0);
        dispatch!(|simd| count_pairs(simd, live, levels, bins, width, counts));
        // A plane with no values still needs one valid table.
        counts[0] += u32::from(live.iter().all(|&live| live == 0));
        cluster(
            counts,
            width,
            12.0 + (steps * plane.layout.lanes()) as f64 * TABLE_CYCLES * plane.bits_per_cycle,
        )
    }

    /// Codes all steps, last first. Returns the states and where the words start.
    #[inline(always)]
    fn push_steps<S: Simd>(
        &mut self,
        simd: S,
        live: &[u32],
        thresholds: &[u8],
        table: &[u32],
        precision: u32,
        mut at: usize,
    ) -> ([u32; LANES], usize) {
        let (thresholds, zero) = (Thresholds::new(simd, thresholds), simd.zero());
        let words = self.words.take::<u8>(at);
        let bins = self.value_bins.get::<u8>(self.len).as_chunks::<LANES>().0;
        let levels = self.levels.get::<u8>(self.len).as_chunks::<LANES>().0;
        let mut states = [simd.splat(FLOOR); 4];
        for ((bins, levels), &live) in bins.iter().zip(levels).zip(live).rev() {
            let [low, high] =
                zero.zip_in_halves::<u8>(thresholds.contexts(simd, simd.load(levels)));
            let places =
                [low | simd.load_widened::<u8>(bins), high | simd.load_widened::<u8>(&bins[16..])];
            let mut entries = states::spread(places, [zero; 2]);
            for entry in &mut entries {
                *entry = simd.gather32(table, *entry);
            }
            states::silence(simd, &mut entries, live);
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
}

/// A context model before its weights are scaled to add up to one.
#[derive(Clone, PartialEq)]
struct Recipe {
    neighbours: Vec<(Tap, u8)>,
    guide: u8,
    memory: u8,
    cap: u8,
}

impl Recipe {
    fn model(&self) -> Model {
        let mut left: u32 = self.neighbours.iter().map(|&(_, weight)| u32::from(weight)).sum();
        let mut share = 256 - u32::from(self.guide);
        let mut taps = Vec::new();
        for &(tap, weight) in self.neighbours.iter().filter(|&&(_, weight)| weight > 0) {
            let scaled = share * u32::from(weight) / left;
            (left, share) = (left - u32::from(weight), share - scaled);
            taps.push((tap, scaled.min(255) as u8));
        }
        Model { taps, guide: self.guide, memory: self.memory, cap: self.cap }
    }
}

/// Larger tables cost cache misses, and pay where rare bins would take slots from common ones.
fn choose_precision(plane: &Plane, contexts: &Contexts, bins: usize) -> u32 {
    let cost = |precision: u32| {
        let mut bits = 0.0;
        for counts in contexts.counts.chunks(bins) {
            let mut roots = counts.to_vec();
            tables::take_roots(&mut roots, precision);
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
    let costs = [10, 11, 12].map(|precision| (cost(precision), precision));
    costs.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).map_or(10, |(_, precision)| precision)
}

/// Zeroes the dead places, and returns the largest value.
#[inline(always)]
fn clear_dead<S: Simd, W: Word>(simd: S, live: &[u32], values: &mut [W]) -> W {
    let per_vector = 32 / size_of::<W>();
    let mut largest = simd.zero();
    for (step, &live) in values.as_chunks_mut::<LANES>().0.iter_mut().zip(live) {
        for (i, place) in step.chunks_exact_mut(per_vector).enumerate() {
            if live != u32::MAX {
                (simd.load(place) & simd.mask::<W>(live >> (i * per_vector))).store(place);
            }
            largest = largest.max::<W>(simd.load(place));
        }
    }
    let mut lanes = [W::default(); 16];
    largest.store(&mut lanes);
    lanes.into_iter().max().unwrap_or_default()
}

/// Writes the low `widths` bits of eight values, joined in pairs or fours first.
#[inline(always)]
fn put_raw<S: Simd, W: Word>(simd: S, writer: &mut Writer, values: S::V, widths: S::V) {
    let size = widths.shl::<u32>(23).add::<u32>(simd.splat(1f32)).f32_to_i32();
    let raw = values & size.sub::<u32>(simd.splat(1u32));
    let low = simd.splat(0xFFFF_FFFFu64);
    let mut joined = raw & low | raw.shr::<u64>(32).shl_each::<u64>(widths & low);
    let mut widths = (widths & low).add::<u64>(widths.shr::<u64>(32));
    if W::BITS == 16 {
        joined = joined | joined.slide_in_halves::<8>(joined).shl_each::<u64>(widths);
        widths = widths.add::<u64>(widths.slide_in_halves::<8>(widths));
    }
    let (joined, widths): ([u64; 4], [u64; 4]) = (joined.to_array(), widths.to_array());
    if W::BITS == 16 {
        writer.put(joined[0], widths[0] as u32);
        writer.put(joined[2], widths[2] as u32);
    } else {
        for i in 0..4 {
            writer.put_wide(joined[i], widths[i] as u32);
        }
    }
}

/// Counts each live value under `level * width + bin`.
#[inline(always)]
fn count_pairs<S: Simd>(
    simd: S,
    live: &[u32],
    levels: &[u8],
    bins: &[u8],
    width: usize,
    counts: &mut [u32],
) {
    let steps = levels.as_chunks::<LANES>().0.iter().zip(bins.as_chunks::<LANES>().0);
    let mut places = [0u16; LANES];
    for ((levels, bins), &live) in steps.zip(live) {
        for (half, levels) in
            simd.load(levels).zip_in_halves::<u8>(simd.zero()).into_iter().enumerate()
        {
            let rows = levels.mul::<u16>(simd.splat(width as u16));
            rows.add::<u16>(simd.load_widened::<u8>(&bins[16 * half..]))
                .store(&mut places[16 * half..]);
        }
        if live == u32::MAX {
            places.iter().for_each(|&place| counts[usize::from(place)] += 1);
        } else {
            let mut rest = live;
            while rest != 0 {
                counts[usize::from(places[rest.trailing_zeros() as usize % LANES])] += 1;
                rest &= rest - 1;
            }
        }
    }
}
