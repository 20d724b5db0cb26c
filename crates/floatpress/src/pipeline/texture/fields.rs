//! BC1 to BC5: one plane for each field of a block.

use super::{Planes, Surface, first_bytes, read_plane};
use crate::pipeline::wire::Input;
use crate::pipeline::{Chunk, ChunkDecoder};
use crate::{ElementType, Error, Level, Result};
use floatpress_texture::{Field, colours};

/// The forms of a plane of colours.
const RGB565: u8 = 0;
const YCOCG: u8 = 1;
const COMPONENTS: u8 = 2;

pub(super) fn encode(
    planes: &mut Planes,
    surface: Surface,
    blocks: &[u8],
    split: &mut Vec<u8>,
) -> Result<()> {
    let mut rest = first_bytes(split, blocks.len());
    floatpress_texture::split(surface.format, blocks, rest).map_err(Error::usage)?;
    for &field in surface.format.fields() {
        let plane;
        (plane, rest) = rest.split_at_mut(surface.blocks() * field.bytes());
        let shape = [surface.rows, surface.columns, field.bytes()];
        match field {
            Field::Colours => encode_colours(planes, surface, plane)?,
            // Indices are close to noise: modelling them gains too little for its decoding time.
            Field::Bits(_) if planes.level != Level::Max => {
                planes.offer_lz(Chunk::array(plane, ElementType::U8, &shape))?;
                planes.write_best();
            }
            _ => planes.write(plane, &shape)?,
        }
    }
    Ok(())
}

fn encode_colours(planes: &mut Planes, surface: Surface, plane: &mut [u8]) -> Result<()> {
    let [packed_shape, unpacked_shape] = [4, 6].map(|bytes| [surface.rows, surface.columns, bytes]);
    let mut form = RGB565;
    planes.offer_lz(Chunk::array(plane, ElementType::U8, &packed_shape))?;
    if planes.level != Level::Fast {
        let mut components = vec![0; 6 * surface.blocks()];
        colours::unpack(plane, &mut components).map_err(Error::usage)?;
        colours::to_ycocg(plane);
        if planes.offer_lz(Chunk::array(plane, ElementType::U8, &packed_shape))? {
            form = YCOCG;
        }
        if planes.offer_native(Chunk::array(&components, ElementType::U8, &unpacked_shape))? {
            form = COMPONENTS;
        }
    }
    planes.out.push(form);
    planes.write_best();
    Ok(())
}

pub(super) fn decode(
    decoder: &mut ChunkDecoder,
    input: &mut Input,
    surface: Surface,
    [split, components]: &mut [Vec<u8>; 2],
    out: &mut [u8],
) -> Result<()> {
    let split = first_bytes(split, out.len());
    let mut rest = &mut *split;
    let shape = |bytes| [surface.rows, surface.columns, bytes];
    for &field in surface.format.fields() {
        let plane;
        (plane, rest) = rest.split_at_mut(surface.blocks() * field.bytes());
        match (field == Field::Colours).then(|| input.byte()).transpose()? {
            None | Some(RGB565) => read_plane(decoder, input, &shape(field.bytes()), plane)?,
            Some(YCOCG) => {
                read_plane(decoder, input, &shape(4), plane)?;
                colours::from_ycocg(plane);
            }
            Some(COMPONENTS) => {
                let components = first_bytes(components, 6 * surface.blocks());
                read_plane(decoder, input, &shape(6), components)?;
                colours::pack(components, plane).map_err(Error::damaged)?;
            }
            Some(form) => {
                return Err(Error::unsupported(format_args!("texture colour form {form}")));
            }
        }
    }
    floatpress_texture::join(surface.format, split, out).map_err(Error::damaged)
}
