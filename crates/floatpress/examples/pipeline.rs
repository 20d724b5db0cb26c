//! A small codec of your own, from three stage crates: map, predict, then code.
//!
//! It needs nothing else of floatpress. It also has no header and no checksum, so the caller keeps
//! the shape.
//!
//! `cargo run --release -p floatpress --example pipeline`

use floatpress_entropy::{Error, rans};
use floatpress_map::FloatMap;
use floatpress_predict::rows::{self, Delta};

/// Keeps every bit, and gives floats that are close integers that are close.
const MAP: FloatMap = FloatMap::LosslessFixNegatives;

fn encode(values: &[f32], width: usize) -> Vec<u8> {
    let (mut integers, mut residuals) = (vec![0u32; values.len()], vec![0; values.len()]);
    MAP.forward_slice(values, &mut integers);
    rows::residuals(Delta::Gradient, width, &integers, 0, &mut residuals);
    rans::encode(&residuals)
}

fn decode(coded: &[u8], width: usize, values: &mut [f32]) -> Result<(), Error> {
    let mut integers = vec![0u32; values.len()];
    rans::decode(coded, &mut integers)?;
    rows::restore(Delta::Gradient, width, &mut integers, 0);
    MAP.inverse_slice(&integers, values);
    Ok(())
}

fn main() -> Result<(), Error> {
    let width = 500;
    let pressure =
        |at: usize| 1000.0 + ((at % width) as f32 / 60.0).sin() * (at / width) as f32 / 30.0;
    let field: Vec<f32> = (0..300 * width).map(pressure).collect();

    let coded = encode(&field, width);
    let mut restored = vec![0.0; field.len()];
    decode(&coded, width, &mut restored)?;

    assert!(restored == field);
    println!("{} bytes became {}", size_of_val(&field[..]), coded.len());
    Ok(())
}
