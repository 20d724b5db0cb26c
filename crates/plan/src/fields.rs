//! Whether records are coded field by field.

use crate::nested::{Inner, Search};
use crate::settings::{Family, FilterSettings, Settings};
use floatpress_codec::fields::{Field, Writer};
use floatpress_codec::{Chunk, Encode, Result, Role};
use floatpress_filter::Kind;

/// With fewer records than this, the headers of the fields cost more than the split saves.
const FEWEST_RECORDS: usize = 16;

/// A low level of zstd is enough to show that whole records repeat.
const WHOLE_RECORDS_LEVEL: i32 = 3;

/// Appends a payload that is at most one byte longer than the chunk.
pub(crate) fn encode(
    writer: &mut Writer,
    inner: &mut Inner,
    chunk: Chunk,
    fields: &[Field],
    out: &mut Vec<u8>,
) -> Result<()> {
    let (settings, start) = (&inner.settings(), out.len());
    let records = chunk.data.len() / chunk.spec.shape.last().copied().unwrap_or(1);
    if records >= FEWEST_RECORDS && settings.family != Family::Store {
        writer.write(fields, chunk, inner, out)?;
        if settings.family == Family::Any && settings.effort.whole_records {
            // Where whole records repeat, each field would pay for every repeat again.
            let filter = FilterSettings { kind: Some(Kind::NoFilter), ..settings.filter };
            let (family, zstd_level) = (Family::Zstd, Some(WHOLE_RECORDS_LEVEL));
            let (whole, end) = (Settings { family, zstd_level, filter, ..*settings }, out.len());
            inner.planner.search(Search::For(Role::Values), chunk, &whole, out)?;
            let loser = if out.len() - end < end - start { start..end } else { end..out.len() };
            out.drain(loser);
        }
        if out.len() - start <= chunk.data.len() + 1 {
            return Ok(());
        }
        out.truncate(start);
    }
    inner.encode(chunk, Role::Values, out)
}
