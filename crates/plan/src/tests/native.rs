//! The native pipelines, and repeats.

use super::support::*;

#[test]
fn every_type_shape_and_level_round_trips() {
    use ElementType::*;
    let shapes: [&[usize]; 10] = [
        &[],
        &[31],
        &[1025],
        &[40, 3],
        &[2, 16],
        &[37, 71],
        &[5, 9, 18],
        &[20, 19, 4],
        &[90, 7],
        &[2, 700],
    ];
    let mut random = fastrand::Rng::with_seed(3);
    for element in [U8, I8, U16, I16, U32, I32, U64, I64, F16, Bf16, F32, F64] {
        for shape in shapes {
            for level in LEVELS {
                let (count, style) = (shape.iter().product(), random.u8(..6));
                let mut data = elements(element, count, |i| {
                    let wave = 100.0 * (i as f64 * 0.05).sin() + random.f64();
                    match style {
                        0 => wave.round() / 10.0,
                        1 if i % 50 < 9 => [f64::NAN, 1e20][count % 2],
                        2 => (i % 23 * 1000) as f64,
                        3 => wave * 1e15,
                        4 if i % 2 == 0 => -1.0,
                        _ => wave,
                    }
                });
                for _ in 0..[0, 3, data.len()][random.usize(..3)] {
                    let at = random.usize(..data.len());
                    data[at] = [0, 0xFF, 0x80, random.u8(..)][random.usize(..4)];
                }
                round_trip(Chunk::array(&data, element, shape), &settings(Family::Native, level));
            }
        }
    }
}

/// Chunks that each call for one stage, with its name and the bits that a value may cost.
fn showcases(count: usize) -> Vec<(&'static str, ElementType, Vec<u8>, f64)> {
    let mut random = fastrand::Rng::with_seed(9);
    let table: Vec<f64> = (0..count / 8).map(|_| random.f64()).collect();
    let wave = |i: usize| 1000.0 * (i as f64 * 0.7).sin();
    let (f64s, i64s) = (ElementType::F64, ElementType::I64);
    vec![
        ("constant", f64s, elements(f64s, count, |_| 1.5), 0.1),
        (
            "decimal2",
            f64s,
            elements(f64s, count, |i| (i * 7 + random.usize(..16)) as f64 / 100.0),
            5.5,
        ),
        (
            "multiple",
            i64s,
            elements(i64s, count, |i| (i * 7 + random.usize(..16)) as f64 * 6e7),
            5.5,
        ),
        (
            "corrections",
            f64s,
            elements(f64s, count, |i| (i * 7) as f64 / 10.0 + random.usize(..16) as f64 / 10.0),
            7.0,
        ),
        ("zeros29", f64s, elements(f64s, count, |_| f64::from(1.0 + random.f32())), 23.5),
        ("float-stencil", f64s, elements(f64s, count, wave), 25.0),
        ("rank16", f64s, elements(f64s, count, |_| table[random.usize(..16)]), 4.3),
        ("repeats", f64s, elements(f64s, count, |i| table[i % table.len()]), 8.0),
        ("stencil", i64s, elements(i64s, count, wave), 3.0),
        (
            "exceptions",
            f64s,
            elements(f64s, count, |i| if i % 200 < 50 { f64::NAN } else { i as f64 / 10.0 }),
            1.0,
        ),
    ]
}

#[test]
fn the_planner_finds_each_stage() {
    const COUNT: usize = 20_000;
    for (stage, element, data, bits) in showcases(COUNT) {
        let chunk = Chunk::array(&data, element, &[COUNT]);
        let payload = round_trip(chunk, &settings(Family::Native, DEFAULT));
        let (stages, cost) =
            (describe(&payload, chunk.spec).unwrap(), 8.0 * payload.len() as f64 / COUNT as f64);
        assert!(
            stages.contains(stage) && cost < bits,
            "wanted {stage}, got {stages} at {cost} bits"
        );
    }
}

#[test]
fn corners_that_triangles_share_cost_next_to_nothing() {
    // A strip over vertices in no order: of three corners, one is new and takes two bytes.
    const TRIANGLES: usize = 9000;
    let mut random = fastrand::Rng::with_seed(4);
    let vertices: Vec<u16> = (0..TRIANGLES + 2).map(|_| random.u16(..)).collect();
    let corners: Vec<u16> = (vertices.windows(3).enumerate())
        .flat_map(|(i, v)| [v[i % 2], v[1 - i % 2], v[2]])
        .collect();
    for shape in [&[TRIANGLES, 3][..], &[3 * TRIANGLES]] {
        for level in [DEFAULT, MAX] {
            let chunk = Chunk::array(bytemuck::cast_slice(&corners), ElementType::U16, shape);
            let size = round_trip(chunk, &settings(Family::Any, level)).len();
            assert!(size < 2 * TRIANGLES + TRIANGLES / 20, "{size} bytes for {shape:?}");
        }
    }
}

#[test]
fn scratch_space_is_limited_on_request() {
    let data = elements(ElementType::I32, 50_000, |i| 1e4 * (i as f64 * 0.7).sin());
    let chunk = Chunk::array(&data, ElementType::I32, &[50_000]);
    let (payload, mut out) = (round_trip(chunk, &Settings::new(DEFAULT)), data.clone());
    let mut decoder = Decoder::default();
    for (most, fits) in [(10_000, false), (1_000_000, true)] {
        decoder.limit_scratch(Some(most));
        let result = decoder.decode(&payload, chunk.spec, &mut out);
        assert!(if fits { result.is_ok() } else { matches!(result, Err(Error::Limit(_))) });
    }
}

#[test]
fn a_cut_payload_is_an_error_and_a_damaged_one_no_panic() {
    const COUNT: usize = 400;
    let mut decoder = Decoder::default();
    for (_, element, data, _) in showcases(COUNT) {
        for level in [FAST, DEFAULT] {
            let chunk = Chunk::array(&data, element, &[COUNT]);
            let (payload, mut out) =
                (round_trip(chunk, &settings(Family::Native, level)), data.clone());
            assert!(
                (0..payload.len())
                    .all(|len| decoder.decode(&payload[..len], chunk.spec, &mut out).is_err())
            );
            for bit in 0..8 * payload.len().min(100) {
                let mut damaged = payload.clone();
                damaged[bit / 8] ^= 1 << (bit % 8);
                let _ = decoder.decode(&damaged, chunk.spec, &mut out);
                let _ = describe(&damaged, chunk.spec);
            }
        }
    }
}
