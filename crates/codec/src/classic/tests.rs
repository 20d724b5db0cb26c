use super::*;
use crate::{Chunk, ElementType};
use floatpress_filter::{Filter, Kind, Sign};

const BACKENDS: [Backend; 2] = [Backend::Lz4, Backend::Zstd(3)];

fn decode(payload: &[u8], spec: ChunkSpec) -> Result<Vec<u8>> {
    let mut out = vec![0xAA; spec.count() * spec.element.size()];
    Reader::default().read(&payload[1..], spec, &mut out).map(|()| out)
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
    assert_eq!(decode(&payload, chunk.spec).unwrap(), data);
    assert_eq!(describe(&payload[1..], chunk.spec).unwrap(), "dpcm_deinterleaved+lz4");
}

#[test]
fn every_header_that_the_format_allows_round_trips() {
    let (data, mut random) = (ramp(6000), fastrand::Rng::with_seed(2));
    let mut writer = Writer::default();
    for element in [ElementType::U8, ElementType::F16, ElementType::F32, ElementType::I64] {
        let spec = ChunkSpec { element, shape: &[data.len() / element.size()] };
        for (&kind, backend) in Kind::ALL.iter().flat_map(|kind| BACKENDS.map(|b| (kind, b))) {
            for (sign, channels) in [(Sign::Fold, 1), (Sign::BiasLowByte, 3), (Sign::default(), 20)]
            {
                let records = spec.count() / channels;
                let filter = Filter::new(kind, element.size(), channels).unwrap().with_sign(sign);
                let recipe = Recipe {
                    filter: filter.with_float_map(random.bool()).with_row_len(random.usize(..50)),
                    joined: random.bool(),
                    ..Recipe::new(filter, backend, random.usize(records / 4..=records))
                };
                let mut payload = Vec::new();
                writer.write(&recipe, &data, &mut payload).unwrap();
                assert!(decode(&payload, spec).unwrap() == data, "{recipe:?}");
            }
        }
    }
}

#[test]
fn damage_never_panics_and_a_wrong_length_is_an_error() {
    let data = ramp(300);
    let chunk = Chunk::array(&data, ElementType::U32, &[15, 20]);
    let filter = Filter::new(Kind::GradientDeinterleaved, 4, 1).unwrap().with_row_len(20);
    for backend in BACKENDS {
        let mut payload = Vec::new();
        Writer::default().write(&Recipe::new(filter, backend, 300), &data, &mut payload).unwrap();
        assert!(decode(&[&payload[..], &[0]].concat(), chunk.spec).is_err());
        for at in 1..payload.len() {
            assert!(decode(&payload[..at], chunk.spec).is_err());
            for bit in 0..8 {
                payload[at] ^= 1 << bit;
                let _ = decode(&payload, chunk.spec);
                payload[at] ^= 1 << bit;
            }
        }
    }
}
