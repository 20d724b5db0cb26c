#![doc = include_str!("../README.md")]
// `inventory::submit` names systems that the compiler may not know.
#![cfg_attr(feature = "zarrs", allow(unexpected_cfgs))]

mod array;
mod decode;
mod encode;
mod error;
pub mod interop;
mod loss;
mod memory;
mod options;
mod progress;
mod threads;

use floatpress_codec::boxes;

pub use array::{Array, Element, Raw};
pub use decode::{Archive, ChunkInfo, Damage, Decoder};
pub use encode::{Analysis, Encoder};
pub use error::{Error, Result};
pub use floatpress_container::{ElementType, Region, Section, size_bound};
pub use floatpress_loss::{BlockBits, LossReport};
pub use floatpress_plan::Candidate;
pub use loss::{ArrayReport, Distortion, Loss, Spared, Survey};
pub use options::{Codec, Level, Options};
pub use {
    floatpress_bwt as bwt, floatpress_container as container, floatpress_entropy as entropy,
    floatpress_estimate as estimate, floatpress_filter as filter, floatpress_formats as formats,
    floatpress_map as map, floatpress_predict as predict, floatpress_simd as simd,
    floatpress_texture as texture, floatpress_wavelet as wavelet,
};

#[cfg(doctest)]
#[doc = include_str!("../../../docs/rust.md")]
struct Manual;

/// Compresses `values`, which have this shape in C order, with the default options.
pub fn compress<T: Element>(values: &[T], shape: &[usize]) -> Result<Vec<u8>> {
    let mut packed = Vec::new();
    Encoder::default().encode(Array::of(values, shape), &mut packed)?;
    Ok(packed)
}

/// The values and the shape of the only array in `packed`; see [`Decoder::decode`].
pub fn decompress<T: Element>(packed: &[u8]) -> Result<(Vec<T>, Vec<usize>)> {
    Decoder::new().decode(packed)
}
