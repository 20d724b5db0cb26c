//! The lossy pipeline: values become whole steps, the codes of a map, or wavelet coefficients.
//!
//! What turns integers back into values is public, so that an encoder can run the decoder's own
//! arithmetic on every value: a bound is then checked and an error is measured, never assumed.

pub mod doubles;
pub mod exceptions;
mod form;
pub mod integers;
pub mod maps;
pub mod masked;
mod named;
pub mod packets;
pub mod range;
mod scratch;
pub mod steps;
pub mod subbands;

pub use named::LossyMap;
pub use scratch::Scratch;

use crate::nested::{Decode, Describe};
use crate::wire::Input;
use crate::{ChunkSpec, Error, Result};
use masked::Masked;

pub(crate) fn read(
    scratch: &mut Scratch,
    inner: &mut dyn Decode,
    body: &[u8],
    spec: ChunkSpec,
    out: &mut [u8],
) -> Result<()> {
    let mut input = Input::new(body);
    let (masked, body) = Body::read(&mut input, spec)?;
    input.finish()?;
    match body {
        Body::Steps(body) => body.decode(inner, scratch, spec, out),
        Body::Mapped(body) => body.decode(inner, scratch, spec, out),
        Body::Packets(body) => body.decode(inner, scratch, spec, out),
    }?;
    let buffers = [&mut scratch.integers, &mut scratch.work];
    masked.map_or(Ok(()), |masked| masked.restore(inner, buffers, spec, out))
}

pub(crate) fn describe(body: &[u8], spec: ChunkSpec, inner: Describe) -> Result<String> {
    let (masked, body) = Body::read(&mut Input::new(body), spec)?;
    let stages = match body {
        Body::Steps(body) => body.describe(spec, inner)?,
        Body::Mapped(body) => body.describe(spec, inner)?,
        Body::Packets(body) => body.describe(),
    };
    Ok(stages + if masked.is_some() { ", masked" } else { "" })
}

enum Body<'a> {
    Steps(steps::Body<'a>),
    Mapped(maps::Body<'a>),
    Packets(packets::Body<'a>),
}

impl<'a> Body<'a> {
    /// The mask in front of a body, if there is one, and the body.
    fn read(input: &mut Input<'a>, spec: ChunkSpec) -> Result<(Option<Masked<'a>>, Self)> {
        let (masked, form) = match input.byte()? {
            form::MASKED => (Some(Masked::read(input)?), input.byte()?),
            form => (None, form),
        };
        let body = match form {
            form::LINEAR | form::LOGARITHMIC => Self::Steps(steps::Body::read(form, input, spec)?),
            form::BOX | form::HALF | form::FLOAT_MAP => {
                Self::Mapped(maps::Body::read(form, input, spec)?)
            }
            form::PACKETS => Self::Packets(packets::Body::read(input, spec)?),
            form::MASKED => return Err(Error::damaged("a lossy chunk has two masks")),
            other => return Err(Error::unsupported(format_args!("lossy form {other}"))),
        };
        Ok((masked, body))
    }
}
