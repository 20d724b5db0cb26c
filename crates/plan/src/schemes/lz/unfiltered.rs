//! lz4 or zstd on the bytes as they are.

use super::choose::fixed;
use super::classic::Classic;
use crate::facts::Facts;
use crate::inner::Inner;
use crate::scheme::{Promise, Proposal};
use floatpress_codec::Result;
use floatpress_filter::Kind;

pub(crate) fn propose(facts: &Facts, _: &mut Inner) -> Result<Vec<Proposal>> {
    let recipe = fixed(facts.chunk, Kind::NoFilter, facts.settings.backend());
    Proposal::only(Classic::new(recipe, facts), Promise::Due)
}
