//! BC1 to BC5 as pictures: each eight bytes of the blocks are predicted, or are a payload.

use super::surface::Surface;
use crate::nested::Decode;
use crate::wire::{Input, put_block, put_block_with};
use crate::{ChunkSpec, ElementType, Error, Result, ids};
use floatpress_simd::Buffer;
use floatpress_texture::Format;
use floatpress_texture::pixels::{self, Half, Work};

/// How a half is coded.
const PAYLOAD: u8 = 0;
const PREDICTED: u8 = 1;
const PREDICTED_SIGNED: u8 = 2;

/// What each half of a block holds, if it can be predicted. BC6H and BC7 have no halves.
pub fn of(format: Format) -> &'static [Option<Half>] {
    match format {
        Format::Bc1 => &[Some(Half::Bc1)],
        Format::Bc2 => &[None, Some(Half::Colours)],
        Format::Bc3 => &[Some(Half::Levels), Some(Half::Colours)],
        Format::Bc4 => &[Some(Half::Levels)],
        Format::Bc5 => &[Some(Half::Levels); 2],
        _ => &[],
    }
}

/// Appends the start of a payload, ID included. Each half follows.
pub fn write_start(surface: Surface, out: &mut Vec<u8>) {
    out.extend([ids::TEXTURE_PIXELS, surface.format.number()]);
}

/// Appends a predicted half. Levels may be given as signed.
pub fn write_predicted(
    surface: Surface,
    half: Half,
    blocks: &[[u8; 8]],
    out: &mut Vec<u8>,
) -> Result<Work> {
    let mut code = Vec::new();
    let work = pixels::encode(half, blocks, surface.columns, &mut code).map_err(Error::usage)?;
    out.push(if half == Half::SignedLevels { PREDICTED_SIGNED } else { PREDICTED });
    put_block(out, &code);
    Ok(work)
}

/// Appends a half as the payload that `write` appends, given its shape.
pub fn write_payload(
    surface: Surface,
    write: impl FnOnce(&[usize], &mut Vec<u8>) -> Result<()>,
    out: &mut Vec<u8>,
) -> Result<()> {
    out.push(PAYLOAD);
    put_block_with(out, |out| write(&surface.shape(8), out))
}

pub(crate) fn read(
    scratch: &mut Buffer,
    inner: &mut dyn Decode,
    body: &[u8],
    spec: ChunkSpec,
    out: &mut [u8],
) -> Result<()> {
    let mut input = Input::new(body);
    let surface = Surface::read(&mut input, spec)?;
    match *of(surface.format) {
        [half] => read_half(inner, &mut input, surface, half, out)?,
        [first, second] => {
            inner.budget().spend(out.len())?;
            let (firsts, seconds) = scratch.take::<u8>(out.len()).split_at_mut(out.len() / 2);
            read_half(inner, &mut input, surface, first, firsts)?;
            read_half(inner, &mut input, surface, second, seconds)?;
            let halves = firsts.as_chunks::<8>().0.iter().zip(seconds.as_chunks::<8>().0);
            for (block, (first, second)) in
                out.as_chunks_mut().0.as_chunks_mut().0.iter_mut().zip(halves)
            {
                *block = [*first, *second];
            }
        }
        _ => {
            let number = surface.format.number();
            return Err(Error::unsupported(format_args!(
                "predicted pixels of texture format {number}"
            )));
        }
    }
    input.finish()
}

fn read_half(
    inner: &mut dyn Decode,
    input: &mut Input,
    surface: Surface,
    half: Option<Half>,
    out: &mut [u8],
) -> Result<()> {
    let half = match (input.byte()?, half) {
        (PAYLOAD, _) => {
            let spec = ChunkSpec { element: ElementType::U8, shape: &surface.shape(8) };
            return inner.decode(input.block()?, spec, out);
        }
        (PREDICTED, Some(half)) => half,
        (PREDICTED_SIGNED, Some(Half::Levels)) => Half::SignedLevels,
        (coding, _) => return Err(Error::unsupported(format_args!("texture coding {coding}"))),
    };
    inner.budget().spend(pixels::scratch_bytes(surface.rows))?;
    pixels::decode(half, input.block()?, surface.columns, out.as_chunks_mut().0)
        .map_err(Error::damaged)
}

pub(crate) fn describe(body: &[u8], spec: ChunkSpec) -> Result<String> {
    Ok(format!("bc{} pixels", Surface::read(&mut Input::new(body), spec)?.format.number()))
}
