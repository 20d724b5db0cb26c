//! Scores predictors on a sample of each plane.

use super::{Planes, UNPREDICTABLE_BITS, range};
use crate::effort::Prediction;
use floatpress_codec::Role;
use floatpress_codec::native::{Plane, Source};
use floatpress_map::exact::Map;
use floatpress_predict::{FitOptions, Fixed, Grid, Predictor, Sample};
use floatpress_simd::Word;

/// A polynomial must save this many bits on the one before for the next to be tried.
const POLYNOMIAL_GAIN: f64 = 0.25;

/// Small planes of up to this many values are fitted in one domain, and
/// only if simple predictors gain on them.
const MOST_FOR_A_QUICK_FIT: usize = 8192;
/// On fewer values than this, a fit needs a simple predictor that saves this many bits on the delta too.
const FEW_VALUES: usize = 1024;
const SMOOTH_GAIN: f64 = 0.7;

/// Unpredicted floats count from a multiple of 2^-8 of their range, so that bins, which are
/// aligned, follow the exponent.
const BASE_BITS: u32 = 8;

/// Predictors with their costs, the least first: the bits of a value, and the price of its time.
pub(crate) type Scored = Vec<(f64, Predictor)>;

/// The scores of each plane. A cycle of a predictor is worth `bits_per_cycle`.
pub(crate) fn score_planes<W: Word>(
    integers: &Planes,
    grid: Grid,
    effort: &Prediction,
    bits_per_cycle: f64,
) -> Vec<Scored> {
    let (values, mut planes): (&[W], Vec<Scored>) = (integers.values(), Vec::new());
    for (i, plane) in integers.varying.iter().enumerate() {
        let floats: Vec<bool> = planes.iter().map(|scored| scored[0].1.is_float()).collect();
        planes.push(match integers.role {
            Role::Codes | Role::Magnitudes => {
                vec![(0.0, Predictor::None(plane.offset.wrapping_neg()))]
            }
            _ => score(
                grid,
                &values[..(i + 1) * integers.count()],
                &floats,
                plane,
                effort,
                bits_per_cycle,
            ),
        });
    }
    planes
}

/// The scores of the last plane of `values`.
/// `floats` tells which earlier planes are predicted in the float domain.
fn score<W: Word>(
    grid: Grid,
    values: &[W],
    floats: &[bool],
    plane: &Plane,
    effort: &Prediction,
    bits_per_cycle: f64,
) -> Scored {
    let count = grid.layout().count();
    let own = &values[values.len() - count..];
    let may_float =
        matches!(plane.source, Source::Map(Map::Ordered(0))) && plane.offset == 0 && W::BITS > 16;
    let is_quick = count <= MOST_FOR_A_QUICK_FIT.min(effort.most_for_huffman);
    let planes_in = |float: bool| -> Vec<&[W]> {
        let earlier = values.chunks_exact(count).zip(floats).rev();
        [own]
            .into_iter()
            .chain(earlier.map(|(values, &other)| if other == float { values } else { &[] }))
            .collect()
    };
    let (size, planes) = (effort.sample.of(count), planes_in(false));
    let sample = Sample::new(grid, &planes, &plane.holes.runs, size);
    let [least, greatest] = range(own);
    let unit =
        if may_float { (greatest.abs_diff(least) | 1 << BASE_BITS).ilog2() - BASE_BITS } else { 0 };
    let unpredicted = Predictor::None((least >> unit << unit) as u64);
    let (mut scored, mut bits_of): (Scored, _) = (Vec::new(), Vec::new());
    let known = |bits_of: &[(Fixed, f64)], fixed: Fixed| {
        bits_of.iter().find(|entry| entry.0 == fixed).map_or(f64::MAX, |entry| entry.1)
    };
    for &fixed in Fixed::ALL {
        let is_too_rough = fixed == Fixed::Delta3
            && known(&bits_of, Fixed::Delta2) > known(&bits_of, Fixed::Delta);
        if let Some(predictor) = fixed.on(&grid).filter(|_| !is_too_rough) {
            let bits = sample.bits(&predictor);
            bits_of.push((fixed, bits));
            scored.push((bits, predictor));
        }
    }
    let alone = sample.bits(&unpredicted);
    scored.push((alone, unpredicted));
    let (alone, best) = (
        alone.min(known(&bits_of, Fixed::Zero)),
        scored.iter().map(|entry| entry.0).fold(alone, f64::min),
    );
    // A stencil gains little where simple predictors gain nothing, and on a few values it repays
    // its weights only where they are smooth.
    let fits = !is_quick
        || match count < FEW_VALUES {
            true => best < known(&bits_of, Fixed::Delta).min(alone) - SMOOTH_GAIN,
            // A signal may ring at a pitch that no simple predictor follows.
            false => grid.tap([0, 1, 0]).is_none() || best < alone - UNPREDICTABLE_BITS,
        };
    for float in [false, true]
        .into_iter()
        .filter(|&float| fits && if is_quick { float == may_float } else { may_float || !float })
    {
        let (float_planes, float_sample);
        let mut sample = &sample;
        if float {
            float_planes = planes_in(true);
            float_sample = Sample::new(grid, &float_planes, &plane.holes.runs, size);
            sample = &float_sample;
        }
        if known(&bits_of, Fixed::Delta3) < known(&bits_of, Fixed::Delta2) {
            scored.extend(polynomials(sample, &grid, float));
        }
        let mut options = FitOptions::default();
        (options.float, options.thorough, options.bits_per_cycle) =
            (float, effort.is_thorough, bits_per_cycle);
        scored.extend(sample.fit(options).map(|fit| (fit.bits, fit.predictor)));
    }
    scored.retain(|(_, predictor)| predictor.is_valid(grid.layout(), floats.len(), W::BITS));
    scored
        .iter_mut()
        .for_each(|(bits, predictor)| *bits += predictor.cycles(W::BITS) * bits_per_cycle);
    scored.sort_by(|a, b| a.0.total_cmp(&b.0));
    scored
}

/// The points of the polynomials that are tried.
const FEWEST_POINTS: u8 = 3;
const MOST_POINTS: u8 = 10;
/// Where they gain up to this many points, one is also corrected by each number of further taps.
const SMOOTH_POINTS: u8 = 6;
const SMOOTH_TAPS: [u8; 3] = [3, 6, 12];

/// Polynomials of ever higher degree, while each gains much on the last. On very smooth values a
/// fit cannot find them, as it squares errors that are already near the precision of an `f64`.
fn polynomials<W: Word>(sample: &Sample<W>, grid: &Grid, float: bool) -> Scored {
    let mut scored: Scored = Vec::new();
    for points in FEWEST_POINTS..=MOST_POINTS {
        let Some(predictor) = Predictor::polynomial(grid, points, float) else { break };
        let bits = sample.bits(&predictor);
        if scored.last().is_some_and(|(before, _)| bits > before - POLYNOMIAL_GAIN) {
            break;
        }
        scored.push((bits, predictor));
    }
    let points = FEWEST_POINTS + scored.len() as u8 - 1;
    if float && points >= SMOOTH_POINTS {
        let fitted = SMOOTH_TAPS.into_iter().filter_map(|more| sample.fit_smooth(points - 1, more));
        scored.extend(fitted.map(|predictor| (sample.bits(&predictor), predictor)));
    }
    scored
}
