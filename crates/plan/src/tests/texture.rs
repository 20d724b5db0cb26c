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
