//! The same numbers cost about the same in any form.

use super::support::*;
use ElementType::*;
use fastrand::Rng;
use floatpress_codec::{Encode, MAX_NESTING, Role, view};

/// The payload's size and description, after a round trip.
fn packed(chunk: Chunk) -> (usize, String) {
    let payload = round_trip(chunk, &settings(Family::Any, DEFAULT));
    (payload.len(), describe(&payload, chunk.spec).unwrap())
}

fn size(data: &[u8], element: ElementType, shape: &[usize]) -> usize {
    packed(Chunk::array(data, element, shape)).0
}

#[track_caller]
fn costs(chunk: Chunk, fair: usize, stage: &str) {
    let (size, description) = packed(chunk);
    assert!(
        size < fair * 105 / 100 && description.contains(stage),
        "{size} bytes, not {fair}: {description}"
    );
}

fn walk(count: usize, stride: i32, seed: u64) -> Vec<f64> {
    let (mut random, mut sum) = (Rng::with_seed(seed), 0);
    let step = |_| {
        sum += random.i32(-stride..=stride);
        f64::from(sum)
    };
    (0..count).map(step).collect()
}

/// Records of three channels that share a rough landscape and differ in level.
fn image(height: usize, width: usize) -> Vec<f64> {
    let (rows, columns, mut random) = (walk(height, 60, 1), walk(width, 60, 2), Rng::with_seed(3));
    let pixel = |at: usize| {
        let shared = rows[at / width] + columns[at % width] + 9.0 * random.f64();
        [0.0, 4000.0, -7000.0].map(|level| shared + level + random.f64())
    };
    (0..height * width).flat_map(pixel).collect()
}

#[test]
fn an_image_that_is_flat_swapped_or_has_its_channels_first() {
    let (values, shape) = (image(150, 131), [150, 131, 3]);
    let (count, data) = (values.len(), elements(I16, values.len(), |at| values[at]));
    let fair = size(&data, I16, &shape);
    costs(Chunk::array(&data, I16, &[count]), fair, "as 150x131x3");
    costs(Chunk::array(&data[..2 * (count - 100)], I16, &[count - 100]), fair, "as 149x131x3");
    let planar = elements(I16, count, |at| values[at % (count / 3) * 3 + at / (count / 3)]);
    costs(Chunk::array(&planar, I16, &[3, 150, 131]), fair, "transposed to 150x131x3");
    let swapped: Vec<u8> = data.chunks(2).flat_map(|pair| [pair[1], pair[0]]).collect();
    costs(
        Chunk { is_plain_bytes: true, ..Chunk::array(&swapped, U8, &[2 * count]) },
        fair,
        "swapped",
    );
}

#[test]
fn a_flat_volume_and_a_long_period() {
    let (mut random, slice) = (Rng::with_seed(4), image(23, 41));
    let volume =
        elements(I32, 60 * 23 * 41, |at| slice[at % (23 * 41) * 3] * 9.0 + 3.0 * random.f64());
    costs(Chunk::array(&volume, I32, &[60 * 23 * 41]), size(&volume, I32, &[60, 23, 41]), "as 60x");
    let day: Vec<f64> = (0..1634).map(|_| 6000.0 * random.f64()).collect();
    let days = elements(I16, 40 * 1634, |at| day[at % 1634] + 16.0 * random.f64());
    costs(Chunk::array(&days, I16, &[40 * 1634]), size(&days, I16, &[40, 1634]), "as 40x1634");
}

#[test]
fn integers_under_any_step_and_base() {
    let (walk, shape) = (walk(20_000, 3000, 5), [20_000]);
    let fair = size(&elements(I64, walk.len(), |at| walk[at]), I64, &shape);
    type Scale = fn(f64) -> f64;
    let scales: [(Scale, &str); 6] = [
        (|q| q * 5.0 / 100.0, "affine/"),
        (|q| q * (0.3 / 4096.0), "multiple/"),
        (|q| q * 0.001_725_9 + 273.15, "affine/"),
        (|q| q * 0.001_725_9 + 273.15 * 3.0, "affine/"),
        (|q| q * 0.01 + 1e4, "affine/"),
        (|q| q * f64::from(0.001_234_f32) + f64::from(987.6_f32), "/delta"),
    ];
    for (scale, stage) in scales {
        costs(
            Chunk::array(&elements(F64, walk.len(), |at| scale(walk[at])), F64, &shape),
            fair,
            stage,
        );
    }
}

#[test]
fn widened_floats() {
    let (mut random, shape) = (Rng::with_seed(6), [20_000]);
    let mut singles: Vec<f32> = (0..shape[0]).map(|at| at as f32 * 0.37 + random.f32()).collect();
    singles[..4].copy_from_slice(&[f32::INFINITY, -0.0, f32::from_bits(1), f32::MAX]);
    let mut doubles: Vec<u64> = singles.iter().map(|&single| f64::from(single).to_bits()).collect();
    doubles[9] = 0xFFF0_0000_2000_0000;
    let fair = size(bytemuck::cast_slice(&singles), F32, &shape);
    costs(Chunk::array(bytemuck::cast_slice(&doubles), F64, &shape), fair, "as f32");
    for misfit in [0.1f64.to_bits(), 0x7FF0_0000_0000_0001] {
        doubles[15_001] = misfit;
        assert!(
            !packed(Chunk::array(bytemuck::cast_slice(&doubles), F64, &shape)).1.contains("as f32")
        );
    }
}

#[test]
fn series_of_different_precision() {
    let (series, len) = (17, 8000);
    let scaled = |which: usize, q: f64| [q / 100.0, q, q * 0.37, q / 1e5][which % 4] + 0.0;
    let walks: Vec<_> = (0..series).map(|seed| walk(len, 200, seed as u64)).collect();
    let rows = elements(F64, series * len, |at| scaled(at / len, walks[at / len][at % len]));
    let fair = rows.chunks(8 * len).map(|row| size(row, F64, &[len])).sum();
    costs(Chunk::array(&rows, F64, &[series, len]), fair, "transposed");
    costs(Chunk::array(&rows, F64, &[series * len]), fair, "groups");
    let columns =
        elements(F64, series * len, |at| scaled(at % series, walks[at % series][at / series]));
    costs(Chunk::array(&columns, F64, &[len, series]), fair, "transposed");
}

#[test]
fn scattered_values_cost_their_entropy() {
    let mut random = Rng::with_seed(7);
    let data = elements(U16, 200_000, |_| {
        if random.u8(..100) == 0 { 1.0 + 1024.0 * random.f64() } else { 0.0 }
    });
    // One place in a hundred takes 8.08 bits to find, and ten to fill.
    let others = data.chunks(2).filter(|pair| pair != &[0, 0]).count();
    costs(Chunk::array(&data, U16, &[400, 500]), others * 1808 / 800, "sparse");
}

/// So many values of records whose three channels wander far apart.
fn points(count: usize) -> Vec<u8> {
    let channels = [10, 11, 12].map(|seed| walk(count, 50, seed));
    elements(I32, count, |at| channels[at % 3][at / 3] + [0.0, 3e6, -7e5][at % 3])
}

#[test]
fn the_channels_of_a_few_flat_values() {
    let data = points(1000);
    let fair = size(&data[..4 * 999], I32, &[333, 3]);
    costs(Chunk::array(&data[..4 * 999], I32, &[999]), fair, "as 333x3");
    costs(Chunk::array(&data, I32, &[1000]), fair + 16, "as 333x3");
}

#[test]
fn signed_values_in_an_unsigned_type() {
    let mut random = Rng::with_seed(6);
    let data = elements(I16, 5000, |_| 900.0 * (random.f64() - random.f64()));
    costs(Chunk::array(&data, U16, &[5000]), size(&data, I16, &[5000]), "huffman");
}

#[test]
fn an_image_whose_halves_differ_is_cut_into_strips_at_max() {
    let (height, width, mut random) = (200, 513, Rng::with_seed(7));
    let (rows, columns) = (walk(height, 200, 8), walk(width, 200, 9));
    // One half changes only along its rows, and the other only down its columns.
    let data = elements(I16, height * width, |at| {
        let (row, column) = (at / width, at % width);
        4.0 * random.f64() + if column < width / 2 { rows[row] } else { columns[column] }
    });
    let shape = [height, width];
    let chunk = Chunk::array(&data, I16, &shape);
    let payload = round_trip(chunk, &settings(Family::Any, MAX));
    let description = describe(&payload, chunk.spec).unwrap();
    assert!(
        description.contains("as 200x256") && description.contains("as 200x257"),
        "{description}"
    );
}

#[test]
fn a_view_in_parts_keeps_within_the_limit_on_nesting() {
    let data = points(1000);
    let chunk = Chunk::array(&data, I32, &[1000]);
    for depth in 0..MAX_NESTING {
        let (mut planner, mut payload) = (Planner::default(), Vec::new());
        let outer = &mut |_: Chunk, _: Role, _: &mut Vec<u8>| Ok(());
        for _ in 0..depth {
            let view = view::Recipe::shaped(vec![1000]);
            view.write(&mut view::Scratch::default(), chunk, outer, &mut payload).unwrap();
        }
        let encode = |inner: &mut crate::Inner| inner.encode(chunk, Role::Values, &mut payload);
        planner.at_depth(depth, settings(Family::Any, DEFAULT), encode).unwrap();
        assert!(decoded(&payload, chunk.spec).unwrap() == data, "{depth}");
    }
}
