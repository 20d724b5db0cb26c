//! Catalogs: the headers and inline content of consecutive sections, compressed together.

use crate::frame::{Frame, HEADER_BYTES, Head, Kind, put_varint, varint};
use crate::header::{self, malformed};
use crate::{Error, MAX_CATALOG_BYTES, MAX_SECTIONS, Section, damaged, interleave};

const COMPRESSED: u64 = 1;
const ALONE: u64 = 2;
const RESERVED: u64 = 4 | 8;
const FLAG_BITS: u32 = 4;

/// The sizes of elements in a source, in the order in which their planes are stored.
const SIZES: [usize; 5] = [1, 2, 3, 4, 8];

/// A catalog expands to at most this many times its frame's body, so that a tiny file cannot fill
/// the memory with sections.
const MAX_EXPANSION: usize = 64;
/// zstd's own framing outweighs what it saves on fewer bytes than this.
const SMALLEST_WORTH_COMPRESSING: usize = 64;
/// A plane this long pays for a zstd frame, and so an entropy table, of its own.
const SMALLEST_WORTH_A_FRAME: usize = 512;
const ZSTD_LEVEL: i32 = 6;
const SKIPPABLE_FRAME: [u8; 4] = [0x50, 0x2A, 0x4D, 0x18];

pub struct Catalog {
    pub sections: Vec<Section>,
    /// No other catalog and no index follow.
    pub alone: bool,
}

/// Whether a file of just these sections can do without an index.
pub fn needs_no_index(sections: &[Section]) -> bool {
    let chunks = sections.iter().map(Section::chunk_frames).fold(0, u64::saturating_add);
    chunks <= 1 && !sections.iter().any(|section| section.open)
}

/// Whether a frame that starts so can be a catalog.
pub fn is_plausible(head: Head) -> bool {
    head.kind() == Kind::Catalog && head.body_bytes() <= MAX_CATALOG_BYTES as u64 + 4
}

/// The body of a catalog's frame.
pub fn to_bytes(sections: &[Section], alone: bool) -> Result<Vec<u8>, Error> {
    let (mut data, mut cuts) = (Vec::new(), vec![0]);
    sections.iter().for_each(|section| header::put(&mut data, section));
    for (size, byte) in planes() {
        let (start, of_size) = (data.len(), sections.iter().filter(|it| it.source_size() == size));
        for content in of_size.filter_map(|section| section.inline.as_ref()) {
            data.extend(content.chunks_exact(size).map(|element| element[byte]));
        }
        // Plain bytes stay with the headers, whose names they often repeat.
        cuts.extend((size > 1 && data.len() - start >= SMALLEST_WORTH_A_FRAME).then_some(start));
    }
    cuts.push(data.len());
    if data.len() > MAX_CATALOG_BYTES {
        return Err(Error::Invalid("sections that are declared together take more than 16 MiB"));
    }
    let lead = (sections.len() as u64) << FLAG_BITS | if alone { ALONE } else { 0 };
    let mut stored = Vec::new();
    put_varint(&mut stored, lead);
    stored.extend_from_slice(&data);
    if data.len() < SMALLEST_WORTH_COMPRESSING {
        return Ok(stored);
    }
    let packed = compressed(lead, &data, &cuts)?;
    Ok(if packed.len() < stored.len() { packed } else { stored })
}

/// The element size and the byte of each plane.
fn planes() -> impl Iterator<Item = (usize, usize)> {
    SIZES.into_iter().flat_map(|size| (0..size).map(move |byte| (size, byte)))
}

/// A body with one zstd frame between each two `cuts` of the data.
fn compressed(lead: u64, data: &[u8], cuts: &[usize]) -> Result<Vec<u8>, Error> {
    let (mut body, mut zstd) = (Vec::new(), zstd::bulk::Compressor::new(ZSTD_LEVEL)?);
    put_varint(&mut body, lead | COMPRESSED);
    put_varint(&mut body, data.len() as u64);
    for ends in cuts.windows(2) {
        body.extend(zstd.compress(&data[ends[0]..ends[1]])?);
    }
    let padding = data.len().div_ceil(MAX_EXPANSION).saturating_sub(body.len());
    if padding > 0 {
        body.extend(SKIPPABLE_FRAME);
        body.extend((padding as u32).to_le_bytes());
        body.resize(body.len() + padding, 0);
    }
    Ok(body)
}

pub fn from_frame(frame: &Frame) -> Result<Catalog, Error> {
    let catalog = from_bytes(frame.body()?).map_err(|error| match error {
        Error::Truncated => malformed(),
        other => other,
    })?;
    if catalog.alone && !(frame.offset == HEADER_BYTES && needs_no_index(&catalog.sections)) {
        return Err(malformed());
    }
    Ok(catalog)
}

fn from_bytes(body: &[u8]) -> Result<Catalog, Error> {
    let (expanded, mut data);
    data = body;
    let lead = varint(&mut data)?;
    if lead & RESERVED != 0 {
        return Err(Error::Unsupported("a feature of the container".into()));
    }
    if lead & COMPRESSED != 0 {
        let len = varint(&mut data)?;
        if len > MAX_CATALOG_BYTES.min(body.len() * MAX_EXPANSION) as u64 {
            return Err(malformed());
        }
        expanded = zstd::bulk::decompress(data, len as usize)
            .ok()
            .filter(|expanded| expanded.len() as u64 == len)
            .ok_or_else(malformed)?;
        data = &expanded;
    }
    if data.len() > MAX_CATALOG_BYTES || lead >> FLAG_BITS > MAX_SECTIONS as u64 {
        return Err(malformed());
    }
    let headers = (0..lead >> FLAG_BITS).map(|_| header::read(&mut data));
    let mut sections = headers.collect::<Result<Vec<_>, _>>()?;
    fill_content(&mut sections, data)?;
    sections.iter().try_for_each(Section::validate).map_err(damaged)?;
    interleave::validate(&sections).map_err(damaged)?;
    Ok(Catalog { sections, alone: lead & ALONE != 0 })
}

/// Gives the inline sections their content, which must be all of `data`.
fn fill_content(sections: &mut [Section], mut data: &[u8]) -> Result<(), Error> {
    let has_content = !data.is_empty();
    let inline = sections.iter().filter(|section| section.inline.is_some());
    if inline.map(Section::source_bytes).fold(0, u64::saturating_add) != data.len() as u64 {
        return Err(malformed());
    }
    for (size, byte) in planes().take_while(|_| has_content) {
        for section in sections.iter_mut().filter(|section| section.source_size() == size) {
            let len = section.source_bytes() as usize;
            let Some(content) = &mut section.inline else { continue };
            content.resize(len, 0);
            let plane = data.split_off(..len / size).ok_or_else(malformed)?;
            content.chunks_exact_mut(size).zip(plane).for_each(|(element, &it)| element[byte] = it);
        }
    }
    Ok(())
}
