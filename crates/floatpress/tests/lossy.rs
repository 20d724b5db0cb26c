//! Lossy compression through the public API: every bound holds, and every report is true.

use fastrand::Rng;
use floatpress::ElementType::{self, *};
use floatpress::simd::Tier;
use floatpress::{
    Array, Codec, Decoder, Distortion, Encoder, Error, Level, Loss, LossReport, Options,
};
use half::{bf16, f16};

const FLOATS: [ElementType; 4] = [F16, Bf16, F32, F64];
const SHAPES: [&[usize]; 8] =
    [&[], &[5], &[1031], &[150, 3], &[33, 37], &[2, 300], &[7, 9, 18], &[19, 20, 2]];

fn elements(element: ElementType, values: impl IntoIterator<Item = f64>) -> Vec<u8> {
    let bits = |x: f64| match element {
        F16 => f16::from_f64(x).to_bits().into(),
        Bf16 => bf16::from_f64(x).to_bits().into(),
        F32 => (x as f32).to_bits().into(),
        F64 => x.to_bits(),
        _ => x as i128 as u64,
    };
    values
        .into_iter()
        .flat_map(|x| bits(x).to_le_bytes().into_iter().take(element.size()))
        .collect()
}

fn integers(element: ElementType, bytes: &[u8]) -> Vec<i128> {
    let integer = |bytes: &[u8]| {
        let sign = element.is_signed_integer() && bytes[bytes.len() - 1] >= 0x80;
        bytes.iter().rev().fold(-i128::from(sign), |sum, &byte| sum << 8 | i128::from(byte))
    };
    bytes.chunks(element.size()).map(integer).collect()
}

fn floats(element: ElementType, bytes: &[u8]) -> Vec<f64> {
    let float = |bits: i128| match element {
        F16 => f16::from_bits(bits as u16).into(),
        Bf16 => bf16::from_bits(bits as u16).into(),
        F32 => f32::from_bits(bits as u32).into(),
        F64 => f64::from_bits(bits as u64),
        _ => bits as f64,
    };
    integers(element, bytes).into_iter().map(float).collect()
}

fn options(loss: &str) -> Options {
    Options::new().threads(1).loss(loss.parse().unwrap())
}

struct Outcome {
    bytes: usize,
    back: Vec<u8>,
    report: LossReport,
}

/// The result, which must be the same on every tier and at any alignment.
fn round_trip(data: &[u8], element: ElementType, shape: &[usize], options: &Options) -> Outcome {
    let mut outcomes: Vec<_> = Tier::available()
        .map(|tier| {
            let skip = usize::from(tier == Tier::Portable);
            let (mut encoder, mut packed) = (Encoder::new(options.clone()), Vec::new());
            let mut memory = [&[0][..skip], data].concat();
            tier.scope(|| encoder.encode(Array::new(&memory[skip..], element, shape), &mut packed))
                .unwrap();
            memory.fill(0xAA);
            tier.scope(|| Decoder::new().threads(1).decode_into(&packed, &mut memory[skip..]))
                .unwrap();
            (packed, memory.split_off(skip), encoder.loss_report().unwrap().clone())
        })
        .collect();
    assert!(outcomes.iter().all(|outcome| *outcome == outcomes[0]), "{options:?}");
    let (packed, back, report) = outcomes.remove(0);
    Outcome { bytes: packed.len(), back, report }
}

fn lossless_bytes(data: &[u8], element: ElementType, shape: &[usize], level: Level) -> usize {
    let mut packed = Vec::new();
    Encoder::new(Options::new().level(level))
        .encode(Array::new(data, element, shape), &mut packed)
        .unwrap();
    packed.len()
}

/// A wave of about this size, with noise, fill values or arbitrary bytes in some cases.
fn awkward(random: &mut Rng, element: ElementType, count: usize, scale: f64) -> Vec<u8> {
    let (noise, offset) = ([0.0, 0.01, 1.0][random.usize(..3)], [0.0, 0.0, 3.0][random.usize(..3)]);
    let (fill, filled) = (
        [f64::NAN, f64::NEG_INFINITY, 1e20, -0.0][random.usize(..4)],
        [0, 0, 1, 30][random.usize(..4)],
    );
    let wave = |i: usize| scale * (offset + (i as f64 * 0.02).sin() + noise * random.f64());
    let values =
        (0..count).map(wave).enumerate().map(|(i, x)| if i % 97 < filled { fill } else { x });
    let mut data = elements(element, values);
    for _ in 0..[0, 0, 5, data.len()][random.usize(..4)] {
        let at = random.usize(..data.len());
        data[at] = [0, 0x7F, 0xFF, random.u8(..)][random.usize(..4)];
    }
    data
}

fn any_level(random: &mut Rng) -> Level {
    match random.u8(..32) {
        0 => Level::Max,
        1..8 => Level::Fast,
        _ => Level::Default,
    }
}

#[test]
fn bounds_hold_for_every_float() {
    let (mut random, mut changed) = (Rng::with_seed(1), 0);
    for case in 0..320 {
        let (element, shape, level) =
            (FLOATS[case % 4], SHAPES[random.usize(..8)], any_level(&mut random));
        // Denormal, ordinary and nearly overflowing values of each type.
        let [tiny, huge] = [[1e-6, 2e4], [1e-39, 1e38], [1e-41, 1e38], [1e-315, 5e307]][case % 4];
        let scale = [tiny, 1.0, 300.0, huge][random.usize(..4)];
        let data = awkward(&mut random, element, shape.iter().product(), scale);
        let share =
            [1e-30, 1e-16, 1e-12, 1e-7, 1e-4, 1e-3, 0.01, 0.03, 0.3, 1.0, 1e9][random.usize(..11)];
        let (relative, bound) = (random.bool(), (share * scale).clamp(5e-324, f64::MAX));
        let loss = if relative { format!("rel:{share:e}") } else { format!("abs:{bound:e}") };
        let outcome = round_trip(&data, element, shape, &options(&loss).level(level));
        let mut worst: f64 = 0.0;
        let bits = integers(element, &data).into_iter().zip(integers(element, &outcome.back));
        for ((x, y), bits) in
            floats(element, &data).into_iter().zip(floats(element, &outcome.back)).zip(bits)
        {
            let holds =
                x.is_finite() && (x - y).abs() <= if relative { share * x.abs() } else { bound };
            assert!(holds || bits.0 == bits.1, "{loss} turns {x:e} into {y:e} in {element:?}");
            worst = worst.max((x - y).abs());
        }
        assert_eq!(outcome.report.max_error, worst, "{loss} on {element:?}");
        // The section's record is all that a loss may add.
        assert!(outcome.bytes <= lossless_bytes(&data, element, shape, level) + 12);
        changed += usize::from(worst > 0.0);
    }
    assert!(changed > 120, "{changed}");
}

#[test]
fn absolute_bounds_hold_for_every_integer() {
    let (mut random, mut changed) = (Rng::with_seed(2), 0);
    for element in [U8, I8, U16, I16, U32, I32, U64, I64].repeat(16) {
        let (shape, level) = (SHAPES[random.usize(..8)], any_level(&mut random));
        let scale = [20.0, 2f64.powi(8 * element.size() as i32 - 1)][random.usize(..2)];
        let data = awkward(&mut random, element, shape.iter().product(), scale);
        let bound = [0.9, 1.0, 2.5, scale / 100.0, scale, 1e300][random.usize(..6)];
        let outcome =
            round_trip(&data, element, shape, &options(&format!("abs:{bound}")).level(level));
        let pairs = integers(element, &data).into_iter().zip(integers(element, &outcome.back));
        let worst = pairs.map(|(x, y)| x.abs_diff(y)).max().unwrap();
        assert!(worst <= bound as u128, "{worst} exceeds {bound} in {element:?}");
        assert_eq!(outcome.report.max_error, worst as f64);
        changed += usize::from(worst > 0);
    }
    assert!(changed > 50, "{changed}");
}

#[test]
fn samples_of_24_bits_do_not_wrap() {
    let mut random = Rng::with_seed(3);
    let clipped = |i: i32| {
        ((9e6 * (f64::from(i) * 0.01).sin()) as i32 + random.i32(0..9999))
            .clamp(-1 << 23, (1 << 23) - 1)
    };
    let samples: Vec<i32> = (0..2000).map(clipped).collect();
    let words =
        |words: &[u32]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<u8>>();
    let format = words(&[16, 1 | 1 << 16, 8000, 24_000, 3 | 24 << 16]);
    let mut wav =
        [&b"RIFF"[..], &words(&[6036]), b"WAVEfmt ", &format, b"data", &words(&[6000])].concat();
    wav.extend(samples.iter().flat_map(|sample| sample.to_le_bytes().into_iter().take(3)));
    for (loss, bound) in [("abs:5000", 5000), ("lambda:1e7", 30_000)] {
        let (mut packed, mut back) = (Vec::new(), vec![0; wav.len()]);
        Encoder::new(options(loss)).encode_file(&wav, &mut packed).unwrap();
        Decoder::new().decode_into(&packed, &mut back).unwrap();
        let decoded = back[44..]
            .chunks(3)
            .map(|bytes| i32::from_le_bytes([0, bytes[0], bytes[1], bytes[2]]) >> 8);
        let worst = decoded.zip(&samples).map(|(y, x)| x.abs_diff(y)).max().unwrap();
        assert!(back[..44] == wav[..44] && (1..=bound).contains(&worst), "{loss}: {worst}");
    }
}

/// Smooth on the left and rough on the right.
fn mixed_field() -> Vec<u8> {
    let mut random = Rng::with_seed(4);
    let value = |at: i32| {
        let (x, y) = (f64::from(at % 128), f64::from(at / 128));
        (x / 30.0).sin() * (y / 20.0).cos() + if x < 64.0 { 0.002 } else { 0.3 } * random.f64()
    };
    elements(F32, (0..96 * 128).map(value))
}

#[test]
fn smooth_fields_take_a_fraction_of_a_bit_and_masks_stay_cheap() {
    let wave =
        |at: usize| 300.0 + ((at % 200) as f64 / 30.0).sin() * ((at / 200) as f64 / 20.0).cos();
    let smooth = elements(F64, (0..40_000).map(wave));
    let masked =
        elements(F64, (0..40_000).map(|at| if at % 200 < at / 400 { 1e20 } else { wave(at) }));
    for (data, loss, most) in
        [(&smooth, "abs:1e-3", 2500), (&smooth, "rel:3e-6", 2500), (&masked, "abs:1e-3", 10_000)]
    {
        let bytes = round_trip(data, F64, &[200, 200], &options(loss)).bytes;
        assert!(bytes < most, "{loss}: {bytes}");
    }
}

#[test]
fn maps_give_what_their_definitions_do() {
    let mut random = Rng::with_seed(5);
    let data = elements(F32, (0..3000).map(|at| random.f64() * [1.0, 0.01, 0.5][at % 3]));
    let values = floats(F32, &data);
    let ends = |at: usize| {
        values[at % 3..]
            .iter()
            .step_by(3)
            .fold([1.0f64, 0.0], |[low, high], &x| [low.min(x), high.max(x)])
    };
    let ends = [0, 1, 2].map(ends);
    let on_grid = |x: f64, [low, high]: [f64; 2], top: f64| {
        let share = ((x - low) / (high - low) * top + 0.5).floor() / top;
        low * (1.0 - share) + high * share
    };
    type Definition<'a> = &'a dyn Fn(usize, f64) -> f64;
    let definitions: [(&str, Definition); 5] = [
        ("f16", &|_, x| f16::from_f32(x as f32).into()),
        ("lossy_logint", &|_, x| (x * 8_388_608.0).round_ties_even() / 8_388_608.0),
        ("lossy_add1:15", &|_, x| (x * 256.0).round_ties_even() / 256.0),
        ("unorm:10", &|_, x| on_grid(x, [0.0, 1.0], 1023.0)),
        ("fixed:6", &|at, x| on_grid(x, ends[at % 3], 63.0)),
    ];
    for (name, definition) in definitions {
        let wanted = elements(F32, values.iter().enumerate().map(|(at, &x)| definition(at, x)));
        let options = options(&format!("map:{name}"));
        // The box is the whole array's, however it is cut.
        for options in
            [options.clone().chunk_shape(&[500, 2]), options.clone().codec(Codec::Zstd), options]
        {
            let outcome = round_trip(&data, F32, &[1000, 3], &options);
            assert!(outcome.back == wanted, "{name}");
            let errors = values.iter().zip(floats(F32, &wanted)).map(|(x, y)| (x - y).abs());
            assert_eq!(outcome.report.max_error, errors.fold(0.0, f64::max));
        }
    }
}

#[test]
fn a_value_outside_a_map_is_named() {
    let cases = [
        ("f16", F32, 70000.0, "70000"),
        ("unorm:8", F64, 1.5, "1.5"),
        ("unorm:8", Bf16, -0.25, "-0.25"),
        ("fixed:8", F32, f64::NAN, "NaN"),
        ("fixed:8", F32, f64::INFINITY, "inf"),
        ("lossy_add1:10", F16, 65504.0, "65504"),
        ("lossy_add1:16", F16, 0.5, "range of f16"),
    ];
    for (name, element, value, words) in cases {
        let data = elements(element, (0..3000).map(|at| if at == 2500 { value } else { 0.5 }));
        let result = Encoder::new(options(&format!("map:{name}")))
            .encode(Array::new(&data, element, &[3000]), &mut Vec::new());
        assert!(matches!(&result, Err(Error::Usage(text)) if text.contains(words)), "{result:?}");
    }
}

#[test]
fn a_larger_lambda_never_raises_the_estimated_rate() {
    let data = mixed_field();
    for (distortion, first) in [("squared", 1e-9), ("absolute", 1e-5), ("perceptual", 1e-8)] {
        let (mut rates, mut sizes) = (Vec::new(), Vec::new());
        for lambda in (0..20).map(|power| first * 2.3f64.powi(power)) {
            let Outcome { bytes, back, report } = round_trip(
                &data,
                F32,
                &[96, 128],
                &options(&format!("lambda:{lambda}:{distortion}")),
            );
            let squares: f64 = floats(F32, &data)
                .iter()
                .zip(floats(F32, &back))
                .map(|(x, y)| (x - y).powi(2))
                .sum();
            assert!(
                (report.squared_error / squares - 1.0).abs() < 1e-9 && report.values == 96 * 128
            );
            let [blocks] = &report.blocks[..] else { panic!("one chunk has one picture") };
            assert_eq!((blocks.columns, blocks.bits.len()), (8, 48));
            assert!(
                lambda > 1e-4 || blocks.bits[6] > 1.5 * blocks.bits[1],
                "bits go to the rough side"
            );
            rates.push(blocks.bits.iter().sum::<f32>());
            sizes.push(bytes);
        }
        assert!(rates.is_sorted_by(|a, b| a >= b), "{rates:?}");
        assert!(
            sizes[19] < sizes[0] / 20 && (0.8..1.2).contains(&(rates[0] / 8.0 / sizes[0] as f32)),
            "{sizes:?}"
        );
    }
}

#[test]
fn lambda_takes_any_array_and_keeps_what_is_not_finite() {
    let mut random = Rng::with_seed(6);
    for element in [U8, I16, U32, I64, F16, Bf16, F32, F64].repeat(12) {
        let (shape, scale) =
            (SHAPES[random.usize(..8)], [1e-3, 30.0, 1e18, 1e307][random.usize(..4)]);
        let data = awkward(&mut random, element, shape.iter().product(), scale);
        let lambda = [0.0, 5e-324, 1e-9, 1.0, 1e30, f64::MAX][random.usize(..6)];
        let distortion = ["squared", "absolute", "perceptual"][random.usize(..3)];
        let back =
            round_trip(&data, element, shape, &options(&format!("lambda:{lambda:e}:{distortion}")))
                .back;
        assert!(lambda > 0.0 || back == data);
        for (x, y) in floats(element, &data).into_iter().zip(floats(element, &back)) {
            assert!(x.is_finite() && y.is_finite() || x.to_bits() == y.to_bits());
        }
    }
}

#[test]
fn a_texture_stays_valid_and_packs_smaller() {
    let mut header = [0u32; 32];
    header[..5].copy_from_slice(&[u32::from_le_bytes(*b"DDS "), 124, 0x1007, 128, 128]);
    header[19..22].copy_from_slice(&[32, 4, u32::from_le_bytes(*b"DXT1")]);
    let mut random = Rng::with_seed(7);
    let blocks =
        (0..1024).flat_map(|_| [0x4208_4A49 + random.u32(..3) * 0x0801_0801, random.u32(..)]);
    let dds: Vec<u8> = header.into_iter().chain(blocks).flat_map(u32::to_le_bytes).collect();
    let [(same, zero), (changed, report)] = ["lambda:0", "lambda:20"].map(|loss| {
        let (mut encoder, mut packed, mut back) =
            (Encoder::new(options(loss)), Vec::new(), vec![0; dds.len()]);
        encoder.encode_file(&dds, &mut packed).unwrap();
        Decoder::new().decode_into(&packed, &mut back).unwrap();
        (back, encoder.loss_report().unwrap().clone())
    });
    assert!(same == dds && zero.max_error == 0.0);
    let [before, after] = [&dds, &changed].map(|file| zstd::bulk::compress(file, 3).unwrap().len());
    assert!(changed[..128] == dds[..128] && after < before * 2 / 3, "{before} to {after}");
    assert_eq!((report.values, report.blocks[0].columns), (128 * 128 * 4, 32));
    assert!(Encoder::new(options("abs:1")).encode_file(&dds, &mut Vec::new()).is_err());
}

#[test]
fn a_loss_survives_as_text_and_as_a_record() {
    let maps = [
        "fix_negatives_lossyzeronan",
        "lossy_denorm1",
        "lossy_add1",
        "lossy_add1:-7",
        "f16",
        "unorm:16",
        "fixed:32",
    ];
    let others = [
        "abs:0.01",
        "rel:1e-300",
        "range:0.001",
        "lambda:0",
        "lambda:20:absolute",
        "rms:2,keep:0,fill:-1e20,fill:NaN,stable",
        "abs:1,valid:-inf:100,limit:0,limit:0.5,padded,stable",
    ]
    .map(String::from);
    for text in maps.map(|map| format!("map:{map}")).into_iter().chain(others) {
        let loss: Loss = text.to_uppercase().parse().unwrap();
        assert_eq!((loss.to_string(), Loss::from_record(&loss.to_record()).unwrap()), (text, loss));
    }
    assert_eq!(
        Loss::lambda(2.0, Distortion::Absolute).unwrap().to_record(),
        [2, 1, 0, 0, 0, 0, 0, 0, 0, 0x40]
    );
    let bad = [
        "abs:0",
        "abs:-1",
        "rel:nan",
        "rel:inf",
        "lambda:-1",
        "lambda:1:x",
        "map:unorm",
        "map:unorm:17",
        "map:just_cast",
        "1",
        "rms:0",
        "abs:1,fill",
        "abs:1,valid:2:1",
        "abs:1,valid:0:1,valid:2:3",
        "abs:1,valid:nan:1",
        "abs:1,limit:inf",
        "map:f16,stable",
    ];
    assert!(bad.iter().all(|text| matches!(text.parse::<Loss>(), Err(Error::Usage(_)))));
    assert!(matches!(Loss::from_record(&[9, 0]), Err(Error::Unsupported(_))));
}
