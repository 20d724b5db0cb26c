//! The built-in set: small generated stand-ins for each kind of real data.

mod generate;
pub mod kinds;
mod textures;

use fastrand::Rng;
use floatpress::ElementType;
use half::{bf16, f16};

use crate::input::{Input, Kind};
use generate::{array, noise, terrain, text};

pub fn inputs() -> Vec<Input> {
    use ElementType::*;
    let rng = &mut Rng::with_seed(1);
    let (mut price, mut time, mut swing) = (10_000, 1_700_000_000_000i64, [0.0; 2]);
    vec![
        array("hdr/sky", F16, &[192, 256, 4], |i| match i % 4 {
            3 => f16::ONE,
            c => {
                let light = terrain(i / 4 % 256, i / 1024) * (1.0 + 0.1 * c as f64);
                f16::from_f64(light.exp() * (1.0 + 0.004 * noise(rng)))
            }
        }),
        array("mesh/positions", F32, &[160 * 160, 3], |i| {
            let (x, y) = (i / 3 % 160, i / 480);
            [x as f64 * 0.1 - 8.0, y as f64 * 0.1 - 8.0, terrain(x, y)][i % 3] as f32
        }),
        grid("grid/temperature", 256, 384),
        array("scan/elevation", I16, &[384, 384], |i| {
            (900.0 + 400.0 * terrain(i % 384, i / 384) + 2.0 * noise(rng)) as i16
        }),
        array("signal/seismic", I32, &[80_000], |_| {
            swing = [1.9 * swing[0] - 0.95 * swing[1] + 40.0 * noise(rng), swing[0]];
            swing[0] as i32
        }),
        array("column/prices", F64, &[40_000], |_| {
            price += rng.i32(-9..=9);
            f64::from(price) / 100.0
        }),
        array("column/timestamps", I64, &[40_000], |_| {
            time += 1000 * rng.i64(1..60);
            time
        }),
        array("ml/weights", Bf16, &[256, 512], |_| bf16::from_f64(0.02 * noise(rng))),
        Input::whole("text/words.txt", Kind::Text, text(rng, 1 << 20)),
        Input::whole("texture/ground_bc1.dds", Kind::Texture, textures::bc1(rng)),
        Input::whole("texture/ground_bc7.dds", Kind::Texture, textures::bc7(rng)),
    ]
}

/// A smooth `f32` field with a little noise.
pub fn grid(name: &str, rows: usize, columns: usize) -> Input {
    let rng = &mut Rng::with_seed(2);
    array(name, ElementType::F32, &[rows, columns], |i| {
        (285.0 + 9.0 * terrain(i % columns, i / columns) + 0.002 * noise(rng)) as f32
    })
}
