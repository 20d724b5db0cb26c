//! Hands a chunk to the coding that its kind of loss needs, and keeps it exact if that is smaller.

use crate::balance::Balance;
use crate::choice::{self, Goal};
use crate::effort::{Effort, Settings};
use crate::kept::Kept;
use crate::markers::Scrutiny;
use crate::mode::Mode;
use crate::report::LossReport;
use crate::request::Request;
use crate::sample::Mosaic;
use crate::trial::{Scratch, Trial};
use crate::{allocate, bounded, maps, multiples, rms, texture};
use floatpress_codec::{Chunk, Encode, Result, Role};
use floatpress_plan::{Inner, Planner};
use floatpress_texture::Format;

/// Both parts of a complex number may err at once, so each gets this share of a bound. It is under
/// the root of a half by more than rounding can undo.
const SHARE_OF_A_PART: f64 = 0.7;

/// A chunk is not also coded exactly if a sample puts that at so many times the lossy size.
const HOPELESS_EXACT: f64 = 1.5;

/// Encodes chunks with a loss, keeping its scratch space between them.
#[derive(Default)]
pub struct Coder {
    scratch: Scratch,
}

impl Coder {
    /// Appends the chunk's payload, which is the lossless one unless losing makes it smaller.
    pub fn encode(
        &mut self,
        planner: &mut Planner,
        chunk: Chunk,
        request: Request,
        settings: &Settings,
        out: &mut Vec<u8>,
    ) -> Result<LossReport> {
        let mut exact = LossReport::default();
        let trial = match (request.mode, Format::from_name(chunk.type_name)) {
            _ if chunk.data.is_empty() => None,
            // The changed blocks are a chunk like any other, and lie in no lossy payload.
            (Mode::Lambda(lambda, metric), Some(format)) => {
                let whole = &mut |blocks: Chunk, _: Role, out: &mut Vec<u8>| {
                    planner.encode(blocks, &settings.exact, out)
                };
                texture::encode(whole, chunk, format, lambda, metric)?
            }
            _ => planner.inside(settings.exact, |inner| {
                attempt(inner, settings.effort, &mut self.scratch, chunk, request, &mut exact)
            })?,
        };
        let start = out.len();
        if !trial.as_ref().is_some_and(|trial| trial.is_unrivalled) {
            planner.encode(chunk, &settings.exact, out)?;
        }
        Ok(keep_smaller(trial, exact, chunk, request, out, start))
    }
}

/// The payload of numbers under the request, unless that can lose nothing. `exact` becomes the report
/// for the chunk as it is.
fn attempt(
    inner: &mut Inner,
    effort: &Effort,
    scratch: &mut Scratch,
    chunk: Chunk,
    request: Request,
    exact: &mut LossReport,
) -> Result<Option<Trial>> {
    let (mosaic, Request { mode, classes, pad_bits, .. }) = (Mosaic::of(chunk), request);
    let mut trial = if let Mode::Map(map) = mode {
        Some(maps::encode(inner, scratch, chunk, request, map, exact)?)
    } else if let Some(kept) = Kept::survey(chunk, classes, Scrutiny::of(mode)) {
        kept.describe(exact);
        match mode {
            Mode::Lambda(lambda, metric) => {
                allocate::encode(inner, scratch, chunk, (&kept, pad_bits), lambda, metric)?
            }
            _ => within_bound(inner, effort, scratch, chunk, mosaic.as_ref(), request, kept)?,
        }
    } else {
        None
    };
    if let (Some(trial), Some(mosaic)) = (&mut trial, mosaic) {
        let exact = mosaic.estimate(chunk, |part| {
            let mut payload = Vec::new();
            inner.encode(part, Role::Values, &mut payload).map(|()| payload.len())
        })?;
        trial.is_unrivalled = exact > HOPELESS_EXACT * trial.payload.len() as f64;
    }
    Ok(trial)
}

fn within_bound(
    inner: &mut Inner,
    effort: &Effort,
    scratch: &mut Scratch,
    chunk: Chunk,
    mosaic: Option<&Mosaic>,
    request: Request,
    mut kept: Kept,
) -> Result<Option<Trial>> {
    let Request { mode, classes, is_stable, pad_bits, .. } = request;
    let (bound, relative) = match mode.within(kept.range) {
        Mode::Absolute(bound) | Mode::Rms(bound) if bound > 0.0 => (bound, 0.0),
        Mode::Relative(bound) => (0.0, bound),
        _ => return Ok(None),
    };
    if multiples::are_needed(chunk, &kept, pad_bits) {
        return multiples::round(inner, chunk, &kept, bound, pad_bits).map(Some);
    }
    let bound = bound * if classes.is_complex { SHARE_OF_A_PART } else { 1.0 };
    // A bound on each error is one on their rms too, and rewrites cannot wear it down.
    let is_rms = matches!(mode, Mode::Rms(_)) && !is_stable;
    let budget = is_rms.then(|| rms::Budget::new(chunk, &kept, bound)).flatten();
    kept.zeros |= budget.is_none();
    let mut quantizer = match budget {
        Some(budget) => rms::even_steps(&kept, budget),
        None if relative > 0.0 => bounded::relative(chunk, &kept, relative, is_stable),
        None if chunk.spec.element.is_float() => bounded::absolute(chunk, &kept, bound, is_stable),
        None if bound < 1.0 => return Ok(None),
        None => bounded::absolute(chunk, &kept, (bound as u64) as f64 + 0.5, is_stable),
    };
    // A stable grid must not depend on the values. A relative bound holds for totals as it is.
    quantizer.balance = (!is_stable && relative == 0.0).then(|| Balance::new(chunk, &kept));
    let goal = Goal { quantizer, budget, is_stable, array_bytes: request.section.source_bytes() };
    let trial = choice::encode(inner, effort, scratch, chunk, mosaic, goal)?;
    if chunk.spec.element.is_float() || kept.limits.is_empty() || budget.is_some() {
        return Ok(trial);
    }
    let rounded = multiples::round(inner, chunk, &kept, bound, pad_bits)?;
    Ok(trial.into_iter().chain([rounded]).min_by_key(|trial| trial.payload.len()))
}

/// Replaces the lossless payload, which is in `out` from `start` on unless the trial is unrivalled,
/// if the trial's is smaller.
fn keep_smaller(
    trial: Option<Trial>,
    LossReport { mut valid_values, range, .. }: LossReport,
    chunk: Chunk,
    request: Request,
    out: &mut Vec<u8>,
    start: usize,
) -> LossReport {
    let mut values = chunk.spec.count() as u64;
    if let Some(format) =
        Format::from_name(chunk.type_name).filter(|_| request.changes_blocks(chunk))
    {
        values = texture::values(format, values);
        valid_values = values;
    }
    let mut report = LossReport::default();
    if let Some(Trial { payload, report: lossy, is_unrivalled }) = trial {
        if is_unrivalled || payload.len() < out.len() - start {
            out.truncate(start);
            out.extend(payload);
            report = lossy;
        } else if lossy.max_error == 0.0 {
            report = lossy;
        }
    }
    for blocks in &mut report.blocks {
        blocks.section.clone_from(&request.section.name);
        blocks.start.clone_from(&request.region.start);
    }
    LossReport { values, valid_values, range, ..report }
}
