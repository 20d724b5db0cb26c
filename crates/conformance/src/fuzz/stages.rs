//! The decoders of the stage crates, each given a code and the length that it should have.

use super::tiers::on_every_tier;
use crate::case::pick;
use crate::streams::{CODES, Stream, values};
use floatpress::bwt::{self, Inverse, Step};
use floatpress::predict::repeats;

/// The stages whose settings the code holds too.
const WITH_SETTINGS: &[Stream] = &[
    Stream { name: "bwt-transform", unit: 1, encode: transform, decode: untransform },
    Stream {
        name: "repeats",
        unit: 1,
        encode: |data| data.iter().map(|byte| byte % 4 / 2 * byte % 5).collect(),
        decode: expand,
    },
];

fn all() -> impl Iterator<Item = &'static Stream> + Clone {
    CODES.iter().chain(WITH_SETTINGS)
}

/// A byte picks the stage, and two give the length. No code makes a decoder panic, and what it
/// gives depends neither on the tier nor on what the buffer held.
pub fn stages(input: &[u8]) {
    let Some((&[stage, low, high], code)) = input.split_first_chunk() else { return };
    let decode = all().cycle().nth(stage.into()).unwrap().decode;
    on_every_tier(|filler| {
        let mut out = vec![
            u64::from_ne_bytes([filler; 8]);
            usize::from(u16::from_le_bytes([low, high % 16]))
        ];
        decode(code, bytemuck::cast_slice_mut(&mut out)).then_some(out)
    });
}

pub fn seeds() -> Vec<Vec<u8>> {
    let (mut random, mut seeds) = (fastrand::Rng::with_seed(1), Vec::new());
    for words in [1u16, 9, 70, 700] {
        for stride in [1, 2, 8] {
            let mut byte =
                |i: usize| if i.is_multiple_of(stride) { random.u8(..) >> (i / 99 % 8) } else { 0 };
            let mut data: Vec<u8> = (0..4 * usize::from(words)).map(&mut byte).collect();
            data.extend_from_within(..);
            for (number, stage) in (0..).zip(all()) {
                seeds.push([&[number][..], &words.to_le_bytes(), &(stage.encode)(&data)].concat());
            }
        }
    }
    seeds
}

/// The step, the number of streams, eight keys and the transformed bytes.
fn transform(data: &[u8]) -> Vec<u8> {
    let (mut block, mut keys) = (data.to_vec(), [0; 8]);
    bwt::Forward::new().run(&mut block, &mut keys).unwrap();
    [&[data.len() as u8, 8], bytemuck::cast_slice(&keys), &block[..]].concat()
}

fn untransform(code: &[u8], _: &mut [u8]) -> bool {
    if let Some(([step, streams, keys @ ..], block)) = code.split_first_chunk::<34>() {
        let inverse = Inverse::new().step(pick(&[Step::One, Step::Two, Step::Four], *step));
        let keys = &values(keys)[..=usize::from(step / 32)];
        let _ = inverse.streams((*streams).into()).run(&mut block.to_vec(), keys);
    }
    false
}

/// The length gives the record's size, and each byte is a code.
fn expand(code: &[u8], out: &mut [u8]) -> bool {
    let (size, codes) =
        (out.len() / 8 % 40 + 1, code.iter().map(|&byte| byte.into()).collect::<Vec<u32>>());
    let new = codes.iter().filter(|&&code| code == 0).count();
    let _ = repeats::expand(&codes, size, new, &mut vec![1; codes.len() * size]);
    false
}
