//! BC7: the mode of each block, then the planes of each mode's group.

use super::{Planes, Surface, first_bytes, read_plane};
use crate::pipeline::ChunkDecoder;
use crate::pipeline::wire::{Input, put_varint};
use crate::{Error, Level, Result};
use floatpress_texture::bc7::{self, Plan, Step};

pub(super) fn encode(
    planes: &mut Planes,
    surface: Surface,
    blocks: &[u8],
    split: &mut Vec<u8>,
) -> Result<()> {
    // Separate fields pay only under an entropy coder, which lz4 lacks.
    let last_step = if planes.level == Level::Fast { Step::Group } else { Step::Subtract };
    let plan = bc7::split(blocks, last_step, split).map_err(Error::usage)?;
    plan.codes().into_iter().for_each(|code| put_varint(planes.out, code));
    let (modes, mut rest) = split.split_at(surface.blocks());
    planes.write(modes, &[surface.rows, surface.columns, 1])?;
    for length in plan.plane_lengths(modes).map_err(Error::usage)? {
        planes.write(&rest[..length], &[length])?;
        rest = &rest[length..];
    }
    Ok(())
}

pub(super) fn decode(
    decoder: &mut ChunkDecoder,
    input: &mut Input,
    surface: Surface,
    [split, scratch]: &mut [Vec<u8>; 2],
    out: &mut [u8],
) -> Result<()> {
    let mut codes = [0; 8];
    for code in &mut codes {
        *code = input.varint()?;
    }
    let plan = Plan::from_codes(codes).map_err(Error::damaged)?;
    let mut end = surface.blocks();
    let modes = first_bytes(split, end);
    read_plane(decoder, input, &[surface.rows, surface.columns, 1], modes)?;
    for length in plan.plane_lengths(modes).map_err(Error::damaged)? {
        read_plane(decoder, input, &[length], &mut first_bytes(split, end + length)[end..])?;
        end += length;
    }
    bc7::join(&plan, &split[..end], scratch, out).map_err(Error::damaged)
}
