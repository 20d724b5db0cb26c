//! Round trips of the transform and the codec on generated blocks.
#![cfg(feature = "forward")]

use floatpress_bwt::{Decoder, Encoder, Forward, Inverse, Step};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

fn config() -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(1);
    ProptestConfig { cases: 96, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

/// Phrases of letters, of two symbols or of any bytes, each said several times.
fn blocks() -> impl Strategy<Value = Vec<u8>> {
    let phrase =
        prop_oneof![vec(b'a'..=b'z', 1..300), vec(0..2u8, 1..300), vec(any::<u8>(), 1..100)];
    let repeated = (phrase, 1..6usize).prop_map(|(phrase, times)| phrase.repeat(times));
    vec(repeated, 0..6).prop_map(|phrases| phrases.concat())
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn the_inverse_restores_with_any_settings(
        block in blocks(),
        keys in 1..70usize,
        step in select(&[Step::One, Step::Two, Step::Four][..]),
        streams in 1..=64usize,
        threads in 1..=2usize,
    ) {
        let (mut changed, mut keys) = (block.clone(), vec![0; keys]);
        Forward::new().run(&mut changed, &mut keys).unwrap();
        Inverse::new().step(step).streams(streams).threads(threads).run(&mut changed, &keys).unwrap();
        prop_assert_eq!(changed, block);
    }

    #[test]
    fn reused_coders_restore_each_block_within_the_bound(blocks in vec(blocks(), 1..4)) {
        let (mut encoder, mut decoder) = (Encoder::new(), Decoder::new());
        for block in blocks {
            let (mut encoded, mut back) = (Vec::new(), vec![0xAA; block.len()]);
            encoder.encode(&block, &mut encoded).unwrap();
            decoder.decode(&encoded, &mut back).unwrap();
            prop_assert!(encoded.len() <= block.len() + 1);
            prop_assert_eq!(back, block);
        }
    }
}
