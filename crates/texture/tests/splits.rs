//! Every split against a plain version, on every tier.

use floatpress_simd::Tier;
use floatpress_texture::bc7::{self, Plan, Step};
use floatpress_texture::{Error, Format, colours, join, split};

fn noise(length: usize) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(length as u64);
    (0..length).map(|_| rng.u8(..)).collect()
}

fn on_each_tier(test: impl Fn()) {
    for tier in Tier::available() {
        tier.scope(&test);
    }
}

#[test]
fn fields_become_planes() {
    on_each_tier(|| {
        for (&format, count) in Format::ALL.iter().flat_map(|f| (0..35).map(move |n| (f, n))) {
            let blocks = noise(count * format.block_bytes());
            let (mut expected, mut start) = (Vec::<u8>::new(), 0);
            for field in format.fields() {
                for block in blocks.chunks(format.block_bytes()) {
                    expected.extend(&block[start..start + field.bytes()]);
                }
                start += field.bytes();
            }
            let mut out = vec![0; blocks.len()];
            split(format, &blocks, &mut out).unwrap();
            assert_eq!(out, expected);
            join(format, &expected, &mut out).unwrap();
            assert_eq!(out, blocks);
        }
    });
    assert_eq!(split(Format::Bc1, &[0; 9], &mut [0; 9]), Err(Error::Length));
}

#[test]
fn colours_become_components() {
    on_each_tier(|| {
        for count in 0..70 {
            let packed = noise(2 * count);
            let plain = |c: &[u8]| [c[0] >> 5 | (c[1] & 7) << 3, c[1] >> 3, c[0] & 31];
            let expected: Vec<u8> = packed.chunks(2).flat_map(plain).collect();
            let (mut components, mut back) = (vec![0; 3 * count], vec![0; 2 * count]);
            colours::unpack(&packed, &mut components).unwrap();
            assert_eq!(components, expected);
            components.iter_mut().for_each(|component| *component |= 0xC0);
            colours::pack(&components, &mut back).unwrap();
            assert_eq!(back, packed);
        }
    });
}

/// Blocks of `mode` with grey endpoints and random other bits.
fn grey_blocks(mode: usize, count: usize) -> Vec<u8> {
    let (start, bits) =
        [(5, 24), (8, 24), (9, 30), (10, 28), (8, 10), (8, 14), (7, 14), (14, 20)][mode];
    let mut rng = fastrand::Rng::with_seed(1);
    let block = |_| {
        let grey = rng.u128(..1 << bits) * (1 | 1 << bits | 1 << (2 * bits));
        let others = (rng.u128(..) | 1) << mode & !(((1 << (3 * bits)) - 1) << start);
        (others | grey << start).to_le_bytes()
    };
    (0..count).flat_map(block).collect()
}

fn round_trip(blocks: &[u8], step: Step) -> (Plan, Vec<u8>) {
    let (mut planes, mut back) = (vec![7], vec![0; blocks.len()]);
    let plan = Plan::from_codes(bc7::split(blocks, step, &mut planes).unwrap().codes()).unwrap();
    let (modes, rest) = planes.split_at(blocks.len() / 16);
    assert_eq!(plan.plane_lengths(modes).unwrap().iter().sum::<usize>(), rest.len());
    bc7::join(&plan, &planes, &mut Vec::new(), &mut back).unwrap();
    assert_eq!(back, blocks);
    (plan, planes)
}

#[test]
fn any_bytes_round_trip_as_bc7() {
    let mut blocks = noise(16 * 700);
    blocks.extend([0; 64]);
    blocks.extend((0..8).flat_map(|mode| grey_blocks(mode, 400 + mode)));
    on_each_tier(|| {
        for step in [Step::Group, Step::Separate, Step::Subtract] {
            round_trip(&[], step);
            round_trip(&blocks, step);
        }
    });
}

#[test]
fn red_and_blue_of_grey_endpoints_become_constant_in_every_mode() {
    on_each_tier(|| {
        for (mode, endpoints) in [6, 4, 6, 4, 2, 2, 2, 4].into_iter().enumerate() {
            for count in [8191, 8192, 8193] {
                let (_, planes) = round_trip(&grey_blocks(mode, count), Step::Subtract);
                for plane in planes.chunks(count).skip(1 + endpoints).take(2 * endpoints) {
                    assert!(plane.iter().all(|&value| value == plane[0]), "mode {mode}");
                }
            }
        }
    });
}

#[test]
fn the_bc7_example_of_the_format_decodes() {
    let plan = Plan::from_codes([0, 0, 0, 0, 0, 0, 1 + 0b11_01_10_00, 0]).unwrap();
    let planes = [6, 9, 10, 66, 65, 64, 0, 0, 127, 127, 1, 0, 0, 0, 0, 0, 0, 0, 0];
    let mut blocks = [0; 32];
    bc7::join(&plan, &planes, &mut Vec::new(), &mut blocks).unwrap();
    let fields = [11, 13, 10, 12, 0, 0, 127, 127, 1];
    let block = fields.iter().rev().fold(0u128, |bits, field| bits << 7 | field) << 7 | 0x40;
    assert_eq!(blocks.as_slice(), [block.to_le_bytes(); 2].as_flattened());
}

#[test]
fn bad_bc7_planes_are_refused() {
    let plan = Plan::from_codes([0; 8]).unwrap();
    let join = |planes: &[u8]| bc7::join(&plan, planes, &mut Vec::new(), &mut [0; 16]);
    assert_eq!(join(&[9]), Err(Error::Plan));
    assert_eq!(join(&[10]), Err(Error::Plan));
    assert_eq!(join(&[0; 16]), Err(Error::Length));
    assert_eq!(join(&[0; 18]), Err(Error::Length));
    assert_eq!(Plan::from_codes([2; 8]), Err(Error::Plan));
}
