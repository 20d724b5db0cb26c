//! Both wavelet pipelines.

use super::support::*;
use crate::schemes::subbands::{self, Axes};
use ElementType::*;
use floatpress_codec::by_signed;
use floatpress_codec::wavelet::{Scratch, traces};

const ELEMENTS: [ElementType; 12] = [U8, I8, U16, I16, U32, I32, U64, I64, F16, Bf16, F32, F64];

fn as_traces(chunk: Chunk) -> Vec<u8> {
    round_trip_with(chunk, |out| {
        traces::write(&mut Scratch::default(), chunk, out);
        Ok(())
    })
}

/// Subbands along every axis, against a rival that they always beat.
fn as_subbands(chunk: Chunk) -> Vec<u8> {
    let axes = Axes { shape: chunk.spec.shape.into(), lifted: 0..chunk.spec.shape.len() };
    round_trip_with(chunk, |out| {
        let (scratch, rival) = (&mut Scratch::default(), usize::MAX / 2);
        Planner::default().inside(Settings::new(DEFAULT), |inner| {
            by_signed!(
                chunk.spec.element,
                subbands::encode(inner, scratch, chunk, &axes, rival, out)
            )
            .map(drop)
        })
    })
}

/// A ramp through zero with runs, noise and the extremes of the type in it.
fn hostile(element: ElementType, count: usize) -> Vec<u8> {
    let (mut random, top) = (fastrand::Rng::with_seed(4), 1u64 << (8 * element.size() - 1));
    let value = |i: u64| match i / 70 % 4 {
        0 => 63,
        1 => [top, top - 1, u64::MAX, 0, random.u64(..)][random.usize(..5)],
        _ => i.wrapping_sub(200),
    };
    (0..count as u64)
        .map(value)
        .flat_map(|v| v.to_le_bytes().into_iter().take(element.size()))
        .collect()
}

#[test]
fn every_type_and_shape_round_trips() {
    for element in ELEMENTS {
        for shape in [&[][..], &[2], &[9, 1], &[1025], &[300, 3], &[23, 37], &[3, 9, 5, 6]] {
            let data = hostile(element, shape.iter().product());
            let chunk = Chunk::array(&data, element, shape);
            assert_eq!(as_traces(chunk)[0], ids::TRACES);
            if chunk.spec.count() > 512 {
                assert_eq!(as_subbands(chunk)[0], ids::SUBBANDS);
            }
        }
    }
}

#[test]
fn unsigned_traces_do_not_wrap_in_the_middle_or_at_the_ends_of_their_range() {
    for base in [0u16, 32_760, 65_515] {
        let data: Vec<u16> = (0..1000).map(|i| base + i * 7 % 20).collect();
        assert!(as_traces(Chunk::array(bytemuck::cast_slice(&data), U16, &[1000])).len() < 1020);
    }
}

/// A rough `side` x `side` image, enlarged four times by linear interpolation.
fn enlarged(side: usize) -> Vec<i16> {
    let mut random = fastrand::Rng::with_seed(5);
    let coarse: Vec<i16> = (0..(side + 1) * (side + 1)).map(|_| random.i16(0..2000)).collect();
    let pixel = |i: usize| {
        let (y, x) = (i / (4 * side), i % (4 * side));
        let (down, right) = (y as i16 % 4, x as i16 % 4);
        let row = |y: usize| {
            let pair = &coarse[y * (side + 1) + x / 4..];
            pair[0] * (4 - right) + pair[1] * right
        };
        (row(y / 4) * (4 - down) + row(y / 4 + 1) * down) / 16
    };
    (0..16 * side * side).map(pixel).collect()
}

#[test]
fn the_planner_takes_subbands_for_an_enlarged_image() {
    let image = enlarged(40);
    let chunk = Chunk::array(bytemuck::cast_slice(&image), I16, &[160, 160]);
    for (level, lifts) in [(FAST, false), (DEFAULT, true), (MAX, true)] {
        let stages = describe(&round_trip(chunk, &Settings::new(level)), chunk.spec).unwrap();
        assert_eq!(stages.starts_with("wavelet subbands 2x2"), lifts, "{stages}");
    }
}

#[test]
fn the_probe_spares_noise_a_trial_at_the_default_level() {
    let mut noise = vec![0; 1 << 15];
    fastrand::Rng::with_seed(6).fill(&mut noise);
    let chunk = Chunk::array(&noise, I16, &[128, 128]);
    let candidates = Planner::default().analyze(chunk, &Settings::new(DEFAULT)).unwrap();
    assert!(candidates.iter().all(|it| !it.tried || !it.pipeline.contains("wavelet")));
}

#[test]
fn a_cut_payload_is_an_error_and_a_damaged_one_no_panic() {
    let data = hostile(F16, 540);
    let chunk = Chunk::array(&data, F16, &[20, 27]);
    for payload in [as_traces(chunk), as_subbands(chunk)] {
        assert!((0..payload.len()).all(|len| decoded(&payload[..len], chunk.spec).is_err()));
        for bit in 0..8 * 40 {
            let mut damaged = payload.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            let _ = (decoded(&damaged, chunk.spec), describe(&damaged, chunk.spec));
        }
    }
}
