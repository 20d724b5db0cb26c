//! Records, split into one array for each field.

use crate::nested::{Decode, Describe, Listing};
use crate::wire::{Input, put_varint};
use crate::{Chunk, ChunkSpec, ElementType, Encode, Error, Result, Role, boxes, ids, memory};
use floatpress_container::form::swap_bytes;

const BIG_ENDIAN: u8 = 0x80;

/// Consecutive numbers of one type in each record.
#[derive(Clone, Copy, Debug)]
pub struct Field {
    /// Their type.
    pub element: ElementType,
    /// Their byte order.
    pub big_endian: bool,
    /// How many they are, at least one.
    pub count: usize,
}

/// One field of every record in a chunk.
struct Column {
    element: ElementType,
    big_endian: bool,
    /// The chunk's axes, with the field's numbers in place of the record's bytes.
    shape: Vec<usize>,
    /// Its first byte in a record, and its number of bytes.
    offset: usize,
    width: usize,
}

impl Column {
    fn new(chunk: ChunkSpec, Field { element, big_endian, count }: Field, offset: usize) -> Self {
        let mut shape = chunk.shape[..chunk.shape.len() - 1].to_vec();
        shape.extend((count > 1).then_some(count));
        Self { element, big_endian, shape, offset, width: count * element.size() }
    }

    fn spec(&self) -> ChunkSpec<'_> {
        ChunkSpec { element: self.element, shape: &self.shape }
    }
}

/// Writes payloads, keeping its scratch space between them.
#[derive(Default)]
pub struct Writer {
    column: Vec<u8>,
}

impl Writer {
    /// Appends a payload, ID included, for a chunk of bytes whose last axis `fields` fill.
    pub fn write(
        &mut self,
        fields: &[Field],
        chunk: Chunk,
        inner: &mut dyn Encode,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let width = chunk.spec.shape.last().copied().unwrap_or(1);
        let (records, mut offset) = (chunk.data.len() / width, 0);
        out.push(ids::FIELDS);
        for &field in fields {
            let column = Column::new(chunk.spec, field, offset);
            let data = memory::resize(&mut self.column, (records * column.width) as u64)?;
            boxes::copy_rows(
                &chunk.data[offset..],
                width,
                data,
                column.width,
                column.width,
                records,
            );
            if column.big_endian {
                swap_bytes(column.element, data);
            }
            out.push(column.element.id() | if column.big_endian { BIG_ENDIAN } else { 0 });
            put_varint(out, field.count as u64);
            inner.put(Chunk::array(data, column.element, &column.shape), Role::Values, out)?;
            offset += column.width;
        }
        Ok(())
    }
}

/// Calls `visit` with each field and its payload.
fn for_each_column(
    body: &[u8],
    spec: ChunkSpec,
    visit: &mut dyn FnMut(Column, &[u8]) -> Result<()>,
) -> Result<()> {
    let (ElementType::U8, Some(&width)) = (spec.element, spec.shape.last()) else {
        return Err(Error::damaged("a chunk of records is not an array of bytes"));
    };
    let (mut input, mut offset) = (Input::new(body), 0);
    while offset < width {
        let kind = input.byte()?;
        let element = ElementType::from_id(kind & !BIG_ENDIAN).ok_or_else(|| {
            Error::unsupported(format_args!("element type {}", kind & !BIG_ENDIAN))
        })?;
        let count = input.count((width - offset) / element.size())?;
        if count == 0 {
            return Err(Error::damaged("a field is empty"));
        }
        let column =
            Column::new(spec, Field { element, big_endian: kind & BIG_ENDIAN != 0, count }, offset);
        offset += column.width;
        visit(column, input.block()?)?;
    }
    input.finish()
}

pub(crate) fn read(
    inner: &mut dyn Decode,
    buffer: &mut Vec<u8>,
    body: &[u8],
    spec: ChunkSpec,
    out: &mut [u8],
) -> Result<()> {
    let width = spec.shape.last().copied().unwrap_or(1);
    let records = out.len() / width;
    for_each_column(body, spec, &mut |column, payload| {
        let data = memory::resize(buffer, (records * column.width) as u64)?;
        inner.decode(payload, column.spec(), data)?;
        if column.big_endian {
            swap_bytes(column.element, data);
        }
        boxes::copy_rows(
            data,
            column.width,
            &mut out[column.offset..],
            width,
            column.width,
            records,
        );
        Ok(())
    })
}

pub(crate) fn describe(body: &[u8], spec: ChunkSpec, inner: Describe) -> Result<String> {
    let mut listing = Listing::default();
    for_each_column(body, spec, &mut |column, payload| {
        listing.add(|| Ok(format!("{}: {}", column.element, inner(payload, column.spec())?)))
    })?;
    Ok(listing.finish("fields"))
}
