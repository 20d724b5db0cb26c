//! What the generated inputs are made of.

use bytemuck::{Pod, cast_slice};
use fastrand::Rng;
use floatpress::ElementType;

use crate::input::Input;

pub fn array<T: Pod>(
    name: &str,
    element: ElementType,
    shape: &[usize],
    value: impl FnMut(usize) -> T,
) -> Input {
    let values: Vec<T> = (0..shape.iter().product()).map(value).collect();
    Input::array(&format!("{name}.npy"), element, shape, cast_slice(&values).into())
}

/// Hills of a few sizes, within ±1.7.
pub fn terrain(x: usize, y: usize) -> f64 {
    let (x, y) = (x as f64, y as f64);
    (x / 47.0 + (y / 31.0).sin()).sin()
        + 0.5 * (y / 19.0 - x / 83.0).cos()
        + 0.2 * (x / 7.0 + y / 11.0).sin()
}

/// Nearly normal, with a deviation of 1.
pub fn noise(rng: &mut Rng) -> f64 {
    2.0 * (rng.f64() + rng.f64() + rng.f64()) - 3.0
}

/// Made-up words, the common ones far more often, each with a few favourite successors.
pub fn text(rng: &mut Rng, length: usize) -> Vec<u8> {
    const WORDS: usize = 4000;
    let words: Vec<String> =
        (0..WORDS).map(|_| (0..rng.usize(2..9)).map(|_| rng.lowercase()).collect()).collect();
    let (mut text, mut word) = (Vec::new(), 0);
    while text.len() < length {
        word = match rng.bool() {
            true => (word * 7 + rng.usize(1..3)) % WORDS,
            false => (WORDS as f64).powf(rng.f64()) as usize - 1,
        };
        text.extend(words[word].bytes());
        text.push(if rng.u8(..12) == 0 { b'\n' } else { b' ' });
    }
    text.truncate(length);
    text
}
