//! What the tests share.

pub(crate) use crate::kinds::Kinds;
pub use crate::{Effort, Family, Planner, Settings};
pub use floatpress_codec::{Chunk, ChunkSpec, Decoder, Error, Result, describe, ids};
pub use floatpress_container::ElementType;
pub use floatpress_simd::Tier;
use half::{bf16, f16};

pub const FAST: &Effort = &Effort::FAST;
pub const DEFAULT: &Effort = &Effort::DEFAULT;
pub const MAX: &Effort = &Effort::MAX;
pub const LEVELS: [&Effort; 3] = [FAST, DEFAULT, MAX];

pub fn settings(family: Family, effort: &'static Effort) -> Settings {
    Settings { family, ..Settings::new(effort) }
}

pub fn elements(
    element: ElementType,
    count: usize,
    mut value: impl FnMut(usize) -> f64,
) -> Vec<u8> {
    let bits = |x: f64| match element {
        ElementType::F16 => f16::from_f64(x).to_bits().into(),
        ElementType::Bf16 => bf16::from_f64(x).to_bits().into(),
        ElementType::F32 => (x as f32).to_bits().into(),
        ElementType::F64 => x.to_bits(),
        _ => x as i64 as u64,
    };
    (0..count).flat_map(|i| bits(value(i)).to_le_bytes().into_iter().take(element.size())).collect()
}

/// What a payload decodes to, in unaligned memory on the portable tier.
pub fn decoded(payload: &[u8], spec: ChunkSpec) -> Result<Vec<u8>> {
    let skipped = usize::from(Tier::current() == Tier::Portable);
    let mut out = vec![0xAA; skipped + spec.count() * spec.element.size()];
    Decoder::default().decode(payload, spec, &mut out[skipped..]).map(|()| out.split_off(skipped))
}

/// The payload that `encode` appends, which must be the same on every tier and decode there.
pub fn round_trip_with(chunk: Chunk, encode: impl Fn(&mut Vec<u8>) -> Result<()>) -> Vec<u8> {
    let mut payloads = Vec::new();
    for tier in Tier::available() {
        let mut payload = Vec::new();
        tier.scope(|| encode(&mut payload)).unwrap();
        let back = tier.scope(|| decoded(&payload, chunk.spec)).unwrap();
        assert!(back == chunk.data, "{:?} {:?}", chunk.spec, describe(&payload, chunk.spec));
        payloads.push(payload);
    }
    payloads.dedup();
    assert_eq!(payloads.len(), 1, "{:?}", chunk.spec);
    payloads.remove(0)
}

pub fn round_trip(chunk: Chunk, settings: &Settings) -> Vec<u8> {
    round_trip_with(chunk, |out| Planner::default().encode(chunk, settings, out))
}

/// The payload of a search among schemes of these kinds.
pub fn among(kinds: Kinds, chunk: Chunk, settings: &Settings) -> Vec<u8> {
    Planner::default().trials(chunk, kinds, settings).unwrap().0.payload
}
