//! The lossy pipeline: values become integers, which any lossless pipeline codes.
//!
//! What turns integers back into values is public, so that an encoder can run the decoder's own
//! arithmetic on every value: a bound is then checked and an error is measured, never assumed.

pub mod doubles;
pub mod exceptions;
mod form;
pub mod integers;
pub mod maps;
mod named;
mod scratch;
pub mod steps;
pub mod subbands;

pub use named::LossyMap;
pub use scratch::Scratch;

use crate::nested::{Decode, Describe};
use crate::wire::Input;
use crate::{ChunkSpec, Error, Result};

pub(crate) fn read(
    scratch: &mut Scratch,
    inner: &mut dyn Decode,
    body: &[u8],
    spec: ChunkSpec,
    out: &mut [u8],
) -> Result<()> {
    let mut input = Input::new(body);
    let body = Body::read(&mut input, spec)?;
    input.finish()?;
    match body {
        Body::Steps(body) => body.decode(inner, scratch, spec, out),
        Body::Mapped(body) => body.decode(inner, scratch, spec, out),
    }
}

pub(crate) fn describe(body: &[u8], spec: ChunkSpec, inner: Describe) -> Result<String> {
    match Body::read(&mut Input::new(body), spec)? {
        Body::Steps(body) => body.describe(spec, inner),
        Body::Mapped(body) => body.describe(spec, inner),
    }
}

enum Body<'a> {
    Steps(steps::Body<'a>),
    Mapped(maps::Body<'a>),
}

impl<'a> Body<'a> {
    fn read(input: &mut Input<'a>, spec: ChunkSpec) -> Result<Self> {
        match input.byte()? {
            form @ (form::LINEAR | form::LOGARITHMIC) => {
                steps::Body::read(form, input, spec).map(Self::Steps)
            }
            form @ (form::BOX | form::HALF | form::FLOAT_MAP) => {
                maps::Body::read(form, input, spec).map(Self::Mapped)
            }
            other => Err(Error::unsupported(format_args!("lossy form {other}"))),
        }
    }
}
