//! Searches for a context model.

use super::bins::Bins;
use super::cluster::{Contexts, cluster, table_bits};
use super::context::{MAX_TAPS, Model, Tracker, levels};
use alloc::vec;
use alloc::vec::Vec;
use floatpress_simd::lanes::{LANES, Layout, Tap, Window};
use floatpress_simd::{Buffer, Simd, Vector, dispatch};

/// What contexts add to the decoding time of a symbol, and what each table adds, in cycles.
const CONTEXT_CYCLES: f64 = 1.5;
pub(super) const TABLE_CYCLES: f64 = 0.12;

/// With fewer symbols than this, contexts save too little to be worth the search.
const FEWEST_FOR_CONTEXTS: usize = 2048;

/// The steps that a context model is tracked for at a time.
const BATCH: usize = 128;

/// A plane as rANS sees it: where bins are paired, two of its steps are one here.
pub(super) struct Symbols<'a> {
    pub bins: &'a Bins,
    pub layout: Layout,
    pub live: &'a [u32],
    pub symbols: &'a [u8],
    pub neighbours: &'a [(Tap, u8)],
    pub guide: &'a [u8],
    pub bits_per_cycle: f64,
    pub thorough: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Search {
    levels: Buffer,
    level_counts: Vec<u32>,
    window: Window,
}

impl Search {
    /// The level of each of `len` symbols under the model last chosen.
    pub fn levels(&self, len: usize) -> &[u8] {
        self.levels.get(len)
    }

    /// The best context model that the effort allows. Keeps its levels.
    pub fn choose(&mut self, plane: &Symbols) -> (Model, Contexts) {
        let count = plane.layout.count() as f64;
        let neighbours: Vec<_> = plane
            .neighbours
            .iter()
            .map(|&(tap, weight)| {
                let columns = tap.columns.unsigned_abs().div_ceil(plane.bins.span() as u32) as i32;
                (Tap { columns: columns * tap.columns.signum(), ..tap }, weight)
            })
            .filter(|&(tap, weight)| weight > 0 && tap.planes == 0 && plane.layout.reaches(tap))
            .take(MAX_TAPS)
            .collect();
        let too_few = !plane.thorough && plane.layout.count() < FEWEST_FOR_CONTEXTS;
        if neighbours.is_empty() || plane.bins.len() == 1 || too_few {
            self.levels.take::<u8>(plane.symbols.len()).fill(0);
            return (Model::default(), self.count_levels(plane, plane.live.len()));
        }
        let cap = ((plane.bins.len() - 1) * plane.bins.span()) as u8;
        let guides: &[u8] = if plane.guide.is_empty() { &[0] } else { &[0, 24, 64, 128] };
        // A signal has neighbours on one side only, so it must remember for longer.
        let memory = match (neighbours.len() > 2, plane.bins.paired) {
            (true, false) => 160,
            (true, true) => 112,
            (false, false) => 216,
            (false, true) => 190,
        };
        let top = plane.guide.iter().step_by(7).max().map_or(1, |&top| top.max(1));
        let mut best =
            Recipe { neighbours, memory, guide: guides[guides.len().min(2) - 1], top, cap };
        let steps =
            if plane.thorough { plane.live.len() } else { (plane.live.len() / 24).clamp(256, 512) };
        if plane.live.len() >= if plane.thorough { 64 } else { 1024 } {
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
            // Small numbers may be codes, not sizes; then what counts is just which two came last.
            let last_two = [(Tap::at(0, 1), 15), (Tap::at(0, 2), 1)];
            if !plane.bins.paired && plane.layout.reaches(last_two[1].0) {
                attempt(&mut best, &|recipe| {
                    *recipe = Recipe {
                        neighbours: last_two.into(),
                        guide: 0,
                        top: 1,
                        memory: 0,
                        cap: cap.min(15),
                    };
                });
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
        let mut merged = vec![0; plane.bins.symbols()];
        for counts in contexts.counts.chunks(merged.len()) {
            merged.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
        }
        // The model's own fields take about ten bytes.
        if table_bits(&merged)
            < contexts.bits + 80.0 + count * CONTEXT_CYCLES * plane.bits_per_cycle
        {
            contexts = Contexts { counts: merged, ..Contexts::default() };
        }
        (model, contexts)
    }

    /// The contexts that `model` gives for the first `steps` steps.
    fn trial(&mut self, plane: &Symbols, model: &Model, steps: usize) -> Contexts {
        model.reset(&mut self.window, plane.layout, BATCH);
        dispatch!(track: |simd| self.track(simd, plane, model, steps));
        self.count_levels(plane, steps)
    }

    #[inline(always)]
    fn track<S: Simd>(&mut self, simd: S, plane: &Symbols, model: &Model, steps: usize) {
        let bins = plane.symbols.as_chunks::<LANES>().0;
        let out = self.levels.take::<u8>(plane.symbols.len()).as_chunks_mut::<LANES>().0;
        for start in (0..steps).step_by(BATCH) {
            let end = steps.min(start + BATCH);
            let weights = &mut [simd.zero(); MAX_TAPS];
            let mut tracker = Tracker::new(simd, model, &mut self.window, start..end, weights);
            for step in start..end {
                let activity = tracker.activity(plane.guide, step * plane.bins.span());
                levels(activity).store(&mut out[step]);
                let bins = [
                    simd.load_widened::<u8>(&bins[step]),
                    simd.load_widened::<u8>(&bins[step][16..]),
                ];
                tracker.record(activity, bins, plane.bins.paired, plane.live[step]);
            }
        }
    }

    fn count_levels(&mut self, plane: &Symbols, steps: usize) -> Contexts {
        let (width, live) = (plane.bins.symbols(), &plane.live[..steps]);
        let (bins, levels) = (plane.symbols, self.levels.get(plane.symbols.len()));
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
}

/// A context model before its weights are scaled to add up to one.
#[derive(Clone, PartialEq)]
struct Recipe {
    neighbours: Vec<(Tap, u8)>,
    /// The share of the plane before, and about its largest bin.
    guide: u8,
    top: u8,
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
        Model {
            taps,
            guide: u16::from(self.guide) * 255 / u16::from(self.top),
            memory: self.memory,
            cap: self.cap,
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
