//! The classic pipeline: a byte filter, then lz4 or zstd.
//!
//! A chunk is cut into blocks of records. Each block is filtered on its own, and each of its
//! planes becomes a stream that is compressed, constant or stored.

mod header;
mod lz4;
mod stream;
#[cfg(test)]
mod tests;

pub use header::MAX_CHANNELS;
pub use stream::Backend;

use crate::wire::Input;
use crate::{ChunkSpec, Result, ids};
use floatpress_filter::Filter;
use floatpress_simd::Buffer;
use header::Header;
use stream::{Stream, StreamDecoder, StreamEncoder};

/// How to write a chunk.
#[derive(Clone, Copy, Debug)]
pub struct Recipe {
    /// What each block goes through first.
    pub filter: Filter,
    /// What compresses its streams.
    pub backend: Backend,
    /// Whether all planes of a block share one stream.
    pub joined: bool,
    /// The records in a block.
    pub block_records: usize,
    /// A stream of so many bytes is stored unless compressing saves more than this gives.
    pub least_gain: fn(usize) -> usize,
}

impl Recipe {
    /// A stream for each plane, compressed if that saves anything.
    pub fn new(filter: Filter, backend: Backend, block_records: usize) -> Self {
        Self { filter, backend, joined: false, block_records, least_gain: |_| 0 }
    }

    /// The streams that a chunk of `len` bytes becomes.
    pub fn streams(&self, len: usize) -> usize {
        len.div_ceil(self.header().block_bytes()) * self.header().streams()
    }

    fn header(&self) -> Header {
        let Self { filter, joined, block_records, .. } = *self;
        Header { filter, zstd: !self.backend.is_lz4(), joined, block_records }
    }
}

/// Writes payloads, keeping its scratch space between them.
#[derive(Default)]
pub struct Writer {
    streams: StreamEncoder,
    filtered: Buffer,
}

impl Writer {
    /// Appends a payload, ID included.
    pub fn write(&mut self, recipe: &Recipe, data: &[u8], out: &mut Vec<u8>) -> Result<()> {
        let header = recipe.header();
        out.push(ids::CLASSIC);
        header.write(out);
        for mut block in data.chunks(header.block_bytes()) {
            if !header.filter.is_identity() {
                let filtered = self.filtered.take(block.len());
                header.filter.forward(block, filtered);
                block = filtered;
            }
            for stream in block.chunks_exact(block.len() / header.streams()) {
                let least_gain = (recipe.least_gain)(stream.len());
                self.streams.encode(stream, recipe.backend, least_gain, out)?;
            }
        }
        Ok(())
    }
}

#[derive(Default)]
pub(crate) struct Reader {
    streams: StreamDecoder,
    filtered: Buffer,
}

impl Reader {
    pub fn read(&mut self, body: &[u8], spec: ChunkSpec, out: &mut [u8]) -> Result<()> {
        let mut input = Input::new(body);
        let header = Header::read(&mut input, spec)?;
        for block in out.chunks_mut(header.block_bytes()) {
            if header.filter.is_identity() {
                self.streams.decode(Stream::read(&mut input, block.len())?, header.zstd, block)?;
            } else {
                self.decode_filtered(header, &mut input, block)?;
            }
        }
        input.finish()
    }

    /// Stored planes are read where they lie in the payload.
    fn decode_filtered(&mut self, header: Header, input: &mut Input, out: &mut [u8]) -> Result<()> {
        let len = out.len() / header.streams();
        // Planes that lay a power of two apart would share a few cache sets.
        let stride = if len < 4096 { len } else { len.next_multiple_of(128) + 64 };
        let scratch = self.filtered.take::<u8>(stride * header.streams());
        let mut planes = Vec::new();
        for space in scratch.chunks_exact_mut(stride) {
            planes.push(match Stream::read(input, len)? {
                Stream::Stored(bytes) => bytes,
                stream => {
                    self.streams.decode(stream, header.zstd, &mut space[..len])?;
                    &space[..len]
                }
            });
        }
        match planes[..] {
            [joined] => header.filter.inverse(joined, out),
            _ => header.filter.inverse_planes(&planes, out),
        }
        Ok(())
    }
}

pub(crate) fn describe(body: &[u8], spec: ChunkSpec) -> Result<String> {
    let header = Header::read(&mut Input::new(body), spec)?;
    Ok(format!("{}+{}", header.filter, if header.zstd { "zstd" } else { "lz4" }))
}
