//! The Burrows-Wheeler codec.

use super::scouts;
use crate::costs;
use crate::facts::Facts;
use crate::inner::Inner;
use crate::scheme::{Promise, Proposal, Recipe};
use floatpress_codec::Result;
use floatpress_codec::bwt::Writer;

/// It is made for plain bytes. Numbers need matches that come close, as tokens have.
pub(super) fn propose(facts: &Facts, inner: &mut Inner) -> Result<Vec<Proposal>> {
    if facts.chunk.is_plain_bytes || !facts.settings.is_free() {
        return Proposal::only(Bwt, Promise::Due);
    }
    let estimate = scouts::estimate(facts, inner, [costs::BWT, costs::BWT_ENCODING], write)?;
    estimate.map_or_else(Proposal::none, |it| Proposal::only(Bwt, Promise::About(it)))
}

fn write(data: &[u8], inner: &mut Inner, out: &mut Vec<u8>) -> Result<()> {
    inner.lend(|writer: &mut Writer, _| writer.write(data, out))
}

struct Bwt;

impl Recipe for Bwt {
    fn write(&self, facts: &Facts, inner: &mut Inner, out: &mut Vec<u8>) -> Result<f64> {
        write(facts.chunk.data, inner, out)?;
        Ok(costs::BWT * facts.chunk.data.len() as f64)
    }
}
