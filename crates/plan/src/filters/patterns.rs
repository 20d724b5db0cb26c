//! Catches the chunks on which zstd wins by long matches that no estimate from samples shows, such
//! as ramps, runs and short periods. A run of lz4 finds them at a fraction of zstd's time.

use super::{Filters, SMALL_CHUNK};
use crate::contest::Contest;
use crate::sampling::SampleSize;
use floatpress_codec::classic::Backend;
use floatpress_codec::{Chunk, Result, ids};
use floatpress_filter::Kind;

/// A smaller payload has too little left to save.
const SMALLEST_RIVAL: usize = 110;
/// Up to this size, headers decide, and the trials take no longer than a scout.
const TINY_CHUNK: usize = 3 << 9;
/// Long matches win mostly where values take few bits anyway, or are bytes. Other numbers are
/// scouted only in small chunks, which no estimate looks at.
const MOST_BITS: f64 = 3.5;

/// What packs so many times, in a chunk that is not large and in one that is, is mostly one pattern.
/// Bytes that pack less than so may still match now and then. On both, zstd is quick enough to need
/// no scout.
const RATIOS_OF_A_PATTERN: [usize; 2] = [24, 128];
const SHARE_OF_NOISE: f64 = 0.97;

/// The bytes from the middle that lz4 is run on.
const SCOUTED: SampleSize = SampleSize { one_in: 4, least: 8 << 10, most: 32 << 10 };
/// Above this size, those bytes are too small a part to stand for the whole.
const LARGE_CHUNK: usize = 128 << 10;
/// From this size on, the estimates have samples as large as a scout, which adds nothing to them.
const SEEN_BY_ESTIMATES: usize = 1 << 20;
/// zstd is tried if lz4 takes less than so many times the best so far: where values take few bits,
/// on other bytes, and on other numbers.
const FEW_BITS_SHARE: f64 = 2.0;
const BYTES_SHARE: f64 = 1.4;
const NUMBERS_SHARE: f64 = 1.1;
/// On the last, it must also have found matches, which leave at most this share.
const MOST_LEFT_OF_NUMBERS: f64 = 0.95;
/// lz4 spends at least this share of a match's length on it.
const LZ4_FLOOR: f64 = 0.01;

/// Enters zstd with and without filters, if lz4 comes close to the best so far.
pub(crate) fn enter(filters: &mut Filters, contest: &mut Contest) -> Result<()> {
    let (chunk, backend, rival) = (contest.chunk, contest.settings.backend(), contest.bytes());
    let (len, is_tiny) = (chunk.data.len(), chunk.data.len() <= TINY_CHUNK);
    let has_few_bits = 8.0 * rival as f64 <= MOST_BITS * chunk.spec.count() as f64;
    let is_likely = is_tiny || has_few_bits || chunk.spec.element.size() == 1;
    if backend == Backend::Lz4 || rival < SMALLEST_RIVAL || !is_likely && len > SMALL_CHUNK {
        return Ok(());
    }
    let packed = rival as f64 / len as f64;
    let share = match (has_few_bits, is_likely) {
        (true, _) => (FEW_BITS_SHARE * packed + LZ4_FLOOR).min(1.0),
        (_, true) => (BYTES_SHARE * packed + LZ4_FLOOR).min(1.0),
        _ => (NUMBERS_SHARE * packed).min(MOST_LEFT_OF_NUMBERS),
    };
    let ratio = RATIOS_OF_A_PATTERN[usize::from(len > LARGE_CHUNK)];
    let is_quick = is_tiny || rival < len / ratio || is_likely && packed > SHARE_OF_NOISE;
    let mut is_promising = false;
    for kind in [Kind::NoFilter, Kind::DpcmDeinterleaved] {
        // The census has looked for matches among other numbers as they are.
        let is_scouted = len < SEEN_BY_ESTIMATES && (is_likely || kind != Kind::NoFilter);
        if is_quick || is_scouted && scout(filters, chunk, kind, share)? {
            filters.enter_decisive(contest, |filters, contest| {
                filters.enter(contest, &super::choose::fixed(chunk, kind, backend))
            })?;
            is_promising = true;
        }
    }
    // A search for the filter takes long, so on other numbers zstd must have won already.
    let is_worth_a_search =
        is_promising && is_likely || len <= SMALL_CHUNK && contest.pipeline() == Some(ids::CLASSIC);
    // Where little is left, lz4 may win by its smaller headers and its longer matches.
    let backends = [backend, Backend::Lz4].into_iter().take(if has_few_bits { 2 } else { 1 });
    for backend in backends.filter(|_| is_worth_a_search) {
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
