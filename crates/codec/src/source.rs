//! A chunk of a section, in the form that its source had.
//!
//! Pipelines see little-endian elements of one type. This layer converts to those, and adds the
//! two payloads that concern the source's form. They stand only at the top of a chunk.

use crate::decoder::{self, Decoder};
use crate::ids::{
    BWT, CLASSIC, FIELDS, HUFFMAN_LANES, HUFFMAN_ROWS, IBM, LOSSY, NATIVE, PACKED, STORE, STORE_24,
};
use crate::{ChunkSpec, ElementType, Error, Result, boxes, fields, memory};
use floatpress_container::{Region, Section, form};

/// How decoded elements are laid out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// As the source had them.
    Source,
    /// Little-endian, at their full width.
    Elements,
}

impl Form {
    /// The bytes of one element.
    pub fn size(self, section: &Section) -> usize {
        match self {
            Self::Source => section.source_size(),
            Self::Elements => section.element.size(),
        }
    }
}

/// The elements that `source` holds; `buffer` has them if they had to be converted.
pub fn elements<'a>(
    section: &Section,
    source: &'a [u8],
    buffer: &'a mut Vec<u8>,
) -> Result<&'a [u8]> {
    if section.packed_24 {
        let elements = memory::resize(buffer, source.len() as u64 / 3 * 4)?;
        form::widen_24(source, elements, section.element.is_signed_integer(), section.big_endian);
    } else if section.big_endian {
        memory::resize(buffer, source.len() as u64)?.copy_from_slice(source);
        form::swap_bytes(section.element, buffer);
    } else {
        return Ok(source);
    }
    Ok(buffer)
}

/// Appends a payload that stores three bytes of each of the 32-bit `elements`.
pub fn write_24(elements: &[u8], out: &mut Vec<u8>) {
    out.push(STORE_24);
    let start = out.len();
    out.resize(start + elements.len() / 4 * 3, 0);
    form::narrow_24(elements, &mut out[start..], false);
}

/// One thread's scratch space for decoding.
#[derive(Default)]
pub struct PayloadDecoder {
    chunks: Decoder,
    elements: Vec<u8>,
    field: Vec<u8>,
}

impl PayloadDecoder {
    /// Refuses a payload whose stages ask for more scratch space than `most`.
    pub fn limit_scratch(&mut self, most: Option<u64>) {
        self.chunks.limit_scratch(most);
    }

    /// Fills `out`, which has exactly the size of the chunk in this form.
    pub fn decode(
        &mut self,
        section: &Section,
        region: &Region,
        payload: &[u8],
        form: Form,
        out: &mut [u8],
    ) -> Result<()> {
        let spec = ChunkSpec { element: section.element, shape: &boxes::lengths(&region.shape) };
        let narrows = form == Form::Source && section.packed_24;
        let elements = match narrows {
            true => memory::resize(&mut self.elements, 4 * region.count())?,
            false => &mut *out,
        };
        match payload {
            [FIELDS, body @ ..] => {
                fields::read(&mut self.chunks, &mut self.field, body, spec, elements)?;
            }
            [STORE_24, body @ ..] => {
                if !matches!(section.element, ElementType::I32 | ElementType::U32)
                    || body.len() != 3 * spec.count()
                {
                    return Err(Error::damaged("a stored chunk has the wrong length"));
                }
                form::widen_24(body, elements, section.element.is_signed_integer(), false);
            }
            _ => self.chunks.decode(payload, spec, elements)?,
        }
        if narrows {
            form::narrow_24(&self.elements, out, section.big_endian);
        } else if form == Form::Source && section.big_endian {
            form::swap_bytes(section.element, out);
        }
        Ok(())
    }
}

/// The scratch space that decoding a chunk of `bytes` takes at most, as our encoder writes it.
pub fn scratch_bytes(section: &Section, payload: &[u8], bytes: u64) -> u64 {
    let times = match payload.first() {
        None | Some(&(STORE | STORE_24)) => 0,
        Some(&CLASSIC) => 2,
        Some(&(NATIVE | PACKED | HUFFMAN_ROWS | HUFFMAN_LANES)) => 6,
        Some(&(BWT | IBM)) => 10,
        // It works on 64-bit numbers, whatever the type.
        Some(&LOSSY) => 40 / section.element.size() as u64 + 3,
        // The others hold further payloads, and a buffer for what those decode to.
        _ if section.plain_bytes => 11,
        _ => 8,
    };
    bytes * (times + u64::from(section.packed_24))
}

/// The stages that a payload names, in one short line.
pub fn describe(section: &Section, region: &Region, payload: &[u8]) -> Result<String> {
    let spec = ChunkSpec { element: section.element, shape: &boxes::lengths(&region.shape) };
    match payload {
        [FIELDS, body @ ..] => fields::describe(body, spec, &decoder::describe),
        [STORE_24, ..] => Ok("store".into()),
        _ => decoder::describe(payload, spec),
    }
}
