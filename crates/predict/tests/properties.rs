//! Round trips of every predictor on generated values and shapes.

use floatpress_predict::repeats::{self, Finder};
use floatpress_predict::rows::{self, Delta};
use floatpress_predict::{FitOptions, Fixed, Grid, Lanes, Predictor, Sample, channels};
use floatpress_simd::lanes::LANES;
use floatpress_simd::{Tier, Word};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

fn config() -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(1);
    ProptestConfig { cases: 128, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

fn tiers() -> impl Strategy<Value = Tier> {
    select(Tier::available().collect::<Vec<_>>())
}

prop_compose! {
    /// A grid, and values for it that wander in steps of some size.
    fn planes()(
        shape in (1..4usize, 1..40usize, 1..50usize),
        lanes in 1..=LANES,
        steps in vec(any::<u32>(), 1..300),
        shift in 0..32u32,
    ) -> (Grid, Vec<u32>) {
        let shape = <[usize; 3]>::from(shape);
        let values = steps.iter().cycle().take(shape.iter().product()).scan(0u32, |value, step| {
            *value = value.wrapping_add(step >> shift);
            Some(*value)
        });
        (Grid::new(&shape, lanes).unwrap(), values.collect())
    }
}

fn through_lanes(grid: Grid, predictor: &Predictor, values: &[u32]) -> Vec<u32> {
    let (layout, mut live, mut lanes) = (grid.layout(), Vec::new(), Lanes::default());
    layout.live_lanes(&[], &mut live);
    let (mut dealt, mut back) = (vec![0; live.len() * LANES], vec![0; values.len()]);
    layout.deal(values, &mut dealt);
    lanes.reset::<u32>(layout, &predictor.taps(), 1, live.len());
    lanes.residuals(predictor, 0, 0, &live, &mut dealt);
    lanes.reset::<u32>(layout, &predictor.taps(), 1, live.len());
    lanes.restore(predictor, 0, 0, &live, &mut dealt);
    layout.collect(&dealt, &mut back);
    back
}

fn through_rows<W: Word>(delta: Delta, width: usize, values: &[u64], start: usize) {
    let values: Vec<W> = values.iter().map(|&value| W::from_u64(value)).collect();
    let mut coded = values.clone();
    rows::residuals(delta, width, &values, start, &mut coded[start..]);
    rows::restore(delta, width, &mut coded, start);
    assert_eq!(coded, values);
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn fixed_and_fitted_predictors_are_undone((grid, values) in planes(), float: bool, tier in tiers()) {
        let mut options = FitOptions::default();
        options.float = float;
        let fitted = Sample::new(grid, &[&values], &[], 500).fit(options).map(|fit| fit.predictor);
        for predictor in Fixed::ALL.iter().filter_map(|fixed| fixed.on(&grid)).chain(fitted) {
            let back = tier.scope(|| through_lanes(grid, &predictor, &values));
            prop_assert!(back == values, "{predictor:?}");
        }
    }

    #[test]
    fn row_predictors_are_undone_from_any_start(
        delta in select(&[Delta::Zero, Delta::Left, Delta::Up, Delta::Gradient][..]),
        width in 1..90usize,
        values in vec(any::<u64>(), 0..400),
        start in 0..100usize,
        tier in tiers(),
    ) {
        let start = start.min(values.len());
        tier.scope(|| {
            through_rows::<u8>(delta, width, &values, start);
            through_rows::<u16>(delta, width, &values, start);
            through_rows::<u32>(delta, width, &values, start);
            through_rows::<u64>(delta, width, &values, start);
        });
    }

    #[test]
    fn channels_merge_into_their_records(
        count in 1..=18usize,
        mut records in vec(any::<u16>(), 0..600),
        padding in 0..20usize,
    ) {
        records.truncate(records.len() / count * count);
        let stride = records.len() / count + padding;
        let (mut planes, mut merged) = (vec![0; count * stride], vec![0; records.len()]);
        channels::split(&records, count, &mut planes, stride);
        channels::merge(&planes, stride, count, &mut merged);
        prop_assert_eq!(merged, records);
    }

    #[test]
    fn repeats_expand_into_their_records(
        size in 1..=20usize,
        symbols in vec(0..12u8, 0..500),
        reach in proptest::option::of(1..100usize),
    ) {
        let records: Vec<u8> = symbols.iter().flat_map(|&symbol| vec![symbol; size]).collect();
        let (mut finder, mut codes, mut new) = (Finder::default(), Vec::new(), Vec::new());
        match reach {
            Some(reach) => finder.find_nearest(&records, size, reach, &mut codes, &mut new),
            None => finder.find(&records, size, 8.0 * size as f64, &mut codes, &mut new),
        }
        let mut back = [&vec![0; records.len() - new.len()][..], &new].concat();
        repeats::expand(&codes, size, new.len() / size, &mut back).unwrap();
        prop_assert_eq!(back, records);
    }
}
