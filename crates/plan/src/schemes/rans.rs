//! rANS with contexts, behind predictors in lanes.

use crate::costs;
use crate::effort::Prediction;
use crate::facts::Facts;
use crate::facts::planes::scores::{Scored, score_planes};
use crate::facts::planes::{Planes, range, too_many_values};
use crate::inner::Inner;
use crate::judge::{Cost, Judge};
use crate::scheme::{Promise, Proposal, Recipe};
use floatpress_codec::native::Coder;
use floatpress_codec::native::lanes::is_compact;
use floatpress_codec::native::lanes::rans::{self as coded, Writer};
use floatpress_codec::{Result, Role};
use floatpress_entropy::rans;
use floatpress_predict::{Grid, Predictor};
use floatpress_simd::lanes::LANES;
use floatpress_simd::{Word, by_width};

/// From this many bits for a cycle on, strips save more time than their poor starts cost.
const PRICE_FOR_STRIPS: f64 = 0.4;

/// A sample sees neither contexts nor fine structure, so a predictor within this share and this many
/// bits of the best is worth a real trial.
const NEAR_MISS_SHARE: f64 = 1.25;
const NEAR_MISS_BITS: f64 = 0.1;

/// The predictors with which a thorough effort codes a whole plane, to keep the best.
const MOST_TRIALS: usize = 7;

/// The neighbours that contexts look at, as slices, rows and columns back, with their weights.
const CONTEXT: [([i32; 3], u8); 6] = [
    ([0, 0, 1], 27),
    ([0, 1, 0], 27),
    ([0, 1, -1], 18),
    ([1, 0, 0], 18),
    ([0, 1, 1], 9),
    ([0, 0, 2], 6),
];

pub(super) fn propose(facts: &Facts, inner: &mut Inner) -> Result<Vec<Proposal>> {
    let Some(effort) = facts.tries.prediction else { return Proposal::none() };
    let planes = facts.planes(inner)?;
    match !planes.is_small && facts.tries.doubts || !planes.need_no_contexts() {
        true => Proposal::only(Rans(effort), Promise::Due),
        false => Proposal::none(),
    }
}

struct Rans(Prediction);

impl Recipe for Rans {
    fn write(&self, facts: &Facts, inner: &mut Inner, out: &mut Vec<u8>) -> Result<f64> {
        let planes = facts.planes(inner)?;
        let cycles = planes.start(Coder::Rans, out);
        inner.lend(|writer, _| {
            Ok(cycles + by_width!(planes.bits, encode(writer, planes, &self.0, out))?)
        })
    }
}

/// Appends the integers, and returns the cycles that decoding them should take.
fn encode<W: Word>(
    writer: &mut Writer,
    integers: &Planes,
    effort: &Prediction,
    out: &mut Vec<u8>,
) -> Result<f64> {
    let values: &[W] = integers.values();
    let (planes, count) = (&integers.varying, integers.count());
    let (grid, bits_per_cycle) = (choose_grid(integers, count)?, integers.bits_per_cycle);
    // A thorough effort has no predictor among its trials anyway.
    let predicts = effort.is_thorough || effort.neighbours == 0 || !integers.are_counts();
    let shortlists: Vec<Vec<Predictor>> = match predicts {
        true => Vec::from_iter(
            score_planes::<W>(integers, grid, effort, bits_per_cycle)
                .into_iter()
                .map(|scored| shortlist(scored, effort)),
        ),
        false => values
            .chunks_exact(count)
            .map(|plane| vec![Predictor::None(range(plane)[0] as u64)])
            .collect(),
    };
    let taps: Vec<_> = shortlists.iter().flatten().flat_map(Predictor::taps).collect();
    let neighbours: Vec<_> = (CONTEXT.iter().take(effort.neighbours))
        .filter_map(|&(place, weight)| Some((grid.tap(place)?, weight)))
        .collect();

    let (mut coder, mut cycles) = (writer.start::<W>(grid.layout(), &taps, planes.len(), out), 0.0);
    for ((values, shortlist), plane) in values.chunks_exact(count).zip(&shortlists).zip(planes) {
        let (holes, neighbours) = (&plane.holes.runs[..], &neighbours[..]);
        let cycles_of = |predictor: &Predictor| {
            (costs::rans(W::BITS) + predictor.cycles(W::BITS)) * count as f64
        };
        let trials = shortlist.iter().filter(|_| shortlist.len() > 1).map(|predictor| {
            let bytes = coder.measure(
                &coded::Recipe { predictor, holes, neighbours, search: &search(integers, false) },
                values,
            );
            Cost::new(bytes, cycles_of(predictor))
        });
        let judge = Judge { time_price: bits_per_cycle / 8.0, margin: f64::MAX };
        let predictor = &shortlist[judge.pick(trials.collect::<Vec<_>>().into_iter()).unwrap_or(0)];
        let search = &search(integers, effort.is_thorough);
        coder.write(&coded::Recipe { predictor, holes, neighbours, search }, values, out)?;
        cycles += cycles_of(predictor);
    }
    Ok(cycles)
}

/// How the entropy coder is to search for its tables.
fn search(integers: &Planes, is_thorough: bool) -> impl Fn(rans::Plane) -> rans::Plane {
    let (are_codes, price) = (integers.role == Role::Codes, integers.bits_per_cycle);
    move |plane| plane.codes(are_codes).bits_per_cycle(price).thorough(is_thorough)
}

/// The fewest lanes that are quick enough for planes of `count` values, and that the format allows.
fn choose_grid(integers: &Planes, count: usize) -> Result<Grid> {
    let mut grids =
        (rans::lanes_for(count, (integers.estimated_bits * count as f64 / 8.0) as usize)..=LANES)
            .filter_map(|lanes| {
                let grid = Grid::new(&integers.shape, lanes)?;
                Some(if integers.bits_per_cycle >= PRICE_FOR_STRIPS {
                    grid.or_quicker(lanes)
                } else {
                    grid
                })
            });
    (grids.find(|grid| is_compact(grid.layout(), integers.varying.len())))
        .ok_or_else(too_many_values)
}

/// The predictors worth coding a plane with, best first, all in one domain.
fn shortlist(scored: Scored, effort: &Prediction) -> Vec<Predictor> {
    let (least, float) = (scored[0].0, scored[0].1.is_float());
    let is_near = |(bits, predictor): &(f64, Predictor)| {
        predictor.is_float() == float && *bits <= least * NEAR_MISS_SHARE + NEAR_MISS_BITS
    };
    scored
        .into_iter()
        .filter(is_near)
        .take(if effort.is_thorough { MOST_TRIALS } else { 1 })
        .map(|(_, predictor)| predictor)
        .collect()
}
