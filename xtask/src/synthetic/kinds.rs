//! One small array for each kind of data that a scheme of the planner is there for. They use no
//! library's sine, so that they are the same everywhere.

use fastrand::Rng;
use floatpress::ElementType::*;
use half::f16;

use super::generate::{array, noise};
use crate::input::{Input, Kind};

/// Within ±1, with a period of `period`.
fn wave(at: usize, period: usize) -> f64 {
    let t = 2.0 * (at % period) as f64 / period as f64 - 1.0;
    4.0 * t * (1.0 - t.abs())
}

fn hills(x: usize, y: usize) -> f64 {
    wave(2 * x + y, 290) * wave(y + 20, 170) + 0.2 * wave(x + 3 * y, 61)
}

/// The nearest of some scattered points, as in a segmentation.
fn cell(points: &[[usize; 3]], place: [usize; 3]) -> usize {
    let distance = |point: &[usize; 3]| {
        (0..3).map(|axis| point[axis].abs_diff(place[axis]).pow(2)).sum::<usize>()
    };
    (0..points.len()).min_by_key(|&point| distance(&points[point])).unwrap_or(0)
}

fn words(rng: &mut Rng) -> Vec<u8> {
    let word = |_| (0..rng.usize(2..9)).map(|_| rng.lowercase()).chain([' ']).collect();
    let words: Vec<String> = (0..300).map(word).collect();
    (0..5000).flat_map(|_| words[rng.usize(..300).min(rng.usize(..300))].bytes()).collect()
}

pub fn inputs() -> Vec<Input> {
    let rng = &mut Rng::with_seed(3);
    let table: Vec<f64> = (0..3000).map(|_| rng.f64()).collect();
    let points: Vec<[usize; 3]> =
        (0..40).map(|_| [12, 64, 64].map(|len| rng.usize(..len))).collect();
    let vertices: Vec<u16> = (0..12_002).map(|_| rng.u16(..)).collect();
    let (mut price, mut swing, mut sources, mut token, mut atom) =
        (10_000, [0.0; 2], [0.0; 48], 0, [0; 3]);
    vec![
        array("image/elevation", I16, &[160, 240], |i| {
            (400.0 * hills(i % 240, i / 240) + 2.0 * noise(rng)) as i16
        }),
        array("image/colour", F16, &[48, 80, 3], |i| {
            f16::from_f64(
                (2.0 + hills(i / 3 % 80, i / 240))
                    * (1.0 + 0.1 * (i % 3) as f64 + 0.004 * noise(rng)),
            )
        }),
        array("image/flat", F32, &[128 * 400], |i| {
            (hills(i % 400, i / 400) * 50.0 + noise(rng)).round() as f32
        }),
        array("image/mosaic", U16, &[128, 384], |i| {
            let colour = [0.5, 1.0, 1.0, 0.3][i / 384 % 2 * 2 + i % 2];
            (colour * (900.0 + 500.0 * hills(i % 384, i / 384)) + noise(rng)) as u16
        }),
        array("image/counts", U8, &[200, 300], |i| {
            (0..24).filter(|_| rng.f64() < 0.3 * hills(i % 300, i / 300)).count() as u8
        }),
        array("volume/labels", U32, &[12, 64, 64], |i| {
            (table[cell(&points, [i / 4096, i / 64 % 64, i % 64])] * 1e9) as u32
        }),
        array("volume/holes", F32, &[6, 40, 90], |i| {
            match hills(3 * (i % 90), 4 * (i / 90 % 40)) {
                ..-0.3 => f32::NAN,
                height => ((height + (i / 3600) as f64 / 9.0) * 100.0).round() as f32 / 100.0,
            }
        }),
        array("table/channels", I16, &[3000, 48], |i| {
            let channel = i % 48;
            sources[channel] = 0.9 * sources[channel]
                + 0.5 * sources[channel.saturating_sub(1)] / 8.0
                + noise(rng);
            (sources[channel] * (2.0 + 60.0 * table[channel]) + 9000.0 * table[99 + channel]) as i16
        }),
        array("table/sparse", F32, &[150, 200], |i| {
            if rng.f64() < (table[i % 200] - 0.7) * 1.5 { rng.u8(1..9).into() } else { 0f32 }
        }),
        array("points/water", F32, &[2, 6001, 3], |i| {
            let axis = i % 3;
            atom[axis] = if i / 3 % 6001 % 3 == 1 {
                rng.i32(0..8000)
            } else {
                atom[axis] + rng.i32(-60..60)
            };
            atom[axis] as f32 * 0.001
        }),
        array("mesh/indices", U16, &[12_000, 3], |i| {
            let triangle = i / 3;
            vertices[triangle + [triangle % 2, 1 - triangle % 2, 2][i % 3]]
        }),
        array("signal/seismic", I32, &[20_000], |_| {
            swing = [1.9 * swing[0] - 0.95 * swing[1] + 40.0 * noise(rng), swing[0]];
            swing[0] as i32
        }),
        array("signal/ramps", I64, &[9000], |i| (i % 1300 * 37 / 11) as i64),
        array("column/prices", F64, &[12_000], |_| {
            price += if rng.u8(..20) == 0 { rng.i32(-9..=9) } else { 0 };
            f64::from(price) / 100.0
        }),
        array("column/widened", F64, &[10_000], |i| f64::from((i as f64 / 7.0 + rng.f64()) as f32)),
        array("column/precisions", F64, &[26_000], |i| {
            (1e4 * (hills(i / 9, 0) + rng.f64() / 99.0)).round() * [0.01, 0.37][i / 6500 % 2]
        }),
        array("column/repeats", F64, &[9000], |i| {
            table[if i % 300 < 250 { i % 3000 } else { rng.usize(..3000) }]
        }),
        array("column/near_repeats", F64, &[9000], |_| {
            table[rng.usize(..200)] * (1.0 + 1e-13 * rng.f64())
        }),
        array("column/tokens", U16, &[40_000], |_| {
            token = if rng.u8(..4) > 0 {
                (token * 7 + rng.usize(1..3)) % 3000
            } else {
                rng.usize(..3000)
            };
            vertices[token]
        }),
        array("weights/noise", F32, &[64, 128], |_| 0.02 * noise(rng) as f32),
        Input::whole("text/words.txt", Kind::Text, words(rng)),
    ]
}
