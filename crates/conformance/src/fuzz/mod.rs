//! What each fuzz target checks. A check takes any bytes, and panics if it finds a fault.

mod decoders;
mod encoders;
mod kernels;
mod parsers;
mod seeds;
mod stages;
mod tiers;

pub use decoders::{container, payload};
pub use encoders::{Depth, files, lossy, round_trip};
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
    Target { name: "files", check: |input| at_both_depths(files, input), seeds: seeds::files },
    Target { name: "lossy", check: |input| at_both_depths(lossy, input), seeds: seeds::lossy },
    Target { name: "parsers", check: parsers, seeds: seeds::parsers },
    Target { name: "payload", check: payload, seeds: seeds::payload },
    Target {
        name: "round_trip",
        check: |input| at_both_depths(round_trip, input),
        seeds: seeds::round_trip,
    },
    Target { name: "simd", check: simd, seeds: seeds::simd },
    Target { name: "stages", check: stages, seeds: stages::seeds },
    Target { name: "unpack", check: unpack, seeds: seeds::unpack },
];

fn at_both_depths(check: fn(&[u8], Depth), input: &[u8]) {
    check(input, Depth::Quick);
    check(input, Depth::Full);
}
