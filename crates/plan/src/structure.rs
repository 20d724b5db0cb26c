//! Plain bytes, cut where their character changes and read as records where they hold some.

use crate::nested::Inner;
use crate::settings::{Family, Settings};
use floatpress_codec::classic::Backend;
use floatpress_codec::{Chunk, Encode, MOST_CHANNELS, Result, Role, parts, view};
use floatpress_container::ElementType;
use floatpress_estimate::structure::{Number, Records, Section, find_sections};
use floatpress_filter::Kind;
use std::ops::Range;

/// The type name of a part that is still plain bytes, and must not be searched again.
const SEARCHED: &str = "part";
/// A low level of zstd is enough to show the matches between sections.
const WHOLE_LEVEL: i32 = 3;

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
        match self.element {
            Some(_) => chunk,
            None => Chunk { is_plain_bytes: true, type_name: SEARCHED, ..chunk },
        }
    }
}

/// Appends a payload, ID included, if the chunk is plain bytes that have sections or records.
pub(crate) fn encode(inner: &mut Inner, chunk: Chunk, out: &mut Vec<u8>) -> Result<()> {
    if !chunk.is_plain_bytes || chunk.type_name == SEARCHED {
        return Ok(());
    }
    let sections = find_sections(chunk.data);
    if sections.iter().all(|section| section.records.is_none()) {
        return Ok(());
    }
    let start = out.len();
    let parts = cut(chunk.data, &sections, &inner.settings);
    let mut orders = parts.iter().map(|part| part.big_endian);
    inner.nesting_twice(|inner| {
        let write = &mut |part: Chunk, role: Role, out: &mut Vec<u8>| match orders.next() {
            Some(true) => {
                view::Recipe { swapped: true, ..view::Recipe::shaped(part.spec.shape.into()) }
                    .write(&mut view::Scratch::default(), part, inner, out)
            }
            _ => inner.encode(part, role, out),
        };
        parts::write(parts.iter().map(|part| part.of(chunk.data)), write, out)
    })?;
    // Cuts lose the matches between sections, which no sample shows, so the whole is tried too.
    if sections.len() > 1 {
        let backend = match inner.settings.backend() {
            Backend::Zstd(level) => Backend::Zstd(level.min(WHOLE_LEVEL)),
            other => other,
        };
        let end = out.len();
        inner.planner.filters().write(chunk, Kind::NoFilter, backend, out)?;
        out.truncate(if end - start < out.len() - end { end } else { start });
    }
    Ok(())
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
        let forms = settings.effort.forms.as_ref();
        let swapped = forms.and_then(|_| records.as_big_endian(&data[section.range.clone()]));
        let (mut records, big_endian) = (swapped.unwrap_or(records), swapped.is_some());
        // Numbers show their shape better than bytes do, where they are enough to be searched.
        let count = section.range.len() / (records.element_bytes * records.channels) - 1;
        if settings.family == Family::Any
            && forms.is_some_and(|forms| count >= forms.fewest_for_shapes)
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
