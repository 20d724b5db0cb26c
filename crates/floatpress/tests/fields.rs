//! What a bound costs on smooth fields: large ones, and masked ones.

use floatpress::{Archive, Array, Encoder, Loss, Options};
use std::io::Cursor;

const BOUND: f32 = 0.01;

fn waves(shape: [usize; 3]) -> Vec<f32> {
    let wave = |at: usize| {
        let [z, y, x] = [at / shape[2] / shape[1], at / shape[2] % shape[1], at % shape[2]];
        let [z, y, x] = [z, y, x].map(|place| place as f32);
        280.0 + (x / 7.0 + (y / 19.0).sin() * 3.0).sin() * (y / 9.0 + z / 5.0 + x / 31.0).cos()
    };
    (0..shape.iter().product()).map(wave).collect()
}

/// The compressed file, which is checked to keep the bound.
fn bounded(values: &[f32], shape: &[usize], options: Options) -> Vec<u8> {
    let (loss, mut packed) = (Loss::abs_error(BOUND.into()).unwrap(), Vec::new());
    Encoder::new(options.loss(loss)).encode(Array::of(values, shape), &mut packed).unwrap();
    let mut back = vec![0f32; values.len()];
    floatpress::Decoder::new().decode_into(&packed, bytemuck::cast_slice_mut(&mut back)).unwrap();
    let is_kept = |(x, y): (&f32, &f32)| (x - y).abs() <= BOUND || x.to_bits() == y.to_bits();
    assert!(values.iter().zip(&back).all(is_kept));
    packed
}

#[test]
fn a_large_volume_is_cut_into_thick_tiles() {
    let (shape, mut random) = ([36, 256, 256], fastrand::Rng::with_seed(1));
    // With this much detail, its coefficients are too dense for the adaptive coder.
    let values = Vec::from_iter(waves(shape).iter().map(|x| 30.0 * x + 0.02 * random.f32()));
    let packed = bounded(&values, &shape, Options::new());
    let slices = bounded(&values, &shape, Options::new().chunk_shape(&[1]));
    assert!(packed.len() < slices.len(), "{} against {}", packed.len(), slices.len());
    let archive = Archive::open(Cursor::new(packed)).unwrap();
    assert_eq!(archive.sections().next().unwrap().chunk_shape, [32, 256, 256]);
}

#[test]
fn a_masked_field_costs_little_more_than_the_whole() {
    let (shape, is_land) = ([300, 400], |at: usize| {
        ((at % 400) as f32 / 33.0).sin() + ((at / 400) as f32 / 27.0).sin() > 0.4
    });
    let whole = Vec::from_iter(waves([1, 300, 400]).iter().map(|x| 2.0 * x));
    let mask = |(at, &value)| if is_land(at) { f32::NAN } else { value };
    let masked = Vec::from_iter(whole.iter().enumerate().map(mask));
    let [whole, masked] = [whole, masked].map(|x| bounded(&x, &shape, Options::new()).len());
    assert!(masked < whole * 3 / 2, "{masked} against {whole}");
}
