//! lz4 or zstd on whole values, where the census promises a gain on prediction.

use super::choose::fixed;
use super::classic::{Classic, DOUBT, HEADER_BYTES};
use crate::facts::Facts;
use crate::inner::Inner;
use crate::scheme::Proposal;
use floatpress_codec::Result;
use floatpress_codec::classic::Recipe;
use floatpress_filter::Kind;

/// zstd takes at least about this many times the bits of prediction for a new value.
const LITERAL_FACTOR: f64 = 1.1;
/// The census of a small chunk has little history. For each match in it, lz4 finds about this
/// many more.
const UNSEEN_MATCHES: f64 = 0.8;

pub(crate) fn propose(facts: &Facts, inner: &mut Inner) -> Result<Vec<Proposal>> {
    let (chunk, backend) = (facts.chunk, facts.settings.backend());
    if facts.predicted_bytes() < 2.0 * HEADER_BYTES {
        return Proposal::none();
    }
    let census = facts.census(inner);
    let unfiltered = Classic::new(fixed(chunk, Kind::NoFilter, backend), facts);
    if !backend.is_lz4() {
        let bytes = census.share_of_prediction(LITERAL_FACTOR) * facts.predicted_bytes();
        return Ok(vec![unfiltered.about(HEADER_BYTES + bytes, DOUBT, facts)]);
    }
    // lz4 stores new values as they are, and competes with packing, which gains less from runs.
    let unseen = if facts.tries.patience == 0 { UNSEEN_MATCHES } else { 0.0 };
    let (len, size) = (chunk.data.len() as f64, chunk.spec.element.size());
    let bytes =
        census.bits(8.0 * size as f64) * facts.count() / 8.0 * (1.0 - unseen * census.in_matches());
    let mut proposals = vec![unfiltered.about(HEADER_BYTES + bytes, DOUBT, facts)];
    if census.far() > 0.0 && size > 1 {
        // In byte planes of the whole chunk, lz4 reaches several times as far.
        let planes = fixed(chunk, Kind::Deinterleaved, backend);
        let block_records = facts.numbers.count() / chunk.spec.channels();
        let planes = Classic::new(Recipe { block_records, backend, ..planes }, facts);
        proposals.push(planes.about(
            len * (1.0 - census.far()) * (1.0 - census.far()),
            DOUBT,
            facts,
        ));
    }
    Ok(proposals)
}
