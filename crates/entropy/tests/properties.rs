//! Round trips on generated values, at every width and on every tier.

use floatpress_entropy::{packing, rans};
use floatpress_simd::{Tier, Word};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn config() -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(1);
    ProptestConfig { cases: 96, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

/// Stretches of values, each of its own magnitude, as residuals come.
fn residuals() -> impl Strategy<Value = Vec<u64>> {
    let stretch = (0..64u32, vec(any::<u64>(), 0..400)).prop_map(|(bits, values)| {
        values.into_iter().map(|value| value >> (63 - bits)).collect::<Vec<_>>()
    });
    let run = (0..4u64, 0..2000usize).prop_map(|(value, len)| vec![value; len]);
    vec(prop_oneof![3 => stretch, 1 => run], 0..6).prop_map(|stretches| stretches.concat())
}

fn through_rans<W: Word>(values: &[u64]) {
    let values: Vec<W> = values.iter().map(|&value| W::from_u64(value)).collect();
    let coded = rans::encode(&values);
    for tier in Tier::available() {
        let mut back = vec![W::from_u64(7); values.len()];
        assert_eq!(tier.scope(|| rans::encode(&values)), coded);
        tier.scope(|| rans::decode(&coded, &mut back)).unwrap();
        assert_eq!(back, values);
    }
}

fn through_packing<W: Word>(values: &[u64], after: &[u8]) {
    let values: Vec<W> = values.iter().map(|&value| W::from_u64(value)).collect();
    let mut packed = Vec::new();
    packing::pack(&values, &mut packed);
    let followed = [&packed, after].concat();
    for tier in Tier::available() {
        let mut back = vec![W::from_u64(7); values.len()];
        assert_eq!(tier.scope(|| packing::unpack(&followed, &mut back)), Ok(packed.len()));
        assert_eq!(back, values);
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn rans_gives_the_values_back_and_one_code_on_every_tier(values in residuals()) {
        through_rans::<u8>(&values);
        through_rans::<u16>(&values);
        through_rans::<u32>(&values);
        through_rans::<u64>(&values);
    }

    #[test]
    fn packing_gives_the_values_back_whatever_follows(values in residuals(), after in vec(any::<u8>(), 0..40)) {
        through_packing::<u8>(&values, &after);
        through_packing::<u16>(&values, &after);
        through_packing::<u32>(&values, &after);
        through_packing::<u64>(&values, &after);
    }
}
