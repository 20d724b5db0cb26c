//! Chooses what comes before Huffman codes: deltas in memory order, or predictors in lanes.

use super::integers::Integers;
use super::shortlist::{Scored, score_planes};
use crate::effort::Predictors;
use crate::sampling::scattered;
use floatpress_codec::native::rows::{self, Rule};
use floatpress_codec::native::{Coder, lanes};
use floatpress_codec::{Error, Result, Role};
use floatpress_entropy::huffman::Encoder;
use floatpress_predict::rows::Delta;
use floatpress_predict::{Fixed, Grid, Predictor};
use floatpress_simd::lanes::LANES;
use floatpress_simd::{Buffer, Word};

/// Decoding cycles for each value: of its symbol, and of each 16 bits of its width.
const SYMBOL_CYCLES: f64 = 0.8;
const WIDTH_CYCLES: f64 = 0.3;

/// Decoding cycles for each 16 bits of a place in lanes beside those of its predictor, and for
/// setting up each plane's lanes.
const PLACE_CYCLES: f64 = 0.3;
const SETUP_CYCLES: f64 = 1200.0;

/// About the cycles for each 16 bits of a place under a usual stencil.
const USUAL_PLACE_CYCLES: f64 = 1.5;

/// The first values of a strip have no neighbours, which costs about so many times their width.
const STRIP_START: f64 = 1.5;

/// The forks of a code are a small part of the time, so a cycle of theirs fetches this share of the price.
const CODE_PRICE_SHARE: f64 = 0.5;

/// In memory order a hole is coded like any value, at about so many bits, until it is so long that
/// whole groups are zero.
const HOLE_BITS: f64 = 3.0;
const LONGEST_CODED_HOLE: usize = 12;

/// A lane for each row may take so many times the steps of full lanes, and so many more.
const MOST_IDLE: usize = 4;
const FREE_STEPS: usize = 256;

/// Noise has at least so many bits for each value, and of so many pairs of neighbours under one in
/// so many are equal.
const LEAST_NOISE_BITS: f64 = 4.0;
const PAIRS: usize = 256;
const RUNS_ONE_IN: usize = 8;
/// With fewer rows, contexts see no more than the scales of a Huffman code do.
const FEWEST_ROWS: usize = 32;
/// Each plane of rANS has tables of its own, which a grid of fewer values than this seldom repays,
/// nor one of so many planes. Under so many bits, what contexts save is too large a share to forgo.
const FEWEST_FOR_TABLES: usize = 56 << 10;
const COLOURS: usize = 3;
const LEAST_COLOUR_BITS: f64 = 6.0;
/// Any other grid is noise only if prediction saves under the first of these bits, or leaves over the second.
const UNPREDICTABLE_BITS: f64 = 0.3;
const WIDE_BITS: f64 = 20.0;

/// The deltas that run in memory order, each with its like in lanes.
const DELTAS: [(Delta, Fixed); 4] = [
    (Delta::Zero, Fixed::Zero),
    (Delta::Left, Fixed::Delta),
    (Delta::Up, Fixed::Up),
    (Delta::Gradient, Fixed::Gradient),
];

#[derive(Default)]
pub(super) struct Scratch {
    encoder: Encoder,
    lanes: lanes::huffman::Writer,
    residuals: Buffer,
}

impl Scratch {
    /// Appends the integers. Returns their coder, and the cycles that decoding a record should take.
    pub fn encode<W: Word>(
        &mut self,
        integers: &Integers,
        effort: &Predictors,
        out: &mut Vec<u8>,
    ) -> Result<(Coder, f64)> {
        let (values, count): (&[W], _) =
            (bytemuck::cast_slice(integers.bytes), integers.count() as f64);
        let (grid, price, halves) =
            (choose_grid(integers)?, integers.bits_per_cycle, f64::from(W::BITS / 16));
        let places = (grid.layout().steps() * LANES) as f64 / count;
        let scores = score_planes::<W>(integers, grid, effort, price * places);
        self.encoder.set_bits_per_cycle(price * CODE_PRICE_SHARE);

        let planes = scores.len() as f64;
        let (rules, row_costs): (Vec<Rule>, Vec<f64>) =
            scores.iter().map(|scored| best_rule(scored, &grid, integers.row_width())).unzip();
        let holes: usize = integers
            .planes
            .iter()
            .flat_map(|plane| &plane.holes.runs)
            .map(|run| run.len().min(LONGEST_CODED_HOLE))
            .sum();
        let in_rows = row_costs.iter().sum::<f64>() + holes as f64 / count * HOLE_BITS;
        let lane_cycles = planes * (places * halves * PLACE_CYCLES + SETUP_CYCLES / count);
        let starts = if grid.layout().skew() == 0 { grid.layout().lanes() - 1 } else { 0 };
        let start_bits = planes * starts as f64 * STRIP_START * f64::from(W::BITS) / count;
        let in_lanes =
            scores.iter().map(|scored| scored[0].0).sum::<f64>() + start_bits + lane_cycles * price;
        let cycles = planes * (SYMBOL_CYCLES + halves * WIDTH_CYCLES);
        if in_rows <= in_lanes {
            let recipe = rows::Recipe { width: integers.row_width(), rules: &rules };
            recipe.write(values, Some(&mut self.encoder), &mut self.residuals, out);
            return Ok((Coder::HuffmanRows, cycles));
        }
        let predictors: Vec<Predictor> =
            scores.into_iter().map(|mut scored| scored.swap_remove(0).1).collect();
        let recipe = lanes::huffman::Recipe {
            layout: grid.layout(),
            planes: integers.planes,
            predictors: &predictors,
        };
        self.lanes.write(&recipe, values, &mut self.encoder, out)?;
        let predicting: f64 = predictors.iter().map(|predictor| predictor.cycles(W::BITS)).sum();
        Ok((Coder::HuffmanLanes, cycles + lane_cycles + places * predicting))
    }
}

/// Whether the integers are too noisy or too few for the contexts of rANS to gain much. Nor do those
/// gain on the codes of repeats, whose runs the sparse form takes.
pub(super) fn needs_no_contexts<W: Word>(integers: &Integers) -> bool {
    let values: &[W] = bytemuck::cast_slice(integers.bytes);
    let (count, pairs) = (integers.count(), scattered(values.len() - 1, PAIRS));
    let bits = 8.0 * integers.estimated_bytes as f64 / count as f64;
    // Holes repeat their neighbour, but cost nothing.
    let holes: usize = integers.planes.iter().map(|plane| plane.holes.count()).sum();
    let equal = pairs.filter(|&at| values[at] == values[at + 1]).count();
    let has_runs = equal.saturating_sub(PAIRS * holes / values.len()) * RUNS_ONE_IN > PAIRS;
    let is_signal = integers.row_width() == 1 || count / integers.row_width() < FEWEST_ROWS;
    let is_rough = integers.predicted_bits < UNPREDICTABLE_BITS || bits > WIDE_BITS;
    let has_much_setup =
        count < FEWEST_FOR_TABLES || integers.planes.len() >= COLOURS && bits > LEAST_COLOUR_BITS;
    integers.role == Role::Codes
        || !has_runs && (is_signal || is_rough || has_much_setup) && bits > LEAST_NOISE_BITS
}

/// A lane for each row if those are long enough, and else the strips that balance their poor
/// starts against their time.
fn choose_grid(integers: &Integers) -> Result<Grid> {
    let (count, planes) = (integers.count(), integers.planes.len());
    let all_steps =
        count as f64 * USUAL_PLACE_CYCLES * (LANES as f64 / 16.0) * integers.bits_per_cycle;
    let balanced = ((all_steps / STRIP_START).sqrt() as usize).clamp(1, LANES);
    let mut grids = (balanced..=LANES).filter_map(|lanes| {
        let grid = Grid::new(integers.shape, lanes)?;
        let is_busy = |rows: &Grid| rows.layout().steps() <= MOST_IDLE * count / LANES + FREE_STEPS;
        Some(
            grid.in_rows()
                .filter(|rows| is_busy(rows) && lanes::is_compact(rows.layout(), planes))
                .unwrap_or(grid),
        )
    });
    grids
        .find(|grid| lanes::is_compact(grid.layout(), planes))
        .ok_or_else(|| Error::usage("a chunk has too many values"))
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
