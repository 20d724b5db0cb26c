//! Many channels, short periods, labels, counts and tokens.

use super::support::*;
use ElementType::*;
use fastrand::Rng;

/// The payload's size and description, after a round trip.
fn packed(
    data: &[u8],
    element: ElementType,
    shape: &[usize],
    effort: &'static Effort,
) -> (usize, String) {
    let chunk = Chunk::array(data, element, shape);
    let payload = round_trip(chunk, &Settings::new(effort));
    (payload.len(), describe(&payload, chunk.spec).unwrap())
}

/// The level finds the stage, which saves so many per cent on the plain coding of the same level.
#[track_caller]
fn saves(
    data: &[u8],
    element: ElementType,
    shape: &[usize],
    effort: &'static Effort,
    stage: &str,
    percent: usize,
) {
    let plain =
        among(Kinds::PREDICTORS, Chunk::array(data, element, shape), &Settings::new(effort)).len();
    let (size, description) = packed(data, element, shape, effort);
    assert!(
        description.contains(stage) && 100 * size < (100 - percent) * plain,
        "{size} of {plain}: {description}"
    );
}

/// Steps of `channels` that share sources with their neighbours, each with a level and a gain of its own.
fn recording(steps: usize, channels: usize, mut random: Rng) -> Vec<f64> {
    let tunings: Vec<[f64; 2]> =
        (0..channels).map(|_| [4000.0 * random.f64(), 10.0 + 50.0 * random.f64()]).collect();
    let (mut sources, mut values) = (vec![0.0; channels / 8 + 2], Vec::new());
    for _ in 0..steps {
        sources.iter_mut().for_each(|source| *source = 0.9 * *source + random.f64() - 0.5);
        values.extend(tunings.iter().enumerate().map(|(channel, [level, gain])| {
            let (near, share) = (&sources[channel / 8..], (channel % 8) as f64 / 8.0);
            level + gain * (near[0] * (1.0 - share) + near[1] * share) + 2.0 * random.f64()
        }));
    }
    values
}

#[test]
fn many_channels_cost_the_same_in_either_order() {
    for (channels, steps) in [(32, 6000), (384, 1365), (1024, 512)] {
        let values = recording(steps, channels, Rng::with_seed(channels as u64));
        let last = elements(I16, values.len(), |at| values[at]);
        let first = elements(I16, values.len(), |at| values[at % steps * channels + at / steps]);
        let sizes = [
            packed(&last, I16, &[steps, channels], DEFAULT).0,
            packed(&first, I16, &[channels, steps], DEFAULT).0,
        ];
        assert!(
            100 * sizes[0].max(sizes[1]) < 105 * sizes[0].min(sizes[1]),
            "{channels}: {sizes:?}"
        );
    }
}

#[test]
fn the_channels_of_a_table_or_a_cube_go_in_bands() {
    let values = recording(4200, 37, Rng::with_seed(1));
    let data = elements(I16, values.len(), |at| values[at]);
    saves(&data, I16, &[4200, 37], DEFAULT, "transposed to 4200x12", 10);
    saves(&data, I16, &[30, 140, 37], DEFAULT, "transposed to 30x140x12", 10);
}

#[test]
fn sparse_columns_of_different_rates_are_transposed() {
    let mut random = Rng::with_seed(2);
    let rates: Vec<f64> = (0..300).map(|_| random.f64() - 0.8).collect();
    let data = elements(F32, 400 * 300, |at| {
        if random.f64() < 4.0 * rates[at % 300] { random.u8(1..5).into() } else { 0.0 }
    });
    saves(&data, F32, &[400, 300], DEFAULT, "transposed to 300x400", 10);
}

#[test]
fn molecules_become_records_that_start_with_their_first_atom() {
    let (mut random, mut atom) = (Rng::with_seed(3), [0.0; 3]);
    let data = elements(I32, 2 * 9002 * 3, |at| {
        let is_first = at / 3 % 9002 % 4 == 1;
        atom[at % 3] =
            if is_first { 9000.0 * random.f64() } else { atom[at % 3] + 60.0 * random.f64() };
        atom[at % 3]
    });
    saves(&data, I32, &[2, 9002, 3], DEFAULT, "as 2x2250x12", 5);
}

#[test]
fn a_mosaic_is_coded_by_colour() {
    let mut random = Rng::with_seed(4);
    let data = elements(U16, 200 * 300, |at| {
        let (row, column) = (at / 300, at % 300);
        let (gain, noise) =
            [(9.0, 40.0), (3.0, 2.0), (3.0, 2.0), (0.5, 1.0)][row % 2 * 2 + column % 2];
        gain * (500 + row * column / 50) as f64 + noise * random.f64()
    });
    saves(&data, U16, &[200, 300], DEFAULT, "as 100x300x2", 3);
}

#[test]
fn labels_of_any_width_cost_only_their_borders() {
    let mut random = Rng::with_seed(5);
    let cells: Vec<([usize; 3], u8)> =
        (0..60).map(|_| ([9, 70, 90].map(|len| random.usize(..len)), random.u8(..))).collect();
    let nearest = |at: usize| {
        let place = [at / (70 * 90), at / 90 % 70, at % 90];
        let distance = |cell: &&([usize; 3], u8)| {
            (0..3).map(|axis| cell.0[axis].abs_diff(place[axis]).pow(2)).sum::<usize>()
        };
        f64::from(cells.iter().min_by_key(distance).unwrap().1)
    };
    let labels: Vec<f64> = (0..9 * 70 * 90).map(nearest).collect();
    for element in [U8, I16, F32, U64] {
        let data = elements(element, labels.len(), |at| labels[at]);
        saves(&data, element, &[9, 70, 90], DEFAULT, "labels", 35);
        saves(&data, element, &[9 * 70, 90], DEFAULT, "labels", 25);
    }
}

#[test]
fn counts_are_not_predicted() {
    let mut random = Rng::with_seed(6);
    let data = elements(U8, 300 * 400, |at| {
        let is_echo = (at / 400 / 20 + at % 400 / 30).is_multiple_of(3) && random.u8(..3) > 0;
        if is_echo { 50.0 + 20.0 * random.f64() } else { 0.0 }
    });
    let (size, description) = packed(&data, U8, &[300, 400], DEFAULT);
    // A third of the places take 0.92 bits to tell an echo, and two in three of those 4.32 more.
    assert!(size < 300 * 400 / 3 * 380 / 800 * 115 / 100, "{size}: {description}");
}

#[test]
fn tokens_take_the_bwt_at_max() {
    let (mut random, mut token) = (Rng::with_seed(7), 0);
    let names: Vec<u16> = (0..500).map(|_| random.u16(..)).collect();
    let data = elements(U16, 60_000, |_| {
        token = if random.u8(..8) > 0 {
            (token * 7 + random.usize(1..4)) % 500
        } else {
            random.usize(..500)
        };
        names[token].into()
    });
    saves(&data, U16, &[60_000], MAX, "bwt", 40);
}

#[test]
fn doubles_that_recur_but_for_their_last_bits_take_zstd() {
    let mut random = Rng::with_seed(8);
    let table: Vec<f64> = (0..300).map(|_| random.f64() - 0.5).collect();
    let data = elements(F64, 20_000, |_| table[random.usize(..300)] * (1.0 + 1e-12 * random.f64()));
    assert!(
        100 * packed(&data, F64, &[20_000], DEFAULT).0
            < 104 * zstd::bulk::compress(&data, 3).unwrap().len()
    );
}

#[test]
fn fast_finds_products_few_values_runs_and_far_copies() {
    let mut random = Rng::with_seed(9);
    let mut bits = |element: ElementType, value: &mut dyn FnMut(&mut Rng, usize) -> f64| {
        let data = elements(element, 80_000, |at| value(&mut random, at));
        8.0 * packed(&data, element, &[80_000], FAST).0 as f64 / 80_000.0
    };
    assert!(bits(F32, &mut |random, _| f64::from(random.u16(..4096) as f32 * 0.001)) < 13.5);
    let table: Vec<f64> =
        (1..40_000).scan(Rng::with_seed(10), |random, _| Some(random.f64())).collect();
    assert!(bits(F64, &mut |random, _| table[random.usize(..60)]) < 7.5);
    assert!(bits(F64, &mut |_, at| table[at / 200]) < 1.2);
    assert!(bits(F32, &mut |_, at| table[at % 30_001]) < 14.0);
}
