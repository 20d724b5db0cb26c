//! Round trips of the transform and its coders on generated values and shapes.

use floatpress_simd::Tier;
use floatpress_wavelet::{Sample, Transform, runs, varint};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn config() -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(1);
    ProptestConfig { cases: 128, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

/// Runs of values: small ones, the marker of a run, the ends of the range, and any.
fn values() -> impl Strategy<Value = Vec<i64>> {
    let value = prop_oneof![-3..3i64, Just(63), Just(i64::MIN), Just(i64::MAX), any::<i64>()];
    let run = (value, prop_oneof![3 => 1..4usize, 1 => 1..140usize]);
    vec(run.prop_map(|(value, len)| vec![value; len]), 1..40).prop_map(|runs| runs.concat())
}

fn cast<T: Sample>(values: &[i64], len: usize) -> Vec<T> {
    values.iter().cycle().take(len).map(|&value| T::from_u64(value as u64)).collect()
}

fn through_transform<T: Sample>(transform: &Transform, values: Vec<T>) {
    for tier in Tier::available() {
        let (mut changed, mut scratch) = (values.clone(), values.clone());
        transform.forward(&mut changed, &mut scratch);
        tier.scope(|| transform.inverse(&mut changed, &mut scratch));
        assert_eq!(changed, values, "on {tier}");
    }
}

fn through_coders<T: Sample>(values: Vec<T>) {
    let (mut tokens, mut bytes, mut read) = (Vec::new(), Vec::new(), Vec::new());
    runs::encode(&values, &mut tokens);
    varint::encode(&tokens, &mut bytes);
    varint::decode(&bytes, &mut read).unwrap();
    let mut back = vec![T::from_u64(7); values.len()];
    runs::decode(&read, &mut back).unwrap();
    assert_eq!(back, values);
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn the_transform_is_undone_at_any_shape_and_depth(
        mut axes in vec((1..8usize, 0..4u32), 0..Transform::MAX_AXES),
        last in (0..90usize, 0..8u32),
        values in values(),
    ) {
        axes.push(last);
        let (shape, levels): (Vec<_>, Vec<_>) = axes.into_iter().unzip();
        let (transform, len) = (Transform::per_axis(&shape, &levels), shape.iter().product());
        through_transform::<i8>(&transform, cast(&values, len));
        through_transform::<i16>(&transform, cast(&values, len));
        through_transform::<i32>(&transform, cast(&values, len));
        through_transform::<i64>(&transform, cast(&values, len));
    }

    #[test]
    fn runs_and_varints_give_the_values_back(values in values()) {
        through_coders::<i8>(cast(&values, values.len()));
        through_coders::<i16>(cast(&values, values.len()));
        through_coders::<i32>(cast(&values, values.len()));
        through_coders(values);
    }
}
