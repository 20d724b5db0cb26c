//! Codes a chunk as quantized wavelet packets.

mod check;
mod continuation;
mod field;
mod tree;

pub(crate) use field::Analysis;
pub(super) use field::{DEAD_ZONE, is_coarse};
pub(crate) use tree::Search as TreeSearch;

use super::rms::{self, Budget};
use super::tolerance::Tolerance;
use super::trial::{Scratch, Trial};
use crate::balance::Balance;
use crate::quantizer::Quantizer;
use check::{Verdict, check};
use field::Field;
use floatpress_codec::lossy::masked;
use floatpress_codec::lossy::packets::{Coefficients, Corrections, Recipe, Scale, synthesize};
use floatpress_codec::{Chunk, Encode, Result};

/// Under a bound, the best unit of coefficients is about this many steps, over the fourth root of
/// the bits of a value. The fewer coefficients there are, the further errors stay under the bound.
const UNIT_AT_ONE_BIT: f64 = 0.95;
const UNITS: [f64; 2] = [0.8, 3.0];
/// A search multiplies or divides it by this, at most so many times.
const UNIT_FACTOR: f64 = 1.18;
const MOST_TURNS: usize = 10;

/// Beyond so many steps, a shift would have most values corrected.
const LARGEST_SHIFT: f64 = 0.5;

/// Corrections that are rarer than one in so many values are always listed.
const RAREST_DENSE: usize = 32;

/// Under so many bits for each value, the adaptive coder skips most and so is quick.
const LEAST_NESTED_BITS: f64 = 0.5;
/// Under so many values, the tables of the lossless pipelines cost too much.
const FEWEST_NESTED: usize = 1 << 17;

/// How hard packets are tried.
#[derive(Debug)]
pub(crate) struct Effort {
    pub analysis: Analysis,
    /// Under a bound, the search for a unit ends after so many that are no better.
    pub patience: usize,
    /// In an array of so many bytes, coefficients go to the lossless pipelines. Those are larger than
    /// the adaptive coder by up to a tenth, and several times as quick.
    pub shortest_nested: u64,
}

/// A chunk whose coefficients are in the scratch space.
pub(super) struct Packets<'a> {
    chunk: Chunk<'a>,
    tolerance: Tolerance<'a>,
    balance: Option<Balance>,
    field: Field,
    is_nested: bool,
}

/// The parts of a payload, for one unit.
struct Attempt {
    scale: Scale,
    coefficients: Coefficients,
    corrections: Corrections,
    verdict: Verdict,
}

impl Attempt {
    fn size(&self, element_size: usize) -> usize {
        self.coefficients.size()
            + self.corrections.size()
            + self.verdict.missed.len() * element_size
    }
}

impl<'a> Packets<'a> {
    /// The values must be [coarse](is_coarse) at the steps of this quantizer, by which they are corrected.
    pub fn analyze(
        scratch: &mut Scratch,
        chunk: Chunk<'a>,
        Quantizer { curve, step, tolerance, balance, .. }: Quantizer<'a>,
        array_bytes: u64,
        effort: &Effort,
    ) -> Self {
        let field = Field::analyze(scratch, chunk, tolerance.kept, (curve, step), &effort.analysis);
        let count = chunk.spec.count();
        let is_nested = array_bytes >= effort.shortest_nested
            && count >= FEWEST_NESTED
            && field.bits >= LEAST_NESTED_BITS * count as f64;
        Self { chunk, tolerance, balance, field, is_nested }
    }

    /// About the bytes that the coefficients take.
    pub fn estimate(&self) -> f64 {
        self.field.bits / 8.0
    }

    /// Keeps the tolerance, with the unit that leaves the fewest bytes.
    pub fn within_tolerance(
        self,
        inner: &mut dyn Encode,
        scratch: &mut Scratch,
        effort: &Effort,
    ) -> Result<Trial> {
        let size = self.chunk.spec.element.size();
        let bits = self.field.bits / self.chunk.spec.count() as f64;
        let first = (UNIT_AT_ONE_BIT / bits.sqrt().sqrt()).clamp(UNITS[0], UNITS[1]);
        let mut best = self.attempt(inner, scratch, first)?;
        for factor in [UNIT_FACTOR, UNIT_FACTOR.recip()] {
            let (mut unit, mut last_gain) = (first, 0);
            for turn in 1..=MOST_TURNS {
                if turn > last_gain + effort.patience {
                    break;
                }
                unit *= factor;
                let attempt = self.attempt(inner, scratch, unit)?;
                if attempt.size(size) < best.size(size) {
                    (best, last_gain) = (attempt, turn);
                }
            }
            if last_gain > 0 {
                break;
            }
        }
        self.finish(inner, best)
    }

    /// Keeps the budget, with the widest unit that does.
    pub fn within_budget(
        self,
        inner: &mut dyn Encode,
        scratch: &mut Scratch,
        budget: Budget,
        search: rms::Search,
    ) -> Result<Option<Trial>> {
        let measure = |unit| {
            let scale = self.field.quantize(scratch, unit);
            let checked = self.check(scratch, scale);
            Some((budget.used(&checked.1.report), checked))
        };
        let Some((unit, (scale, verdict))) = search.widest(1.0, measure) else { return Ok(None) };
        let (_, coefficients) = self.code(inner, scratch, unit)?;
        let corrections = self.corrections(scratch, &verdict);
        self.finish(inner, Attempt { scale, coefficients, corrections, verdict }).map(Some)
    }

    fn attempt(&self, inner: &mut dyn Encode, scratch: &mut Scratch, unit: f64) -> Result<Attempt> {
        let (scale, coefficients) = self.code(inner, scratch, unit)?;
        let (scale, verdict) = self.check(scratch, scale);
        let corrections = self.corrections(scratch, &verdict);
        Ok(Attempt { scale, coefficients, corrections, verdict })
    }

    fn code(
        &self,
        inner: &mut dyn Encode,
        scratch: &mut Scratch,
        unit: f64,
    ) -> Result<(Scale, Coefficients)> {
        let (scale, shape) = (self.field.quantize(scratch, unit), self.chunk.spec.shape);
        let coefficients = match self.is_nested {
            true => Coefficients::nested(inner, shape, &mut scratch.codec)?,
            false => Coefficients::adaptive(&self.field.axes, shape, &mut scratch.codec),
        };
        Ok((scale, coefficients))
    }

    /// Decodes the whole coefficients in `scratch`, and judges the result. The scale is shifted
    /// if that keeps the total.
    fn check(&self, scratch: &mut Scratch, scale: Scale) -> (Scale, Verdict) {
        let (spec, codec) = (self.chunk.spec, &mut scratch.codec);
        let whole = codec.work.take(spec.count());
        let output = synthesize(&self.field.axes, spec.shape, whole, &mut codec.lifting);
        let judge =
            |scale| (scale, check(self.chunk, &self.field.mask, output, scale, self.tolerance));
        let plain = judge(scale);
        let gain = plain.1.report.signed_error;
        let balance = self.balance.filter(|balance| balance.is_upset(scale.step, &plain.1.report));
        let shifted = balance.and_then(|balance| {
            balance.seek(scale.step, gain, LARGEST_SHIFT, |share| {
                let shifted = judge(Scale { shift: -gain.signum() as f32 * share, ..scale });
                (shifted.1.report.signed_error, shifted)
            })
        });
        shifted.map_or(plain, |(_, shifted)| shifted)
    }

    fn corrections(&self, scratch: &mut Scratch, verdict: &Verdict) -> Corrections {
        let (list, spec) = (&verdict.corrections, self.chunk.spec);
        let listed = Corrections::listed(list, &mut scratch.codec.adaptive);
        let dense = (!self.is_nested && list.len() > spec.count() / RAREST_DENSE)
            .then(|| Corrections::dense(list, spec.shape, &mut scratch.codec));
        dense.filter(|dense| dense.size() < listed.size()).unwrap_or(listed)
    }

    fn finish(mut self, inner: &mut dyn Encode, attempt: Attempt) -> Result<Trial> {
        let (Attempt { scale, coefficients, corrections, verdict }, mut payload) =
            (attempt, vec![]);
        Recipe {
            axes: &self.field.axes,
            scale,
            coefficients: &coefficients,
            corrections: &corrections,
        }
        .write(self.chunk.spec, &mut payload);
        verdict.missed.iter().for_each(|&at| self.field.mask[at] = 1);
        masked::wrap(&mut payload, self.chunk, &mut self.field.mask, inner)?;
        Ok(Trial::new(payload, verdict.report))
    }
}
