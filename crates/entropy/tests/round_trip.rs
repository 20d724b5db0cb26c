//! Both coders at every width and on every tier.

use floatpress_entropy::{packing, rans};
use floatpress_simd::{Tier, Word};

/// Values whose size drifts, up to `bits` wide.
fn drifting<W: Word>(len: usize, bits: u32) -> Vec<W> {
    let mut random = fastrand::Rng::with_seed(len as u64 + u64::from(bits));
    (0..len).map(|i| W::from_u64(random.u64(..) >> (64 - bits) >> (i as u32 / 97 % bits))).collect()
}

/// The format, one bit at a time.
fn plain_pack<W: Word>(values: &[W]) -> Vec<u8> {
    let (mut widths, mut bits) = (Vec::new(), Vec::new());
    for group in values.chunks(16) {
        let width = 64 - group.iter().max().unwrap().to_u64().leading_zeros();
        let width = if (W::BITS, width) == (16, 15) { 16 } else { width };
        let (stored, field) = if W::BITS == 16 { (width.min(15), 4) } else { (width, 8) };
        widths.extend((0..field).map(|bit| (stored >> bit & 1) as u8));
        for value in (0..16).map(|i| group.get(i).map_or(0, |value| value.to_u64())) {
            bits.extend((0..width).map(|bit| (value >> bit & 1) as u8));
        }
    }
    let bytes = widths.chunks(8).chain(bits.chunks(8));
    bytes.map(|byte| byte.iter().rev().fold(0, |byte, bit| byte << 1 | bit)).collect()
}

fn check<W: Word>() {
    for bits in
        [1, 2, 7, 14, 15, 16, 25, 26, 29, 32, 57, 64].into_iter().filter(|&bits| bits <= W::BITS)
    {
        for len in [0, 1, 15, 16, 17, 1000, 33_001] {
            let values = drifting::<W>(len, bits);
            let coded = Tier::Portable.scope(|| rans::encode(&values));
            let expected = plain_pack(&values);
            for tier in Tier::available() {
                tier.scope(|| {
                    assert!(rans::encode(&values) == coded, "{tier}, {len} of {bits} bits");
                    let mut back = vec![!W::default(); len];
                    rans::decode(&coded, &mut back).unwrap();
                    assert!(back == values, "{tier}, {len} of {bits} bits");
                    let mut packed = Vec::new();
                    packing::pack(&values, &mut packed);
                    assert!(packed == expected, "{tier}, {len} of {bits} bits");
                    back.fill(!W::default());
                    assert_eq!(packing::unpack(&packed, &mut back), Ok(packed.len()));
                    assert!(back == values, "{tier}, {len} of {bits} bits");
                });
            }
        }
    }
}

#[test]
fn every_width_round_trips_with_the_same_bytes_on_every_tier() {
    check::<u16>();
    check::<u32>();
    check::<u64>();
}

#[test]
fn contexts_follow_a_drifting_size() {
    // The widths run evenly from 16 down to 1, and no table that ignores them gets under 10 bits.
    let values = drifting::<u16>(200_000, 16);
    assert!(rans::encode(&values).len() * 8 < values.len() * 91 / 10);
}

#[test]
fn a_cut_is_an_error_and_a_flip_is_no_panic() {
    let mut values = drifting::<u32>(1500, 9);
    let (coded, mut packed) = (rans::encode(&values), Vec::new());
    packing::pack(&values, &mut packed);
    assert!((0..coded.len()).all(|len| rans::decode(&coded[..len], &mut values).is_err()));
    assert!((0..packed.len()).all(|len| packing::unpack(&packed[..len], &mut values).is_err()));
    for bit in 0..200 * 8 {
        let mut damaged = coded.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        let _ = rans::decode(&damaged, &mut values);
        let _ = packing::unpack(&damaged, &mut values);
    }
}
