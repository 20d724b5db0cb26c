//! Plain bytes, cut where their character changes and read as records where they hold some.

use crate::facts::Facts;
use crate::facts::periods;
use crate::inner::Inner;
use crate::kinds::Kinds;
use crate::scheme::{Promise, Proposal, Recipe};
use crate::settings::Settings;
use floatpress_codec::{Chunk, MOST_CHANNELS, Result, parts, view};
use floatpress_container::ElementType;
use floatpress_estimate::structure::{Number, Records, Section, find_sections};
use std::ops::Range;

/// A stretch of the chunk, as it is to be coded.
struct Part {
    range: Range<usize>,
    /// `None` for plain bytes.
    element: Option<ElementType>,
    big_endian: bool,
    shape: Vec<usize>,
}

impl Part {
    fn of<'a>(&'a self, data: &'a [u8]) -> Chunk<'a> {
        let element = self.element.unwrap_or(ElementType::U8);
        let chunk = Chunk::array(&data[self.range.clone()], element, &self.shape);
        Chunk { is_plain_bytes: self.element.is_none(), ..chunk }
    }
}

pub(super) fn propose(facts: &Facts, _: &mut Inner) -> Result<Vec<Proposal>> {
    let sections = find_sections(facts.chunk.data);
    if sections.iter().all(|section| section.records.is_none()) {
        return Proposal::none();
    }
    // Cuts lose the matches between sections, which no sample shows.
    let is_sure = sections.len() == 1 && !(facts.tries.doubts && facts.settings.is_free());
    let parts = Parts(cut(facts.chunk.data, &sections, &facts.settings));
    Proposal::only(parts, if is_sure { Promise::Sure } else { Promise::Due })
}

struct Parts(Vec<Part>);

impl Recipe for Parts {
    fn write(&self, facts: &Facts, inner: &mut Inner, out: &mut Vec<u8>) -> Result<f64> {
        let swapped = self.0.iter().map(|part| {
            part.big_endian
                .then(|| view::Recipe { swapped: true, ..view::Recipe::shaped(part.shape.clone()) })
        });
        let parts = self.0.iter().map(|part| part.of(facts.chunk.data));
        parts::write(parts, &mut inner.without(Kinds::SECTIONS).viewing(swapped), out).map(|()| 0.0)
    }
}

/// Each array as whole rows, then whole records. What lies between arrays is one plain part.
fn cut(data: &[u8], sections: &[Section], settings: &Settings) -> Vec<Part> {
    let plain = |range: Range<usize>| Part {
        shape: vec![range.len()],
        element: None,
        big_endian: false,
        range,
    };
    let (mut parts, mut done) = (Vec::new(), 0);
    for section in sections {
        let Some(records) = section.records else { continue };
        let tries = settings.effort.tries(section.range.len());
        let has_views = tries.for_numbers.has(Kinds::VIEWS);
        let swapped =
            has_views.then(|| records.as_big_endian(&data[section.range.clone()])).flatten();
        let (mut records, big_endian) = (swapped.unwrap_or(records), swapped.is_some());
        // Numbers show their shape better than bytes do, where they are enough to be searched.
        let count = section.range.len() / (records.element_bytes * records.channels) - 1;
        if settings.is_free()
            && has_views
            && periods::is_searched(count, tries)
            && records.channels <= MOST_CHANNELS
        {
            records.row_len = None;
        }
        let start = section.range.start + records.offset;
        parts.push(plain(done..start));
        done = start;
        let width = records.element_bytes * records.channels;
        let channels = Some(records.channels).filter(|&channels| channels > 1);
        for row_len in records.row_len.map(Some).into_iter().chain([None]) {
            let unit = width * row_len.unwrap_or(1);
            let count = (section.range.end - done) / unit;
            let shape = [Some(count), row_len, channels].into_iter().flatten().collect();
            let range = done..done + count * unit;
            done = range.end;
            parts.push(Part { range, element: Some(element_of(records)), big_endian, shape });
        }
    }
    parts.push(plain(done..sections.last().map_or(0, |section| section.range.end)));
    parts.retain(|part| !part.range.is_empty());
    parts
}

fn element_of(records: Records) -> ElementType {
    use ElementType::*;
    let by_size = match records.number {
        Number::BrainFloat => return Bf16,
        Number::Float => [U8, F16, F32, F64],
        Number::Signed => [I8, I16, I32, I64],
        _ => [U8, U16, U32, U64],
    };
    by_size[records.element_bytes.ilog2() as usize]
}
