//! Both coders at every width and on every tier.

use floatpress_entropy::{ErrorKind, packing, rans};
use floatpress_simd::lanes::{LANES, Layout, Tap};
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
        let (stored, field) = if W::BITS <= 16 { (width.min(15), 4) } else { (width, 8) };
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
        [1, 2, 7, 8, 14, 15, 16, 25, 26, 29, 32, 57, 64].into_iter().filter(|&bits| bits <= W::BITS)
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
    check::<u8>();
    check::<u16>();
    check::<u32>();
    check::<u64>();
}

/// Codes a grid with a hole, where time has a price, and decodes it in batches.
fn check_pairs<W: Word>(width: usize, bits: u32) {
    let (count, mut random) = (width * (40_000 / width), fastrand::Rng::with_seed(bits.into()));
    let mut value = |i: usize| match random.u32(..500) {
        0 => random.u64(..),
        _ => random.u64(..) >> (64 - bits) >> (i % width * 4 / width),
    };
    let values: Vec<W> = (0..count).map(|i| W::from_u64(value(i))).collect();
    let (layout, hole) = (Layout::wavefront(count, width, 32).unwrap(), 1001..2002);
    let (mut live, mut results) = (Vec::new(), Vec::new());
    layout.live_lanes(std::slice::from_ref(&hole), &mut live);
    let neighbours = [(Tap::at(0, 1), 2), (Tap::at(1, 0), 2), (Tap::at(1, -1), 1)];
    let plane = rans::Plane::new(layout, &live).neighbours(&neighbours).bits_per_cycle(0.05);
    for tier in Tier::available() {
        let (mut dealt, mut coded) = (vec![W::default(); live.len() * LANES], Vec::new());
        layout.deal(&values, &mut dealt);
        tier.scope(|| rans::Encoder::default().encode(&plane, &mut dealt, &mut coded));
        assert_eq!(coded[0] & 1, 1, "{bits} bits are not paired");
        let (mut decoder, mut back) = (rans::Decoder::default(), values.clone());
        decoder.start::<W>(&coded, layout, 50).unwrap();
        dealt.fill(!W::default());
        for (live, dealt) in live.chunks(50).zip(dealt.chunks_mut(50 * LANES)) {
            tier.scope(|| decoder.decode(&coded, live, &[], dealt));
        }
        decoder.finish().unwrap();
        layout.collect(&dealt, &mut back);
        back[hole.clone()].copy_from_slice(&values[hole.clone()]);
        assert!(back == values, "{tier}, {bits} bits");
        results.push(coded);
    }
    assert!(results.iter().all(|coded| *coded == results[0]));
}

#[test]
fn paired_bins_keep_outliers_and_skip_holes() {
    for width in [67, 200, 333] {
        [3, 8].into_iter().for_each(|bits| check_pairs::<u8>(width, bits));
        [3, 9, 16].into_iter().for_each(|bits| check_pairs::<u16>(width, bits));
        [12, 27, 30].into_iter().for_each(|bits| check_pairs::<u32>(width, bits));
        [20, 61].into_iter().for_each(|bits| check_pairs::<u64>(width, bits));
    }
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

#[test]
fn errors_have_kinds() {
    let mut values = drifting::<u16>(1500, 9);
    let (coded, mut packed) = (rans::encode(&values), Vec::new());
    packing::pack(&values, &mut packed);
    let mut kind = |coded: &[u8]| rans::decode(coded, &mut values).unwrap_err().kind();
    assert!((0..60).all(|len| kind(&coded[..len]) == ErrorKind::Truncated));
    assert_eq!(kind(&[&coded[..], &[0]].concat()), ErrorKind::Inconsistent);
    assert_eq!(rans::decode::<u16>(&coded, &mut []).unwrap_err().kind(), ErrorKind::WrongCount);
    // Values of nine bits do not pass for bytes.
    let bytes = &mut [0u8; 1500];
    assert_eq!(rans::decode(&coded, bytes).unwrap_err().kind(), ErrorKind::InvalidHeader);
    assert_eq!(packing::unpack(&packed, bytes).unwrap_err().kind(), ErrorKind::InvalidHeader);
}
