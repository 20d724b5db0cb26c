//! Chooses the parts of a surface in turn.

use super::distortion::{Judge, Trace, errors, smoothness};
use super::part::Part;
use super::pixels::Pixels;
use super::rate::{History, Parse};
use super::window::{Prices, Shape, Window};
use super::{Metric, Report};
use std::collections::HashMap;

/// The best donors of endpoints and of indices that are tried together.
const PAIRED: usize = 2;
/// A part that repeats one so few blocks back brings nothing new to the window.
const NEAR_BLOCKS: usize = 8;
/// The search can find nothing that costs less than so many bits.
const LEAST_FOUND_BITS: f32 = 10.0;

/// One of the parts of every block.
struct Layer {
    part: Part,
    window: Window,
    /// The last block that had these bits at first. One that repeats a distant block must be able to
    /// follow it, or the match would be lost.
    last_seen: HashMap<u128, usize>,
    /// For each block, if the metric needs it.
    smoothness: Vec<f32>,
    /// For each column, that of its last part.
    traces: Vec<Trace>,
}

pub(super) struct Chooser {
    lambda: f32,
    metric: Metric,
    columns: usize,
    layers: Vec<Layer>,
    history: History,
}

fn bits_of(bytes: &[u8]) -> u128 {
    bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | u128::from(byte))
}

impl Chooser {
    /// There is at least one column, and no more than there are blocks.
    pub fn new(parts: &[Part], lambda: f32, metric: Metric, blocks: &[u8], columns: usize) -> Self {
        let layer = |(at, &part): (usize, &Part)| {
            let own = blocks.chunks_exact(part.bytes()).skip(at).step_by(parts.len());
            let measured = own.filter(|_| metric == Metric::Perceptual);
            Layer {
                part,
                window: Window::default(),
                last_seen: HashMap::new(),
                smoothness: measured
                    .map(|bytes| smoothness(part, &part.decode(bits_of(bytes))))
                    .collect(),
                traces: vec![Trace::default(); columns],
            }
        };
        let history = History::new(parts.iter().map(|part| part.bytes()).sum(), parts.len());
        Self {
            lambda,
            metric,
            columns,
            layers: parts.iter().enumerate().map(layer).collect(),
            history,
        }
    }

    /// Rewrites the next block, whose `number` it is.
    pub fn rewrite(&mut self, number: usize, block: &mut [u8], report: &mut Report) {
        let (part_bytes, mut block_bits) = (block.len() / self.layers.len(), 0.0);
        for (at, bytes) in block.chunks_exact_mut(part_bytes).enumerate() {
            let (layer, bits) = (&mut self.layers[at], bits_of(bytes));
            let twin = layer.last_seen.insert(bits, number).map_or(0, |earlier| number - earlier);
            let (part, old) = (layer.part, layer.part.decode(bits));
            let best = self.choose(&self.layers[at], number, (bits, &old), twin);

            bytes.copy_from_slice(&best.bits.to_le_bytes()[..part_bytes]);
            self.history.push(best.bits, best.parse);
            let layer = &mut self.layers[at];
            layer.traces[number % self.columns] = Trace::of(part, &errors(&old, &best.pixels));
            if !part.is_fixed(bits) && best.parse.repeats().is_none_or(|back| back > NEAR_BLOCKS) {
                layer.window.add(&Shape::of(&best.pixels), number);
            }
            for (old, &new) in old.as_flattened().iter().zip(best.pixels.as_flattened()) {
                let error = old.abs_diff(new);
                report.max_error = report.max_error.max(error);
                report.absolute_error += u64::from(error);
                report.squared_error += u64::from(error).pow(2);
            }
            block_bits += best.parse.bits;
        }
        report.block_bits.push(block_bits as u8);
    }

    fn judge(&self, layer: &Layer, number: usize, pixels: &Pixels) -> Judge {
        let column = number % self.columns;
        let left = column.checked_sub(1).map_or_else(Trace::default, |left| layer.traces[left]);
        // Errors hide only where all around is busy.
        let beside =
            [(column > 0).then(|| number - 1), (column + 1 < self.columns).then_some(number + 1)];
        let others = [
            number.checked_sub(self.columns),
            Some(number + self.columns),
            Some(number),
            Some(number),
        ];
        let around = beside.into_iter().chain(others).filter_map(|at| layer.smoothness.get(at?));
        let (sum, count) =
            around.fold((0.0, 0), |(sum, count), smoothness| (sum + smoothness, count + 1));
        Judge::new(
            self.metric,
            layer.part,
            *pixels,
            sum / count.max(1) as f32,
            [left, layer.traces[column]],
        )
    }

    fn choose(
        &self,
        layer: &Layer,
        number: usize,
        (own, pixels): (u128, &Pixels),
        twin: usize,
    ) -> Candidate {
        let (part, history, judge) = (layer.part, &self.history, self.judge(layer, number, pixels));
        let parse = history.parse(own, [twin, 0]);
        let cost = judge.distortion(pixels) + self.lambda * parse.bits;
        let best = Candidate { bits: own, pixels: *pixels, parse, cost };
        if self.lambda == 0.0 || part.is_fixed(own) {
            return best;
        }
        let mut contest = Contest { part, history, judge: &judge, lambda: self.lambda, best };
        let donor = |distance: usize| {
            history.back(distance).filter(|&bits| !part.is_fixed(bits)).map(|bits| (bits, distance))
        };
        let [latest, second, third] = history.recent();
        let near = [latest, second, third, 1, self.columns, twin];
        let distinct = (0..near.len()).filter(|&at| !near[..at].contains(&near[at]));
        for (bits, distance) in distinct.filter_map(|at| donor(near[at])) {
            contest.offer(Some(bits), [distance, 0]);
        }
        if contest.best.cost <= self.lambda * LEAST_FOUND_BITS {
            return contest.best;
        }

        let prices = Prices {
            mean: judge.mean,
            detail: judge.detail,
            doubling: self.lambda,
            may_invert: part == Part::Bc7,
        };
        let finds = layer.window.search(&Shape::of(pixels), number, &prices);
        let [indices, endpoints, wholes] =
            finds.each_ref().map(|finds| finds.blocks().filter_map(|block| donor(number - block)));
        for (bits, distance) in wholes {
            contest.offer(Some(bits), [distance, 0]);
        }
        // A match at the latest distance is cheap enough to be worth a worse fit.
        for (bits, distance) in indices.clone().chain(donor(latest)) {
            contest.offer(part.refit(bits, &judge.target), [0, distance]);
        }
        for (bits, distance) in
            endpoints.clone().chain([latest, second].into_iter().filter_map(donor))
        {
            contest.offer(part.reselect(bits, pixels).or(part.splice(bits, own)), [distance, 0]);
        }
        for (head, head_distance) in endpoints.take(PAIRED).chain(donor(latest)) {
            for (tail, tail_distance) in indices.clone().take(PAIRED) {
                contest.offer(part.splice(head, tail), [head_distance, tail_distance]);
            }
        }
        contest.best
    }
}

struct Candidate {
    bits: u128,
    pixels: Pixels,
    parse: Parse,
    cost: f32,
}

/// Keeps the candidate with the least D + λR.
struct Contest<'a> {
    part: Part,
    history: &'a History,
    judge: &'a Judge,
    lambda: f32,
    best: Candidate,
}

impl Contest<'_> {
    fn offer(&mut self, bits: Option<u128>, donors: [usize; 2]) {
        let Some(bits) = bits else { return };
        let pixels = self.part.decode(bits);
        let distortion = self.judge.distortion(&pixels);
        if distortion >= self.best.cost
            || !self.part.keeps_limits(&self.judge.target.pixels, &pixels)
        {
            return;
        }
        let parse = self.history.parse(bits, donors);
        let cost = distortion + self.lambda * parse.bits;
        if cost < self.best.cost {
            self.best = Candidate { bits, pixels, parse, cost };
        }
    }
}
