//! Predictors that adapt, and the fixed point, each against plain prediction at the same effort.

use super::support::*;
use ElementType::*;
use fastrand::Rng;
use floatpress_codec::{Role, fixed_point, store};

#[track_caller]
fn saves(chunk: Chunk, effort: &'static Effort, stage: &str, percent: usize) {
    let settings = &Settings::new(effort);
    let (payload, rival) = (round_trip(chunk, settings), among(Kinds::PREDICTORS, chunk, settings));
    let (description, sizes) =
        (describe(&payload, chunk.spec).unwrap(), [payload.len(), rival.len()]);
    assert!(
        description.contains(stage) && 100 * sizes[0] < (100 - percent) * sizes[1],
        "{sizes:?} {description}"
    );
}

/// Noise through three resonances, whose pitch changes every few thousand values.
fn notes(count: usize, mut random: Rng) -> Vec<f64> {
    let (mut states, mut tunings) = ([[0.0; 2]; 3], [0.0; 3]);
    let value = |at: usize| {
        if at.is_multiple_of(8192) {
            tunings = [1.2, -0.3, -1.7].map(|least| least + 0.6 * random.f64());
        }
        states.iter_mut().zip(tunings).fold(random.f64() - 0.5, |input, (state, tuning)| {
            *state = [input + tuning * state[0] - 0.995 * state[1], state[0]];
            state[0]
        })
    };
    (0..count).map(value).collect()
}

#[test]
fn filters_follow_the_notes_of_a_sound() {
    let sound = notes(70_001, Rng::with_seed(1));
    for (element, scale) in [(I16, 60.0), (I32, 6e4)] {
        let data = elements(element, sound.len(), |at| scale * (sound[at] + 100.0));
        saves(Chunk::array(&data, element, &[sound.len()]), DEFAULT, "filters", 10);
    }
}

#[test]
fn a_network_tells_rough_hills_from_smooth_valleys() {
    let (mut random, side) = (Rng::with_seed(2), 160);
    let wave = |phase: usize| {
        let t = (phase % 60) as f64 / 30.0 - 1.0;
        4.0 * t * (1.0 - t.abs())
    };
    let mut shared = 0.0;
    let data = elements(F32, 2 * side * side, |at| {
        let (row, column) = (at / 2 / side, at / 2 % side);
        shared = if at % 2 == 0 { random.f64() - 0.5 } else { shared };
        let (height, noise) =
            (wave(2 * column + row) * wave(2 * row), shared + (random.f64() - 0.5) / 2.0);
        let value = 300.0 * height + noise * if height > 0.0 { 80.0 } else { 1.0 };
        if (50..60).contains(&row) && column > 100 { f64::NAN } else { value.round() }
    });
    saves(Chunk::array(&data, F32, &[side, side, 2]), MAX, "network", 2);
}

#[test]
fn floats_that_cross_zero_take_a_fixed_point() {
    let (mut random, mut state) = (Rng::with_seed(3), [0.0; 2]);
    let mut tone: Vec<f64> = (0..20_000)
        .map(|_| {
            state = [1.8 * state[0] - 0.999 * state[1] + random.f64() - 0.5, state[0]];
            state[0]
        })
        .collect();
    tone[19_995..].copy_from_slice(&[f64::NAN, f64::NEG_INFINITY, 1e30, -0.0, 1e-42]);
    let data = elements(F32, tone.len(), |at| tone[at]);
    saves(Chunk::array(&data, F32, &[tone.len()]), MAX, "fixed point", 1);
}

#[test]
fn any_float_comes_back_from_any_fixed_point() {
    let mut data = vec![0; 40_000];
    Rng::with_seed(4).fill(&mut data);
    let mut stored = |chunk: Chunk, _: Role, out: &mut Vec<u8>| {
        store::write(chunk.data, out);
        Ok(())
    };
    for (element, exponents) in [(F32, [1, 120, 254]), (F64, [1, 1000, 2046])] {
        let shape = [data.len() / element.size()];
        let chunk = Chunk::array(&data, element, &shape);
        for exponent in exponents {
            let mut payload = Vec::new();
            fixed_point::write(&mut Default::default(), exponent, chunk, &mut stored, &mut payload)
                .unwrap();
            assert!(decoded(&payload, chunk.spec).unwrap() == data, "{element} {exponent}");
        }
    }
}

#[test]
fn smooth_doubles_take_more_taps_than_any_polynomial() {
    // A band of tones, each the solution of a recurrence, so that no library's rounding matters.
    let mut tones: Vec<[f64; 3]> =
        (1..=24).map(|k| [2.0 - f64::from(k * k) / 4e3, 1.0 / f64::from(k), 0.0]).collect();
    let step = |[tuning, now, before]: &mut [f64; 3]| {
        (*now, *before) = (*tuning * *now - *before, *now);
        *now
    };
    let data = elements(F64, 50_000, |_| 300.0 + tones.iter_mut().map(step).sum::<f64>());
    let chunk = Chunk::array(&data, F64, &[50_000]);
    let description =
        describe(&round_trip(chunk, &settings(Family::Native, MAX)), chunk.spec).unwrap();
    let taps =
        description.rsplit_once("float-stencil").and_then(|(_, taps)| taps.parse::<u8>().ok());
    assert!(taps > Some(10), "{description}");
}
