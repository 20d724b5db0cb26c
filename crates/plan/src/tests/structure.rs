//! Arrays in plain bytes.

use super::support::*;

/// The payload's size and description, after a round trip.
fn packed(data: &[u8], family: Family) -> (usize, String) {
    let shape = [data.len()];
    let chunk = Chunk { is_plain_bytes: true, ..Chunk::array(data, ElementType::U8, &shape) };
    let payload = round_trip(chunk, &settings(family, DEFAULT));
    (payload.len(), describe(&payload, chunk.spec).unwrap())
}

const TEXT: &[u8] = include_bytes!("../../LICENSE-APACHE");

fn wave(count: usize) -> Vec<u8> {
    (0..count).flat_map(|i| (100.0 + (i as f32 * 0.001).sin()).to_le_bytes()).collect()
}

fn zstd_size(data: &[u8]) -> usize {
    zstd::bulk::compress(data, 3).unwrap().len()
}

#[test]
fn raw_floats_between_a_lead_and_a_tail_become_an_array() {
    let data = [&[7][..], &wave(20_000), &[1, 2]].concat();
    for codec in [Family::Any, Family::Lz4, Family::Zstd] {
        let (size, description) = packed(&data, codec);
        assert!(description.starts_with("parts(u8 1: store; f32 "), "{description}");
        assert!(size < zstd_size(&data));
    }
}

#[test]
fn text_and_noise_stay_whole() {
    let mut noise = vec![0; 50_000];
    fastrand::Rng::with_seed(1).fill(&mut noise);
    assert_eq!(packed(&noise, Family::Any).1, "store");
    assert_eq!(packed(TEXT, Family::Any).1, "nofilter+zstd");
}

#[test]
fn sections_are_coded_apart_unless_that_loses_their_repeats() {
    let once = [TEXT, &wave(10_000)].concat();
    let (size, description) = packed(&once, Family::Zstd);
    assert!(description.contains("; f32 ") && size < zstd_size(&once), "{description}");
    let repeated = once.repeat(6);
    let (size, description) = packed(&repeated, Family::Zstd);
    assert!(size < zstd_size(&repeated) * 103 / 100, "{size} bytes as {description}");
}
