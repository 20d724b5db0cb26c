//! Huffman runs: round trips on every tier, sizes near the entropy, and damage.

use floatpress_entropy::huffman::{Decoder, Encoder, RUN};
use floatpress_simd::{Tier, Word};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// The code, which must be the same on every tier and decode there.
fn round_trip<W: Word>(values: &[W], bits_per_cycle: f64) -> Vec<u8> {
    let mut codes = Vec::new();
    for tier in Tier::available() {
        let (mut encoder, mut coded, mut back) =
            (Encoder::default(), Vec::new(), vec![!W::default(); values.len()]);
        encoder.set_bits_per_cycle(bits_per_cycle);
        tier.scope(|| encoder.encode(values, &mut coded));
        assert_eq!(tier.scope(|| Decoder::default().decode(&coded, &mut back)), Ok(coded.len()));
        assert!(back == values, "{} values of {} bits on {tier}", values.len(), W::BITS);
        codes.push(coded);
    }
    codes.dedup();
    assert_eq!(codes.len(), 1);
    codes.remove(0)
}

fn geometric(random: &mut fastrand::Rng, mean: f64) -> u64 {
    ((1.0 - random.f64()).ln() / (mean / (mean + 1.0)).ln()) as u64
}

/// Values of one of several kinds, which between them need every form.
fn values<W: Word>(kind: u8, len: usize, seed: u64) -> Vec<W> {
    let mut random = fastrand::Rng::with_seed(seed);
    let (mean, mut drifting) = (2f64.powi(random.i32(-3..W::BITS as i32 - 3)), 1.0);
    let value = |at: usize| match kind {
        0 => geometric(&mut random, mean),
        1 => {
            drifting = (drifting * (random.f64() - 0.5).exp2().sqrt()).clamp(0.01, mean);
            geometric(&mut random, drifting) * u64::from(!(at / 300).is_multiple_of(4))
        }
        2 => random.u64(..) >> random.u32(..64),
        3 if random.u8(..) > seed as u8 => 0,
        4 if random.u8(..) > 5 => random.u64(..3),
        5 => seed,
        6 => 0u64.wrapping_sub(random.u64(..300)),
        _ => random.u64(..),
    };
    (0..len).map(value).map(W::from_u64).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 400, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_values_come_back(kind in 0..8u8, len in prop_oneof![0..70usize, 0..3000usize, RUN - 2..RUN + 40], seed: u64, price in 0.0..2.0) {
        match seed % 4 {
            0 => round_trip(&values::<u8>(kind, len, seed >> 2), price),
            1 => round_trip(&values::<u16>(kind, len, seed >> 2), price),
            2 => round_trip(&values::<u32>(kind, len, seed >> 2), price),
            _ => round_trip(&values::<u64>(kind, len, seed >> 2), price),
        };
    }
}

#[test]
fn geometric_values_cost_about_their_entropy() {
    let mut random = fastrand::Rng::with_seed(2);
    for mean in [0.02f64, 0.3, 1.0, 2.5, 40.0, 1e6] {
        let values: Vec<u32> = (0..RUN).map(|_| geometric(&mut random, mean) as u32).collect();
        let entropy = (mean + 1.0) * (mean + 1.0).log2() - mean * mean.log2();
        let bits = 8.0 * round_trip(&values, 0.0).len() as f64 / RUN as f64;
        assert!(bits < entropy * 1.02 + 0.06, "{bits} bits for an entropy of {entropy}");
    }
}

#[test]
fn the_deepest_tree_comes_back() {
    // Counts that grow as Fibonacci's numbers give each symbol a length of its own.
    let (mut values, mut counts) = (Vec::new(), [1, 1]);
    for symbol in 0..19u16 {
        values.extend(std::iter::repeat_n(symbol, counts[0]));
        counts = [counts[1], counts[0] + counts[1]];
    }
    fastrand::Rng::with_seed(3).shuffle(&mut values);
    round_trip(&values, 0.0);
}

#[test]
fn a_cut_run_is_an_error_and_a_damaged_one_the_same_on_every_tier() {
    for kind in 0..8 {
        let (values, decoder) = (values::<u32>(kind, 700, 40), &mut Decoder::default());
        let coded = round_trip(&values, 0.0);
        let mut decode = |coded: &[u8], tier: Tier| {
            let mut back = vec![tier as u32; values.len()];
            tier.scope(|| decoder.decode(coded, &mut back)).map(|used| (used, back))
        };
        assert!((0..coded.len()).all(|len| decode(&coded[..len], Tier::current()).is_err()));
        for bit in 0..8 * coded.len().min(60) {
            let mut damaged = coded.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            assert!(decode(&damaged, Tier::Portable) == decode(&damaged, Tier::current()));
        }
    }
}
