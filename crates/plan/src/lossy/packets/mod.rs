//! Codes a chunk as quantized wavelet packets.

mod check;
mod field;
mod tree;

pub(crate) use field::Analysis;
pub(super) use field::{DEAD_ZONE, is_coarse};
pub(crate) use tree::Search as TreeSearch;

use super::rms::{self, Budget};
use super::tolerance::Tolerance;
use super::trial::{Scratch, Trial};
use check::{Verdict, check};
use field::Field;
use floatpress_codec::lossy::masked;
use floatpress_codec::lossy::packets::{Corrections, Recipe, Scale, code_coefficients, synthesize};
use floatpress_codec::{Chunk, Encode, Result};
use floatpress_map::Curve;

/// The units of coefficients that are tried under a bound, in steps of values. A wider one leaves
/// more to correct.
const UNITS: [f64; 12] = [0.6, 0.75, 0.85, 0.95, 1.1, 1.3, 1.6, 2.0, 2.5, 3.5, 5.0, 8.0];
/// The one that is tried first.
const USUAL_UNIT: usize = 3;

/// Corrections that are rarer than one in so many values are always listed.
const RAREST_DENSE: usize = 32;

/// How hard packets are tried.
#[derive(Debug)]
pub(crate) struct Effort {
    pub analysis: Analysis,
    /// Under a bound, the search for a unit ends after so many that are no better.
    pub patience: usize,
}

/// A chunk whose coefficients are in the scratch space.
pub(super) struct Packets<'a> {
    chunk: Chunk<'a>,
    tolerance: Tolerance<'a>,
    field: Field,
}

/// The parts of a payload, for one unit.
struct Attempt {
    scale: Scale,
    coefficients: Vec<u8>,
    corrections: Corrections,
    verdict: Verdict,
}

impl Attempt {
    fn size(&self, element_size: usize) -> usize {
        self.coefficients.len() + self.corrections.size() + self.verdict.missed.len() * element_size
    }
}

impl<'a> Packets<'a> {
    /// The values must be [coarse](is_coarse) at this step, by which they are corrected.
    pub fn analyze(
        scratch: &mut Scratch,
        chunk: Chunk<'a>,
        tolerance: Tolerance<'a>,
        steps: (Curve, f64),
        effort: &Effort,
    ) -> Self {
        let field = Field::analyze(scratch, chunk, tolerance.kept, steps, &effort.analysis);
        Self { chunk, tolerance, field }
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
        let (mut at, mut best) = (USUAL_UNIT, self.attempt(scratch, UNITS[USUAL_UNIT]));
        for direction in [1, -1] {
            let mut next = at;
            while let Some(unit) = next.checked_add_signed(direction).and_then(|at| UNITS.get(at))
                && next.abs_diff(at) < effort.patience
            {
                next = next.wrapping_add_signed(direction);
                let attempt = self.attempt(scratch, *unit);
                if attempt.size(size) < best.size(size) {
                    (at, best) = (next, attempt);
                }
            }
            if at != USUAL_UNIT {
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
            let verdict = self.check(scratch, scale);
            Some((budget.used(&verdict.report), verdict))
        };
        let Some((unit, verdict)) = search.widest(1.0, measure) else { return Ok(None) };
        let (scale, coefficients) = self.code(scratch, unit);
        let corrections = self.corrections(scratch, &verdict);
        self.finish(inner, Attempt { scale, coefficients, corrections, verdict }).map(Some)
    }

    fn attempt(&self, scratch: &mut Scratch, unit: f64) -> Attempt {
        let (scale, coefficients) = self.code(scratch, unit);
        let verdict = self.check(scratch, scale);
        Attempt { scale, coefficients, corrections: self.corrections(scratch, &verdict), verdict }
    }

    fn code(&self, scratch: &mut Scratch, unit: f64) -> (Scale, Vec<u8>) {
        let (scale, spec) = (self.field.quantize(scratch, unit), self.chunk.spec);
        let (whole, adaptive) =
            (scratch.codec.work.take(spec.count()), &mut scratch.codec.adaptive);
        (scale, code_coefficients(&self.field.axes, spec.shape, whole, adaptive))
    }

    /// Decodes the whole coefficients in `scratch`, and judges the result.
    fn check(&self, scratch: &mut Scratch, scale: Scale) -> Verdict {
        let (spec, codec) = (self.chunk.spec, &mut scratch.codec);
        let whole = codec.work.take(spec.count());
        let output = synthesize(&self.field.axes, spec.shape, whole, &mut codec.lifting);
        check(self.chunk, &self.field.mask, output, scale, self.tolerance)
    }

    fn corrections(&self, scratch: &mut Scratch, verdict: &Verdict) -> Corrections {
        let (list, spec) = (&verdict.corrections, self.chunk.spec);
        let listed = Corrections::listed(list, &mut scratch.codec.adaptive);
        let dense = (list.len() > spec.count() / RAREST_DENSE)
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
