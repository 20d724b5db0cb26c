//! Chooses the lanes, predictors and contexts that come before rANS.

use super::integers::Integers;
use super::shortlist::{Scored, score_planes};
use crate::effort::Predictors;
use floatpress_codec::native::lanes::is_compact;
use floatpress_codec::native::lanes::rans::{Recipe, Writer};
use floatpress_codec::{Error, Result, Role};
use floatpress_entropy::rans;
use floatpress_predict::{Grid, Predictor};
use floatpress_simd::Word;
use floatpress_simd::lanes::LANES;

/// The cycles of rANS for each value, and the bits of a value's width that add one more.
const RANS_CYCLES: f64 = 3.0;
const BITS_IN_A_CYCLE: f64 = 12.0;

/// From this many bits for a cycle on, strips save more time than their poor starts cost.
const PRICE_FOR_STRIPS: f64 = 0.4;

/// A sample sees neither contexts nor fine structure, so a predictor within this share and so many
/// bits of the best is worth a real trial.
const NEAR_MISS_SHARE: f64 = 1.25;
const NEAR_MISS_BITS: f64 = 0.1;

/// The neighbours that contexts look at, as slices, rows and columns back, with their weights.
const CONTEXT: [([i32; 3], u8); 6] = [
    ([0, 0, 1], 27),
    ([0, 1, 0], 27),
    ([0, 1, -1], 18),
    ([1, 0, 0], 18),
    ([0, 1, 1], 9),
    ([0, 0, 2], 6),
];

/// Appends the integers, and returns the cycles that decoding a record should take.
pub(super) fn encode<W: Word>(
    writer: &mut Writer,
    integers: &Integers,
    effort: &Predictors,
    out: &mut Vec<u8>,
) -> Result<f64> {
    let values: &[W] = bytemuck::cast_slice(integers.bytes);
    let (planes, count) = (integers.planes, values.len() / integers.planes.len());
    let (grid, bits_per_cycle) = (choose_grid(integers, count)?, integers.bits_per_cycle);
    let scores = score_planes::<W>(integers, grid, effort, bits_per_cycle);
    let shortlists: Vec<_> = scores.into_iter().map(|scored| shortlist(scored, effort)).collect();
    let taps: Vec<_> = shortlists.iter().flatten().flat_map(Predictor::taps).collect();
    let neighbours: Vec<_> = (CONTEXT.iter().take(effort.neighbours))
        .filter_map(|&(place, weight)| Some((grid.tap(place)?, weight)))
        .collect();

    let (mut coder, mut cycles) = (writer.start::<W>(grid.layout(), &taps, planes.len(), out), 0.0);
    for ((values, shortlist), plane) in values.chunks_exact(count).zip(&shortlists).zip(planes) {
        let mut recipe = Recipe {
            predictor: &shortlist[0],
            holes: &plane.holes.runs,
            neighbours: &neighbours,
            codes: integers.role == Role::Codes,
            bits_per_cycle,
            thorough: false,
        };
        if shortlist.len() > 1 {
            let costs = shortlist.iter().map(|predictor| {
                let bits = 8.0 * coder.measure(&Recipe { predictor, ..recipe }, values) as f64;
                (bits + predictor.cycles(W::BITS) * count as f64 * bits_per_cycle, predictor)
            });
            recipe.predictor =
                costs.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(recipe.predictor, |(_, best)| best);
        }
        coder.write(&Recipe { thorough: effort.thorough, ..recipe }, values, out)?;
        cycles +=
            RANS_CYCLES + f64::from(W::BITS) / BITS_IN_A_CYCLE + recipe.predictor.cycles(W::BITS);
    }
    Ok(cycles)
}

/// The fewest lanes that are quick enough for planes of `count` values, and that the format allows.
fn choose_grid(integers: &Integers, count: usize) -> Result<Grid> {
    let mut grids =
        (rans::lanes_for(count, integers.estimated_bytes)..=LANES).filter_map(|lanes| {
            let grid = Grid::new(integers.shape, lanes)?;
            Some(if integers.bits_per_cycle >= PRICE_FOR_STRIPS {
                grid.or_quicker(lanes)
            } else {
                grid
            })
        });
    (grids.find(|grid| is_compact(grid.layout(), integers.planes.len())))
        .ok_or_else(|| Error::usage("a chunk has too many values"))
}

/// The predictors worth coding a plane with, best first, all in one domain.
fn shortlist(scored: Scored, effort: &Predictors) -> Vec<Predictor> {
    let (least, float) = (scored[0].0, scored[0].1.is_float());
    let is_near = |(bits, predictor): &(f64, Predictor)| {
        predictor.is_float() == float && *bits <= least * NEAR_MISS_SHARE + NEAR_MISS_BITS
    };
    scored.into_iter().filter(is_near).take(effort.trials).map(|(_, predictor)| predictor).collect()
}
