//! Both decoders on generated samples, golden files, later formats and past failures.

mod agreement;
mod failures;
mod golden;
mod streams;
mod upgrade;

use floatpress::Decoder;
use floatpress::simd::Tier;
use floatpress_conformance::reference::{self, Decoded};

/// The names that the reference decoder gives the stages of the format.
fn stages() -> impl Iterator<Item = &'static str> {
    include_str!("../stages.txt").lines()
}

/// What the reference decoder gives, which the library must give on every tier too.
fn decode_with_both(file: &[u8], name: &str) -> Decoded {
    let decoded = reference::decode(file);
    for tier in Tier::available() {
        let mut source = Vec::new();
        tier.scope(|| Decoder::new().threads(1).decode_stream(file, &mut source)).expect(name);
        assert!(source == decoded.source, "the decoders disagree on {name} with {tier}");
    }
    decoded
}
