//! The coded residuals of pipeline 2.

use super::Decoder;
use super::input::{Bits, Input, low, unfold};
use super::places::{Places, Tap};
use std::cmp::Ordering;

/// The start and the width of each bin.
fn read_bins(bits: &mut Bits, paired: bool, w: u32) -> Vec<(u64, u32)> {
    let (mut bins, mut start, mut width) = (Vec::new(), 0u128, 0);
    for _ in 0..=bits.take(if paired { 4 } else { 8 }) {
        width += unfold(bits.golomb(0));
        assert!((0..=i64::from(w - 2).max(15)).contains(&width));
        if paired {
            start = u128::from(bits.golomb(2)) << width;
        }
        assert!(start % (1 << width) == 0 && start < 1 << (width + 16).min(w.into()));
        bins.push((start as u64, width as u32));
        start += 1 << width;
    }
    bins
}

#[derive(Clone, Copy, Default)]
struct Roots {
    root: u64,
    width: u32,
    miss: u64,
}

impl Roots {
    fn next(&mut self, bits: &mut Bits, width: u32) -> u64 {
        let expected = match width.cmp(&self.width) {
            Ordering::Greater => 5 * self.root / 4,
            Ordering::Equal => self.root,
            Ordering::Less => 3 * self.root / 4,
        };
        let difference = unfold(bits.golomb((self.miss.min(2 * self.root) + 1).ilog2()));
        let miss = self.miss / 2 + difference.unsigned_abs().min(self.root);
        *self = Self { root: expected.wrapping_add_signed(difference), width, miss };
        assert!(self.root <= 1023);
        self.root
    }
}

/// The slot at which each symbol ends.
fn read_table(bits: &mut Bits, bins: &[(u64, u32)], paired: bool, slots: u64) -> Vec<u64> {
    let (mut roots, mut state) = ([0; 256], Roots::default());
    for b in 0..bins.len() - bits.golomb(2) as usize {
        if !paired {
            roots[b] = state.next(bits, bins[b].1);
            continue;
        }
        let mut row = state;
        for a in 0..=b {
            roots[a + 16 * b] = row.next(bits, bins[a].1);
            roots[b + 16 * a] = roots[a + 16 * b];
            if a == 0 {
                state = row;
            }
        }
    }
    let squares: u64 = roots.iter().map(|root| root * root).sum();
    let excess = |root: &u64| (slots * root * root).saturating_sub(squares);
    let (k, total) = (
        roots.iter().filter(|&&root| root > 0).count() as u64,
        roots.iter().map(excess).sum::<u64>(),
    );
    let (mut i, mut running) = (0, 0);
    let end = |root: &u64| {
        (i, running) = (i + u64::from(*root > 0), running + excess(root));
        i + (running * (slots - k) + total / 2) / total
    };
    roots.iter().map(end).collect()
}

#[derive(Default)]
struct Contexts {
    thresholds: Vec<u64>,
    taps: Vec<(Tap, u64)>,
    guide: u64,
    memory: u64,
    cap: u64,
}

fn read_contexts(bits: &mut Bits, places: &Places) -> Contexts {
    let thresholds: Vec<u64> = (0..bits.take(4)).map(|_| bits.take(8)).collect();
    if thresholds.is_empty() {
        return Contexts { cap: 1, ..Contexts::default() };
    }
    let mut taps = Vec::new();
    for _ in 0..bits.take(3) {
        let tap = Tap { planes: 0, rows: bits.golomb(0) as usize, columns: unfold(bits.golomb(1)) };
        places.check(tap);
        taps.push((tap, bits.take(8)));
    }
    Contexts { thresholds, taps, guide: bits.golomb(4), memory: bits.take(8), cap: bits.take(8) }
}

/// The residual of each place. `bins_before` has the bins of the plane before, and gets this one's.
pub fn decode(
    decoder: &mut Decoder,
    block: &[u8],
    places: &Places,
    live: &[Option<usize>],
    bins_before: &mut Vec<u64>,
    w: u32,
) -> Vec<u64> {
    let mut bits = Bits::new(block);
    let paired = bits.take(1) == 1;
    let bins = read_bins(&mut bits, paired, w);
    let rounds = if paired { places.paired() } else { *places };
    let precision = 10 + bits.take(2);
    assert!(precision <= 12);
    let Contexts { thresholds, taps, guide, memory, cap } = read_contexts(&mut bits, &rounds);
    assert!(guide < 1 << 16 && cap > 0);
    decoder.reach_if(
        paired,
        if thresholds.is_empty() { "pairs with one table" } else { "pairs with contexts" },
    );
    decoder.reach(format!("precision {precision}"));
    decoder.reach(if thresholds.is_empty() { "one table" } else { "contexts" });
    decoder.reach_if(guide > 0 && !bins_before.is_empty(), "guide");
    let slots = 1 << precision;
    let tables: Vec<_> =
        (0..=thresholds.len()).map(|_| read_table(&mut bits, &bins, paired, slots)).collect();
    let word_count = bits.golomb(8) as usize;
    let order = [0, 8, 4, 12, 16, 24, 20, 28].into_iter().flat_map(|first| first..first + 4);
    let order: Vec<usize> = order.filter(|&lane| lane < places.lanes).collect();
    let mut states = vec![0; places.lanes];
    for &lane in &order {
        let width = 15 + bits.take(4) as u32;
        states[lane] = (1 << width) + bits.take(width);
    }
    let mut rest = Input(bits.rest());
    let (mut words, mut raw) = (Input(rest.take(2 * word_count)), Bits::new(rest.rest()));

    let (mut traces, mut chosen, mut residuals) =
        (vec![0; live.len()], vec![0; live.len()], vec![0; live.len()]);
    let (lanes, steps_in_round) = (places.lanes, 1 + usize::from(paired));
    let is_live = |place: &usize| live.get(*place).is_some_and(Option::is_some);
    for round in 0..places.steps.div_ceil(steps_in_round) {
        let first = round * steps_in_round * lanes;
        for &lane in &order {
            let own = [first + lane, first + lanes + lane].into_iter().take(steps_in_round);
            let near: u64 = taps
                .iter()
                .map(|&(tap, weight)| rounds.tap(&traces, tap, round, lane) * weight / 256)
                .sum();
            let activity = low(near + guide * bins_before.get(first + lane).unwrap_or(&0), 16);
            traces[round * lanes + lane] = activity;
            if !own.clone().any(|place| is_live(&place)) {
                continue;
            }
            let ends =
                &tables[thresholds.iter().filter(|&&threshold| threshold < activity / 256).count()];
            let (x, slot) = (states[lane], states[lane] % slots);
            let symbol = ends.iter().position(|&end| slot < end).expect("a slot has no symbol");
            let start = if symbol == 0 { 0 } else { ends[symbol - 1] };
            let x = (ends[symbol] - start) * (x / slots) + slot - start;
            states[lane] = if x < 1 << 15 { 65536 * x + words.fixed(2) } else { x };
            let pair =
                if paired { [symbol as u64 % 16, symbol as u64 / 16] } else { [symbol as u64, 0] };
            own.zip(pair)
                .filter(|(place, _)| is_live(place))
                .for_each(|(place, bin)| chosen[place] = bin);
            let learnt = (pair[0] + pair[1]).min(cap) * (255 * (256 - memory) / cap);
            traces[round * lanes + lane] = low(activity * memory / 256 + learnt, 16);
        }
        for place in (first..first + steps_in_round * lanes).filter(is_live) {
            let (start, width) = bins[chosen[place] as usize];
            residuals[place] = start + raw.take(width);
        }
    }
    assert!(
        states.iter().all(|&state| state == 1 << 15) && words.0.is_empty() && raw.rest().is_empty()
    );
    *bins_before = chosen;
    residuals
}
