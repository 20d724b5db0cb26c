//! GPU texture blocks, split into planes, with the best form for each field.

mod planes;

use crate::contest::Contest;
use crate::costs;
use crate::facts::Facts;
use crate::inner::Inner;
use crate::scheme::{Promise, Proposal, Recipe};
use floatpress_codec::texture::fields::{self, COMPONENTS, DIFFERENCES, LESS_GREEN, PLAIN, YCOCG};
use floatpress_codec::texture::{Surface, modes};
use floatpress_codec::{Chunk, Error, Result};
use floatpress_estimate::Histogram;
use floatpress_texture::bc7::{self, Step};
use floatpress_texture::{Field, Format, bc6h};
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
                _ => encode_fields(planes, surface, blocks, split, out),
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

fn encode_fields(
    planes: &mut PlaneEncoder,
    surface: Surface,
    blocks: &[u8],
    split: &mut Vec<u8>,
    out: &mut Vec<u8>,
) -> Result<f64> {
    split.resize(blocks.len(), 0);
    floatpress_texture::split(surface.format, blocks, split).map_err(Error::usage)?;
    let (mut rest, mut cycles) = (&split[..], costs::TEXTURE_PASS * blocks.len() as f64);
    for &field in surface.format.fields() {
        let bytes;
        (bytes, rest) = rest.split_at(surface.blocks() * field.bytes());
        let mut contest = Contest::new(planes.judge, out);
        contest.enter(|out| encode_form(planes, surface, field, PLAIN, bytes, out))?;
        for (form, changed) in other_forms(surface, field, bytes, planes.tries_native())? {
            contest.enter(|out| encode_form(planes, surface, field, form, &changed, out))?;
        }
        cycles += contest.finish().map_or(0.0, |cost| cost.cycles);
    }
    Ok(cycles)
}

/// The forms that are worth a trial beside the plain one, each with its bytes.
fn other_forms(
    surface: Surface,
    field: Field,
    bytes: &[u8],
    with_components: bool,
) -> Result<Vec<(u8, Vec<u8>)>> {
    let as_form =
        |form: u8| fields::to_form(surface, field, form, bytes).map(|bytes| (form, bytes));
    match field {
        Field::Indices | Field::Levels => Ok(vec![as_form(DIFFERENCES)?]),
        Field::Colours => {
            let entropy = |(_, planes): &(u8, Vec<u8>)| -> f64 {
                planes.chunks(surface.blocks()).map(|plane| Histogram::of(plane).entropy()).sum()
            };
            let (plain, less_green) = (as_form(DIFFERENCES)?, as_form(LESS_GREEN)?);
            let predicted = if entropy(&less_green) < entropy(&plain) { less_green } else { plain };
            let mut forms = vec![as_form(YCOCG)?, predicted];
            if with_components {
                forms.push(as_form(COMPONENTS)?);
            }
            Ok(forms)
        }
        _ => Ok(Vec::new()),
    }
}

fn encode_form(
    planes: &mut PlaneEncoder,
    surface: Surface,
    field: Field,
    form: u8,
    bytes: &[u8],
    out: &mut Vec<u8>,
) -> Result<f64> {
    let mut cycles = if form == PLAIN { 0.0 } else { costs::TEXTURE_PASS * bytes.len() as f64 };
    let put = &mut |plane: &[u8], shape: &[usize], out: &mut Vec<u8>| {
        planes.put(plane, shape, out).map(|more| cycles += more)
    };
    fields::write(surface, field, form, bytes, put, out)?;
    Ok(cycles)
}
