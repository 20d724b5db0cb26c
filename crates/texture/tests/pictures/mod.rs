//! A generated picture, and a plain encoder for it.

use floatpress_texture::Format;

type Pixels = [[u8; 4]; 16];

fn wave(at: f64) -> f64 {
    let phase = at.rem_euclid(2.0);
    let arch = 4.0 * phase.fract() * (1.0 - phase.fract());
    if phase < 1.0 { arch } else { -arch }
}

/// Waves, with grain in the right half. Alpha is clear, then fades, and then is opaque.
fn pixel(x: f64, y: f64, width: f64, random: &mut fastrand::Rng) -> [u8; 4] {
    let grain = random.f64() * if x < width / 2.0 { 1.0 } else { 16.0 };
    let shade = 60.0 * wave(x / 23.0 + wave(y / 31.0)) + 20.0 * wave(y / 7.0 + x / 41.0) + grain;
    let alpha = 128.0 + 900.0 * (y / width - 0.5) + shade / 4.0;
    [128.0 + shade, 110.0 + 0.8 * shade + y / 9.0, 90.0 + 0.5 * shade, alpha]
        .map(|value| value as u8)
}

/// The blocks of the picture. BC1 is opaque.
pub fn texture(format: Format, rows: usize, columns: usize) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(7);
    let block = |at: usize| {
        let pixels: Pixels = std::array::from_fn(|within| {
            let (x, y) = (at % columns * 4 + within % 4, at / columns * 4 + within / 4);
            pixel(x as f64, y as f64, 4.0 * columns as f64, &mut random)
        });
        let bits = match format {
            Format::Bc1 => colours(&pixels),
            Format::Bc2 => {
                packed(0, 4, pixels.map(|pixel| u128::from(pixel[3] >> 4))) | colours(&pixels) << 64
            }
            Format::Bc3 => levels(&pixels, 3) | colours(&pixels) << 64,
            Format::Bc4 => levels(&pixels, 0),
            Format::Bc5 => levels(&pixels, 0) | levels(&pixels, 1) << 64,
            _ => simple_bc7(&pixels),
        };
        bits.to_le_bytes().into_iter().take(format.block_bytes())
    };
    (0..rows * columns).flat_map(block).collect()
}

fn packed(start: usize, bits: usize, values: [u128; 16]) -> u128 {
    (0..16).map(|at| values[at] << (start + bits * at)).sum()
}

/// The pixels where a channel is greatest and least, and each pixel's steps down from the first.
fn line(pixels: &Pixels, channel: usize, steps: usize) -> ([[u8; 4]; 2], [usize; 16]) {
    let mut sorted = *pixels;
    sorted.sort_by_key(|pixel| pixel[channel]);
    let range = usize::from(sorted[15][channel] - sorted[0][channel]).max(1);
    let step = |pixel: [u8; 4]| {
        (usize::from(sorted[15][channel] - pixel[channel]) * steps + range / 2) / range
    };
    ([sorted[15], sorted[0]], pixels.map(step))
}

fn colours(pixels: &Pixels) -> u128 {
    let (ends, steps) = line(pixels, 0, 3);
    let [a, b] =
        ends.map(|end| end.map(u128::from)).map(|[r, g, b, _]| r >> 3 << 11 | g >> 2 << 5 | b >> 3);
    a | b << 16 | packed(32, 2, steps.map(|step| if a > b { [0, 2, 3, 1][step] } else { 0 }))
}

fn levels(pixels: &Pixels, channel: usize) -> u128 {
    let (ends, steps) = line(pixels, channel, 7);
    let [a, b] = ends.map(|end| u128::from(end[channel]));
    a | b << 8 | packed(16, 3, steps.map(|step| [0, 2, 3, 4, 5, 6, 7, 1][step]))
}

/// Mode 6, whose first index must be under 8.
fn simple_bc7(pixels: &Pixels) -> u128 {
    let (mut ends, mut steps) = line(pixels, 0, 15);
    if steps[0] > 7 {
        (ends, steps) = ([ends[1], ends[0]], steps.map(|step| 15 - step));
    }
    let components: u128 =
        (0..8).map(|at| u128::from(ends[at % 2][at / 2] >> 1) << (7 + 7 * at)).sum();
    let low_bits = u128::from(ends[0][3] & 1) << 63 | u128::from(ends[1][3] & 1) << 64;
    steps[0] *= 2;
    0x40 | components | low_bits | packed(64, 4, steps.map(|step| step as u128))
}
