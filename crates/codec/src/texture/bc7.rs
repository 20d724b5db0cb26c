//! BC7: the group of each block, then the planes of each group.

use super::planes::{PutPlane, find_plane};
use super::surface::Surface;
use crate::nested::Decode;
use crate::wire::{Input, put_block};
use crate::{Error, Result};
use floatpress_simd::Buffer;
use floatpress_texture::bc7::{self, Plan};

/// The shape of each plane. Only the first is an image.
fn shapes(plan: &Plan, surface: Surface) -> impl Iterator<Item = Vec<usize>> {
    let groups = plan.plane_shapes().into_iter().skip(1).map(Vec::from);
    [surface.shape(1).into()].into_iter().chain(groups)
}

/// Appends the plan and the planes that [`bc7::split`] gave.
pub fn write(
    surface: Surface,
    plan: &Plan,
    mut split: &[u8],
    put: PutPlane,
    out: &mut Vec<u8>,
) -> Result<()> {
    put_block(out, &plan.to_bytes());
    for shape in shapes(plan, surface) {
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
    let plan = Plan::from_bytes(input.block()?, surface.blocks()).map_err(Error::damaged)?;
    let total = plan.plane_shapes().iter().map(|[count, size]| count * size).sum();
    let (mut rest, mut planes) = (scratch.take::<u8>(total), Vec::new());
    for shape in shapes(&plan, surface) {
        let space;
        (space, rest) = rest.split_at_mut(shape.iter().product());
        planes.push(find_plane(inner, input, &shape, space)?.unwrap_or(space));
    }
    bc7::join(&plan, &planes, out).map_err(Error::damaged)
}
