//! Gives each block of a chunk the step with the least D + λR.
//!
//! The wavelet is nearly orthonormal, so a block's D and R follow from its own coefficients, and
//! blocks decide alone. Coefficients that are wider than a block form groups of their own.

use crate::kept::Kept;
use crate::mode::{MEAN_PER_RMS, nominal_step};
use crate::quantizer::Quantizer;
use crate::report::BlockBits;
use crate::subbands::{analyze, round_steps};
use crate::tolerance::Tolerance;
use crate::trial::{Scratch, Trial};
use crate::{multiples, sample};
use floatpress_codec::lossy::subbands::{
    Axis, MOST_VALUES, Subbands, for_each_row, step_code, step_of,
};
use floatpress_codec::{Chunk, Error, Result};
use floatpress_estimate::lagrange::{Allocator, Candidate};
use floatpress_map::Curve;
use floatpress_plan::Inner;
use floatpress_simd::doubles::magnitude;
use floatpress_simd::{Simd, Vector, dispatch, log2};
use floatpress_texture::rdo::Metric;
use std::f64::consts::LN_2;

/// A block holds about 2 to this power values of each channel.
const BLOCK_LOG2: u32 = 8;

/// The steps on offer, in quarters of an octave from the block's nominal one. That comes first,
/// so that it wins ties and flat regions share a step.
const OFFERS: [i16; 8] = [0, -1, 1, 2, 3, 4, 6, 8];
const CODES_PER_QUARTER: u16 = 4;

/// Coefficients whose levels have the same sum are taken to be spread alike.
const CLASSES: usize = 8;

/// The perceptual weight is 1 plus this in a flat block. It loses half of that where the variance
/// is the given share of the chunk's mean.
const SMOOTH_WEIGHT: f64 = 15.0;
const SMOOTH_SHARE: f64 = 1.0 / 16.0;

pub(crate) fn encode(
    inner: &mut Inner,
    scratch: &mut Scratch,
    chunk: Chunk,
    (kept, pad_bits): (&Kept, u8),
    lambda: f64,
    distortion: Metric,
) -> Result<Option<Trial>> {
    let nominal = nominal_step(lambda, distortion);
    if nominal < 1e-300 || chunk.spec.shape.is_empty() {
        return Ok(None);
    }
    if multiples::are_needed(chunk, kept, pad_bits) {
        return multiples::round(inner, chunk, kept, nominal / 2.0, pad_bits).map(Some);
    } else if chunk.spec.count() > MOST_VALUES {
        return Err(Error::usage("lambda needs chunks of at most 2^27 values"));
    }
    let mut subbands =
        analyze(scratch, chunk, kept, Curve::Linear, nominal, typical_step(chunk, kept));
    shape_blocks(&mut subbands.axes, chunk.spec.channels() > 1);
    let coefficients = scratch.coefficients.get(subbands.count());
    let weights = match distortion {
        Metric::Perceptual => perceptual_weights(&subbands, coefficients, nominal),
        _ => vec![1.0; subbands.axes.iter().map(|axis| axis.groups()).product()],
    };
    let mut groups: Vec<Group> =
        weights.iter().map(|&weight| Group::new(nominal / weight.sqrt())).collect();
    measure(&subbands, coefficients, &mut groups);

    // D and λ are both in units of the nominal step, where no square overflows.
    let unit = if distortion == Metric::Absolute { nominal } else { nominal * nominal };
    let (mut allocator, mut rates) = (Allocator::default(), Vec::new());
    for (group, weight) in groups.iter().zip(weights) {
        let candidates: [Candidate; OFFERS.len()] = std::array::from_fn(|offer| {
            let step = step_of(group.codes[offer]) / nominal;
            let squared = group.squared_steps[offer] * step * step;
            let harm = match distortion {
                Metric::Absolute => {
                    MEAN_PER_RMS * (squared * group.counts.iter().sum::<f64>()).sqrt()
                }
                _ => weight * squared,
            };
            Candidate::new(group.rate(offer), harm)
        });
        if allocator.add_block(&candidates).is_err() {
            return Ok(None);
        }
        rates.push(candidates.map(|candidate| candidate.rate));
    }
    let choices = allocator.allocate(lambda / unit).choices;
    subbands.steps =
        groups.iter().zip(&choices).map(|(group, &offer)| group.codes[offer]).collect();
    let bits = block_bits(
        &subbands.axes,
        rates.iter().zip(&choices).map(|(rates, &offer)| rates[offer]).collect(),
    );

    // Nothing is corrected; only what the subbands left out, or cannot reach, is an exception.
    let tolerance = Tolerance { absolute: nominal * 1e6, relative: 0.0, kept };
    let quantizer = Quantizer::new(Curve::Linear, (nominal * 1e30).min(f64::MAX), tolerance);
    let mut trial = quantizer.encode_behind(&subbands, inner, scratch, chunk)?;
    trial.iter_mut().zip([bits]).for_each(|(trial, bits)| trial.report.blocks.push(bits));
    Ok(trial)
}

/// A step to choose axes by. It does not depend on λ, so that neither do the blocks.
fn typical_step(chunk: Chunk, kept: &Kept) -> f64 {
    let mut values = sample::values(chunk, kept);
    values.sort_by(f64::total_cmp);
    values.dedup();
    let at = |eighths: usize| values.get(values.len() * eighths / 8).copied().unwrap_or_default();
    (at(6) / 256.0 - at(1) / 256.0).max(f64::MIN_POSITIVE)
}

/// Doubles the blocks along each transformed axis in turn, and then along the others.
fn shape_blocks(axes: &mut [Axis], has_channels: bool) {
    let (spatial, mut doublings) = (axes.len() - usize::from(has_channels), 0);
    for axis in &mut axes[..spatial] {
        axis.block = axis.levels.min(1);
        doublings += axis.block;
    }
    for _ in doublings..BLOCK_LOG2 {
        let growing = axes[..spatial].iter_mut().rev().filter(|axis| axis.blocks() > 1);
        if let Some(axis) = growing.min_by_key(|axis| (axis.levels == 0, axis.block)) {
            axis.block += 1;
        }
    }
}

/// What each step on offer would make of a group's coefficients.
struct Group {
    codes: [u16; OFFERS.len()],
    reciprocals: [f64; OFFERS.len()],
    /// The squared error, in units of each step.
    squared_steps: [f64; OFFERS.len()],
    /// By class: the coefficients, and the sum of their quantized magnitudes.
    counts: [f64; CLASSES],
    magnitudes: [[f64; OFFERS.len()]; CLASSES],
}

impl Group {
    fn new(nominal: f64) -> Self {
        // One ladder for every λ, so that a larger one offers no finer step.
        let rung = (step_code(nominal) + CODES_PER_QUARTER / 2) / CODES_PER_QUARTER;
        let codes = OFFERS.map(|offer| rung.saturating_add_signed(offer) * CODES_PER_QUARTER);
        let (reciprocals, zeros) = (codes.map(|code| step_of(code).recip()), [0.0; OFFERS.len()]);
        Self {
            codes,
            reciprocals,
            squared_steps: zeros,
            counts: [0.0; CLASSES],
            magnitudes: [zeros; CLASSES],
        }
    }

    /// The entropy of two-sided geometric distributions with each class's mean magnitude. It
    /// falls smoothly as the step grows.
    fn rate(&self, offer: usize) -> f64 {
        let class = |(count, sums): (&f64, &[f64; OFFERS.len()])| {
            let (sum, mean) = (sums[offer], sums[offer] / count);
            let root = (1.0 + mean * mean).sqrt();
            if sum > 0.0 {
                count * log2(mean + root) + sum * log2_1p((1.0 + 1.0 / (root + mean)) / mean)
            } else {
                0.0
            }
        };
        self.counts.iter().zip(&self.magnitudes).map(class).sum()
    }
}

/// log2(1 + x), also where the sum would round.
fn log2_1p(x: f64) -> f64 {
    if x < 1e-6 { x / LN_2 } else { log2(1.0 + x) }
}

/// Calls `visit` with each row of coefficients and two parts of their entries. An entry is the
/// group, shifted left by 8, plus the sum of the levels.
#[inline(always)]
fn walk(subbands: &Subbands, coefficients: &[f64], mut visit: impl FnMut(&[f64], usize, &[usize])) {
    let mut rest = coefficients;
    for_each_row(
        &subbands.tables(|level, group| group << 8 | level as usize),
        0,
        &mut |outer, entries| {
            visit(rest.split_off(..entries.len()).unwrap_or_default(), outer, entries);
        },
    );
}

fn measure(subbands: &Subbands, coefficients: &[f64], groups: &mut [Group]) {
    let finest = subbands.axes.iter().filter(|axis| axis.levels > 0).count();
    walk(subbands, coefficients, |row, outer, entries| {
        dispatch!(|simd| for (&coefficient, entry) in row.iter().zip(entries) {
            let (group, levels) = (&mut groups[(outer + entry) >> 8], (outer + entry) & 0xFF);
            let class = (levels - finest).min(CLASSES - 1);
            group.counts[class] += 1.0;
            for at in [0, 4] {
                let steps =
                    simd.splat(coefficient).fmul::<f64>(simd.load(&group.reciprocals[at..]));
                let whole = round_steps(simd, steps);
                let (error, squares) = (steps.fsub::<f64>(whole), &mut group.squared_steps[at..]);
                error.fmul::<f64>(error).fadd::<f64>(simd.load(squares)).store(squares);
                let sums = &mut group.magnitudes[class][at..];
                magnitude(simd, whole).fadd::<f64>(simd.load(sums)).store(sums);
            }
        });
    });
}

/// Weights by each block's detail. A group that is wider than a block takes the most.
fn perceptual_weights(subbands: &Subbands, coefficients: &[f64], unit: f64) -> Vec<f64> {
    let mut energies = vec![0.0; subbands.axes.iter().map(|axis| axis.groups()).product()];
    let local =
        |axis: &Axis| (0..axis.groups()).map(|group| usize::from(group == axis.blocks())).collect();
    walk(subbands, coefficients, |row, outer, entries| {
        for (coefficient, entry) in row.iter().zip(entries) {
            energies[(outer + entry) >> 8] += (coefficient / unit) * (coefficient / unit);
        }
    });
    let (mut groups, mut blocks) = (energies.iter_mut(), 0);
    for_each_row(&subbands.axes.iter().map(local).collect::<Vec<_>>(), 0, &mut |outer, entries| {
        for (entry, energy) in entries.iter().zip(&mut groups) {
            if outer + entry == 0 { blocks += 1 } else { *energy = 0.0 }
        }
    });
    let smooth =
        (SMOOTH_SHARE * energies.iter().sum::<f64>() / f64::from(blocks)).max(f64::MIN_POSITIVE);
    energies
        .iter()
        .map(|energy| 1.0 + SMOOTH_WEIGHT / (1.0 + (energy / smooth).min(f64::MAX)))
        .collect()
}

/// The bits of each block, with those of the wider groups shared among the blocks that they span.
fn block_bits(axes: &[Axis], mut bits: Vec<f64>) -> BlockBits {
    let mut stride = 1;
    for axis in axes.iter().rev() {
        if axis.groups() > axis.blocks() {
            let slabs = bits
                .chunks(axis.groups() * stride)
                .map(|slab| slab.split_at(axis.blocks() * stride));
            let shared = slabs.flat_map(|(own, wide)| {
                own.iter()
                    .zip(wide.iter().cycle())
                    .map(|(own, wide)| own + wide / axis.blocks() as f64)
            });
            bits = shared.collect();
        }
        stride *= axis.blocks();
    }
    let columns =
        axes.iter().rev().map(|axis| axis.blocks()).find(|&blocks| blocks > 1).unwrap_or(1);
    BlockBits::unplaced(columns, bits.into_iter().map(|bits| bits as f32).collect())
}
