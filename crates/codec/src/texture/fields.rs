//! BC1 to BC5: each field of the blocks, in one of its forms.

use super::planes::{PutPlane, find_plane, read_plane};
use super::surface::Surface;
use crate::nested::Decode;
use crate::wire::Input;
use crate::{Error, Result};
use floatpress_filter::{Filter, Kind, Sign};
use floatpress_simd::Buffer;
use floatpress_texture::colours::{self, Predictor};
use floatpress_texture::{Field, indices};

/// The form of any field that leaves it as it is.
pub const PLAIN: u8 = 0;
/// Colours after YCoCg-R.
pub const YCOCG: u8 = 1;
/// Colours with a byte for each component.
pub const COMPONENTS: u8 = 2;
/// Differences of colours, levels or indices.
pub const DIFFERENCES: u8 = 3;
/// Differences of colours, less half of green's.
pub const LESS_GREEN: u8 = 4;
/// The same for red, and blue's less red's.
pub const LESS_RED: u8 = 5;
/// Differences of indices between a block's columns.
pub const COLUMN_DIFFERENCES: u8 = 4;
/// Indices in squares of four.
pub const SQUARES: u8 = 5;
/// The same, with a plane for each square of a block.
pub const SQUARE_PLANES: u8 = 6;
/// Three-bit indices as a field of two-bit ones, and a plane of the rest.
const COARSE_AND_FINE: u8 = 1;

/// The indices of levels.
pub const LEVEL_INDICES: Field = Field::Bits(6);

fn predictor(surface: Surface, form: u8) -> Predictor {
    Predictor::new(surface.distance_above())
        .subtract_green(form >= LESS_GREEN)
        .subtract_red(form == LESS_RED)
}

fn square_filter() -> Filter {
    Filter::new(Kind::Deinterleaved, 1, 4).expect("four bytes are a record")
}

fn level_filter() -> Filter {
    Filter::new(Kind::DpcmDeinterleaved, 1, 2)
        .expect("two bytes are a record")
        .with_sign(Sign::Fold)
}

/// The number of planes, and the bytes that each has for a block.
fn planes_of(field: Field, form: u8) -> (usize, usize) {
    match (field, form) {
        (_, COMPONENTS) => (1, 6),
        (_, PLAIN | YCOCG) | (Field::Indices, SQUARES) => (1, field.bytes()),
        _ => (field.bytes(), 1),
    }
}

/// The `bytes` of a field in one of the forms that it has.
pub fn to_form(surface: Surface, field: Field, form: u8, bytes: &[u8]) -> Result<Vec<u8>> {
    let (mut changed, (planes, width)) = (bytes.to_vec(), planes_of(field, form));
    changed.resize(planes * width * surface.blocks(), 0);
    match (field, form) {
        (_, PLAIN) => {}
        (_, YCOCG) => colours::to_ycocg(&mut changed),
        (_, COMPONENTS) => colours::unpack(bytes, &mut changed).map_err(Error::usage)?,
        (Field::Levels, _) => level_filter().forward(bytes, &mut changed),
        (Field::Indices, DIFFERENCES) => {
            indices::to_differences(bytes, &mut changed).map_err(Error::usage)?
        }
        (Field::Indices, COLUMN_DIFFERENCES) => {
            let mut transposed = bytes.to_vec();
            indices::transpose(&mut transposed).map_err(Error::usage)?;
            indices::to_differences(&transposed, &mut changed).map_err(Error::usage)?
        }
        (Field::Indices, SQUARES) => indices::to_squares(&mut changed).map_err(Error::usage)?,
        (Field::Indices, _) => {
            square_filter().forward(&to_form(surface, field, SQUARES, bytes)?, &mut changed)
        }
        _ => predictor(surface, form).forward(bytes, &mut changed).map_err(Error::usage)?,
    }
    Ok(changed)
}

/// Appends a field whose `bytes` are in this form.
pub fn write(
    surface: Surface,
    field: Field,
    form: u8,
    bytes: &[u8],
    put: PutPlane,
    out: &mut Vec<u8>,
) -> Result<()> {
    let (_, width) = planes_of(field, form);
    out.push(form);
    bytes
        .chunks(surface.blocks() * width)
        .try_for_each(|plane| put(plane, &surface.shape(width), out))
}

/// Appends the form of [`LEVEL_INDICES`] in two parts, and returns those. The first must follow as a
/// field of indices, and the second as a plane of width 2.
pub fn start_coarse_and_fine(bytes: &[u8], out: &mut Vec<u8>) -> Result<[Vec<u8>; 2]> {
    let [mut coarse, mut fine] = [4, 2].map(|width| vec![0; bytes.len() / 6 * width]);
    indices::split_levels(bytes, &mut coarse, &mut fine).map_err(Error::usage)?;
    out.push(COARSE_AND_FINE);
    Ok([coarse, fine])
}

pub(super) fn read(
    inner: &mut dyn Decode,
    input: &mut Input,
    surface: Surface,
    scratch: &mut Buffer,
    out: &mut [u8],
) -> Result<()> {
    let split = scratch.take::<u8>(out.len());
    let mut rest = &mut *split;
    for &field in surface.format.fields() {
        let target;
        (target, rest) = rest.split_at_mut(surface.blocks() * field.bytes());
        // The output is free until the fields are joined, and holds any form of one.
        read_field(inner, input, surface, field, out, target)?;
    }
    floatpress_texture::join(surface.format, split, out).map_err(Error::damaged)
}

fn read_field(
    inner: &mut dyn Decode,
    input: &mut Input,
    surface: Surface,
    field: Field,
    space: &mut [u8],
    target: &mut [u8],
) -> Result<()> {
    let form = input.byte()?;
    match (field, form) {
        (_, PLAIN)
        | (Field::Colours, ..=LESS_RED)
        | (Field::Indices, DIFFERENCES..=SQUARE_PLANES)
        | (Field::Levels, DIFFERENCES) => {}
        (LEVEL_INDICES, COARSE_AND_FINE) => {
            let (coarse, rest) = space.split_at_mut(4 * surface.blocks());
            read_field(inner, input, surface, Field::Indices, target, coarse)?;
            let rest = &mut rest[..2 * surface.blocks()];
            let fine = find_plane(inner, input, &surface.shape(2), rest)?.unwrap_or(rest);
            return indices::join_levels(coarse, fine, target).map_err(Error::damaged);
        }
        _ => return Err(Error::unsupported(format_args!("texture field form {form}"))),
    }
    let (count, width) = planes_of(field, form);
    let space = &mut space[..count * width * surface.blocks()];
    let planes = if (count, width) == (1, field.bytes()) { &mut *target } else { &mut *space };
    for plane in planes.chunks_mut(surface.blocks() * width) {
        read_plane(inner, input, &surface.shape(width), plane)?;
    }
    match (field, form) {
        (_, PLAIN) => {}
        (_, YCOCG) => colours::from_ycocg(target),
        (_, COMPONENTS) => colours::pack(space, target).map_err(Error::damaged)?,
        (Field::Levels, _) => level_filter().inverse(space, target),
        (Field::Indices, _) => restore_indices(form, space, target).map_err(Error::damaged)?,
        _ => predictor(surface, form).inverse(space, target).map_err(Error::damaged)?,
    }
    Ok(())
}

/// Undoes a form of indices, whose planes are in `space` unless there is only one.
fn restore_indices(
    form: u8,
    space: &[u8],
    target: &mut [u8],
) -> Result<(), floatpress_texture::Error> {
    match form {
        DIFFERENCES | COLUMN_DIFFERENCES => indices::from_differences(space, target)?,
        SQUARE_PLANES => square_filter().inverse(space, target),
        _ => {}
    }
    match form {
        DIFFERENCES => Ok(()),
        COLUMN_DIFFERENCES => indices::transpose(target),
        _ => indices::from_squares(target),
    }
}
