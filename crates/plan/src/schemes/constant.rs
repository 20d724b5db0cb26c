//! A chunk whose channels each hold one value.

use crate::facts::Facts;
use crate::inner::Inner;
use crate::scheme::{Promise, Proposal, Recipe};
use floatpress_codec::Result;
use floatpress_codec::native::Coder;

pub(super) fn propose(facts: &Facts, inner: &mut Inner) -> Result<Vec<Proposal>> {
    match facts.planes(inner)?.varying.is_empty() {
        true => Proposal::only(Constant, Promise::Sure),
        false => Proposal::none(),
    }
}

struct Constant;

impl Recipe for Constant {
    fn write(&self, facts: &Facts, inner: &mut Inner, out: &mut Vec<u8>) -> Result<f64> {
        Ok(facts.planes(inner)?.start(Coder::HuffmanRows, out))
    }
}
