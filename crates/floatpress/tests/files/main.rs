//! Whole files through the public interface.

mod arrays;
mod choice;
#[path = "../common/mod.rs"]
mod common;
mod exact;
#[allow(dead_code, reason = "the tests of floatpress-formats use the rest")]
#[path = "../../../formats/tests/formats/fixtures.rs"]
mod fixtures;
mod formats;
mod interleaved;
mod regions;
mod streams;

/// The same few cases on every run.
fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        ..Default::default()
    }
}
