//! Catches the chunks on which zstd wins by long matches that no estimate from samples shows, such
//! as ramps, runs and short periods. A run of lz4 finds them at a fraction of zstd's time.

use super::Filters;
use crate::contest::Contest;
use crate::sampling::SampleSize;
use floatpress_codec::classic::Backend;
use floatpress_codec::{Chunk, Result};
use floatpress_filter::Kind;

/// A smaller payload has too little left to save.
const SMALLEST_RIVAL: usize = 110;
/// Up to this size, headers decide, and the trials take no longer than a scout.
const TINY_CHUNK: usize = 3 << 9;
/// Long matches win only where values take few bits anyway, or are bytes.
const MOST_BITS: f64 = 3.5;

/// What packs so many times is mostly one pattern, and bytes that pack less than so may still match
/// now and then. On both, zstd is quick enough to need no scout.
const RATIO_OF_A_PATTERN: usize = 128;
const SHARE_OF_NOISE: f64 = 0.97;

/// The bytes from the middle that lz4 is run on.
const SCOUTED: SampleSize = SampleSize { one_in: 4, least: 8 << 10, most: 32 << 10 };
/// Above this size, those bytes are too small a part to stand for the whole.
const LARGE_CHUNK: usize = 128 << 10;
/// From this size on, the estimates have samples as large as a scout, which adds nothing to them.
const SEEN_BY_ESTIMATES: usize = 1 << 20;
/// zstd is tried if lz4 takes less than so many times the best so far: where values take few bits,
/// and on other bytes.
const SCOUT_SHARES: [f64; 2] = [2.0, 1.4];
/// lz4 spends at least this share of a match's length on it.
const LZ4_FLOOR: f64 = 0.01;

/// Enters zstd with and without filters, if lz4 comes close to the best so far.
pub(crate) fn enter(filters: &mut Filters, contest: &mut Contest) -> Result<()> {
    let (chunk, backend, rival) = (contest.chunk, contest.settings.backend(), contest.bytes());
    let has_few_bits = 8.0 * rival as f64 <= MOST_BITS * chunk.spec.count() as f64;
    let is_tiny = chunk.data.len() <= TINY_CHUNK;
    if backend == Backend::Lz4
        || rival < SMALLEST_RIVAL
        || !(is_tiny || has_few_bits || chunk.spec.element.size() == 1)
    {
        return Ok(());
    }
    let share = SCOUT_SHARES[usize::from(!has_few_bits)] * rival as f64 / chunk.data.len() as f64
        + LZ4_FLOOR;
    let len = chunk.data.len();
    let is_quick =
        is_tiny || rival < len / RATIO_OF_A_PATTERN || rival as f64 > SHARE_OF_NOISE * len as f64;
    let mut is_promising = false;
    for kind in [Kind::NoFilter, Kind::DpcmDeinterleaved] {
        if is_quick || len < SEEN_BY_ESTIMATES && scout(filters, chunk, kind, share.min(1.0))? {
            filters.enter_decisive(contest, |filters, contest| {
                filters.enter(contest, &super::choose::fixed(chunk, kind, backend))
            })?;
            is_promising = true;
        }
    }
    // Where little is left, lz4 may win by its smaller headers and its longer matches.
    let backends = [backend, Backend::Lz4].into_iter().take(if has_few_bits { 2 } else { 1 });
    for backend in backends.filter(|_| is_promising) {
        filters.enter_decisive(contest, |filters, contest| {
            filters.enter_likeliest(contest, backend)
        })?;
    }
    Ok(())
}

/// Whether the chunk takes under this `share` of its size under lz4, judging by its middle. That
/// may be a blank stretch of a large chunk, so there two more places must agree.
fn scout(filters: &mut Filters, chunk: Chunk, kind: Kind, share: f64) -> Result<bool> {
    let (element, channels) = (chunk.spec.element, chunk.spec.channels());
    let (record, records) = (channels * element.size(), chunk.spec.count() / channels);
    let (shape, mut packed) =
        ([records.min(SCOUTED.of(chunk.data.len()) / record), channels], Vec::new());
    let quarters: &[usize] = if chunk.data.len() > LARGE_CHUNK { &[2, 1, 3] } else { &[2] };
    for (done, quarter) in (1..).zip(quarters) {
        let part = &chunk.data[(records - shape[0]) * quarter / 4 * record..][..shape[0] * record];
        filters.write(Chunk::array(part, element, &shape), kind, Backend::Lz4, &mut packed)?;
        if packed.len() as f64 >= share * (done * part.len()) as f64 {
            return Ok(false);
        }
    }
    Ok(true)
}
