//! The choice of byte filters.

use super::support::*;
use crate::FilterSettings;
use crate::schemes::lz::Chooser;
use floatpress_codec::classic::{Backend, Writer};
use floatpress_filter::Kind;

const BACKENDS: [Backend; 2] = [Backend::Lz4, Backend::Zstd(3)];

/// Words whose bytes are noise, a slow ramp and two constants.
fn ramp(count: usize) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(1);
    (0..count).flat_map(|index| [random.u8(..), (index / 64) as u8, 0, 0xC0]).collect()
}

#[test]
fn every_choice_round_trips_at_any_shape_and_around_a_block() {
    let (mut chooser, mut writer) = (Chooser::default(), Writer::default());
    let shapes: [&[usize]; 9] =
        [&[], &[1], &[5, 1], &[1, 9], &[70, 20], &[9, 8, 3], &[4, 5, 1], &[65536], &[65537]];
    for shape in shapes {
        let data = ramp(shape.iter().product());
        let chunk = Chunk::array(&data, ElementType::F32, shape);
        for backend in BACKENDS {
            let mut choices = chooser.choices(chunk, backend);
            assert!(choices.iter().any(|choice| choice.recipe.filter.is_identity()));
            for &kind in Kind::ALL {
                choices.push(chooser.choose(
                    chunk,
                    backend,
                    &FilterSettings { kind: Some(kind), ..Default::default() },
                ));
                assert_eq!(choices[choices.len() - 1].recipe.filter.kind(), kind);
            }
            for choice in choices {
                let mut payload = Vec::new();
                writer.write(&choice.recipe, &data, &mut payload).unwrap();
                assert!(decoded(&payload, chunk.spec).unwrap() == data, "{choice:?}");
            }
        }
    }
}

#[test]
fn the_estimate_is_near_the_size() {
    let (data, mut chooser, mut writer) = (ramp(100_000), Chooser::default(), Writer::default());
    let chunk = Chunk::array(&data, ElementType::U32, &[100_000]);
    for backend in BACKENDS {
        let (choice, mut payload) =
            (chooser.choose(chunk, backend, &FilterSettings::default()), vec![]);
        writer.write(&choice.recipe, &data, &mut payload).unwrap();
        assert!(payload.len() < 110_000, "only the noisy plane should remain");
        assert!(choice.estimated_bytes.abs_diff(payload.len()) < payload.len() / 10);
    }
}
