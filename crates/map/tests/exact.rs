//! The exact maps find their structure, and match plain arithmetic on every tier.

use floatpress_map::exact::{Kind, Map, rank, unrank};
use floatpress_simd::{Tier, Word};

fn integers() -> Vec<i64> {
    let mut random = fastrand::Rng::with_seed(5);
    (0..501).map(|_| random.i64(-20_000..20_000)).collect()
}

/// Checks that the last map found turns `values` into `integers` plus a constant, and back.
fn check<W: Word>(kind: Kind, value: impl Fn(i64) -> W) {
    let (integers, values): (Vec<i64>, Vec<W>) =
        integers().into_iter().map(|q| (q, value(q))).unzip();
    let map = *Map::detect(kind, &values).last().unwrap();
    for tier in Tier::available() {
        let mut mapped = values.clone();
        tier.scope(|| map.apply(&mut mapped));
        let offset = mapped[0].to_i64() - integers[0];
        assert!(mapped.iter().zip(&integers).all(|(got, q)| got.to_i64() == q + offset), "{map:?}");
        tier.scope(|| map.invert(&mut mapped));
        assert!(mapped == values, "{map:?}");
    }
}

#[test]
fn structure_is_found_and_undone() {
    check(Kind::Signed, |q| q as u16);
    check(Kind::Signed, |q| (q * 60_000_000 + 17) as u64);
    check(Kind::Unsigned, |q| (q * 12 + 1_000_000) as u32);
    check(Kind::Float, |q| (q as f64 / 1000.0).to_bits());
    check(Kind::Float, |q| (q as f32 / 100.0).to_bits());
    check(Kind::Float, |q| (q as f32 / 32768.0).to_bits());
    check(Kind::Float, |q| (q as f64 * 2f64.powi(-200)).to_bits());
}

#[test]
fn widened_floats_lose_their_zeros() {
    let values: Vec<u64> =
        integers().iter().map(|&q| f64::from((q as f32).cbrt()).to_bits()).collect();
    assert_eq!(Map::detect(Kind::Float, &values)[0], Map::Ordered(29));
    assert_eq!(Map::Ordered(29).misses(&values, 0), 0);
}

#[test]
fn odd_floats_are_misses() {
    let odd = [f64::NAN, f64::INFINITY, -0.0, 1e300, 0.123].map(f64::to_bits);
    assert_eq!(Map::Decimal(2).misses(&odd, 0), odd.len());
}

#[test]
fn ranks_follow_the_order_of_the_numbers() {
    let values = [2.5f32, -1.0, 2.5, 1e20, -7.0].map(f32::to_bits);
    let mut ranks = values;
    let distinct = rank(Kind::Float, &mut ranks, 4).unwrap();
    assert_eq!(ranks, [2, 1, 2, 3, 0]);
    unrank(&distinct, &mut ranks);
    assert_eq!(ranks, values);
    assert_eq!(rank(Kind::Float, &mut ranks, 3), None);
}
