//! `Mapped` gives back every bit.

use bytemuck::cast_slice;
use floatpress_map::exact::Map;
use floatpress_map::{Float, Lane, Mapped, bf16, convert, f16};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn round_trip<F: Float>(values: &[F]) -> Mapped<F> {
    let mapped = Mapped::new(values);
    let (integers, exceptions) = (mapped.integers().to_vec(), mapped.exceptions().to_vec());
    let back = Mapped::from_parts(mapped.map(), integers, exceptions).unwrap().restore();
    assert_eq!(cast_slice::<F, u8>(&back), cast_slice::<F, u8>(values));
    mapped
}

#[test]
fn what_is_no_decimal_is_kept_aside() {
    let mut values: Vec<f32> = (0..5000).map(|i| (2000 + i * 7 % 311) as f32 / 100.0).collect();
    values[10..13].copy_from_slice(&[f32::NAN, 21.376543, -0.0]);
    let mapped = round_trip(&values);
    assert_eq!(mapped.map(), Map::Decimal(2));
    assert_eq!(Vec::from_iter(mapped.exceptions().iter().map(|it| it.0)), [10, 11, 12]);
    assert_eq!(mapped.integers()[9..14], [2063, 2063, 2063, 2063, 2091]);
    round_trip(&values[10..13]);
    round_trip(&values[10..11]);
    round_trip::<f64>(&[]);
}

#[test]
fn parts_that_do_not_fit_are_refused() {
    assert!(Mapped::<f32>::from_parts(Map::Decimal(2), vec![1], vec![(1, 0.0)]).is_none());
    assert!(Mapped::<f32>::from_parts(Map::Ordered(32), vec![1], vec![]).is_none());
    assert!(Mapped::<f16>::from_parts(Map::Decimal(2), vec![1], vec![]).is_none());
}

fn with_strangers<F: Float + floatpress_map::Number>(regular: &[f64], strangers: &[(usize, u64)]) {
    let mut values = vec![F::zeroed(); regular.len()];
    convert(regular, &mut values);
    for &(index, bits) in strangers.iter().filter(|it| it.0 < regular.len()) {
        values[index] = bytemuck::cast(F::Bits::from_u64(bits));
    }
    round_trip(&values);
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_floats_come_back(
        integers in prop::collection::vec(-9999..9999, 0..300),
        divisor in prop_oneof![Just(1.0), Just(100.0), Just(3.0), any::<f64>()],
        strangers in prop::collection::vec(
            (0..300usize, prop_oneof![any::<u64>(), Just(u64::MAX), Just(1 << 31), Just(1 << 63)]),
            0..40,
        ),
    ) {
        let regular = Vec::from_iter(integers.iter().map(|&integer| f64::from(integer) / divisor));
        with_strangers::<f64>(&regular, &strangers);
        with_strangers::<f32>(&regular, &strangers);
        with_strangers::<f16>(&regular, &strangers);
        with_strangers::<bf16>(&regular, &strangers);
    }
}
