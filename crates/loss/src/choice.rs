//! Chooses between whole steps and wavelets, and codes as few of them in full as it can.

use crate::effort::Effort;
use crate::packets::{self, Packets};
use crate::quantizer::Quantizer;
use crate::rms::{self, Budget};
use crate::sample::Mosaic;
use crate::subbands;
use crate::trial::{Scratch, Trial};
use floatpress_codec::lossy::subbands::{MOST_VALUES, step_code};
use floatpress_codec::{Chunk, Result};
use floatpress_plan::Family;
use floatpress_plan::Inner;

/// Under so many values, the header of a wavelet outweighs what it saves.
const FEWEST_FOR_WAVELETS: usize = 256;

/// The step of subbands, as a share of that of values.
const SUBBAND_STEP: f64 = 0.95;

/// A mosaic has seams, which make whole steps look larger by between these factors. Where they take
/// few bits, it may also have met more than its share of them: so many for each value.
const SEAMS: [f64; 2] = [1.1, 1.5];
const LUCK_IN_BITS: f64 = 0.15;

/// What the decoded values must meet.
#[derive(Clone, Copy)]
pub(crate) struct Goal<'a> {
    /// Its tolerance, and its step, which under a budget is only the first to be tried.
    pub quantizer: Quantizer<'a>,
    pub budget: Option<Budget>,
    /// Whether only whole steps will do.
    pub is_stable: bool,
    /// The size of the array that the chunk is part of.
    pub array_bytes: u64,
}

pub(crate) fn encode(
    inner: &mut Inner,
    effort: &Effort,
    scratch: &mut Scratch,
    chunk: Chunk,
    mosaic: Option<&Mosaic>,
    goal: Goal,
) -> Result<Option<Trial>> {
    let (settings, count, quantizer) = (inner.settings(), chunk.spec.count(), goal.quantizer);
    let Some(wavelets) = effort.wavelets.as_ref().filter(|_| {
        !goal.is_stable
            && settings.family == Family::Any
            && (FEWEST_FOR_WAVELETS..=MOST_VALUES).contains(&count)
    }) else {
        return steps(inner, effort, scratch, chunk, goal);
    };
    let (plain, transformed);
    if packets::is_coarse(quantizer.tolerance.kept, quantizer.curve, quantizer.step) {
        let rough = Quantizer { balance: None, ..quantizer };
        let size = |part: Chunk| Ok(code_steps(inner, effort, scratch, part, rough)?.payload.len());
        let estimate = mosaic.map(|mosaic| mosaic.estimate(chunk, size)).transpose()?;
        let packets =
            Packets::analyze(scratch, chunk, quantizer, goal.array_bytes, &wavelets.packets);
        let own = packets.estimate();
        transformed = match goal.budget {
            _ if estimate.is_some_and(|steps| own > wavelets.hopeless * steps / SEAMS[0]) => None,
            Some(budget) => packets.within_budget(inner, scratch, budget, effort.rms)?,
            None => Some(packets.within_tolerance(inner, scratch, &wavelets.packets)?),
        };
        if let (Some(steps), Some(trial)) = (estimate, &transformed)
            && steps / SEAMS[1] - LUCK_IN_BITS / 8.0 * count as f64
                > wavelets.hopeless * trial.payload.len() as f64
        {
            return Ok(transformed);
        }
        plain = steps(inner, effort, scratch, chunk, goal)?;
    } else {
        plain = steps(inner, effort, scratch, chunk, goal)?;
        let bits = plain.as_ref().map_or(usize::MAX, |plain| 8 * plain.payload.len() / count);
        if goal.budget.is_some() || bits >= wavelets.most_bits_for_subbands {
            return Ok(plain);
        }
        let Quantizer { curve, step, tolerance, .. } = quantizer;
        let mut subbands = subbands::analyze(scratch, chunk, tolerance.kept, curve, step, step);
        subbands.steps = vec![step_code(step * SUBBAND_STEP)];
        transformed = quantizer.encode_behind(&subbands, inner, scratch, chunk)?;
    }
    let size = |trial: &Option<Trial>| trial.as_ref().map_or(f64::MAX, |t| t.payload.len() as f64);
    Ok(if size(&transformed) < wavelets.most_share * size(&plain) { transformed } else { plain })
}

fn steps(
    inner: &mut Inner,
    effort: &Effort,
    scratch: &mut Scratch,
    chunk: Chunk,
    goal: Goal,
) -> Result<Option<Trial>> {
    let quantizer = match goal.budget {
        Some(budget) => rms::steps(chunk, goal.quantizer, budget, effort.rms),
        None => Some(goal.quantizer),
    };
    quantizer.map(|quantizer| code_steps(inner, effort, scratch, chunk, quantizer)).transpose()
}

fn code_steps(
    inner: &mut Inner,
    effort: &Effort,
    scratch: &mut Scratch,
    chunk: Chunk,
    quantizer: Quantizer,
) -> Result<Trial> {
    let own = match effort.crowded_steps {
        Some(crowded) if quantizer.is_crowded(chunk) => Some(crowded),
        _ => effort.steps,
    };
    let mut settings = inner.settings();
    if let Some(own) = own.filter(|_| settings.family == Family::Any) {
        settings.effort = own;
    }
    quantizer.encode(&mut inner.with(settings), scratch, chunk, None)
}
