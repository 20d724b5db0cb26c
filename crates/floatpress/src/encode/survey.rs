//! The first pass over an input, for losses that depend on the values of whole arrays.

use super::group;
use super::parts::{Part, Parts};
use super::source::{ReadSeek, Source};
use crate::loss::has_range;
use crate::memory::Pool;
use crate::{Options, Raw, Result};
use floatpress_codec::lossy::LossyMap;
use floatpress_codec::source::elements;
use floatpress_codec::weave;
use floatpress_formats as formats;
use floatpress_loss::{Mode, Survey};
use std::borrow::Cow;
use std::io::SeekFrom;

/// The elements that are read at a time.
const SEEN_AT_ONCE: u64 = 1 << 18;

/// The parts of a file and its notice. The file may be left anywhere.
pub(super) fn scan(
    mut input: &mut dyn ReadSeek,
    raw: Option<&Raw>,
    options: &Options,
) -> Result<(Vec<Part>, Option<String>)> {
    let (mut parts, length) = (Parts::new(options)?, Some(input.seek(SeekFrom::End(0))?));
    input.rewind()?;
    let notice = match raw {
        Some(raw) => parts.add_raw(raw.clone(), length).map(|()| None)?,
        None => parts.add_file(formats::scan(&mut input)?, length)?,
    };
    Ok((parts.finish(&mut |parts| look(parts, Source::stream(Vec::new(), input)))?, notice))
}

fn needs_box(part: &Part) -> bool {
    part.loss().is_some_and(|loss| matches!(loss.mode, Mode::Map(LossyMap::Fixed(_))))
}

/// Completes the choice of each loss and finds bounding boxes, if any part needs that.
pub(super) fn look(parts: &mut [Part], mut source: Source) -> Result<()> {
    let is_surveyed = parts.iter().flat_map(|part| &part.choice).any(|it| it.needs_survey());
    if !is_surveyed && !parts.iter().any(needs_box) {
        return Ok(());
    }
    let pool = Pool::default();
    for members in parts.chunk_by_mut(|part, _| part.section.joins_next()) {
        // Exact arrays too, so that the report has their ranges.
        let survey = |Part { section, classes, .. }: &Part| {
            (is_surveyed && has_range(section)).then(|| Survey::new(section.element, classes))
        };
        let mut surveys: Vec<_> = members.iter().map(survey).collect();
        if members[0].section.interleave.is_none() {
            let len = members[0].section.source_bytes();
            include(&mut members[0], &mut surveys[0], &mut source, len, &pool)?;
        } else {
            let first = group::first_band(&*members);
            for band in (0..).map_while(|number| first.nth(number)) {
                let mut parted = None;
                if !band.is_in_order() {
                    let woven = source.take_exactly(band.bytes(), &pool)?;
                    parted = Some(Source::owned(weave::parted(&band, &woven)?));
                    give_back(woven, &pool);
                }
                for ((part, survey), len) in members.iter_mut().zip(&mut surveys).zip(band.shares())
                {
                    include(part, survey, parted.as_mut().unwrap_or(&mut source), len, &pool)?;
                }
            }
        }
        for (Part { choice, classes, .. }, survey) in members.iter_mut().zip(surveys) {
            if let Some((choice, survey)) = choice.as_mut().zip(survey) {
                choice.conclude(survey, classes);
            }
        }
    }
    Ok(())
}

/// Reads the next `len` bytes, which are of `part`.
fn include(
    part: &mut Part,
    survey: &mut Option<Survey>,
    source: &mut Source,
    len: u64,
    pool: &Pool,
) -> Result<()> {
    let (needs_box, mut converted) = (needs_box(part), Vec::new());
    let Part { section, classes, bounding_box, .. } = part;
    let step = SEEN_AT_ONCE * section.source_size() as u64;
    for done in (0..len).step_by(step as usize) {
        let bytes = source.take_exactly(step.min(len - done), pool)?;
        let elements = elements(section, &bytes, &mut converted)?;
        survey.iter_mut().for_each(|survey| survey.include(elements));
        if needs_box {
            bounding_box.include(section, classes, elements);
        }
        give_back(bytes, pool);
    }
    Ok(())
}

fn give_back(bytes: Cow<[u8]>, pool: &Pool) {
    if let Cow::Owned(buffer) = bytes {
        pool.give(buffer);
    }
}
