//! Writes the picture of `docs/textures.md` to standard output, as a PPM file.

#[path = "../tests/pictures/mod.rs"]
mod pictures;

use floatpress_texture::Format;
use floatpress_texture::rdo::{Metric, Optimizer};
use std::io::Write;

/// The blocks along the side of a panel, how much it is enlarged, and the pixels between panels.
const SIDE: usize = 28;
const ZOOM: usize = 2;
const GAP: usize = 8;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let pitch = 4 * SIDE * ZOOM + GAP;
    let (width, height) = (4 * pitch - GAP, 2 * pitch - GAP);
    let mut image = vec![[255; 3]; width * height];
    let rows = [(Format::Bc1, [0.0, 16.0, 50.0, 150.0]), (Format::Bc7, [0.0, 3.0, 12.0, 150.0])];
    for (row, (format, lambdas)) in rows.into_iter().enumerate() {
        for (column, lambda) in lambdas.into_iter().enumerate() {
            let metric = if column == 2 { Metric::Perceptual } else { Metric::Squared };
            let mut blocks = pictures::texture(format, SIDE, SIDE);
            Optimizer::new(format, lambda)?.metric(metric).optimize(&mut blocks, SIDE)?;
            let decode = if format == Format::Bc1 { bcdec_rs::bc1 } else { bcdec_rs::bc7 };
            let mut pixels = vec![0; 64 * SIDE * SIDE];
            for (at, block) in blocks.chunks(format.block_bytes()).enumerate() {
                decode(block, &mut pixels[16 * (at / SIDE * 4 * SIDE + at % SIDE)..], 16 * SIDE);
            }
            for (y, x) in (0..pitch - GAP).flat_map(|y| (0..pitch - GAP).map(move |x| (y, x))) {
                let pixel = &pixels[4 * (y / ZOOM * 4 * SIDE + x / ZOOM)..][..3];
                image[(row * pitch + y) * width + column * pitch + x].copy_from_slice(pixel);
            }
        }
    }
    let header = format!("P6 {width} {height} 255\n");
    Ok(std::io::stdout().write_all(&[header.as_bytes(), image.as_flattened()].concat())?)
}
