//! The golden file of a stream: several samples, as the stage once wrote them.
//!
//! Each sample is three little-endian `u64` (the length of the data, its XXH3-64, and the length
//! of the stream), then the stream.

use super::{CODES, Stream, values};
use xxhash_rust::xxh3::xxh3_64;

/// Numbers of values. The rANS stream does not record its lanes, so these lie on both sides of
/// where their number changes, from one lane to all 32.
const COUNTS: [usize; 14] =
    [0, 1, 37, 300, 499, 500, 749, 750, 999, 1000, 1999, 2000, 12_799, 12_800];
/// Enough of [`COUNTS`] for a stage that works alike at any length.
const FEW: usize = 4;

/// The content of a new golden file.
pub fn write_golden(stream: &Stream) -> Vec<u8> {
    let is_code = CODES.iter().any(|code| code.name == stream.name);
    // Golden files hold predicted pixels at greater lengths.
    let counts =
        if is_code && !stream.name.starts_with("pixels") { &COUNTS[..] } else { &COUNTS[..FEW] };
    let mut samples: Vec<_> = counts.iter().map(|&count| numbers(stream.unit, count)).collect();
    if stream.name == "bwt" {
        samples.push(text());
    }
    let record = |data: &Vec<u8>| {
        let written = (stream.encode)(data);
        let head = [data.len() as u64, xxh3_64(data), written.len() as u64];
        [head.map(u64::to_le_bytes).as_flattened(), &written].concat()
    };
    samples.iter().flat_map(record).collect()
}

/// Panics unless every sample in `file` decodes to what it was made of.
pub fn check_golden(stream: &Stream, mut file: &[u8]) {
    assert!(!file.is_empty(), "{} has no sample", stream.name);
    while let Some(head) = file.split_off(..24) {
        let [len, hash, written] = values::<u64>(head).try_into().unwrap();
        let written = file.split_off(..written as usize).expect("the file is cut short");
        let mut words = vec![u64::MAX; len.div_ceil(8) as usize];
        let out = &mut bytemuck::cast_slice_mut(&mut words)[..len as usize];
        let is_right = (stream.decode)(written, out) && xxh3_64(out) == hash;
        assert!(is_right, "{} no longer gives its sample of {len} bytes", stream.name);
    }
    assert!(file.is_empty(), "the file is cut short");
}

/// Stretches of small values and runs of equal ones, among which are values of every width.
fn numbers(unit: usize, count: usize) -> Vec<u8> {
    let (mut random, mut value) = (fastrand::Rng::with_seed(count as u64), 0);
    let mut next = |at: usize| {
        let is_wide = random.usize(..count) < 100;
        let bits = if is_wide { random.usize(1..=8 * unit) } else { 1 + at / 150 % 3 };
        if at / 70 % 4 != 3 {
            value = random.u128(..) >> (128 - bits);
        }
        value.to_le_bytes().into_iter().take(unit)
    };
    (0..count).flat_map(&mut next).collect()
}

/// Words, with a long repeat, and enough of them for several segments.
fn text() -> Vec<u8> {
    const WORDS: [&str; 8] =
        ["the ", "tide ", "rises, ", "and ", "falls.\n", "a ", "quiet ", "bay "];
    let mut random = fastrand::Rng::with_seed(1);
    let mut text: Vec<u8> = (0..16_000).flat_map(|_| WORDS[random.usize(..8)].bytes()).collect();
    text.extend_from_within(..9000);
    text
}
