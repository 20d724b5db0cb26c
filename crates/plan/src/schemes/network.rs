//! A small network for each plane, which is laid out and trained here.

use crate::costs;
use crate::facts::Facts;
use crate::facts::planes::{Planes, UNPREDICTABLE_BITS};
use crate::inner::Inner;
use crate::sampling::scattered;
use crate::scheme::{Promise, Proposal, Recipe};
use floatpress_codec::Result;
use floatpress_codec::native::Coder;
use floatpress_codec::native::lanes::is_compact;
use floatpress_codec::native::network::Dealt;
use floatpress_predict::network::{Examples, Network, TERM_SHIFT};
use floatpress_predict::{FitOptions, Grid, Predictor, Sample};
use floatpress_simd::lanes::{LANES, Tap};
use floatpress_simd::{Word, by_width};

/// A network and its tables take about a kilobyte, which a plane of fewer bytes cannot save.
const SMALLEST_PLANE_BYTES: f64 = 8192.0;
/// A step takes as long however few of its lanes are used, so there may be only this many places for
/// each value.
const MOST_PLACES: f64 = 2.0;

/// The places that the stencil is fitted to, and the bits for a cycle at which it keeps a tap.
const STENCIL_SAMPLE: usize = 16_384;
const TAP_PRICE: f64 = 0.002;

/// The nearest neighbours as rows and columns back, with the weights of their errors in the activity.
#[rustfmt::skip]
const NEAREST: [([i32; 2], u8); 10] = [
    ([0, 1], 44), ([1, 0], 44), ([1, 1], 28), ([1, -1], 28), ([0, 2], 22),
    ([2, 0], 22), ([1, 2], 17), ([2, 1], 17), ([2, -1], 17), ([1, -2], 17),
];
/// The values of so many of those are inputs too.
const SHOWN: usize = 8;
/// The errors that are inputs from the slice before, and from each of the planes before.
const IN_SLICE: [[i32; 3]; 4] = [[1, 0, 0], [1, 0, -1], [1, -1, 0], [1, 0, 1]];
const IN_PLANES: [&[[i32; 3]]; 2] = [&[[0, 0, 0], [0, 0, 1], [0, 1, 0]], &[[0, 0, 0]]];

/// The values from which the centre and the spread of a plane are taken.
const SPREAD_SAMPLE: usize = 1024;
/// The examples of all planes together, and at least those of each. Hundreds of weights cannot
/// learn that many by heart.
const EXAMPLES: usize = 1 << 18;
const FEWEST_EXAMPLES: usize = 1 << 15;

/// A small plane is shown at most this many times, so that training takes time in step with its size.
const MOST_PASSES: usize = 32;

/// The hidden units, and the lessons that each network is given: one for each value, within these bounds.
const UNITS: usize = 12;
const LESSONS: [usize; 2] = [1_000_000, 3_000_000];

/// Only a trial tells what a network gains, and that takes seconds.
pub(super) fn propose(facts: &Facts, inner: &mut Inner) -> Result<Vec<Proposal>> {
    let planes = facts.planes(inner)?;
    let suits = |grid: &Grid| {
        facts.tries.doubts
            && planes.bits <= u32::BITS
            && planes.predicted_bits >= UNPREDICTABLE_BITS
            && facts.predicted_bytes() >= SMALLEST_PLANE_BYTES * planes.varying.len() as f64
            && (grid.layout().steps() * LANES) as f64 <= MOST_PLACES * planes.count() as f64
            && is_compact(grid.layout(), planes.varying.len())
    };
    match Grid::new(&planes.shape, LANES).filter(suits) {
        Some(grid) => Proposal::only(Networks(grid), Promise::Due),
        None => Proposal::none(),
    }
}

struct Networks(Grid);

impl Recipe for Networks {
    fn write(&self, facts: &Facts, inner: &mut Inner, out: &mut Vec<u8>) -> Result<f64> {
        let planes = facts.planes(inner)?;
        by_width!(planes.bits, encode(planes, self.0, out))
    }
}

fn encode<W: Word>(integers: &Planes, grid: Grid, out: &mut Vec<u8>) -> Result<f64> {
    let (values, count, planes) = (integers.values::<W>(), integers.count(), &integers.varying);
    let values: Vec<u32> = values.iter().map(|value| value.to_i64() as u32).collect();
    let outline = |plane: usize| {
        let planes: Vec<&[u32]> = values.chunks_exact(count).take(plane + 1).rev().collect();
        let sample =
            Sample::new(grid, &planes, &integers.varying[plane].holes.runs, STENCIL_SAMPLE);
        outline(grid, &sample, planes[0], plane)
    };
    let mut networks: Vec<Network> = (0..planes.len()).map(outline).collect();
    if !networks.iter().enumerate().all(|(plane, network)| network.is_valid(grid.layout(), plane)) {
        return Ok(0.0);
    }
    let lessons = count.clamp(LESSONS[0], LESSONS[1]).min(MOST_PASSES * count);
    let mut dealt = Dealt::new(grid.layout(), &values, planes);
    for (network, examples) in examples(&mut dealt, &networks).into_iter().enumerate() {
        examples.train(&mut networks[network], UNITS, lessons);
    }
    let cycles = integers.start(Coder::Network, out);
    dealt.write(&networks, out)?;
    Ok(cycles + costs::network(UNITS) * (planes.len() * grid.layout().steps() * LANES) as f64)
}

/// All of a network but its units, for a plane with so many `earlier` ones.
fn outline(grid: Grid, sample: &Sample<u32>, values: &[u32], earlier: usize) -> Network {
    let is_flat = grid.tap([0, 1, 0]).is_none();
    let nearest = (1..).zip(NEAREST).filter_map(|(back, ([rows, columns], weight))| {
        Some((grid.tap(if is_flat { [0, 0, back] } else { [0, rows, columns] })?, weight))
    });
    let mut network = Network { errors: nearest.collect(), ..Network::default() };
    network.terms = network.errors.iter().take(SHOWN).map(|&(tap, _)| (tap, 0)).collect();
    network.shown = network.terms.len();
    let in_planes = (1..).zip(IN_PLANES.into_iter().take(earlier)).flat_map(|(planes, places)| {
        places.iter().filter_map(move |&place| Some(Tap { planes, ..grid.tap(place)? }))
    });
    let in_slice = IN_SLICE.into_iter().filter_map(|place| grid.tap(place));
    network.errors.extend(in_slice.chain(in_planes).map(|tap| (tap, 0)));
    for (tap, weight) in stencil(sample) {
        match network.terms.iter_mut().find(|term| term.0 == tap) {
            Some(term) => term.1 = term.1.wrapping_add(weight),
            None => network.terms.push((tap, weight)),
        }
    }
    let mut sample: Vec<i32> =
        scattered(values.len(), SPREAD_SAMPLE).map(|at| values[at] as i32).collect();
    sample.sort_unstable();
    let [low, centre, high] = [1, 4, 7].map(|eighths| sample[sample.len() * eighths / 8]);
    (network.centre, network.spread) = (centre, (high.abs_diff(low) / 2).max(1).ilog2() as u8);
    network
}

/// The taps of a fitted stencil with their weights multiplied out. A tap may occur twice.
fn stencil(sample: &Sample<u32>) -> Vec<(Tap, i32)> {
    let mut options = FitOptions::default();
    (options.thorough, options.bits_per_cycle) = (true, TAP_PRICE);
    let Some(Predictor::Stencil(stencil)) = sample.fit(options).map(|fit| fit.predictor) else {
        return vec![(Tap::at(0, 1), 1 << TERM_SHIFT)];
    };
    let mut leader = stencil.terms[0].tap;
    let mut terms = vec![(leader, 1 << TERM_SHIFT)];
    for term in &stencil.terms {
        let weight = (((term.weight << (TERM_SHIFT + 1) >> stencil.shift) + 1) >> 1) as i32;
        terms.push((term.tap, weight));
        if term.leads {
            leader = term.tap;
        } else {
            terms.push((leader, weight.wrapping_neg()));
        }
    }
    terms
}

/// Examples from all over each plane.
fn examples(dealt: &mut Dealt, networks: &[Network]) -> Vec<Examples> {
    let most = (EXAMPLES / networks.len()).max(FEWEST_EXAMPLES);
    let live: Vec<usize> = (0..networks.len()).map(|plane| dealt.live(plane)).collect();
    let mut examples: Vec<Examples> = networks
        .iter()
        .zip(&live)
        .map(|(network, &live)| Examples::new(network, live.min(most)))
        .collect();
    let mut due = vec![0; networks.len()];
    dealt.run(networks, |plane, step, lane, value| {
        due[plane] += examples[plane].capacity();
        while due[plane] >= live[plane] {
            due[plane] -= live[plane];
            examples[plane].push(step, lane, value);
        }
    });
    examples
}
