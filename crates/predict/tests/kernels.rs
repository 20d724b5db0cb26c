//! Every kernel on every tier, against its definition on single values.

use floatpress_predict::rows::{self, Delta};
use floatpress_predict::{FitOptions, Fixed, Grid, Lanes, Predictor, Sample, channels, repeats};
use floatpress_simd::lanes::{LANES, Tap};
use floatpress_simd::{Tier, Word};

const SHAPE: [usize; 3] = [3, 25, 70];

fn noise<W: Word>(len: usize) -> Vec<W> {
    let mut random = fastrand::Rng::with_seed(len as u64);
    (0..len).map(|_| W::from_u64(random.u64(..))).collect()
}

/// A wave that crosses zero, as integers or as ordered floats.
fn wave<W: Word>(float: bool) -> Vec<W> {
    let height = if W::BITS == 8 { 100.0 } else { 9000.0 };
    let value = |i: usize| height * ((i % 70) as f64 * 0.3 + (i / 70) as f64 * 0.2).sin();
    let word = |x: f64| match (float, W::BITS) {
        (false, _) => W::from_u64(x as i64 as u64),
        (true, 32) => W::from_u64((x as f32).to_bits().into()).order_floats(),
        (true, _) => W::from_u64(x.to_bits()).order_floats(),
    };
    (0..SHAPE.iter().product()).map(value).map(word).collect()
}

/// The residuals in memory order, which must be the same on every tier and give the values back.
fn residuals<W: Word>(grid: Grid, predictor: &Predictor, values: &[W]) -> Vec<W> {
    let layout = grid.layout();
    let (mut live, mut lanes, mut results) = (Vec::new(), Lanes::default(), Vec::new());
    layout.live_lanes(&[], &mut live);
    for tier in Tier::available() {
        let (mut dealt, mut out) = (vec![W::default(); live.len() * LANES], values.to_vec());
        layout.deal(values, &mut dealt);
        lanes.reset::<W>(layout, &predictor.taps(), 1, live.len());
        tier.scope(|| lanes.residuals(predictor, 0, 0, &live, &mut dealt));
        layout.collect(&dealt, &mut out);
        results.push(out.clone());
        lanes.reset::<W>(layout, &predictor.taps(), 1, 10);
        for (i, (live, dealt)) in live.chunks(10).zip(dealt.chunks_mut(10 * LANES)).enumerate() {
            tier.scope(|| lanes.restore(predictor, 0, 10 * i, live, dealt));
        }
        layout.collect(&dealt, &mut out);
        assert!(out == values, "{predictor:?} on {tier}");
    }
    assert!(results.iter().all(|result| *result == results[0]));
    results.remove(0)
}

/// The places whose neighbours all exist.
fn interior() -> impl Iterator<Item = usize> {
    (31 * 70..3 * 25 * 70).filter(|at| (6..64).contains(&(at % 70)))
}

fn check_fixed<W: Word>() {
    let (grid, values) = (Grid::new(&SHAPE, 32).unwrap(), noise::<W>(SHAPE.iter().product()));
    for predictor in Fixed::ALL.iter().map(|fixed| fixed.on(&grid).unwrap()) {
        let got = residuals(grid, &predictor, &values);
        for at in interior() {
            let back = |tap: &Tap| {
                i128::from(values[at - (tap.rows as i32 * 70 + tap.columns) as usize].to_i64())
            };
            let guess = match &predictor {
                Predictor::Sum(plus, minus) => {
                    plus.iter().map(back).sum::<i128>() - minus.iter().map(back).sum::<i128>()
                }
                Predictor::Median([a, b, c]) => {
                    (back(a) + back(b) - back(c)).clamp(back(a).min(back(b)), back(a).max(back(b)))
                }
                _ => unreachable!(),
            };
            assert_eq!(got[at], values[at].minus(W::from_u64(guess as u64)).fold());
        }
    }
}

#[test]
fn fixed_predictors_match_their_formulas() {
    check_fixed::<u8>();
    check_fixed::<u16>();
    check_fixed::<u32>();
    check_fixed::<u64>();
}

fn check_fit<W: Word>(float: bool, most: u64) {
    let (grid, values) = (Grid::new(&SHAPE, 32).unwrap(), wave::<W>(float));
    let mut options = FitOptions::default();
    options.float = float;
    let fit = Sample::new(grid, &[&values], &[], 2000).fit(options).unwrap();
    let got = residuals(grid, &fit.predictor, &values);
    let small = interior().filter(|&at| got[at].to_u64() <= most).count();
    assert!(small > interior().count() * 3 / 4, "{small} small residuals from {fit:?}");
    residuals(grid, &fit.predictor, &noise::<W>(values.len()));
}

#[test]
fn a_stencil_learns_a_wave_and_survives_noise() {
    check_fit::<u8>(false, 6);
    check_fit::<u16>(false, 16);
    check_fit::<u32>(false, 16);
    check_fit::<u64>(false, 64);
    check_fit::<u32>(true, 1 << 14);
    check_fit::<u64>(true, 1 << 42);
}

#[test]
fn a_polynomial_predicts_itself() {
    let grid = Grid::new(&SHAPE, 32).unwrap();
    let values: Vec<u64> = (0..3 * 25 * 70).map(|at: u64| (at % 70).pow(5) + at / 70).collect();
    let exact = |points| {
        let got = residuals(grid, &Predictor::polynomial(&grid, points, false).unwrap(), &values);
        interior().all(|at| got[at] == 0)
    };
    assert!(exact(6) && !exact(5));
}

fn check_rows_and_channels<W: Word>() {
    let values = noise::<W>(203);
    let back =
        |at: usize, distance: usize| at.checked_sub(distance).map_or(W::default(), |at| values[at]);
    for delta in [Delta::Zero, Delta::Left, Delta::Up, Delta::Gradient] {
        for (width, start) in [(1, 0), (7, 3), (40, 0), (40, 77), (300, 0)] {
            let mut coded = values.clone();
            rows::residuals(delta, width, &values, start, &mut coded[start..]);
            for at in start..values.len() {
                let guess = match delta {
                    Delta::Left => back(at, 1),
                    Delta::Up => back(at, width),
                    Delta::Gradient => back(at, 1).plus(back(at, width)).minus(back(at, width + 1)),
                    _ => W::default(),
                };
                assert_eq!(coded[at], values[at].minus(guess).fold());
            }
            rows::restore(delta, width, &mut coded, start);
            assert_eq!(coded, values);
        }
    }
    for count in 1..=16 {
        let records = noise::<W>(count * 71);
        let (mut planes, mut merged) =
            (vec![W::default(); count * 80], vec![W::default(); count * 71]);
        channels::split(&records, count, &mut planes, 80);
        assert!((0..records.len()).all(|i| planes[i % count * 80 + i / count] == records[i]));
        channels::merge(&planes, 80, count, &mut merged);
        assert_eq!(merged, records);
    }
}

#[test]
fn rows_and_channels_match_their_formulas() {
    for tier in Tier::available() {
        tier.scope(check_rows_and_channels::<u8>);
        tier.scope(check_rows_and_channels::<u16>);
        tier.scope(check_rows_and_channels::<u32>);
        tier.scope(check_rows_and_channels::<u64>);
    }
}

#[test]
fn repeats_become_distances() {
    for size in [1, 2, 4, 8, 12, 16, 300] {
        let records: Vec<u8> = b"abcabcdb".iter().flat_map(|&byte| vec![byte; size]).collect();
        let (mut codes, mut literals) = (Vec::new(), Vec::new());
        repeats::Finder::default().find(&records, size, 32.0, &mut codes, &mut literals);
        assert_eq!(codes, [0, 0, 0, 4, 1, 1, 0, 1]);
        let mut back = [vec![0; 4 * size], literals].concat();
        repeats::expand(&codes, size, 4, &mut back).unwrap();
        assert_eq!(back, records);
        assert!(repeats::expand(&[0, 0, 0, 5, 1, 1, 0, 1], size, 4, &mut back).is_err());
        assert!(repeats::expand(&[0, 1, 0, 4, 1, 1, 0, 0], size, 4, &mut back).is_err());
    }
}

#[test]
fn the_nearest_repeats_name_every_distance_within_reach() {
    for size in [1, 2, 4, 8, 12, 16, 300] {
        let records: Vec<u8> = b"abcbcddaeb".iter().flat_map(|&byte| vec![byte; size]).collect();
        let (mut codes, mut literals) = (Vec::new(), Vec::new());
        repeats::Finder::default().find_nearest(&records, size, 6, &mut codes, &mut literals);
        assert_eq!(codes, [0, 0, 0, 3, 3, 0, 2, 0, 0, 7]);
        let mut back = [vec![0; 4 * size], literals].concat();
        repeats::expand(&codes, size, 6, &mut back).unwrap();
        assert_eq!(back, records);
    }
}
