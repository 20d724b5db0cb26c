//! Chooses the lanes, predictors and contexts that come before rANS.

use super::integers::Integers;
use crate::effort::Predictors;
use crate::maps::range;
use floatpress_codec::native::lanes::{Recipe, Writer, is_compact};
use floatpress_codec::native::{Plane, Source};
use floatpress_codec::{Error, Result, Role};
use floatpress_entropy::rans;
use floatpress_map::exact::Map;
use floatpress_predict::{FitOptions, Fixed, Grid, Predictor, Sample};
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

/// A polynomial must save so many bits on the one before for the next to be tried.
const POLYNOMIAL_GAIN: f64 = 0.25;

/// Unpredicted floats count from a multiple of 2^-8 of their range, so that bins, which are
/// aligned, follow the exponent.
const BASE_BITS: u32 = 8;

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
pub(crate) fn encode<W: Word>(
    writer: &mut Writer,
    integers: &Integers,
    effort: &Predictors,
    out: &mut Vec<u8>,
) -> Result<f64> {
    let values: &[W] = bytemuck::cast_slice(integers.bytes);
    let (planes, count) = (integers.planes, values.len() / integers.planes.len());
    let (grid, bits_per_cycle) = (choose_grid(integers, count)?, integers.bits_per_cycle);
    let mut shortlists: Vec<Vec<Predictor>> = Vec::new();
    for (i, plane) in planes.iter().enumerate() {
        let domains: Vec<bool> = shortlists.iter().map(|list| list[0].is_float()).collect();
        shortlists.push(match integers.role {
            Role::Codes | Role::Magnitudes => vec![Predictor::None(plane.offset.wrapping_neg())],
            _ => {
                shortlist(grid, &values[..(i + 1) * count], &domains, plane, effort, bits_per_cycle)
            }
        });
    }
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

/// The predictors worth coding the last plane of `values` with, best first, all in one domain.
/// `floats` tells which earlier planes are predicted in the float domain.
fn shortlist<W: Word>(
    grid: Grid,
    values: &[W],
    floats: &[bool],
    plane: &Plane,
    effort: &Predictors,
    bits_per_cycle: f64,
) -> Vec<Predictor> {
    let count = grid.layout().count();
    let own = &values[values.len() - count..];
    let may_float =
        matches!(plane.source, Source::Map(Map::Ordered(0))) && plane.offset == 0 && W::BITS > 16;
    let mut scored: Vec<(f64, Predictor)> = Vec::new();
    for float in [false, true].into_iter().filter(|&float| may_float || !float) {
        let earlier = values
            .chunks_exact(count)
            .zip(floats)
            .rev()
            .map(|(values, &other)| if other == float { values } else { &[] });
        let planes: Vec<&[W]> = [own].into_iter().chain(earlier).collect();
        let sample = Sample::new(grid, &planes, &plane.holes.runs, effort.sample.of(count));
        if !float {
            let [least, greatest] = range(own);
            let unit = if may_float {
                (greatest.abs_diff(least) | 1 << BASE_BITS).ilog2() - BASE_BITS
            } else {
                0
            };
            let fixed = Fixed::ALL
                .iter()
                .filter_map(|fixed| fixed.on(&grid))
                .chain([Predictor::None((least >> unit << unit) as u64)]);
            scored.extend(fixed.map(|predictor| (sample.bits(&predictor), predictor)));
        }
        let bits_of = |fixed: Fixed| {
            let predictor = fixed.on(&grid)?;
            scored.iter().find(|(_, other)| *other == predictor).map(|(bits, _)| *bits)
        };
        if bits_of(Fixed::Delta3) < bits_of(Fixed::Delta2) {
            scored.extend(polynomials(&sample, &grid, float));
        }
        let mut options = FitOptions::default();
        (options.float, options.thorough, options.bits_per_cycle) =
            (float, effort.thorough, bits_per_cycle);
        scored.extend(sample.fit(options).map(|fit| (fit.bits, fit.predictor)));
    }
    scored.retain(|(_, predictor)| predictor.is_valid(grid.layout(), floats.len(), W::BITS));
    scored
        .iter_mut()
        .for_each(|(bits, predictor)| *bits += predictor.cycles(W::BITS) * bits_per_cycle);
    scored.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (least, float) = (scored[0].0, scored[0].1.is_float());
    scored.retain(|(bits, predictor)| {
        predictor.is_float() == float && *bits <= least * NEAR_MISS_SHARE + NEAR_MISS_BITS
    });
    scored.into_iter().take(effort.trials).map(|(_, predictor)| predictor).collect()
}

/// Polynomials of ever higher degree, while each gains much on the last. On very smooth values a
/// fit cannot find them, as it squares errors that are already near the precision of an `f64`.
fn polynomials<W: Word>(sample: &Sample<W>, grid: &Grid, float: bool) -> Vec<(f64, Predictor)> {
    let mut scored: Vec<(f64, Predictor)> = Vec::new();
    for points in 3..=9 {
        let Some(predictor) = Predictor::polynomial(grid, points, float) else { break };
        let bits = sample.bits(&predictor);
        if scored.last().is_some_and(|(before, _)| bits > before - POLYNOMIAL_GAIN) {
            break;
        }
        scored.push((bits, predictor));
    }
    scored
}
