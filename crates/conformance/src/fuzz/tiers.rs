//! Compares the SIMD tiers.

/// The result of `work`, which must be the same on every tier. It is given a byte that differs
/// between them, to fill its buffers with.
pub(super) fn on_every_tier<T: PartialEq>(mut work: impl FnMut(u8) -> T) -> T {
    let tiers = floatpress::simd::Tier::available().zip([0x55, 0xAA, 0xFF]);
    let mut results: Vec<T> = tiers.map(|(tier, filler)| tier.scope(|| work(filler))).collect();
    results.dedup();
    assert!(results.len() == 1, "the tiers disagree");
    results.remove(0)
}
