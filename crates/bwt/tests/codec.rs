//! Whole blocks through the encoder and the decoder.
#![cfg(feature = "forward")]

use fastrand::Rng;
use floatpress_bwt::{Decoder, Encoder, Error, Stages};
use floatpress_simd::Tier;

fn prose(len: usize) -> Vec<u8> {
    let mut rng = Rng::with_seed(1);
    let mut word = || (0..rng.usize(2..9)).map(|_| rng.lowercase()).collect::<String>() + " ";
    let words: Vec<String> = (0..200).map(|_| word()).collect();
    let choices = std::iter::repeat_with(|| rng.usize(..200).min(rng.usize(..200)));
    choices.flat_map(|choice| words[choice].bytes()).take(len).collect()
}

fn noise(len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    Rng::with_seed(2).fill(&mut bytes);
    bytes
}

fn round_trip(block: &[u8]) -> Vec<u8> {
    let mut encoded = Vec::new();
    Encoder::new().encode(block, &mut encoded).unwrap();
    assert!(encoded.len() <= block.len() + 1);
    let mut decoded = vec![0xA5; block.len()];
    Decoder::new().decode(&encoded, &mut decoded).unwrap();
    assert!(decoded == block, "{} bytes", block.len());
    encoded
}

fn stages(block: &[u8]) -> String {
    Stages::of(&round_trip(block)).unwrap().to_string()
}

#[test]
fn the_example_of_the_format() {
    let mut alphabet = [0; 32];
    (alphabet[0], alphabet[12], alphabet[13]) = (0x01, 0xC2, 0x11);
    let (header, shape) = ([5, 0, 30, 0, 0, 0], [2, 1, 2, 1, 1]);
    let code = [
        0xD8, 0x53, 0xB6, 0xE0, 0x7F, 0x1F, 0x96, 0xD5, 0xC7, 0x7B, 0xAC, 0xC7, 0x6C, 0xFE, 0x0E,
        0x6C,
    ];
    let mut decoded = [0; 110];
    let encoded = [&header[..], &alphabet, &shape, &code].concat();
    Decoder::new().decode(&encoded, &mut decoded).unwrap();
    assert_eq!(decoded[..], b"abracadabra".repeat(10));
}

#[test]
fn lengths_around_every_boundary() {
    for len in [0, 1, 2, 15, 16, 17, 50, 144, 145, 255, 256, 257, 4096, 4097, 65_536, 65_537] {
        for block in [prose(len), noise(len), vec![0; len], vec![255; len]] {
            round_trip(&block);
        }
    }
}

#[test]
fn stages_are_used_where_they_pay() {
    assert_eq!(stages(&prose(20_000)), "text order, bwt");
    assert_eq!(stages(&prose(20_000).to_ascii_uppercase()), "bwt");
    assert_eq!(stages(&prose(20_000).repeat(2)), "lzp, text order, bwt");
    assert_eq!(stages(&noise(20_000)), "store");
}

#[test]
fn long_repeats_cost_next_to_nothing() {
    for period in [1, 2, 3, 17] {
        assert!(round_trip(&noise(period).repeat(100_000 / period)).len() < 150);
    }
    // Noise holds every byte, the escape included, and the last match ends with the block.
    assert!(round_trip(&noise(20_000).repeat(3)).len() < 22_000);
}

#[test]
fn runs_of_every_length_end_inside_and_with_the_block() {
    // The transform turns each word's letters into runs as long as the word is common.
    for count in (1..70).chain([255, 256, 257]) {
        let mut rng = Rng::with_seed(count as u64);
        let words = (0..count).flat_map(|_| [200, 201, 202, rng.u8(..64), rng.u8(..4)]);
        let block: Vec<u8> = prose(900).to_ascii_uppercase().into_iter().chain(words).collect();
        assert_eq!(stages(&block), "bwt");
    }
}

#[test]
fn a_skewed_alphabet_stays_within_the_depth_of_the_tree() {
    let counts = (1..=255u8).map(|byte| (byte, 1 + (1 << 15 >> byte.min(20))));
    let mut block: Vec<u8> = counts.flat_map(|(byte, count)| vec![byte; count]).collect();
    Rng::with_seed(3).shuffle(&mut block);
    assert!(round_trip(&block).len() < block.len() / 2);
}

#[test]
fn every_tier_and_a_reused_encoder_give_the_same_bytes() {
    let block = [prose(30_000), noise(3000)].concat();
    let expected = round_trip(&block);
    let mut encoder = Encoder::new();
    for tier in Tier::available() {
        let mut appended = vec![7];
        tier.scope(|| encoder.encode(&block, &mut appended)).unwrap();
        assert!(appended[1..] == expected && tier.scope(|| round_trip(&block)) == expected);
    }
}

#[test]
fn damage_is_an_error_or_wrong_bytes() {
    let block = prose(150).repeat(6);
    let encoded = round_trip(&block);
    assert_eq!(stages(&block), "lzp, text order, bwt");
    let (mut decoder, mut decoded) = (Decoder::new(), vec![0; block.len()]);
    for at in 0..encoded.len() {
        assert!(decoder.decode(&encoded[..at], &mut decoded).is_err(), "cut at {at}");
        for bit in 0..8 {
            let mut damaged = encoded.clone();
            damaged[at] ^= 1 << bit;
            // Only a panic or a hang would be a fault: the container's checksum does the rest.
            let _ = decoder.decode(&damaged, &mut decoded);
        }
    }
    assert!(decoder.decode(&[&encoded[..], &[0; 4]].concat(), &mut decoded).is_err());
    assert!(decoder.decode(&encoded, &mut decoded[1..]).is_err());
    assert!(decoder.decode(&encoded, &mut vec![0; block.len() + 1]).is_err());
    assert_eq!(decoder.decode(&[8], &mut []), Err(Error::UnknownFlags(8)));
}

#[test]
#[ignore = "needs FLOATPRESS_CORPUS"]
fn the_corpus_texts_are_no_larger_than_under_bzip3() {
    let corpus = std::env::var_os("FLOATPRESS_CORPUS").expect("FLOATPRESS_CORPUS is not set");
    for (name, bzip3) in [("books.txt", 2_125_183), ("khronos.xml", 253_565)] {
        let text = std::fs::read(std::path::Path::new(&corpus).join("text").join(name)).unwrap();
        let mut encoded = Vec::new();
        Encoder::new().encode(&text, &mut encoded).unwrap();
        assert!(encoded.len() <= bzip3, "{name}: {}", encoded.len());
    }
}

#[test]
#[ignore = "takes a minute and 3 GB"]
fn a_block_of_256_mib() {
    assert_eq!(stages(&prose(256 << 20)), "text order, bwt");
}
