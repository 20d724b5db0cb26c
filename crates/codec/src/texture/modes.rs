//! BC6H and BC7: a plan, the group of each block, then the planes of each group.

use super::planes::{PutPlane, find_plane};
use super::surface::Surface;
use crate::nested::Decode;
use crate::wire::{Input, put_block};
use crate::{Error, Result};
use floatpress_simd::Buffer;
use floatpress_texture::{Format, bc6h, bc7};

/// The shape of each plane, given the plan's. Only the first is an image.
fn shapes(planned: &[[usize; 2]], surface: Surface) -> impl Iterator<Item = Vec<usize>> {
    [surface.shape(1).into()].into_iter().chain(planned[1..].iter().map(Vec::from))
}

/// Appends the stored `plan` of a split, and its planes, which have the `planned` shapes.
pub fn write(
    surface: Surface,
    (plan, planned): (&[u8], &[[usize; 2]]),
    mut split: &[u8],
    put: PutPlane,
    out: &mut Vec<u8>,
) -> Result<()> {
    put_block(out, plan);
    for shape in shapes(planned, surface) {
        let plane;
        (plane, split) = split.split_at(shape.iter().product());
        put(plane, &shape, out)?;
    }
    Ok(())
}

pub(super) fn read(
    inner: &mut dyn Decode,
    input: &mut Input,
    surface: Surface,
    scratch: &mut Buffer,
    out: &mut [u8],
) -> Result<()> {
    let stored = input.block()?;
    if surface.format == Format::Bc7 {
        let plan = bc7::Plan::from_bytes(stored, surface.blocks()).map_err(Error::damaged)?;
        let planes = read_planes(inner, input, surface, &plan.plane_shapes(), scratch)?;
        bc7::join(&plan, &planes, out).map_err(Error::damaged)
    } else {
        let plan = bc6h::Plan::from_bytes(stored, surface.blocks()).map_err(Error::damaged)?;
        let planes = read_planes(inner, input, surface, &plan.plane_shapes(), scratch)?;
        bc6h::join(&plan, &planes, out).map_err(Error::damaged)
    }
}

fn read_planes<'a, 'i: 'a>(
    inner: &mut dyn Decode,
    input: &mut Input<'i>,
    surface: Surface,
    planned: &[[usize; 2]],
    scratch: &'a mut Buffer,
) -> Result<Vec<&'a [u8]>> {
    let total = planned.iter().map(|[count, size]| count * size).sum();
    let (mut rest, mut planes) = (scratch.take::<u8>(total), Vec::new());
    for shape in shapes(planned, surface) {
        let space;
        (space, rest) = rest.split_at_mut(shape.iter().product());
        planes.push(find_plane(inner, input, &shape, space)?.unwrap_or(space));
    }
    Ok(planes)
}
