//! Texture blocks.

use super::support::*;
use floatpress_texture::Format;

/// Blocks whose first half drifts slowly and whose second half is noise, and their payload.
fn encoded(format: Format, shape: &[usize], level: &'static Effort) -> (Vec<u8>, Vec<u8>) {
    let mut rng = fastrand::Rng::with_seed(5);
    let size = format.block_bytes();
    let byte = |at: usize| match at % size {
        0 => 1 << rng.u8(5..7),
        place if place < size / 2 => (at / 600) as u8 + rng.u8(..3),
        _ => rng.u8(..),
    };
    let data: Vec<u8> = (0..shape.iter().product()).map(byte).collect();
    let type_name = &format!("{format:?}").to_lowercase();
    let chunk = Chunk { type_name, ..Chunk::array(&data, ElementType::U8, shape) };
    let payload = round_trip_with(chunk, |out| {
        let trials = Planner::default().trials(chunk, Kinds::TEXTURE, &Settings::new(level))?.1;
        out.extend(
            trials.into_iter().map(|trial| trial.payload).find(|it| it[0] == ids::TEXTURE).unwrap(),
        );
        Ok(())
    });
    (data, payload)
}

#[test]
fn every_format_round_trips_at_every_level() {
    for &format in Format::ALL {
        for level in LEVELS {
            let shape = [2, 17, 35, format.block_bytes()];
            let (data, payload) = encoded(format, &shape, level);
            assert_eq!(decoded_blocks(&payload, &shape).unwrap(), data, "{format:?}");
        }
    }
}

#[test]
fn a_cut_payload_is_an_error_and_a_changed_one_does_not_panic() {
    for format in [Format::Bc3, Format::Bc6h, Format::Bc7] {
        let shape = [5, 9, 16];
        let (_, mut payload) = encoded(format, &shape, DEFAULT);
        assert!(decoded_blocks(&payload, &[5, 18, 8]).is_err());
        for at in 0..payload.len() {
            assert!(decoded_blocks(&payload[..at], &shape).is_err());
            payload[at] ^= 0x15;
            let _ = decoded_blocks(&payload, &shape);
            payload[at] ^= 0x15;
        }
    }
}

fn decoded_blocks(payload: &[u8], shape: &[usize]) -> Result<Vec<u8>> {
    decoded(payload, ChunkSpec { element: ElementType::U8, shape })
}

/// Levels that ramp up and down across the picture, with a little noise.
fn ramps(side: usize) -> Vec<[u8; 8]> {
    let mut rng = fastrand::Rng::with_seed(6);
    let block = |at: usize| {
        let levels: [usize; 16] = std::array::from_fn(|pixel| {
            let (x, y) = (at % side * 4 + pixel % 4, at / side * 4 + pixel / 4);
            (3 * x + x * y / 40).rem_euclid(400).abs_diff(200) + rng.usize(..3)
        });
        let (least, most) = (levels.iter().min().unwrap(), levels.iter().max().unwrap() + 1);
        let index =
            |pixel: usize| [1, 7, 6, 5, 4, 3, 2, 0][(levels[pixel] - least) * 8 / (most - least)];
        let indices: u64 = (0..16).map(|pixel| index(pixel) << (16 + 3 * pixel)).sum();
        (indices | (least << 8 | most) as u64).to_le_bytes()
    };
    (0..side * side).map(block).collect()
}

fn payload_of(
    type_name: &str,
    blocks: &[[u8; 8]],
    shape: &[usize],
    level: &'static Effort,
) -> Vec<u8> {
    let chunk = Chunk { type_name, ..Chunk::array(blocks.as_flattened(), ElementType::U8, shape) };
    round_trip(chunk, &Settings::new(level))
}

#[test]
fn each_level_takes_more_from_a_picture() {
    let [fast, default, max] =
        LEVELS.map(|level| payload_of("bc4", &ramps(48), &[48, 48, 8], level));
    assert_eq!([default[0], max[0]], [ids::TEXTURE, ids::TEXTURE_PIXELS]);
    assert!(max.len() < default.len() * 9 / 10 && default.len() < fast.len() * 9 / 10);
}

#[test]
fn a_plain_half_costs_next_to_nothing_and_signed_levels_no_more() {
    let alone = payload_of("bc4", &ramps(32), &[32, 32, 8], MAX).len();
    let flip = |block: [u8; 8]| (u64::from_le_bytes(block) ^ 0x8080).to_le_bytes();
    let both: Vec<_> = ramps(32).into_iter().flat_map(|block| [[9; 8], flip(block)]).collect();
    let payload = payload_of("bc5s", &both, &[32, 32, 16], MAX);
    assert!(payload[0] == ids::TEXTURE_PIXELS && payload.len() < alone * 102 / 100 + 40);
}

#[test]
fn indices_that_repeat_under_other_endpoints_stay_with_lz() {
    let mut rng = fastrand::Rng::with_seed(7);
    let patterns = [(); 20].map(|()| rng.u64(..) << 16);
    let blocks: Vec<_> = (0..1024)
        .map(|_| (patterns[rng.usize(..20)] | rng.u64(..0x1_0000)).to_le_bytes())
        .collect();
    assert_ne!(payload_of("bc4", &blocks, &[32, 32, 8], MAX)[0], ids::TEXTURE_PIXELS);
}
