//! What each fuzz target checks. A check takes any bytes, and panics if it finds a fault.

mod decoders;
mod encoders;
mod kernels;
mod parsers;
mod seeds;
mod stages;

pub use decoders::{container, payload};
pub use encoders::{files, lossy, round_trip};
pub use kernels::simd;
pub use parsers::{parsers, unpack};
pub use stages::stages;

/// A fuzz target.
pub struct Target {
    /// The name of its program, and of its folders of inputs.
    pub name: &'static str,
    /// Its check.
    pub check: fn(&[u8]),
    /// Valid inputs to start from.
    pub seeds: fn() -> Vec<Vec<u8>>,
}

/// Every target.
pub const TARGETS: [Target; 9] = [
    Target { name: "container", check: container, seeds: seeds::container },
    Target { name: "files", check: files, seeds: seeds::files },
    Target { name: "lossy", check: lossy, seeds: seeds::lossy },
    Target { name: "parsers", check: parsers, seeds: seeds::parsers },
    Target { name: "payload", check: payload, seeds: seeds::payload },
    Target { name: "round_trip", check: round_trip, seeds: seeds::round_trip },
    Target { name: "simd", check: simd, seeds: seeds::simd },
    Target { name: "stages", check: stages, seeds: stages::seeds },
    Target { name: "unpack", check: unpack, seeds: seeds::unpack },
];

/// The result of `work`, which must be the same on every tier. It is given a byte that differs
/// between them, to fill its buffers with.
fn on_every_tier<T: PartialEq>(mut work: impl FnMut(u8) -> T) -> T {
    let tiers = floatpress::simd::Tier::available().zip([0x55, 0xAA, 0xFF]);
    let mut results: Vec<T> = tiers.map(|(tier, filler)| tier.scope(|| work(filler))).collect();
    results.dedup();
    assert!(results.len() == 1, "the tiers disagree");
    results.remove(0)
}
