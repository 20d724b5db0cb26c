//! The transform and every variant of its inverse.
#![cfg(feature = "forward")]

use fastrand::Rng;
use floatpress_bwt::{Error, Forward, Inverse, Step};

const STEPS: [Step; 3] = [Step::One, Step::Two, Step::Four];

fn random_bytes(rng: &mut Rng, len: usize, alphabet: u16) -> Vec<u8> {
    (0..len).map(|_| rng.u16(..alphabet) as u8).collect()
}

fn forward(text: &[u8], segments: usize) -> (Vec<u8>, Vec<u32>) {
    let (mut block, mut keys) = (text.to_vec(), vec![u32::MAX; segments]);
    Forward::new().run(&mut block, &mut keys).unwrap();
    (block, keys)
}

fn assert_restores(inverse: &mut Inverse, (block, keys): &(Vec<u8>, Vec<u32>), text: &[u8]) {
    let mut block = block.clone();
    inverse.run(&mut block, keys).unwrap();
    assert!(block == text, "{} bytes, {} keys", text.len(), keys.len());
}

#[test]
fn the_published_example() {
    let (block, keys) = forward(b"inputstring", 11);
    assert_eq!(block, b"gnriinttsup");
    // The rows of `inputstring` and `string`.
    assert_eq!((keys[0], keys[5]), (3, 8));
    for step in STEPS {
        assert_restores(
            &mut Inverse::new().step(step),
            &(block.clone(), vec![3, 9]),
            b"inputstring",
        );
    }
}

#[test]
fn forward_agrees_with_sorting_the_suffixes() {
    let mut rng = Rng::with_seed(1);
    for len in 0..80 {
        let (text, segments) = (random_bytes(&mut rng, len, 3), rng.usize(1..100));
        let mut starts: Vec<usize> = (0..=len).collect();
        starts.sort_by_key(|&start| &text[start..]);
        let column = starts.iter().filter_map(|&start| text[..start].last().copied());
        let row = |at: usize| starts.iter().position(|&start| start == at.min(len)).unwrap() as u32;
        let keys = (0..segments).map(|segment| row(segment * len.div_ceil(segments)));
        assert_eq!(forward(&text, segments), (column.collect(), keys.collect()));
    }
}

#[test]
fn every_variant_restores_every_length() {
    let mut rng = Rng::with_seed(2);
    for len in (0..24).chain(189..196).chain([383, 384, 385, 1000, 12_289, 40_000]) {
        for alphabet in [1, 2, 256] {
            let text = random_bytes(&mut rng, len, alphabet);
            let transformed = forward(&text, [1, 2, 7, 64, 150][rng.usize(..5)]);
            for step in STEPS {
                let inverse = Inverse::new().step(step).streams(rng.usize(..70));
                assert_restores(&mut inverse.threads(rng.usize(..4)), &transformed, &text);
            }
        }
    }
}

#[test]
fn one_inverse_serves_blocks_on_both_kinds_of_page() {
    let mut rng = Rng::with_seed(3);
    let mut inverse = Inverse::new();
    for (len, alphabet) in [(600_000, 2), (100, 2), (530_000, 256)] {
        let text = random_bytes(&mut rng, len, alphabet);
        let transformed = forward(&text, 32);
        for huge in [true, false, true] {
            inverse = inverse.huge_pages(huge);
            assert_restores(&mut inverse, &transformed, &text);
        }
    }
}

#[test]
fn any_bytes_with_any_keys_in_range_are_walked_safely() {
    let mut rng = Rng::with_seed(4);
    for round in 0..300 {
        let len = rng.usize(1..40);
        let block = random_bytes(&mut rng, len, [1, 3, 256][round % 3]);
        let mut keys: Vec<u32> = (0..rng.usize(1..9)).map(|_| rng.u32(..=len as u32)).collect();
        keys[0] = keys[0].max(1);
        let mut inverse = Inverse::new().step(STEPS[round / 3 % 3]).threads(1 + round % 2);
        let mut restored = block.clone();
        inverse.run(&mut restored, &keys).unwrap();
        assert!(restored.iter().all(|byte| block.contains(byte)));
    }
}

#[test]
fn keys_out_of_range_are_refused() {
    for keys in [&[][..], &[0], &[4], &[1, 4], &[1, u32::MAX]] {
        assert_eq!(Inverse::new().run(&mut [1, 2, 3], keys), Err(Error::BadKey));
    }
    assert_eq!(Forward::new().run(&mut [1], &mut []), Err(Error::BadKey));
}

#[test]
#[ignore = "sorts 32 MiB"]
fn blocks_on_both_sides_of_the_wider_index() {
    for len in [1 << 24, (1 << 24) + 1] {
        let text = random_bytes(&mut Rng::with_seed(5), len, 4);
        let transformed = forward(&text, 64);
        for step in STEPS {
            assert_restores(&mut Inverse::new().step(step).threads(2), &transformed, &text);
        }
    }
}
