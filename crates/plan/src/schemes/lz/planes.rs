//! zstd on the byte planes of differences. Ramps, short periods and mirrored stretches leave matches
//! there that no census of values shows, and a run of lz4 finds those at a fraction of zstd's time.

use super::choose::fixed;
use super::classic::{Classic, DOUBT, HEADER_BYTES, write};
use crate::facts::Facts;
use crate::inner::Inner;
use crate::scheme::Proposal;
use floatpress_codec::classic::Backend;
use floatpress_codec::{Chunk, Result, Role};
use floatpress_filter::Kind;

/// The bytes from the middle that lz4 is run on.
const SCOUTED_BYTES: usize = 8 << 10;
/// The share of lz4's size that zstd takes where lz4 leaves next to nothing. It rises to all of it
/// where lz4 finds no match.
const LEAST_SHARE_OF_LZ4: f64 = 0.7;
/// lz4 spends about this share of a stretch on its headers and the lengths of matches, however long.
const LZ4_FLOOR: f64 = 0.012;
/// Matches count as long where lz4 packs this many times.
const LONG_MATCHES: f64 = 5.0;

pub(crate) fn propose(facts: &Facts, inner: &mut Inner) -> Result<Vec<Proposal>> {
    let (chunk, backend) = (facts.chunk, facts.settings.backend());
    if facts.role != Role::Values
        || backend.is_lz4()
        || facts.predicted_bytes() < 2.0 * HEADER_BYTES
    {
        return Proposal::none();
    }
    let (element, channels) = (chunk.spec.element, chunk.spec.channels());
    let (record, records) = (channels * element.size(), chunk.spec.count() / channels);
    let (shape, mut packed) = ([records.min(SCOUTED_BYTES / record), channels], Vec::new());
    let first = (records - shape[0]) / 2;
    let stretch = Chunk::array(&chunk.data[first * record..][..shape[0] * record], element, &shape);
    write(&fixed(stretch, Kind::DpcmDeinterleaved, Backend::Lz4), stretch, inner, &mut packed)?;

    let left = packed.len() as f64 / stretch.data.len() as f64;
    let matches = (left - LZ4_FLOOR).max(0.0) * stretch.data.len() as f64;
    let zstd = matches * (LEAST_SHARE_OF_LZ4 + (1.0 - LEAST_SHARE_OF_LZ4) * left);
    let changes = facts.changes();
    let seen = changes.among(first * channels..(first + shape[0]) * channels);
    if seen == 0.0 {
        return Proposal::none();
    }
    let stretches = if shape[0] == records { 1.0 } else { changes.share * facts.count() / seen };
    // The longer the matches, the less of the stretch's cost recurs in the others.
    let doubt = DOUBT.max(1.0 - LONG_MATCHES * left);
    let recipe = Classic::new(fixed(chunk, Kind::DpcmDeinterleaved, backend), facts);
    Ok(vec![recipe.about(HEADER_BYTES + zstd * stretches, doubt, facts)])
}
