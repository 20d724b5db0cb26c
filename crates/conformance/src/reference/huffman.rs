//! Runs of Huffman codes.

use super::Decoder;
use super::input::{Bits, Input, low, unfold};

pub const LONGEST_RUN: usize = 16384;
const ESCAPE: u64 = 255;

/// A run of `count` numbers of `w` bits.
pub fn run(decoder: &mut Decoder, input: &mut Input, count: usize, w: u32) -> Vec<u64> {
    if count == 0 { Vec::new() } else { nested(decoder, input, count, w, 1) }
}

fn nested(decoder: &mut Decoder, input: &mut Input, count: usize, w: u32, depth: u32) -> Vec<u64> {
    assert!(depth <= 6);
    let first = input.byte();
    let (form, parameter) = (first & 3, u32::from(first >> 2));
    decoder.reach(format!("huffman form {form} at {w} bits"));
    // The code and the number of low bits of each value.
    let splits: Vec<(u64, u32)> = match (form, parameter) {
        (0, 0) => return vec![0; count],
        (1, 0) => {
            let k = input.fixed(2) as usize;
            assert!((1..=count / 2).contains(&k));
            let gaps = nested(decoder, input, k, 16, depth + 1);
            let mut numbers = Vec::new();
            for (gap, other) in gaps.into_iter().zip(nested(decoder, input, k, w, depth + 1)) {
                numbers.resize(numbers.len() + gap as usize, 0);
                numbers.push(low(other.wrapping_add(1), w));
                assert!(numbers.len() <= count);
            }
            numbers.resize(count, 0);
            return numbers;
        }
        (2, shift) if shift < w => vec![(4, shift); count],
        (3, 0..=3) => {
            let (span, mut scale, mut splits) = (16 << parameter, 0u64, Vec::new());
            for change in nested(decoder, input, count.div_ceil(span), 16, depth + 1) {
                scale = low(scale.wrapping_add_signed(unfold(change)), 16);
                assert!(scale < u64::from(w) + 3);
                decoder.reach(format!("huffman code {}", scale.min(4)));
                splits.extend(vec![(scale.min(4), scale.saturating_sub(3) as u32); span]);
            }
            splits[..count].into()
        }
        _ => panic!("a run starts with {first}"),
    };
    let (mut bits, mut symbols) = (Bits::new(input.rest()), vec![0; count]);
    for code in 1..=4 {
        let places: Vec<usize> = (0..count).filter(|&at| splits[at].0 == code).collect();
        if !places.is_empty() {
            let mut leaves = read_code(decoder, &mut bits);
            branch(&mut bits, &mut leaves, 0, &places, &mut symbols);
        }
    }
    let mut bits = Bits::new(bits.rest());
    let low_bits: Vec<u64> = splits.iter().map(|split| bits.take(split.1)).collect();
    input.0 = bits.rest();
    let escapes: Vec<usize> = (0..count).filter(|&at| symbols[at] == ESCAPE).collect();
    if !escapes.is_empty() {
        decoder.reach("huffman escapes");
        for (at, high) in escapes.iter().zip(nested(decoder, input, escapes.len(), w, depth + 1)) {
            symbols[*at] = high;
        }
    }
    (0..count).map(|at| low(symbols[at] << splits[at].1 | low_bits[at], w)).collect()
}

/// The length and the symbol of each leaf, from right to left.
fn read_code(decoder: &mut Decoder, bits: &mut Bits) -> Vec<(i64, u64)> {
    let mut leaves = Vec::new();
    if bits.take(1) == 1 {
        leaves.push((bits.golomb(3) as i64, ESCAPE));
    }
    let width = |leaves: &[(i64, u64)]| -> u64 {
        assert!(leaves.iter().all(|leaf| (0..=24).contains(&leaf.0)));
        leaves.iter().map(|leaf| 1 << (24 - leaf.0)).sum()
    };
    let (mut symbol, mut length) = (0, 2);
    while width(&leaves) < 1 << 24 {
        match bits.golomb(0) {
            3 => symbol += bits.golomb(0) + 1,
            number => {
                length += unfold(number - u64::from(number > 3));
                assert!(symbol < ESCAPE);
                leaves.push((length, symbol));
                symbol += 1;
            }
        }
    }
    assert_eq!(width(&leaves), 1 << 24);
    decoder.reach_if(leaves.len() == 1, "huffman code of one symbol");
    leaves.sort();
    leaves.reverse();
    leaves
}

/// Gives a symbol to each of the `places` that go down this branch of the tree.
fn branch(
    bits: &mut Bits,
    leaves: &mut Vec<(i64, u64)>,
    depth: i64,
    places: &[usize],
    symbols: &mut [u64],
) {
    if let Some((_, symbol)) = leaves.pop_if(|leaf| leaf.0 == depth) {
        return places.iter().for_each(|&at| symbols[at] = symbol);
    }
    let (left, right): (Vec<usize>, Vec<usize>) = places.iter().partition(|_| bits.take(1) == 0);
    branch(bits, leaves, depth + 1, &left, symbols);
    branch(bits, leaves, depth + 1, &right, symbols);
}
