//! Stores an image in tiles, and reads a window without decoding the rest.
//!
//! `cargo run --release -p floatpress --example region`

use floatpress::{Archive, Array, Encoder, Options, Region};

const SIDE: usize = 1024;

fn main() -> floatpress::Result<()> {
    let pixel = |row: usize, column: usize| (3 * row + 5 * column) as u16;
    let image: Vec<u16> = (0..SIDE * SIDE).map(|at| pixel(at / SIDE, at % SIDE)).collect();

    let mut file = tempfile::tempfile()?;
    let mut encoder = Encoder::new(Options::new().chunk_shape(&[256, 256]));
    encoder.encode_all(&[Array::of(&image, &[SIDE, SIDE])], &mut file)?;

    // This window lies in one of the sixteen tiles, so only that one is read.
    let mut archive = Archive::open(file)?;
    let region = Region { start: vec![300, 700], shape: vec![2, 4] };
    let mut window = [[0u16; 4]; 2];
    archive.read_into(archive.only_array()?, &region, bytemuck::cast_slice_mut(&mut window))?;

    assert_eq!(window, [300, 301].map(|row| [700, 701, 702, 703].map(|column| pixel(row, column))));
    println!("{window:?}");
    Ok(())
}
