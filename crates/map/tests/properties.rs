//! What each map promises, on generated values.

use floatpress_map::exact::{Kind, Map, rank, unrank};
use floatpress_map::unorm::{Convention, Unorm};
use floatpress_map::{FixedPoint, FloatMap, ibm};
use floatpress_simd::Tier;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

fn config() -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(1);
    ProptestConfig { cases: 256, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

const ORDERED: FloatMap = FloatMap::LosslessFixNegatives;

fn through(map: Map, values: &[u64]) -> Vec<u64> {
    let mut values = values.to_vec();
    map.apply(&mut values);
    map.invert(&mut values);
    values
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn the_lossless_float_maps_keep_every_bit(
        map in select(&[FloatMap::JustCast, ORDERED][..]),
        bits in vec(any::<u32>(), 0..100),
    ) {
        let floats: Vec<f32> = bits.iter().copied().map(f32::from_bits).collect();
        let (mut integers, mut back) = (vec![0; bits.len()], vec![0f32; bits.len()]);
        map.forward_slice(&floats, &mut integers);
        map.inverse_slice(&integers, &mut back);
        prop_assert_eq!(back.into_iter().map(f32::to_bits).collect::<Vec<_>>(), bits);
    }

    #[test]
    fn ibm_floats_become_their_values_and_come_back(
        usual in vec((any::<u32>(), 0x30..0x50u32), 0..40),
        odd in vec((any::<u32>(), 0..8u32), 0..20),
    ) {
        let usual = usual.iter().map(|(bits, exponent)| bits & 0x80FF_FFFF | 1 << 20 | exponent << 24);
        let odd = odd.iter().map(|(bits, zeros)| bits & (0xFF00_0000 | 0xFF_FFFF >> (4 * zeros)));
        let (plain, patterns) = (usual.len(), Vec::from_iter(usual.chain(odd).map(u32::to_le_bytes)));
        Tier::available().for_each(|tier| tier.scope(|| {
            let (mut numbers, mut marks) = (patterns.clone(), vec![9; patterns.len()]);
            ibm::to_ieee(&mut numbers, &mut marks);
            assert!(marks[..plain].iter().all(|&mark| mark == 0));
            for (&pattern, &number) in patterns.iter().zip(&numbers) {
                let bits = u32::from_le_bytes(pattern);
                let size = f64::from(bits & 0xFF_FFFF) * 16f64.powi((bits >> 24 & 127) as i32 - 70);
                if size == 0.0 || (size as f32).is_normal() {
                    assert_eq!(u32::from_le_bytes(number), (size as f32).to_bits() | bits & 1 << 31);
                }
            }
            ibm::from_ieee(&mut numbers, &marks);
            assert_eq!(numbers, patterns);
        }));
    }

    #[test]
    fn fixing_negatives_keeps_the_order(a: u64, b: u64) {
        let [a, b] = [a, b].map(f64::from_bits);
        prop_assert_eq!((ORDERED.forward(a) as i64).cmp(&(ORDERED.forward(b) as i64)), a.total_cmp(&b));
    }

    #[test]
    fn a_detected_map_restores_multiples(base: u32, step in 1..1u64 << 20, counts in vec(any::<u16>(), 1..100)) {
        let values: Vec<u64> = counts.iter().map(|&count| u64::from(base) + u64::from(count) * step).collect();
        prop_assert_eq!(through(Map::detect(Kind::Unsigned, &values)[0], &values), values);
    }

    #[test]
    fn decimals_come_back_exactly(digits in 0..=9u32, counts in vec(any::<i32>(), 0..100)) {
        let decimal = |&count: &i32| (f64::from(count) / f64::from(10u32.pow(digits))).to_bits();
        let values: Vec<u64> = counts.iter().map(decimal).collect();
        prop_assert_eq!(through(Map::Decimal(digits), &values), values);
    }

    #[test]
    fn ranks_give_the_values_back(
        kind in select(&[Kind::Unsigned, Kind::Signed, Kind::Float][..]),
        values in vec(prop_oneof![0..5u32, any::<u32>()], 1..200),
    ) {
        let mut ranks = values.clone();
        let distinct = rank(kind, &mut ranks, values.len()).unwrap();
        unrank(&distinct, &mut ranks);
        prop_assert_eq!(ranks, values);
    }

    #[test]
    fn a_unorm_code_survives_its_float(
        bits in 1..=16u32,
        convention in select(&[Convention::Rounded, Convention::Floored][..]),
        code: u16,
    ) {
        let (unorm, code) = (Unorm::new(bits).unwrap().convention(convention), code >> (16 - bits));
        prop_assert_eq!(unorm.quantize(unorm.dequantize(code)), Some(code));
    }

    #[test]
    fn a_fixed_point_code_survives_its_float(step in 1e-9..1e9, codes in vec(any::<i32>(), 0..100)) {
        let grid = FixedPoint::with_step(step).unwrap();
        let (mut values, mut back) = (vec![0f64; codes.len()], vec![0i32; codes.len()]);
        grid.dequantize(&codes, &mut values);
        grid.quantize(&values, &mut back).unwrap();
        prop_assert_eq!(back, codes);
    }
}
