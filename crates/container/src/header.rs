//! The stored form of a section's header.

use crate::frame::{array, put_varint, varint};
use crate::{ElementType, Error, Interleave, MAX_AXES, Section, damaged};

mod flag {
    pub const PLAIN_BYTES: u64 = 1;
    pub const BIG_ENDIAN: u64 = 1 << 1;
    pub const FORTRAN_ORDER: u64 = 1 << 2;
    pub const ITEM_AXIS: u64 = 1 << 3;
    pub const CHUNK_SHAPE: u64 = 1 << 4;
    pub const NAME: u64 = 1 << 5;
    pub const INLINE: u64 = 1 << 6;
    pub const TYPE_NAME: u64 = 1 << 7;
    pub const LOSS: u64 = 1 << 8;
    pub const PACKED_24: u64 = 1 << 9;
    pub const OPEN: u64 = 1 << 10;
    pub const INTERLEAVED: u64 = 1 << 11;
    pub const KNOWN: u64 = (1 << 12) - 1;
}

pub fn put(out: &mut Vec<u8>, section: &Section) {
    let texts = [section.name.as_bytes(), section.type_name.as_bytes(), &section.loss];
    let flags = [
        (flag::PLAIN_BYTES, section.plain_bytes),
        (flag::BIG_ENDIAN, section.big_endian),
        (flag::FORTRAN_ORDER, section.fortran_order),
        (flag::ITEM_AXIS, section.item_axis),
        (flag::CHUNK_SHAPE, !section.is_one_chunk()),
        (flag::NAME, !section.name.is_empty()),
        (flag::INLINE, section.inline.is_some()),
        (flag::TYPE_NAME, !section.type_name.is_empty()),
        (flag::LOSS, !section.loss.is_empty()),
        (flag::PACKED_24, section.packed_24),
        (flag::OPEN, section.open),
        (flag::INTERLEAVED, section.interleave.is_some()),
    ];
    put_varint(out, flags.into_iter().filter_map(|(flag, is_set)| is_set.then_some(flag)).sum());
    out.extend([section.element.id(), section.shape.len() as u8]);
    section.shape.iter().for_each(|&len| put_varint(out, len));
    if !section.is_one_chunk() {
        section.chunk_shape.iter().for_each(|&len| put_varint(out, len));
    }
    if let Some(Interleave { following, rows, columns, planar }) = section.interleave {
        [following << 1 | u64::from(planar), rows, columns]
            .iter()
            .for_each(|&it| put_varint(out, it));
    }
    for text in texts.into_iter().filter(|text| !text.is_empty()) {
        put_varint(out, text.len() as u64);
        out.extend_from_slice(text);
    }
}

/// An inline section comes back with empty content, and no section is validated yet.
pub fn read(input: &mut &[u8]) -> Result<Section, Error> {
    let flags = varint(input)?;
    if flags & !flag::KNOWN != 0 {
        return Err(Error::Unsupported("a feature of a section".into()));
    }
    let has = |flag: u64| flags & flag != 0;
    let [element, axes] = array(input)?;
    let element = ElementType::from_id(element)
        .ok_or_else(|| Error::Unsupported(format!("element type {element}")))?;
    if usize::from(axes) > MAX_AXES {
        return Err(damaged("an array has more than 64 axes"));
    }
    let mut lengths = || (0..axes).map(|_| varint(input)).collect::<Result<Vec<_>, _>>();
    let shape = lengths()?;
    let chunk_shape = match has(flag::CHUNK_SHAPE) {
        true => lengths()?,
        false => shape.iter().map(|&len| len.max(1)).collect(),
    };
    let mut interleave = None;
    if has(flag::INTERLEAVED) {
        let (lead, tile) = (varint(input)?, [varint(input)?, varint(input)?]);
        interleave = Some(Interleave::new(lead >> 1, tile, lead & 1 == 1));
    }
    let mut counted = |flag: u64| {
        let len = if has(flag) { varint(input)? } else { 0 };
        take(input, len)
    };
    let text = |bytes| String::from_utf8(bytes).map_err(|_| malformed());
    Ok(Section {
        name: text(counted(flag::NAME)?)?,
        type_name: text(counted(flag::TYPE_NAME)?)?,
        loss: counted(flag::LOSS)?,
        element,
        shape,
        chunk_shape,
        plain_bytes: has(flag::PLAIN_BYTES),
        open: has(flag::OPEN),
        cut_at: None,
        big_endian: has(flag::BIG_ENDIAN),
        fortran_order: has(flag::FORTRAN_ORDER),
        item_axis: has(flag::ITEM_AXIS),
        packed_24: has(flag::PACKED_24),
        inline: has(flag::INLINE).then(Vec::new),
        interleave,
    })
}

fn take(input: &mut &[u8], len: u64) -> Result<Vec<u8>, Error> {
    let bytes = usize::try_from(len).ok().and_then(|len| input.split_off(..len));
    bytes.map(Vec::from).ok_or_else(malformed)
}

pub fn malformed() -> Error {
    damaged("a section's header is malformed")
}
