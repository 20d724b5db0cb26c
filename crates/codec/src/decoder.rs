//! Hands a payload to the pipeline that its first byte names.

use crate::budget::Budget;
use crate::nested::{Decode, MAX_NESTING};
use crate::wire::Input;
use crate::{ChunkSpec, Error, Result};
use crate::{bwt, classic, ibm, ids, lossy, native, parts, repeats, store, texture, wavelet};
use crate::{fixed_point, groups, labels, lzma, narrowed, sparse, view};
use floatpress_simd::Buffer;
use std::mem::take;

/// The payloads inside a chunk may hold this many times its bytes and [`NESTED_SLACK`] in all,
/// which bounds the time and memory that it takes to decode.
const MAX_NESTED_RATIO: usize = 64;
const NESTED_SLACK: usize = 1024;

/// Decodes chunks, keeping its scratch space between them.
#[derive(Default)]
pub struct Decoder {
    blockwise: native::blockwise::Reader,
    bwt: bwt::Reader,
    classic: classic::Reader,
    fixed_point: Buffer,
    groups: Buffer,
    ibm: Buffer,
    labels: labels::Scratch,
    lossy: lossy::Scratch,
    narrowed: Buffer,
    native: native::Reader,
    repeats: repeats::Reader,
    sparse: sparse::Reader,
    texture: texture::Reader,
    texture_halves: Buffer,
    view: view::Scratch,
    wavelet: wavelet::Scratch,
    depth: usize,
    /// The bytes that the payloads inside the present chunk may still hold.
    allowance: usize,
    budget: Budget,
}

impl Decoder {
    /// Refuses a chunk whose stages need more scratch space than `most`.
    pub fn limit_scratch(&mut self, most: Option<u64>) {
        self.budget.most = most;
    }

    /// Fills `out`, which holds exactly the chunk's bytes, at any alignment.
    pub fn decode(&mut self, payload: &[u8], spec: ChunkSpec, out: &mut [u8]) -> Result<()> {
        let (pipeline, body) = split_id(payload, self.depth)?;
        if out.is_empty() && pipeline != ids::STORE {
            return Err(Error::damaged("an empty chunk names a pipeline"));
        }
        if self.depth == 0 {
            self.allowance = (out.len() + NESTED_SLACK).saturating_mul(MAX_NESTED_RATIO);
            self.budget.used = 0;
        } else {
            self.allowance = (self.allowance.checked_sub(out.len()))
                .ok_or_else(|| Error::damaged("nested pipelines hold too much"))?;
            self.budget.spend(out.len())?;
        }
        self.depth += 1;
        let result = self.read(pipeline, body, spec, out);
        self.depth -= 1;
        result
    }

    fn read(&mut self, pipeline: u8, body: &[u8], spec: ChunkSpec, out: &mut [u8]) -> Result<()> {
        // A pipeline that holds others has its scratch space taken out, so that it may hold itself.
        macro_rules! nesting {
            ($field:ident, $read:path) => {{
                let mut scratch = take(&mut self.$field);
                let result = $read(&mut scratch, self, body, spec, out);
                self.$field = scratch;
                result
            }};
        }
        match pipeline {
            ids::STORE => store::read(body, out),
            ids::CLASSIC => self.classic.read(body, spec, out),
            ids::NATIVE | ids::PACKED | ids::HUFFMAN_ROWS | ids::HUFFMAN_LANES | ids::NETWORK => {
                let body = native::Body::read(pipeline, body, spec, Some(self))?;
                self.native.read(body, spec, &mut self.budget, out)
            }
            ids::BWT => self.bwt.read(body, out),
            ids::TRACES => wavelet::traces::read(&mut self.wavelet, body, spec, out),
            ids::SUBBANDS => nesting!(wavelet, wavelet::subbands::read),
            ids::TEXTURE => nesting!(texture, texture::Reader::read),
            ids::TEXTURE_PIXELS => nesting!(texture_halves, texture::halves::read),
            ids::IBM => nesting!(ibm, ibm::read),
            ids::PARTS => parts::read(self, body, spec, out),
            ids::LOSSY => nesting!(lossy, lossy::read),
            ids::REPEATS => nesting!(repeats, repeats::Reader::read),
            ids::VIEW => nesting!(view, view::read),
            ids::BLOCKWISE => nesting!(blockwise, native::blockwise::Reader::read),
            ids::FIXED_POINT => nesting!(fixed_point, fixed_point::read),
            ids::GROUPS => nesting!(groups, groups::read),
            ids::SPARSE => nesting!(sparse, sparse::Reader::read),
            ids::NARROWED => nesting!(narrowed, narrowed::read),
            ids::LABELS => nesting!(labels, labels::read),
            ids::LZMA => lzma::read(body, &mut self.budget, out),
            other => Err(unknown_pipeline(other)),
        }
    }
}

impl Decode for Decoder {
    fn decode(&mut self, payload: &[u8], spec: ChunkSpec, out: &mut [u8]) -> Result<()> {
        Self::decode(self, payload, spec, out)
    }

    fn budget(&mut self) -> &mut Budget {
        &mut self.budget
    }
}

/// The stages that a payload names, in one short line.
pub fn describe(payload: &[u8], spec: ChunkSpec) -> Result<String> {
    describe_at(payload, spec, 0)
}

fn describe_at(payload: &[u8], spec: ChunkSpec, depth: usize) -> Result<String> {
    let (pipeline, body) = split_id(payload, depth)?;
    let inner = &|payload: &[u8], spec: ChunkSpec| describe_at(payload, spec, depth + 1);
    match pipeline {
        ids::STORE => Ok("store".into()),
        ids::CLASSIC => classic::describe(body, spec),
        ids::NATIVE | ids::PACKED | ids::HUFFMAN_ROWS | ids::HUFFMAN_LANES | ids::NETWORK => {
            native::Body::read(pipeline, body, spec, None)?.describe(spec)
        }
        ids::BWT => bwt::describe(body),
        ids::TRACES => wavelet::traces::describe(body, spec),
        ids::SUBBANDS => wavelet::subbands::describe(body, spec, inner),
        ids::TEXTURE => texture::describe(body, spec),
        ids::TEXTURE_PIXELS => texture::halves::describe(body, spec),
        ids::IBM => ibm::describe(body, spec, inner),
        ids::PARTS => parts::describe(body, spec, inner),
        ids::LOSSY => lossy::describe(body, spec, inner),
        ids::REPEATS => repeats::describe(body, spec, inner),
        ids::VIEW => view::describe(body, spec, inner),
        ids::BLOCKWISE => native::blockwise::describe(body, spec, inner),
        ids::FIXED_POINT => fixed_point::describe(body, spec, inner),
        ids::GROUPS => groups::describe(body, spec, inner),
        ids::SPARSE => sparse::describe(body, spec, inner),
        ids::NARROWED => narrowed::describe(body, spec, inner),
        ids::LABELS => labels::describe(body, spec, inner),
        ids::LZMA => lzma::describe(body),
        other => Err(unknown_pipeline(other)),
    }
}

/// The pipeline and the body of a payload that lies inside `depth` others.
fn split_id(payload: &[u8], depth: usize) -> Result<(u8, &[u8])> {
    let mut input = Input::new(payload);
    let pipeline = input.byte()?;
    if depth == MAX_NESTING {
        return Err(Error::damaged("pipelines are nested too deeply"));
    }
    Ok((pipeline, input.rest()))
}

fn unknown_pipeline(id: u8) -> Error {
    Error::unsupported(format_args!("pipeline {id}"))
}
