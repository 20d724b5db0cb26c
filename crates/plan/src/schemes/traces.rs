//! The published wavelet codec.

use crate::costs;
use crate::facts::Facts;
use crate::inner::Inner;
use crate::scheme::{Promise, Proposal, Recipe};
use floatpress_codec::Result;
use floatpress_codec::wavelet::traces;

pub(super) fn propose(_: &Facts, _: &mut Inner) -> Result<Vec<Proposal>> {
    Proposal::only(Traces, Promise::Due)
}

struct Traces;

impl Recipe for Traces {
    fn write(&self, facts: &Facts, inner: &mut Inner, out: &mut Vec<u8>) -> Result<f64> {
        inner.lend(|scratch, _| traces::write(scratch, facts.chunk, out));
        Ok(costs::TRACES * facts.count())
    }
}
