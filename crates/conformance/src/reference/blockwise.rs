//! Pipeline 17: a linear filter for each block.

use super::element::nearest_i32;
use super::input::{Input, numbers, signed};
use super::{Chunk, Decoder, Element};

/// The integers of `p` planes of `n` values.
pub fn decode(
    decoder: &mut Decoder,
    input: &mut Input,
    p: usize,
    n: usize,
    w: u32,
) -> Vec<Vec<i64>> {
    let (block, order) = (input.count(), usize::from(input.byte()));
    assert!(w <= 32 && (64..=8192).contains(&block) && (1..=32).contains(&order));
    let blocks = n.div_ceil(block);
    let strip = blocks.div_ceil(32) * block;
    decoder.reach(format!("filters at {w} bits"));
    decoder.reach_if(strip > block && p > 1 && order > 2, "strips of several filters");
    let means = decoder.side_array(input, Element::signed(32), p * blocks);
    let codes = decoder.side_array(input, Element::signed(8), p * order * blocks);
    let inside = Chunk { element: Element::signed(w), shape: &[n, p] };
    let residuals = numbers(&decoder.payload(input.rest(), inside), w as usize / 8);
    let plane = |plane: usize| {
        let (mut x, mut weights) = (Vec::<i64>::new(), Vec::new());
        for i in 0..n {
            if i % block == 0 {
                let code =
                    |stage: usize| signed(codes[(plane * order + stage) * blocks + i / block], 8);
                weights = weights_of((0..order).map(code));
            }
            let mean_at = |i: usize| signed(means[plane * blocks + i / block], 32);
            let (mean, start) = (mean_at(i), i - i % strip);
            let earlier = |j: usize| if i - start >= j { x[i - j] } else { mean_at(start) };
            let term = |j: usize| (earlier(j) - mean) as i32 as f32 * weights[j - 1];
            let sum = (1..=order).rev().map(term).fold(0.0, |sum, term| sum + term);
            let value = mean + i64::from(nearest_i32(sum)) + signed(residuals[i * p + plane], w);
            x.push(signed(value as u64, w));
        }
        x
    };
    (0..p).map(plane).collect()
}

fn weights_of(codes: impl Iterator<Item = i64>) -> Vec<f32> {
    let mut weights: Vec<f32> = Vec::new();
    for code in codes {
        let t = code as f32 / 128.0;
        let k = t * (2.0 - t.abs());
        let old = weights.clone();
        for (weight, mirrored) in weights.iter_mut().zip(old.iter().rev()) {
            *weight -= k * mirrored;
        }
        weights.push(k);
    }
    weights
}
