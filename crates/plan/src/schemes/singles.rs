//! Doubles that were widened from `f32`, as those.

use crate::costs;
use crate::facts::Facts;
use crate::inner::Inner;
use crate::sampling::scattered;
use crate::scheme::{Promise, Proposal, Recipe};
use floatpress_codec::Result;
use floatpress_codec::narrowed::{self, SPARE_BITS};
use floatpress_container::ElementType;

/// The places that must hold an `f32` before all are converted.
const PLACES: usize = 16;

pub(super) fn propose(facts: &Facts, _: &mut Inner) -> Result<Vec<Proposal>> {
    let is_single = |at| facts.numbers.bits(at).trailing_zeros() >= SPARE_BITS;
    let suits = facts.chunk.spec.element == ElementType::F64 && facts.tries.patience > 0;
    match suits && scattered(facts.numbers.count(), PLACES).all(is_single) {
        true => Proposal::only(Singles, Promise::Sure),
        false => Proposal::none(),
    }
}

struct Singles;

impl Recipe for Singles {
    fn write(&self, facts: &Facts, inner: &mut Inner, out: &mut Vec<u8>) -> Result<f64> {
        inner.lend(|scratch, inner| {
            narrowed::Recipe::Singles.write(scratch, facts.chunk, inner, out)
        })?;
        Ok(costs::MOVE * facts.count())
    }
}
