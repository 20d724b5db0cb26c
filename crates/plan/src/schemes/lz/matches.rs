//! lz4 or zstd without a filter, where the census promises a gain on prediction.

use super::choose::fixed;
use super::classic::{Classic, DOUBT, HEADER_BYTES};
use crate::facts::Facts;
use crate::inner::Inner;
use crate::scheme::Proposal;
use floatpress_codec::Result;
use floatpress_filter::Kind;

/// zstd takes at least about this many times the bits of prediction for a new value.
const LITERAL_FACTOR: f64 = 1.1;

pub(crate) fn propose(facts: &Facts, inner: &mut Inner) -> Result<Vec<Proposal>> {
    let (chunk, backend) = (facts.chunk, facts.settings.backend());
    if facts.predicted_bytes() < 2.0 * HEADER_BYTES {
        return Proposal::none();
    }
    let census = facts.census(inner);
    // lz4 stores new values as they are, and competes with packing, which gains less from runs.
    let bytes = match backend.is_lz4() {
        true => census.bits(8.0 * chunk.spec.element.size() as f64) * facts.count() / 8.0,
        false => census.share_of_prediction(LITERAL_FACTOR) * facts.predicted_bytes(),
    };
    let recipe = Classic::new(fixed(chunk, Kind::NoFilter, backend), facts);
    Ok(vec![recipe.about(HEADER_BYTES + bytes, DOUBT, facts)])
}
