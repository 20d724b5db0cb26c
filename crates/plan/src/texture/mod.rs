//! Splits GPU texture blocks into planes, and chooses a form for each field.

mod planes;

use crate::nested::Inner;
use floatpress_codec::texture::fields::{self, COMPONENTS, DIFFERENCES, LESS_GREEN, PLAIN, YCOCG};
use floatpress_codec::texture::{Surface, modes};
use floatpress_codec::{Chunk, Error, Result};
use floatpress_estimate::Histogram;
use floatpress_texture::bc7::{self, Step};
use floatpress_texture::{Field, Format, bc6h};
use planes::{Coded, PlaneEncoder};

/// With fewer blocks, the planes' headers cost more than a split saves.
const FEWEST_BLOCKS: usize = 32;

/// The time to rebuild a block from its planes.
const BC6H_CYCLES: f64 = 40.0;
const BC7_CYCLES: f64 = 15.0;

/// The time that each byte takes to undo its form, or to join the fields.
const PASS_CYCLES: f64 = 0.5;

/// The chunk's surface, if it holds enough blocks of a format that has a split.
pub(crate) fn surface(chunk: Chunk) -> Option<Surface> {
    let surface = Surface::of(Format::from_name(chunk.type_name)?, chunk.spec)?;
    (surface.blocks() >= FEWEST_BLOCKS).then_some(surface)
}

/// Appends a payload, ID included, and returns the cycles that decoding it should take. `split` is
/// scratch space.
pub(crate) fn encode(
    split: &mut Vec<u8>,
    inner: &mut Inner,
    surface: Surface,
    blocks: &[u8],
    out: &mut Vec<u8>,
) -> Result<f64> {
    let planes = &mut PlaneEncoder::new(inner);
    surface.write(out);
    match surface.format {
        Format::Bc6h | Format::Bc7 => encode_modes(planes, surface, blocks, split, out),
        _ => encode_fields(planes, surface, blocks, split, out),
    }
}

fn encode_modes(
    planes: &mut PlaneEncoder,
    surface: Surface,
    blocks: &[u8],
    split: &mut Vec<u8>,
    out: &mut Vec<u8>,
) -> Result<f64> {
    let (plan, shapes, block_cycles) = if surface.format == Format::Bc7 {
        let plan = bc7::split(blocks, Step::Subtract, split).map_err(Error::usage)?;
        (plan.to_bytes(), plan.plane_shapes(), BC7_CYCLES)
    } else {
        let plan = bc6h::split(blocks, split).map_err(Error::usage)?;
        (plan.to_bytes(), plan.plane_shapes(), BC6H_CYCLES)
    };
    let mut cycles = block_cycles * surface.blocks() as f64;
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
    let (mut rest, mut cycles) = (&split[..], PASS_CYCLES * blocks.len() as f64);
    for &field in surface.format.fields() {
        let bytes;
        (bytes, rest) = rest.split_at(surface.blocks() * field.bytes());
        let mut best = encode_form(planes, surface, field, PLAIN, bytes)?;
        for (form, changed) in other_forms(surface, field, bytes, planes.tries_native())? {
            let coded = encode_form(planes, surface, field, form, &changed)?;
            if planes.score(&coded) < planes.score(&best) {
                best = coded;
            }
        }
        out.extend(best.bytes);
        cycles += best.cycles;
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
) -> Result<Coded> {
    let mut cycles = if form == PLAIN { 0.0 } else { PASS_CYCLES * bytes.len() as f64 };
    let put = &mut |plane: &[u8], shape: &[usize], out: &mut Vec<u8>| {
        planes.put(plane, shape, out).map(|more| cycles += more)
    };
    let mut coded = Vec::new();
    fields::write(surface, field, form, bytes, put, &mut coded)?;
    Ok(Coded { bytes: coded, cycles })
}
