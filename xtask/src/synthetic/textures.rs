//! Generated .dds files. Each block spans the darkest to the lightest of its pixels.

use fastrand::Rng;

use super::generate::{noise, terrain};

const SIDE: usize = 512;

pub fn bc1(rng: &mut Rng) -> Vec<u8> {
    let mut file = header(b"DXT1", 8);
    for (dark, light, weights) in blocks(rng) {
        let pack = |[r, g, b]: [u8; 3]| {
            u16::from(r >> 3) << 11 | u16::from(g >> 2) << 5 | u16::from(b >> 3)
        };
        file.extend([pack(light), pack(dark)].map(u16::to_le_bytes).concat());
        let index = |weight: &f64| [1, 3, 2, 0][(weight * 3.0).round() as usize];
        let indices = weights.iter().rev().fold(0u32, |bits, weight| bits << 2 | index(weight));
        // Equal colours select the mode in which index 3 is transparent.
        file.extend(if pack(light) == pack(dark) { 0 } else { indices }.to_le_bytes());
    }
    file
}

/// Every block is in mode 6: 7-bit RGBA endpoints, a low bit for each, and 4-bit indices.
pub fn bc7(rng: &mut Rng) -> Vec<u8> {
    let mut file = header(b"DX10", 16);
    // BC7_UNORM, two dimensions, no flags, one image.
    file.extend([98u32, 3, 0, 1, 0].map(u32::to_le_bytes).concat());
    for (mut first, mut second, weights) in blocks(rng) {
        let mut indices = weights.map(|weight| (weight * 15.0).round() as u8);
        // The first index is stored without its top bit.
        if indices[0] > 7 {
            (first, second, indices) = (second, first, indices.map(|index| 15 - index));
        }
        let mut fields = vec![(1 << 6, 7)];
        fields.extend((0..3).flat_map(|c| [(first[c] >> 1, 7), (second[c] >> 1, 7)]));
        fields.extend([(127, 7), (127, 7), (3, 2), (indices[0], 3)]);
        fields.extend(indices[1..].iter().map(|&index| (index, 4)));
        let block =
            fields.iter().rev().fold(0u128, |bits, &(v, width)| bits << width | u128::from(v));
        file.extend(block.to_le_bytes());
    }
    file
}

/// Each block's darkest and lightest colour, and where its pixels lie between them.
fn blocks(rng: &mut Rng) -> impl Iterator<Item = ([u8; 3], [u8; 3], [f64; 16])> {
    (0..SIDE * SIDE / 16).map(|block| {
        let (x, y) = (block % (SIDE / 4) * 4, block / (SIDE / 4) * 4);
        let pixels: [f64; 16] =
            std::array::from_fn(|i| terrain(x + i % 4, y + i / 4) + 0.02 * noise(rng));
        let low = pixels.into_iter().fold(f64::MAX, f64::min);
        let high = pixels.into_iter().fold(f64::MIN, f64::max);
        let colour = |level: f64| [65.0, 50.0, 30.0].map(|gain| (gain * (level + 1.9)) as u8);
        (colour(low), colour(high), pixels.map(|level| (level - low) / (high - low)))
    })
}

fn header(four_cc: &[u8; 4], block_bytes: u32) -> Vec<u8> {
    let side = SIDE as u32;
    let mut words = [0; 32];
    words[0] = u32::from_le_bytes(*b"DDS ");
    // The header's size, the fields present, height, width and the size of the image.
    words[1..6].copy_from_slice(&[124, 0x8_1007, side, side, side * side / 16 * block_bytes]);
    // The pixel format's size, its flag for a four-character code, and the code.
    words[19..22].copy_from_slice(&[32, 4, u32::from_le_bytes(*four_cc)]);
    words[27] = 0x1000; // A texture.
    words.map(u32::to_le_bytes).concat()
}
