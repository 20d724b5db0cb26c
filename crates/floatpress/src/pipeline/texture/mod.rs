//! GPU texture blocks, split into planes that are coded as chunks of their own.

mod bc7;
mod fields;
#[cfg(test)]
mod tests;

use super::wire::{Input, put_block};
use super::{Chunk, ChunkDecoder, ChunkEncoder, Layout, id};
use crate::{Codec, ElementType, Error, Level, Options, Result};
use floatpress_filter::Kind;
use floatpress_texture::Format;

/// With fewer blocks, the planes' headers cost more than a split saves.
const FEWEST_BLOCKS: usize = 32;

/// The blocks of a chunk as an image. Surfaces of one chunk lie under one another.
#[derive(Clone, Copy)]
struct Surface {
    format: Format,
    rows: usize,
    columns: usize,
}

impl Surface {
    fn of(format: Format, layout: Layout) -> Option<Self> {
        match (layout.element, layout.shape) {
            (ElementType::U8, &[ref outer @ .., columns, bytes])
                if bytes == format.block_bytes() =>
            {
                Some(Self { format, rows: outer.iter().product(), columns })
            }
            _ => None,
        }
    }

    fn read(input: &mut Input, layout: Layout) -> Result<Self> {
        let number = input.byte()?;
        let format = Format::from_number(number)
            .ok_or_else(|| Error::unsupported(format_args!("texture format {number}")))?;
        Self::of(format, layout)
            .ok_or_else(|| Error::damaged("a texture chunk does not hold blocks"))
    }

    fn blocks(self) -> usize {
        self.rows * self.columns
    }
}

/// Codes planes. Each is offered one or more ways, and the smallest is written.
struct Planes<'a> {
    encoder: &'a mut ChunkEncoder,
    level: Level,
    out: &'a mut Vec<u8>,
    best: Vec<u8>,
    trial: Vec<u8>,
}

impl Planes<'_> {
    /// Returns whether this way is the smallest so far.
    fn offer(&mut self, plane: Chunk, options: Options) -> Result<bool> {
        self.trial.clear();
        self.encoder.encode_lossless(
            plane,
            &Options { level: self.level, ..options },
            &mut self.trial,
        )?;
        let wins = self.best.is_empty() || self.trial.len() < self.best.len();
        if wins {
            std::mem::swap(&mut self.best, &mut self.trial);
        }
        Ok(wins)
    }

    /// Offers the level's LZ coder on the bytes as they are.
    fn offer_lz(&mut self, plane: Chunk) -> Result<bool> {
        let codec = if self.level == Level::Fast { Codec::Lz4 } else { Codec::Zstd };
        self.offer(plane, Options { codec, ..Options::default() }.filter(Kind::NoFilter))
    }

    /// Offers the native codec, which `fast` has no time for.
    fn offer_native(&mut self, plane: Chunk) -> Result<bool> {
        let options = Options { codec: Codec::Native, ..Options::default() };
        Ok(self.level != Level::Fast && self.offer(plane, options)?)
    }

    fn write_best(&mut self) {
        put_block(self.out, &self.best);
        self.best.clear();
    }

    /// Writes a plane of bytes under the better of the two coders.
    fn write(&mut self, plane: &[u8], shape: &[usize]) -> Result<()> {
        let plane = Chunk::array(plane, ElementType::U8, shape);
        self.offer_lz(plane)?;
        self.offer_native(plane)?;
        self.write_best();
        Ok(())
    }
}

fn read_plane(
    decoder: &mut ChunkDecoder,
    input: &mut Input,
    shape: &[usize],
    out: &mut [u8],
) -> Result<()> {
    decoder.decode(input.block()?, Layout { element: ElementType::U8, shape }, out)
}

/// Appends a payload, ID included, if the chunk holds enough blocks of a format that has a split.
/// The planner compares it with the unsplit blocks.
pub(super) fn encode(
    encoder: &mut ChunkEncoder,
    chunk: Chunk,
    options: &Options,
    out: &mut Vec<u8>,
) -> Result<bool> {
    let surface =
        Format::from_name(chunk.type_name).and_then(|format| Surface::of(format, chunk.layout));
    let Some(surface) = surface.filter(|surface| surface.blocks() >= FEWEST_BLOCKS) else {
        return Ok(false);
    };
    out.extend([id::TEXTURE, surface.format.number()]);
    let mut split = encoder.buffers.take();
    let mut planes =
        Planes { encoder, level: options.level, out, best: Vec::new(), trial: Vec::new() };
    match surface.format {
        Format::Bc7 => bc7::encode(&mut planes, surface, chunk.data, &mut split)?,
        _ => fields::encode(&mut planes, surface, chunk.data, &mut split)?,
    }
    encoder.buffers.give(split);
    Ok(true)
}

pub(super) fn decode(
    decoder: &mut ChunkDecoder,
    body: &[u8],
    layout: Layout,
    out: &mut [u8],
) -> Result<()> {
    let mut input = Input::new(body);
    let surface = Surface::read(&mut input, layout)?;
    let mut scratch = [decoder.buffers.take(), decoder.buffers.take()];
    match surface.format {
        Format::Bc7 => bc7::decode(decoder, &mut input, surface, &mut scratch, out)?,
        _ => fields::decode(decoder, &mut input, surface, &mut scratch, out)?,
    }
    scratch.into_iter().rev().for_each(|buffer| decoder.buffers.give(buffer));
    input.finish()
}

pub(super) fn describe(body: &[u8], layout: Layout, _depth: usize) -> Result<String> {
    let surface = Surface::read(&mut Input::new(body), layout)?;
    Ok(format!("bc{} planes", surface.format.number()))
}

/// The first `length` bytes of a buffer that never shrinks, so that reuse clears nothing.
fn first_bytes(buffer: &mut Vec<u8>, length: usize) -> &mut [u8] {
    buffer.resize(buffer.len().max(length), 0);
    &mut buffer[..length]
}
