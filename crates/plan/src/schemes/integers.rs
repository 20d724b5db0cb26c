//! Doubles that recur, as the integers of their map. Only the predictors have maps, and differences
//! of integers match far more often than those of floats.

use crate::costs;
use crate::facts::Facts;
use crate::inner::Inner;
use crate::kinds::Kinds;
use crate::sampling::scattered;
use crate::scheme::{Estimate, Promise, Proposal, Recipe};
use floatpress_codec::{Result, narrowed};
use floatpress_container::ElementType;
use floatpress_map::exact::{Kind, Map};

/// The places that a map is sought in.
const PLACES: usize = 128;

pub(super) fn propose(facts: &Facts, inner: &mut Inner) -> Result<Vec<Proposal>> {
    let numbers = facts.numbers;
    if facts.chunk.spec.element != ElementType::F64
        || facts.tries.patience == 0
        || !facts.may_repeat(inner)
    {
        return Proposal::none();
    }
    let with_repeats = facts.predicted_bytes() * (1.0 - facts.saving_of_repeats(1, inner));
    let bytes = with_repeats.min(facts.bytes_under(Kinds::UNFILTERED | Kinds::FILTERED));
    if bytes >= facts.predicted_bytes() {
        return Proposal::none();
    }
    let sample: Vec<u64> = scattered(numbers.count(), PLACES).map(|at| numbers.bits(at)).collect();
    let scaled = Map::detect(Kind::Float, &sample).get(1).copied();
    let (step, base, digits) = match Map::refine(&sample, scaled).or(scaled) {
        Some(Map::Decimal(digits)) => (1.0, 0.0, digits),
        Some(Map::Multiple(step)) => (step, 0.0, 0),
        Some(Map::Affine { step, base, digits }) => (step, base, digits),
        _ => return Proposal::none(),
    };
    let estimate = Estimate {
        // As integers they are taken to save as large a share again.
        bytes: bytes * bytes / facts.predicted_bytes(),
        doubt: 0.0,
        cycles: (costs::MOVE + costs::REPEAT + costs::USUAL) * facts.count(),
        encoding_cycles: (2.0 * costs::PLANNING + costs::FINDING_REPEATS) * facts.count(),
    };
    Proposal::only(
        Integers(narrowed::Recipe::Integers { step, base, digits }),
        Promise::About(estimate),
    )
}

struct Integers(narrowed::Recipe);

impl Recipe for Integers {
    fn write(&self, facts: &Facts, inner: &mut Inner, out: &mut Vec<u8>) -> Result<f64> {
        let inner = &mut inner.without(Kinds::ARRANGEMENTS);
        inner.lend(|scratch, inner| self.0.write(scratch, facts.chunk, inner, out))?;
        Ok(costs::MOVE * facts.count())
    }
}
