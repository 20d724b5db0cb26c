//! The first pass over an input, for a loss that needs the bounding box of each array.

use super::group;
use super::parts::Part;
use super::source::Source;
use crate::Result;
use crate::memory::Pool;
use floatpress_codec::source::elements;
use floatpress_codec::weave;

/// The elements that the search for a bounding box reads at a time.
const BOUNDED_AT_ONCE: u64 = 1 << 18;

pub(super) fn find_bounding_boxes(parts: &mut [Part], mut source: Source) -> Result<()> {
    let pool = Pool::default();
    for members in parts.chunk_by_mut(|part, _| part.section.joins_next()) {
        if members[0].section.interleave.is_none() {
            let len = members[0].section.source_bytes();
            widen_bounding_box(&mut members[0], &mut source, len)?;
            continue;
        }
        let first = group::first_band(&*members);
        for band in (0..).map_while(|number| first.nth(number)) {
            let mut parted = None;
            if !band.is_in_order() {
                let woven = source.take_exactly(band.bytes(), &pool)?;
                parted = Some(Source::owned(weave::parted(&band, &woven)?));
            }
            for (part, len) in members.iter_mut().zip(band.shares()) {
                widen_bounding_box(part, parted.as_mut().unwrap_or(&mut source), len)?;
            }
        }
    }
    Ok(())
}

/// Reads the next `len` bytes, which are of `part`.
fn widen_bounding_box(part: &mut Part, source: &mut Source, len: u64) -> Result<()> {
    let Part { section, loss, classes, bounding_box, .. } = part;
    let (pool, mut converted) = (Pool::default(), Vec::new());
    let step = BOUNDED_AT_ONCE * section.source_size() as u64;
    for done in (0..len).step_by(step as usize) {
        let bytes = source.take_exactly(step.min(len - done), &pool)?;
        if loss.is_some() {
            bounding_box.include(section, classes, elements(section, &bytes, &mut converted)?);
        }
    }
    Ok(())
}
