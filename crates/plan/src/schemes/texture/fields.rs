//! BC1 to BC5: a form for each field of the blocks.

use super::planes::PlaneEncoder;
use crate::contest::Contest;
use crate::costs;
use floatpress_codec::texture::Surface;
use floatpress_codec::texture::fields::{self, *};
use floatpress_codec::{Error, Result};
use floatpress_estimate::Histogram;
use floatpress_texture::Field;

/// A sample has runs of so many blocks, and up to so many of them. Fewer misjudge a small surface.
const RUN_BLOCKS: usize = 64;
const SAMPLE_RUNS: usize = 32;

pub(super) fn encode(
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
        cycles += encode_field(planes, surface, field, bytes, out)?;
    }
    Ok(cycles)
}

fn encode_field(
    planes: &mut PlaneEncoder,
    surface: Surface,
    field: Field,
    bytes: &[u8],
    out: &mut Vec<u8>,
) -> Result<f64> {
    let mut contest = Contest::new(planes.field_judge, out);
    for form in forms(planes, surface, field, bytes)? {
        contest.enter(|out| encode_form(planes, surface, field, form, bytes, out))?;
    }
    if field == LEVEL_INDICES && planes.has_huffman() && may_shrink(&contest, surface) {
        contest.enter(|out| encode_coarse_and_fine(planes, surface, bytes, out))?;
    }
    Ok(contest.finish().map_or(0.0, |cost| cost.cycles))
}

/// Indices that take under a byte for each block repeat too much for another form to matter.
fn may_shrink(contest: &Contest, surface: Surface) -> bool {
    contest.best().is_none_or(|best| best.bytes > surface.blocks() as f64)
}

/// The forms that are worth a trial: those that keep repeats, and the likeliest of those that predict.
fn forms(planes: &PlaneEncoder, surface: Surface, field: Field, bytes: &[u8]) -> Result<Vec<u8>> {
    let likeliest = |forms: &[u8]| likeliest(surface, field, bytes, forms);
    let mut forms = match field {
        Field::Colours => vec![PLAIN, YCOCG, likeliest(&[DIFFERENCES, LESS_GREEN, LESS_RED])?],
        Field::Indices if planes.has_huffman() => {
            vec![SQUARES, likeliest(&[DIFFERENCES, COLUMN_DIFFERENCES, SQUARE_PLANES])?]
        }
        Field::Indices | Field::Levels => vec![PLAIN, DIFFERENCES],
        _ => vec![PLAIN],
    };
    match field {
        Field::Colours if planes.tries_native() => forms.push(COMPONENTS),
        Field::Indices if planes.tries_native() => forms.push(PLAIN),
        _ => {}
    }
    Ok(forms)
}

/// Of forms that have a plane for each byte, the one with the least entropy on a sample.
fn likeliest(surface: Surface, field: Field, bytes: &[u8], forms: &[u8]) -> Result<u8> {
    // Two rows: runs of blocks, under the runs that they are predicted from.
    let (width, back) = (field.bytes(), surface.distance_above());
    let predicted = surface.blocks() - back;
    let run = RUN_BLOCKS.min(predicted);
    let runs = SAMPLE_RUNS.min(predicted / run);
    // Each run lies further on in its stretch, so that they do not all fall in the same columns.
    let stretch = predicted / runs;
    let start = |at: usize| at * stretch + at * run % (stretch - run + 1);
    let starts = [0, back].into_iter().flat_map(|row| (0..runs).map(move |at| start(at) + row));
    let sample = starts.map(|at| &bytes[at * width..][..run * width]).collect::<Vec<_>>().concat();
    let (columns, mut best) = (runs * run, (f64::INFINITY, forms[0]));
    for &form in forms {
        let planes = fields::to_form(surface.resized(2, columns), field, form, &sample)?;
        let second_rows = planes.chunks(columns).skip(1).step_by(2);
        let entropy: f64 = second_rows.map(|row| Histogram::of(row).entropy()).sum();
        if entropy < best.0 {
            best = (entropy, form);
        }
    }
    Ok(best.1)
}

fn encode_form(
    planes: &mut PlaneEncoder,
    surface: Surface,
    field: Field,
    form: u8,
    bytes: &[u8],
    out: &mut Vec<u8>,
) -> Result<f64> {
    let changed =
        (form != PLAIN).then(|| fields::to_form(surface, field, form, bytes)).transpose()?;
    let mut cycles = changed.as_ref().map_or(0.0, |bytes| costs::TEXTURE_PASS * bytes.len() as f64);
    let put = &mut |plane: &[u8], shape: &[usize], out: &mut Vec<u8>| {
        planes.put(plane, shape, out).map(|more| cycles += more)
    };
    fields::write(surface, field, form, changed.as_deref().unwrap_or(bytes), put, out)?;
    Ok(cycles)
}

fn encode_coarse_and_fine(
    planes: &mut PlaneEncoder,
    surface: Surface,
    bytes: &[u8],
    out: &mut Vec<u8>,
) -> Result<f64> {
    let [coarse, fine] = fields::start_coarse_and_fine(bytes, out)?;
    let cycles = encode_field(planes, surface, Field::Indices, &coarse, out)?;
    let more = planes.put(&fine, &surface.shape(2), out)?;
    Ok(cycles + more + costs::TEXTURE_PASS * bytes.len() as f64)
}
