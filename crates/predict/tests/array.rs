//! Whole arrays through a fitted model, as a program without `floatpress-simd` sees them.

use floatpress_predict::array::{Error, Model, Value};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn wave(len: usize, width: usize) -> impl Iterator<Item = f64> {
    (0..len).map(move |i| ((i % width) as f64 * 0.3 + (i / width) as f64 * 0.2).sin())
}

/// The residuals, which a stored model must turn back into the same bits.
fn round_trip<T: Value + bytemuck::Pod>(values: &[T], shape: &[usize]) -> Vec<T::Residual> {
    let model = Model::fit(values, shape).unwrap();
    let residuals = model.residuals(values).unwrap();
    let back = Model::<T>::from_bytes(&model.to_bytes()).unwrap().restore(&residuals).unwrap();
    assert!(bytemuck::cast_slice::<T, u8>(&back) == bytemuck::cast_slice(values));
    residuals
}

#[test]
fn a_wave_leaves_small_residuals_in_every_type() {
    macro_rules! check {
        ($($type:ty: $middle:expr, $height:expr => $most:expr;)*) => {$(
            for shape in [&[12_000][..], &[60, 200], &[3, 20, 200]] {
                let wave = wave(12_000, shape[shape.len() - 1]);
                let values: Vec<$type> = wave.map(|x| ($middle + $height * x) as $type).collect();
                // The first slice lacks the one before, which a fit may lean on.
                let mut residuals = round_trip(&values, shape).split_off(4000);
                residuals.sort();
                assert!(residuals[6000] <= $most, "{}, {shape:?}", stringify!($type));
            }
        )*};
    }
    // A difference from the value before would be up to 0.6 times the height.
    check! {
        u8: 128.0, 120.0 => 4;
        i8: 0.0, 120.0 => 4;
        u16: 32768.0, 9000.0 => 16;
        i16: 0.0, 9000.0 => 16;
        u32: 2e9, 1e6 => 16;
        i32: 0.0, 1e6 => 16;
        u64: 1e12, 9000.0 => 64;
        i64: 0.0, 9000.0 => 64;
        f32: 0.0, 1.0 => 1 << 14;
        f64: 0.0, 1.0 => 1 << 42;
    }
}

#[test]
fn mistakes_are_errors() {
    assert_eq!(Model::fit(&[1u8; 5], &[2, 3]), Err(Error::Length { expected: 6, found: 5 }));
    assert_eq!(Model::fit(&[1u8], &[usize::MAX, 2]), Err(Error::TooLarge));
    let model = Model::fit(&[1u8; 6], &[2, 3]).unwrap();
    assert_eq!(model.restore(&[0]), Err(Error::Length { expected: 6, found: 1 }));
    assert_eq!(Model::<i8>::from_bytes(&model.to_bytes()), Err(Error::InvalidModel));
}

#[test]
fn a_damaged_model_is_an_error_or_still_runs() {
    let values: Vec<i16> = wave(1200, 60).map(|x| (9000.0 * x) as i16).collect();
    let bytes = Model::fit(&values, &[20, 60]).unwrap().to_bytes();
    assert!((0..bytes.len()).all(|len| Model::<i16>::from_bytes(&bytes[..len]).is_err()));
    for bit in 0..8 * bytes.len() {
        let mut damaged = bytes.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        if let Ok(model) = Model::<i16>::from_bytes(&damaged)
            && let Ok(residuals) = model.residuals(&values)
        {
            assert_eq!(model.restore(&residuals).unwrap(), values);
        }
    }
}

#[test]
fn stored_models_keep_their_meaning() {
    // Six `i32` in one lane, and a stencil on the two values before: a - 2/2 (b - a).
    let stencil = [12, 12, 12, 2, 0, 0, 6, 2, 0, 4, 0, 2, 0, 4, 2, 0, 0, 3];
    let model = Model::<i32>::from_bytes(&stencil).unwrap();
    assert_eq!(model.restore(&[20, 13, 0, 0, 2, 1]).unwrap(), [10, 13, 16, 19, 23, 26]);
    assert_eq!(model.to_bytes(), stencil);
    // Three `u8`, and a sum of just the value before, which at the start is the middle of the range.
    let model = Model::<u8>::from_bytes(&[0, 6, 6, 2, 0, 0, 2, 2, 0, 2, 0]).unwrap();
    assert_eq!(model.restore(&[4, 1, 0]).unwrap(), [130, 129, 129]);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 96,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_bits_in_any_shape_come_back(
        shape in prop::collection::vec(prop_oneof![0..4usize, 0..24usize], 0..4),
        spikes in prop::collection::vec((any::<prop::sample::Index>(), any::<u64>()), 0..40),
    ) {
        let count = shape.iter().product();
        let mut bits: Vec<u64> = wave(count, 7).map(f64::to_bits).collect();
        for (place, spike) in spikes.into_iter().take(count) {
            bits[place.index(count)] = spike;
        }
        round_trip(bytemuck::cast_slice::<_, f64>(&bits), &shape);
        let high: Vec<u32> = bits.iter().map(|bits| (bits >> 32) as u32).collect();
        round_trip(bytemuck::cast_slice::<_, f32>(&high), &shape);
        round_trip(&high.iter().map(|&bits| (bits >> 12) as i16).collect::<Vec<_>>(), &shape);
        round_trip(&high.iter().map(|&bits| (bits >> 16) as u8).collect::<Vec<_>>(), &shape);
    }
}
