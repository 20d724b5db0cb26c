//! Chooses between whole steps and wavelets, and codes as few of them in full as it can.

use super::packets::{self, Packets};
use super::quantizer::Quantizer;
use super::rms::{self, Budget};
use super::sample::Mosaic;
use super::subbands;
use super::trial::{Scratch, Trial};
use crate::nested::Inner;
use crate::settings::{Family, Settings};
use floatpress_codec::lossy::subbands::{MOST_VALUES, step_code};
use floatpress_codec::{Chunk, Result};

/// Under so many values, the header of a wavelet outweighs what it saves.
const FEWEST_FOR_WAVELETS: usize = 256;

/// The step of subbands, as a share of that of values.
const SUBBAND_STEP: f64 = 0.95;

/// What the decoded values must meet.
#[derive(Clone, Copy)]
pub(super) struct Goal<'a> {
    /// Its tolerance, and its step, which under a budget is only the first to be tried.
    pub quantizer: Quantizer<'a>,
    pub budget: Option<Budget>,
    /// Whether only whole steps will do.
    pub is_stable: bool,
}

pub(super) fn encode(
    inner: &mut Inner,
    scratch: &mut Scratch,
    chunk: Chunk,
    mosaic: Option<&Mosaic>,
    goal: Goal,
) -> Result<Option<Trial>> {
    let (settings, count, quantizer) = (inner.settings, chunk.spec.count(), goal.quantizer);
    let effort = &settings.effort.lossy;
    let Some(wavelets) = effort.wavelets.as_ref().filter(|_| {
        !goal.is_stable
            && settings.family == Family::Any
            && (FEWEST_FOR_WAVELETS..=MOST_VALUES).contains(&count)
    }) else {
        return steps(inner, scratch, chunk, goal);
    };
    let (plain, transformed);
    if packets::is_coarse(quantizer.tolerance.kept, quantizer.curve, quantizer.step) {
        let size = |part: Chunk| Ok(quantizer.encode(inner, scratch, part, None)?.payload.len());
        let estimate = mosaic.map(|mosaic| mosaic.estimate(chunk, size)).transpose()?;
        let grid = (quantizer.curve, quantizer.step);
        let packets =
            Packets::analyze(scratch, chunk, quantizer.tolerance, grid, &wavelets.packets);
        let own = packets.estimate();
        transformed = match goal.budget {
            _ if estimate.is_some_and(|steps| own > wavelets.hopeless * steps) => None,
            Some(budget) => packets.within_budget(inner, scratch, budget, effort.rms)?,
            None => Some(packets.within_tolerance(inner, scratch, &wavelets.packets)?),
        };
        if let (Some(steps), Some(trial)) = (estimate, &transformed)
            && steps > wavelets.hopeless * trial.payload.len() as f64
        {
            return Ok(transformed);
        }
        plain = steps(inner, scratch, chunk, goal)?;
    } else {
        plain = steps(inner, scratch, chunk, goal)?;
        let bits = plain.as_ref().map_or(usize::MAX, |plain| 8 * plain.payload.len() / count);
        if goal.budget.is_some() || bits >= wavelets.most_bits_for_subbands {
            return Ok(plain);
        }
        let Quantizer { curve, step, tolerance } = quantizer;
        let mut subbands = subbands::analyze(scratch, chunk, tolerance.kept, curve, step, step);
        subbands.steps = vec![step_code(step * SUBBAND_STEP)];
        transformed = quantizer.encode_behind(&subbands, inner, scratch, chunk)?;
    }
    let size = |trial: &Option<Trial>| trial.as_ref().map_or(f64::MAX, |t| t.payload.len() as f64);
    Ok(if size(&transformed) < wavelets.most_share * size(&plain) { transformed } else { plain })
}

fn steps(
    inner: &mut Inner,
    scratch: &mut Scratch,
    chunk: Chunk,
    goal: Goal,
) -> Result<Option<Trial>> {
    let effort = &inner.settings.effort.lossy;
    let quantizer = match goal.budget {
        Some(budget) => rms::steps(chunk, goal.quantizer, budget, effort.rms),
        None => Some(goal.quantizer),
    };
    let own = effort.steps.filter(|_| inner.settings.family == Family::Any);
    let settings = &Settings { effort: own.unwrap_or(inner.settings.effort), ..*inner.settings };
    let inner = &mut Inner { planner: inner.planner, settings };
    quantizer.map(|quantizer| quantizer.encode(inner, scratch, chunk, None)).transpose()
}
