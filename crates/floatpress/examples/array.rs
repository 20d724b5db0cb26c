//! Compresses one array in memory at each level, and restores it.
//!
//! `cargo run --release -p floatpress --example array`

use floatpress::{Array, Encoder, Level, Options};

const SHAPE: [usize; 2] = [400, 600];

fn main() -> floatpress::Result<()> {
    let height = |at: usize| {
        let (y, x) = ((at / SHAPE[1]) as f32, (at % SHAPE[1]) as f32);
        800.0 + 90.0 * (x / 70.0).sin() * (y / 45.0).cos()
    };
    let heights: Vec<f32> = (0..SHAPE[0] * SHAPE[1]).map(height).collect();

    // The shape matters: it lets each value be predicted from the row above.
    let packed = floatpress::compress(&heights, &SHAPE)?;
    let (restored, shape) = floatpress::decompress::<f32>(&packed)?;
    assert!(restored == heights && shape == SHAPE);
    println!("{} bytes became {}", size_of_val(&heights[..]), packed.len());

    // An encoder takes options. Keep it for the next array, since it reuses its memory.
    for level in [Level::Fast, Level::Max] {
        let mut packed = Vec::new();
        Encoder::new(Options::new().level(level))
            .encode(Array::of(&heights, &SHAPE), &mut packed)?;
        println!("or {} at level {level}", packed.len());
    }
    Ok(())
}
