//! The Burrows-Wheeler codec.

use crate::costs;
use crate::facts::Facts;
use crate::inner::Inner;
use crate::scheme::{Promise, Proposal, Recipe};
use floatpress_codec::Result;
use floatpress_codec::bwt::Writer;

pub(super) fn propose(_: &Facts, _: &mut Inner) -> Result<Vec<Proposal>> {
    Proposal::only(Bwt, Promise::Due)
}

struct Bwt;

impl Recipe for Bwt {
    fn write(&self, facts: &Facts, inner: &mut Inner, out: &mut Vec<u8>) -> Result<f64> {
        inner.lend(|writer: &mut Writer, _| writer.write(facts.chunk.data, out))?;
        Ok(costs::BWT * facts.chunk.data.len() as f64)
    }
}
