use super::*;
use crate::{ElementType, Options};
use floatpress_filter::{Filter, Kind, Sign};

const BACKENDS: [Backend; 2] = [Backend::Lz4, Backend::Zstd(3)];

fn decode(payload: &[u8], layout: Layout) -> Result<Vec<u8>> {
    let mut out = vec![0xAA; layout.count() * layout.element.size()];
    Decoder::default().decode(&payload[1..], layout, &mut out).map(|()| out)
}

/// Words whose bytes are noise, a slow ramp and two constants.
fn ramp(count: usize) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(1);
    (0..count).flat_map(|index| [random.u8(..), (index / 64) as u8, 0, 0xC0]).collect()
}

#[test]
fn the_example_of_the_format() {
    let payload = [1, 0x04, 1, 3, 0, 0x85, 0x81, 0x7E, 1, 0x80];
    let data = [5, 0, 6, 0, 4, 0];
    let chunk = Chunk::array(&data, ElementType::U16, &[3]);
    assert_eq!(decode(&payload, chunk.layout).unwrap(), data);
    assert_eq!(describe(&payload[1..], chunk.layout).unwrap(), "dpcm_deinterleaved+lz4");
}

#[test]
fn every_header_that_the_format_allows_round_trips() {
    let (data, mut random) = (ramp(6000), fastrand::Rng::with_seed(2));
    let mut encoder = Encoder::default();
    for element in [ElementType::U8, ElementType::F16, ElementType::F32, ElementType::I64] {
        let layout = Layout { element, shape: &[data.len() / element.size()] };
        for (&kind, backend) in Kind::ALL.iter().flat_map(|kind| BACKENDS.map(|b| (kind, b))) {
            for (sign, channels) in [(Sign::Fold, 1), (Sign::BiasLowByte, 3), (Sign::default(), 20)]
            {
                let records = layout.count() / channels;
                let filter = Filter::new(kind, element.size(), channels).unwrap().with_sign(sign);
                let header = Header {
                    filter: filter.with_float_map(random.bool()).with_row_len(random.usize(..50)),
                    zstd: backend != Backend::Lz4,
                    joined: random.bool(),
                    block_records: random.usize(records / 4..=records),
                };
                let mut payload = Vec::new();
                encoder.encode_as(header, backend, &data, &mut payload).unwrap();
                assert!(decode(&payload, layout).unwrap() == data, "{header:?}");
            }
        }
    }
}

#[test]
fn every_choice_round_trips_at_any_shape_and_around_a_block() {
    let mut encoder = Encoder::default();
    let shapes: [&[usize]; 9] =
        [&[], &[1], &[5, 1], &[1, 9], &[70, 20], &[9, 8, 3], &[4, 5, 1], &[65536], &[65537]];
    for shape in shapes {
        let data = ramp(shape.iter().product());
        let chunk = Chunk::array(&data, ElementType::F32, shape);
        for backend in BACKENDS {
            let mut choices = encoder.choices(chunk, backend);
            assert!(choices.iter().any(|choice| choice.filter.is_identity()));
            choices.push(encoder.unfiltered(chunk, backend));
            for &kind in Kind::ALL {
                choices.push(encoder.choose(
                    chunk,
                    backend,
                    &Options::default().filter(kind).classic,
                ));
                assert_eq!(choices[choices.len() - 1].filter.kind(), kind);
            }
            for choice in choices {
                let mut payload = Vec::new();
                encoder.encode(chunk, &choice, &mut payload).unwrap();
                assert!(decode(&payload, chunk.layout).unwrap() == data, "{choice:?}");
            }
        }
    }
}

#[test]
fn the_estimate_is_near_the_size() {
    let (data, mut encoder) = (ramp(100_000), Encoder::default());
    let chunk = Chunk::array(&data, ElementType::U32, &[100_000]);
    for backend in BACKENDS {
        let (choice, mut payload) = (encoder.choose(chunk, backend, &Settings::default()), vec![]);
        encoder.encode(chunk, &choice, &mut payload).unwrap();
        assert!(payload.len() < 110_000, "only the noisy plane should remain");
        assert!(choice.estimated_bytes.abs_diff(payload.len()) < payload.len() / 10);
    }
}

#[test]
fn damage_never_panics_and_a_wrong_length_is_an_error() {
    let data = ramp(300);
    let chunk = Chunk::array(&data, ElementType::U32, &[15, 20]);
    let settings = Options::default().filter(Kind::GradientDeinterleaved).classic;
    for backend in BACKENDS {
        let (mut encoder, mut payload) = (Encoder::default(), Vec::new());
        let choice = encoder.choose(chunk, backend, &settings);
        encoder.encode(chunk, &choice, &mut payload).unwrap();
        assert!(decode(&[&payload[..], &[0]].concat(), chunk.layout).is_err());
        for at in 1..payload.len() {
            assert!(decode(&payload[..at], chunk.layout).is_err());
            for bit in 0..8 {
                payload[at] ^= 1 << bit;
                let _ = decode(&payload, chunk.layout);
                payload[at] ^= 1 << bit;
            }
        }
    }
}
