//! What the estimates and the allocator promise, on generated inputs.

use floatpress_estimate::Histogram;
use floatpress_estimate::lagrange::{Allocator, Candidate};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn config() -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(1);
    ProptestConfig { cases: 256, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

/// Whole numbers, so that sums are exact and ties happen.
fn blocks() -> impl Strategy<Value = Vec<Vec<Candidate>>> {
    let candidate = (0..30u8, 0..30u8)
        .prop_map(|(rate, distortion)| Candidate::new(rate.into(), distortion.into()));
    vec(vec(candidate, 1..8), 0..10)
}

fn allocator(blocks: &[Vec<Candidate>]) -> Allocator {
    let mut allocator = Allocator::default();
    blocks.iter().for_each(|block| allocator.add_block(block).unwrap());
    allocator
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn a_histogram_counts_alike_in_parts(first in vec(any::<u8>(), 0..500), second in vec(0..4u8, 0..500)) {
        let (whole, mut parts) = ([&first[..], &second].concat(), Histogram::of(&first));
        parts.merge(&Histogram::of(&second));
        let count = |value| whole.iter().filter(|&&byte| usize::from(byte) == value).count() as u64;
        prop_assert_eq!(parts.counts(), &std::array::from_fn(count));
        prop_assert!((0.0..=8.0).contains(&parts.entropy()));
        prop_assert_eq!(parts, Histogram::of(&whole));
    }

    #[test]
    fn each_block_gets_a_cheapest_candidate(blocks in blocks(), quarters in 0..60u8) {
        let lambda = f64::from(quarters) / 4.0;
        let choices = allocator(&blocks).allocate(lambda).choices;
        prop_assert_eq!(choices.len(), blocks.len());
        for (block, choice) in blocks.iter().zip(choices) {
            prop_assert!(block.iter().all(|other| block[choice].cost(lambda) <= other.cost(lambda)));
        }
    }

    #[test]
    fn a_budget_is_kept_if_it_can_be(blocks in blocks(), budget in 0.0..200.0f64) {
        let lowest = |block: &Vec<Candidate>| block.iter().map(|each| each.rate).fold(f64::MAX, f64::min);
        let least: f64 = blocks.iter().map(lowest).sum();
        prop_assert!(allocator(&blocks).within_rate(budget).rate <= budget.max(least));
    }
}
