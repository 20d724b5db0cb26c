//! Blocks coded as the picture that they hold.

mod pictures;

use floatpress_simd::Tier;
use floatpress_texture::pixels::{Half, decode, encode};
use floatpress_texture::{Error, Format};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

const HALVES: &[Half] = &[Half::Bc1, Half::Colours, Half::Levels, Half::SignedLevels];

fn coded(half: Half, blocks: &[[u8; 8]], columns: usize) -> Vec<u8> {
    let mut code = Vec::new();
    encode(half, blocks, columns, &mut code).unwrap();
    code
}

fn decoded(half: Half, code: &[u8], columns: usize, count: usize) -> Result<Vec<[u8; 8]>, Error> {
    let mut blocks = vec![[0xAA; 8]; count];
    decode(half, code, columns, &mut blocks).map(|()| blocks)
}

fn picture(format: Format, side: usize) -> Vec<[u8; 8]> {
    pictures::texture(format, side, side).as_chunks().0.to_vec()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// Some bytes are at their limits, and some blocks repeat.
    #[test]
    fn any_blocks_come_back_alike_on_every_tier(
        half in select(HALVES),
        (rows, columns) in (1..24usize, 1..48usize),
        choices in vec(vec(prop_oneof![any::<u8>(), select(&[0, 0x7F, 0x80, 0xFF][..])], 8), 1..300),
        seed: u64,
    ) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut pick = |_| choices[random.usize(..choices.len())][..].try_into().unwrap();
        let blocks: Vec<[u8; 8]> = (0..rows * columns).map(&mut pick).collect();
        let code = coded(half, &blocks, columns);
        for tier in Tier::available() {
            prop_assert_eq!(&tier.scope(|| coded(half, &blocks, columns)), &code);
            prop_assert_eq!(&tier.scope(|| decoded(half, &code, columns, blocks.len())).unwrap(), &blocks);
        }
    }
}

#[test]
fn a_picture_shrinks_and_its_repeats_cost_little() {
    for (half, format) in [(Half::Bc1, Format::Bc1), (Half::Levels, Format::Bc4)] {
        let blocks = picture(format, 48);
        let once = coded(half, &blocks, 48).len();
        assert!(once < 8 * blocks.len() * 7 / 10, "{half:?}: {once}");
        let tiled: Vec<_> =
            blocks.chunks(48).flat_map(|row| row.repeat(2)).collect::<Vec<_>>().repeat(2);
        let code = coded(half, &tiled, 96);
        assert!(code.len() < once * 11 / 10, "{half:?}: {} against {once}", code.len());
        assert_eq!(decoded(half, &code, 96, tiled.len()).unwrap(), tiled);
    }
}

#[test]
fn signed_levels_cost_as_much_as_unsigned_ones() {
    let unsigned = picture(Format::Bc4, 32);
    let signed: Vec<_> =
        unsigned.iter().map(|&block| (u64::from_le_bytes(block) ^ 0x8080).to_le_bytes()).collect();
    let size = |half, blocks| coded(half, blocks, 32).len();
    assert!(size(Half::SignedLevels, &signed) < size(Half::Levels, &unsigned) * 102 / 100);
    assert!(size(Half::SignedLevels, &signed) < size(Half::Levels, &signed));
}

#[test]
fn a_cut_code_is_an_error_and_a_changed_one_does_not_panic() {
    for (half, format) in [(Half::Bc1, Format::Bc1), (Half::Levels, Format::Bc4)] {
        let blocks = picture(format, 4).repeat(3);
        let mut code = coded(half, &blocks, 4);
        assert!(decoded(half, &[&code[..], &[0]].concat(), 4, blocks.len()).is_err());
        for at in 0..code.len() {
            assert!(decoded(half, &code[..at], 4, blocks.len()).is_err());
            code[at] ^= 1 << (at % 8);
            let _ = decoded(half, &code, 4, blocks.len());
            code[at] ^= 1 << (at % 8);
        }
    }
}

#[test]
fn blocks_must_be_whole_rows() {
    for (count, columns) in [(0, 1), (5, 2), (4, 0)] {
        assert_eq!(
            encode(Half::Bc1, &vec![[0; 8]; count], columns, &mut Vec::new()),
            Err(Error::Length)
        );
        assert_eq!(decoded(Half::Bc1, &[], columns, count), Err(Error::Length));
    }
}
