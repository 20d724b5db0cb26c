//! Round trips of every split on generated blocks.

use floatpress_simd::Tier;
use floatpress_texture::bc7::{self, Plan, Step};
use floatpress_texture::{Error, Format, bc6h, colours, indices, join, rice, split};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

fn config() -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(1);
    ProptestConfig { cases: 128, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

/// Blocks of 16 bytes that differ from one of a few in the bits of a mask, so that splits pay.
fn blocks() -> impl Strategy<Value = Vec<u8>> {
    let alike = (any::<u128>(), any::<[u128; 3]>(), vec(any::<u128>(), 0..120)).prop_map(
        |(first, [a, b, c], changes)| {
            let block = |change: u128| (first ^ change & a & b & c).to_le_bytes();
            changes.into_iter().flat_map(block).collect::<Vec<u8>>()
        },
    );
    vec(alike, 0..4).prop_map(|groups| groups.concat())
}

fn through(
    data: &[u8],
    forward: impl Fn(&[u8], &mut [u8]) -> Result<(), Error>,
    inverse: impl Fn(&[u8], &mut [u8]) -> Result<(), Error>,
) {
    let (mut changed, mut back) = (vec![0xAA; data.len()], vec![0xAA; data.len()]);
    forward(data, &mut changed).unwrap();
    inverse(&changed, &mut back).unwrap();
    assert_eq!(back, data);
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn fields_join_into_their_blocks(format in select(Format::ALL), blocks in blocks()) {
        through(&blocks, |from, to| split(format, from, to), |from, to| join(format, from, to));
    }

    #[test]
    fn endpoints_and_indices_come_back(data in blocks(), row_len in 0..40usize, green: bool, red: bool) {
        let predictor = colours::Predictor::new(row_len).subtract_green(green).subtract_red(red);
        through(&data, |from, to| predictor.forward(from, to), |from, to| predictor.inverse(from, to));
        through(&data, indices::to_differences, indices::from_differences);
    }

    #[test]
    fn bc7_blocks_come_back_through_a_stored_plan(
        blocks in blocks(),
        step in select(&[Step::Group, Step::Separate, Step::Subtract][..]),
    ) {
        let (mut bytes, mut back) = (Vec::new(), vec![0xAA; blocks.len()]);
        let stored = bc7::split(&blocks, step, &mut bytes).unwrap().to_bytes();
        let (plan, mut rest) = (Plan::from_bytes(&stored, blocks.len() / 16).unwrap(), &bytes[..]);
        let plane = |[count, size]: [usize; 2]| rest.split_off(..count * size).unwrap();
        let planes: Vec<_> = plan.plane_shapes().into_iter().map(plane).collect();
        bc7::join(&plan, &planes, &mut back).unwrap();
        prop_assert_eq!(back, blocks);
    }

    #[test]
    fn bc6h_blocks_come_back_through_a_stored_plan(blocks in blocks(), times in 1..12usize) {
        let (blocks, mut splits) = (blocks.repeat(times), Vec::new());
        Tier::available().for_each(|tier| tier.scope(|| {
            let (mut bytes, mut back) = (Vec::new(), vec![0xAA; blocks.len()]);
            let stored = bc6h::split(&blocks, &mut bytes).unwrap().to_bytes();
            let (plan, mut rest) = (bc6h::Plan::from_bytes(&stored, blocks.len() / 16).unwrap(), &bytes[..]);
            let plane = |[count, size]: [usize; 2]| rest.split_off(..count * size).unwrap();
            let planes: Vec<_> = plan.plane_shapes().into_iter().map(plane).collect();
            bc6h::join(&plan, &planes, &mut back).unwrap();
            assert_eq!(back, blocks);
            splits.push((stored, bytes));
        }));
        prop_assert!(splits.iter().all(|split| *split == splits[0]));
    }

    #[test]
    fn rice_codes_give_the_values_back(values in vec(prop_oneof![30 => 0..6u8, 1 => any::<u8>()], 0..1500)) {
        let (mut code, mut back) = (Vec::new(), vec![0xAA; values.len()]);
        rice::encode(&values, &mut code);
        rice::decode(&code, &mut back).unwrap();
        prop_assert_eq!(back, values);
    }
}
