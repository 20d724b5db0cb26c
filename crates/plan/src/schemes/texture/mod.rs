//! GPU texture blocks, split into planes, with the best form for each field.

mod fields;
pub(super) mod pixels;
mod planes;

use crate::costs;
use crate::facts::Facts;
use crate::inner::Inner;
use crate::scheme::{Promise, Proposal, Recipe};
use floatpress_codec::texture::{Surface, modes};
use floatpress_codec::{Chunk, Error, Result};
use floatpress_texture::bc7::{self, Step};
use floatpress_texture::{Format, bc6h};
use planes::PlaneEncoder;

/// With fewer blocks, the planes' headers cost more than a split saves.
const FEWEST_BLOCKS: usize = 32;

pub(super) fn propose(facts: &Facts, _: &mut Inner) -> Result<Vec<Proposal>> {
    surface(facts.chunk)
        .map_or_else(Proposal::none, |surface| Proposal::only(Split(surface), Promise::Due))
}

struct Split(Surface);

impl Recipe for Split {
    fn write(&self, facts: &Facts, inner: &mut Inner, out: &mut Vec<u8>) -> Result<f64> {
        let (surface, blocks) = (self.0, facts.chunk.data);
        surface.write(out);
        inner.lend(|split, inner| {
            let planes = &mut PlaneEncoder::new(inner, facts.settings.judge(facts.chunk));
            match surface.format {
                Format::Bc6h | Format::Bc7 => encode_modes(planes, surface, blocks, split, out),
                _ => fields::encode(planes, surface, blocks, split, out),
            }
        })
    }
}

/// The chunk's surface, if it holds enough blocks of a format that has a split.
fn surface(chunk: Chunk) -> Option<Surface> {
    let surface = Surface::of(Format::from_name(chunk.type_name)?, chunk.spec)?;
    (surface.blocks() >= FEWEST_BLOCKS).then_some(surface)
}

fn encode_modes(
    planes: &mut PlaneEncoder,
    surface: Surface,
    blocks: &[u8],
    split: &mut Vec<u8>,
    out: &mut Vec<u8>,
) -> Result<f64> {
    let (plan, shapes) = if surface.format == Format::Bc7 {
        let plan = bc7::split(blocks, Step::Subtract, split).map_err(Error::usage)?;
        (plan.to_bytes(), plan.plane_shapes())
    } else {
        let plan = bc6h::split(blocks, split).map_err(Error::usage)?;
        (plan.to_bytes(), plan.plane_shapes())
    };
    let mut cycles = costs::texture_block(surface.format) * surface.blocks() as f64;
    let put = &mut |plane: &[u8], shape: &[usize], out: &mut Vec<u8>| {
        planes.put(plane, shape, out).map(|more| cycles += more)
    };
    modes::write(surface, (&plan, &shapes), split, put, out)?;
    Ok(cycles)
}
