//! Takes generated numbers through each crate that needs no `std`.

use super::{entropy, estimate, filter, map, predict, wavelet};
use alloc::vec::Vec;
use alloc::{format, vec};
use bytemuck::{Pod, cast_slice};

const SHAPE: [usize; 2] = [40, 100];

fn put<T: Pod>(out: &mut Vec<u8>, values: &[T]) {
    out.extend_from_slice(cast_slice(values));
}

/// All that the stages give, which must be the same on every CPU. It panics if a round trip fails.
pub fn results() -> Vec<u8> {
    let height = |i: usize| {
        let (x, y, noise) = (i % SHAPE[1], i / SHAPE[1], i * i % 1013 % 7);
        (x * x / 3 + x * y + noise) as i32 - 2000
    };
    let integers: Vec<i32> = (0..SHAPE[0] * SHAPE[1]).map(height).collect();
    let mut floats: Vec<f32> = integers.iter().map(|&integer| integer as f32 / 100.0).collect();
    floats[500..504].copy_from_slice(&[f32::NAN, f32::INFINITY, -0.0, 1e-42]);
    let mut out = Vec::new();
    maps(&floats, &mut out);
    filters(cast_slice(&floats), &mut out);
    predict_and_code(&integers, &floats, &mut out);

    let (mut values, mut scratch) = (integers.clone(), integers.clone());
    let transform = wavelet::Transform::new(&SHAPE, 3);
    transform.forward(&mut values, &mut scratch);
    put(&mut out, &values);
    transform.inverse(&mut values, &mut scratch);
    assert!(values == integers);
    out
}

fn maps(floats: &[f32], out: &mut Vec<u8>) {
    let mapped = map::Mapped::new(floats);
    assert!(cast_slice::<_, u32>(&mapped.restore()) == cast_slice::<_, u32>(floats));
    put(out, format!("{:?}", mapped.map()).as_bytes());
    put(out, mapped.integers());

    // Quarters meet every kind of tie, which is where ways of rounding differ.
    let quarters: Vec<f32> = (-400..400).map(|i| i as f32 / 4.0).collect();
    let mut rounded: Vec<u32> = cast_slice(&quarters).to_vec();
    map::exact::Map::Decimal(0).apply(&mut rounded);
    put(out, &rounded);
    for values in [floats, &quarters] {
        let (mut whole, mut halves) =
            (vec![0i16; values.len()], vec![map::f16::ZERO; values.len()]);
        map::convert(values, &mut whole);
        map::convert(values, &mut halves);
        put(out, &whole);
        put(out, &halves);
        let mut integers = vec![0; values.len()];
        for float_map in map::FloatMap::ALL {
            float_map.forward_slice(values, &mut integers);
            put(out, &integers);
        }
    }
}

fn filters(bytes: &[u8], out: &mut Vec<u8>) {
    let (mut filtered, mut back) = (bytes.to_vec(), bytes.to_vec());
    let mut estimator = estimate::SizeEstimator::default();
    for &kind in filter::Kind::ALL {
        let filter = filter::Filter::new(kind, 4, 1).unwrap().with_row_len(SHAPE[1]);
        filter.forward(bytes, &mut filtered);
        filter.inverse(&filtered, &mut back);
        assert!(back == bytes);
        put(out, &filtered);
        put(out, &[estimator.size(&filtered, estimate::Backend::Zstd)]);
    }
}

fn predict_and_code(integers: &[i32], floats: &[f32], out: &mut Vec<u8>) {
    let of_floats = predict::array::Model::fit(floats, &SHAPE).unwrap();
    put(out, &of_floats.to_bytes());
    put(out, &of_floats.residuals(floats).unwrap());

    let model = predict::array::Model::fit(integers, &SHAPE).unwrap();
    let mut residuals = model.residuals(integers).unwrap();
    let coded = entropy::rans::encode(&residuals);
    entropy::packing::pack(&residuals, out);
    residuals.fill(0);
    entropy::rans::decode(&coded, &mut residuals).unwrap();
    assert!(model.restore(&residuals).unwrap() == integers);
    put(out, &model.to_bytes());
    put(out, &coded);
}
