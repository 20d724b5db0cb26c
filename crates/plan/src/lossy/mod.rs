//! Chooses what a chunk loses.
//!
//! It runs the decoder's own arithmetic on every value, so a bound is checked and an error is
//! measured, never assumed.

mod allocate;
mod bounded;
mod bounding_box;
mod exceptions;
mod maps;
mod quantizer;
mod report;
mod request;
mod subbands;
mod texture;
mod trial;

pub use bounding_box::BoundingBox;
pub use report::{BlockBits, LossReport};
pub use request::{Mode, Request, is_complex};
pub(crate) use trial::Scratch;

use crate::nested::Inner;
use floatpress_codec::{Chunk, Result};
use floatpress_texture::Format;
use trial::Trial;

/// The chunk's payload under the request, unless that can lose nothing.
pub(crate) fn attempt(
    inner: &mut Inner,
    scratch: &mut Scratch,
    chunk: Chunk,
    request: Request,
) -> Result<Option<Trial>> {
    match (request.mode, Format::from_name(chunk.type_name)) {
        _ if chunk.data.is_empty() => Ok(None),
        (Mode::Absolute(bound), _) => {
            bounded::absolute(inner, scratch, chunk, request.section, bound)
        }
        (Mode::Relative(bound), _) => bounded::relative(inner, scratch, chunk, bound),
        (Mode::Map(map), _) => maps::encode(inner, scratch, chunk, request, map).map(Some),
        (Mode::Lambda(lambda, metric), Some(format)) => {
            texture::encode(inner, chunk, format, lambda, metric)
        }
        (Mode::Lambda(lambda, metric), None) => {
            allocate::encode(inner, scratch, chunk, request.section, lambda, metric)
        }
    }
}

/// Replaces the lossless payload, which is in `out` from `start` on, if the trial's is smaller.
pub(crate) fn keep_smaller(
    trial: Option<Trial>,
    chunk: Chunk,
    request: Request,
    out: &mut Vec<u8>,
    start: usize,
) -> LossReport {
    let mut values = chunk.spec.count() as u64;
    if let Some(format) =
        Format::from_name(chunk.type_name).filter(|_| request.changes_blocks(chunk))
    {
        values = values / format.block_bytes() as u64 * texture::BLOCK_VALUES;
    }
    let mut report = LossReport::default();
    if let Some(Trial { payload, report: lossy }) = trial {
        if payload.len() < out.len() - start {
            out.truncate(start);
            out.extend(payload);
            report = lossy;
        } else if lossy.max_error == 0.0 {
            report = lossy;
        }
    }
    for blocks in &mut report.blocks {
        blocks.section.clone_from(&request.section.name);
        blocks.start.clone_from(&request.region.start);
    }
    LossReport { values, ..report }
}
