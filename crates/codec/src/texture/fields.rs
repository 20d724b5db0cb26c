//! BC1 to BC5: each field of the blocks, in one of its forms.

use super::planes::{PutPlane, read_plane};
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
/// Differences of colours, levels or indices. From here on, each byte of the field has a plane.
pub const DIFFERENCES: u8 = 3;
/// Differences of colours, less half of green's.
pub const LESS_GREEN: u8 = 4;

fn predictor(surface: Surface, form: u8) -> Predictor {
    let row_len = if surface.rows > 1 { surface.columns } else { 1 };
    Predictor::new(row_len).subtract_green(form == LESS_GREEN)
}

fn level_filter() -> Filter {
    Filter::new(Kind::DpcmDeinterleaved, 1, 2)
        .expect("two bytes are a record")
        .with_sign(Sign::Fold)
}

/// The number of planes, and the bytes that each has for a block.
fn planes_of(field: Field, form: u8) -> (usize, usize) {
    match form {
        COMPONENTS => (1, 6),
        DIFFERENCES.. => (field.bytes(), 1),
        _ => (1, field.bytes()),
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
        (Field::Indices, _) => {
            indices::to_differences(bytes, &mut changed).map_err(Error::usage)?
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
        | (Field::Colours, ..=LESS_GREEN)
        | (Field::Indices | Field::Levels, DIFFERENCES) => {}
        _ => return Err(Error::unsupported(format_args!("texture field form {form}"))),
    }
    let (count, width) = planes_of(field, form);
    let space = &mut space[..count * width * surface.blocks()];
    let planes = if form < COMPONENTS { &mut *target } else { &mut *space };
    for plane in planes.chunks_mut(surface.blocks() * width) {
        read_plane(inner, input, &surface.shape(width), plane)?;
    }
    match (field, form) {
        (_, PLAIN) => {}
        (_, YCOCG) => colours::from_ycocg(target),
        (_, COMPONENTS) => colours::pack(space, target).map_err(Error::damaged)?,
        (Field::Levels, _) => level_filter().inverse(space, target),
        (Field::Indices, _) => indices::from_differences(space, target).map_err(Error::damaged)?,
        _ => predictor(surface, form).inverse(space, target).map_err(Error::damaged)?,
    }
    Ok(())
}
