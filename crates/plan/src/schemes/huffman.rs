//! Huffman codes, behind deltas in memory order, or predictors in lanes.

use crate::costs;
use crate::effort::Prediction;
use crate::facts::Facts;
use crate::facts::planes::scores::{Scored, score_planes};
use crate::facts::planes::{Planes, too_many_values};
use crate::inner::Inner;
use crate::scheme::{Promise, Proposal, Recipe};
use floatpress_codec::Result;
use floatpress_codec::native::rows::{self, Rule};
use floatpress_codec::native::{Coder, lanes};
use floatpress_entropy::huffman::Encoder;
use floatpress_predict::rows::Delta;
use floatpress_predict::{Fixed, Grid, Predictor};
use floatpress_simd::lanes::LANES;
use floatpress_simd::{Buffer, Word, by_width};

/// The first values of a strip have no neighbours, which costs about this many times their width.
const STRIP_START: f64 = 1.5;

/// The forks of a code are a small part of the time, so a cycle of theirs fetches this share of the price.
const CODE_PRICE_SHARE: f64 = 0.5;

/// The bits of each place of a hole in memory order, where it is coded like any value.
const HOLE_BITS: f64 = 3.0;

/// A lane for each row may take this many times the steps of full lanes, and this many more.
const MOST_IDLE: usize = 4;
const FREE_STEPS: usize = 256;

/// The deltas that run in memory order, each with its like in lanes.
const DELTAS: [(Delta, Fixed); 4] = [
    (Delta::Zero, Fixed::Zero),
    (Delta::Left, Fixed::Delta),
    (Delta::Up, Fixed::Up),
    (Delta::Gradient, Fixed::Gradient),
];

pub(super) fn propose(facts: &Facts, inner: &mut Inner) -> Result<Vec<Proposal>> {
    match facts.tries.prediction {
        Some(effort) if facts.tries.doubts || facts.planes(inner)?.need_no_contexts() => {
            Proposal::only(Huffman(effort), Promise::Due)
        }
        _ => Proposal::none(),
    }
}

struct Huffman(Prediction);

impl Recipe for Huffman {
    fn write(&self, facts: &Facts, inner: &mut Inner, out: &mut Vec<u8>) -> Result<f64> {
        let planes = facts.planes(inner)?;
        inner.lend(|scratch, _| {
            by_width!(planes.bits, Scratch::encode(scratch, planes, &self.0, out))
        })
    }
}

#[derive(Default)]
struct Scratch {
    encoder: Encoder,
    lanes: lanes::huffman::Writer,
    residuals: Buffer,
}

impl Scratch {
    fn encode<W: Word>(
        &mut self,
        integers: &Planes,
        effort: &Prediction,
        out: &mut Vec<u8>,
    ) -> Result<f64> {
        let (values, count): (&[W], _) = (integers.values(), integers.count() as f64);
        let (grid, price, halves) =
            (choose_grid(integers)?, integers.bits_per_cycle, f64::from(W::BITS / 16));
        let places = (grid.layout().steps() * LANES) as f64 / count;
        let scores = score_planes::<W>(integers, grid, effort, price * places);
        self.encoder.set_bits_per_cycle(price * CODE_PRICE_SHARE);

        let planes = scores.len() as f64;
        let (rules, row_costs): (Vec<Rule>, Vec<f64>) =
            scores.iter().map(|scored| best_rule(scored, &grid, integers.row_width())).unzip();
        let holes: usize = integers.varying.iter().map(|plane| plane.holes.count()).sum();
        let in_rows = row_costs.iter().sum::<f64>() + holes as f64 / count * HOLE_BITS;
        let lane_cycles = planes * (places * halves * costs::PLACE + costs::LANES_SETUP / count);
        let starts = if grid.layout().skew() == 0 { grid.layout().lanes() - 1 } else { 0 };
        let start_bits = planes * starts as f64 * STRIP_START * f64::from(W::BITS) / count;
        let in_lanes =
            scores.iter().map(|scored| scored[0].0).sum::<f64>() + start_bits + lane_cycles * price;
        let cycles = planes * costs::huffman(W::BITS);
        if in_rows <= in_lanes {
            let map_cycles = integers.start(Coder::HuffmanRows, out);
            let recipe = rows::Recipe { width: integers.row_width(), rules: &rules };
            recipe.write(values, Some(&mut self.encoder), &mut self.residuals, out);
            return Ok(map_cycles + cycles * count);
        }
        let predictors: Vec<Predictor> =
            scores.into_iter().map(|mut scored| scored.swap_remove(0).1).collect();
        let recipe = lanes::huffman::Recipe {
            layout: grid.layout(),
            planes: &integers.varying,
            predictors: &predictors,
        };
        let map_cycles = integers.start(Coder::HuffmanLanes, out);
        self.lanes.write(&recipe, values, &mut self.encoder, out)?;
        let predicting: f64 = predictors.iter().map(|predictor| predictor.cycles(W::BITS)).sum();
        Ok(map_cycles + (cycles + lane_cycles + places * predicting) * count)
    }
}

/// A lane for each row if those are long enough, and else the strips that balance their poor
/// starts against their time.
fn choose_grid(integers: &Planes) -> Result<Grid> {
    let (count, planes) = (integers.count(), integers.varying.len());
    let all_steps =
        count as f64 * costs::STENCIL_PLACE * (LANES as f64 / 16.0) * integers.bits_per_cycle;
    let balanced = ((all_steps / STRIP_START).sqrt() as usize).clamp(1, LANES);
    let mut grids = (balanced..=LANES).filter_map(|lanes| {
        let grid = Grid::new(&integers.shape, lanes)?;
        let is_busy = |rows: &Grid| rows.layout().steps() <= MOST_IDLE * count / LANES + FREE_STEPS;
        Some(
            grid.in_rows()
                .filter(|rows| is_busy(rows) && lanes::is_compact(rows.layout(), planes))
                .unwrap_or(grid),
        )
    });
    grids.find(|grid| lanes::is_compact(grid.layout(), planes)).ok_or_else(too_many_values)
}

/// The best of the scored predictors that run in memory order, and its cost.
fn best_rule(scored: &Scored, grid: &Grid, width: usize) -> (Rule, f64) {
    let deltas = DELTAS[..if width > 1 { 4 } else { 2 }]
        .iter()
        .map(|&(delta, fixed)| (delta, fixed.on(grid)));
    let deltas: Vec<_> = deltas.collect();
    let rule = |(cost, predictor): &(f64, Predictor)| match predictor {
        &Predictor::None(base) => Some((Rule::Base(base), *cost)),
        _ => deltas
            .iter()
            .find(|(_, like)| like.as_ref() == Some(predictor))
            .map(|&(delta, _)| (Rule::Delta(delta), *cost)),
    };
    scored.iter().find_map(rule).unwrap_or((Rule::Delta(Delta::Left), f64::MAX))
}
