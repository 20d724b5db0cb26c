//! NetCDF classic, in its versions CDF-1, CDF-2 (64-bit offsets) and CDF-5 (64-bit data).

use crate::ElementType::{self, *};
use crate::conventions::{self, Attribute, Variable};
use crate::source::{Fault, Source, integer};
use crate::{Array, Format, Layout, Member};

pub(crate) const FORMAT: Format = Format {
    name: "NetCDF",
    recognise: |start| matches!(start, [b'C', b'D', b'F', 1 | 2 | 5, ..]),
    parse,
    audit: None,
};

const DIMENSIONS: u64 = 10;
const VARIABLES: u64 = 11;
const ATTRIBUTES: u64 = 12;
const CHAR: u64 = 2;
/// Names, values and variables are padded to a multiple of this many bytes.
const ALIGNMENT: u64 = 4;
const MALFORMED: &str = "its header is malformed";

/// By `nc_type`, from 1.
const TYPES: [ElementType; 11] = [I8, U8, I16, I32, F32, F64, U8, U16, U32, I64, U64];

/// The header, which is read in one pass.
struct Header<'s, 'a> {
    source: &'s mut Source<'a>,
    at: u64,
    count_bytes: u64,
    offset_bytes: u64,
    /// Each with its length, which is 0 for the axis of records.
    dimensions: Vec<(String, u64)>,
}

fn parse(source: &mut Source, layout: &mut Layout) -> Result<(), Fault> {
    let (version, length) = (source.read(3, 1)?[0], source.length());
    let [count_bytes, offset_bytes] = [5, 2].map(|since| if version >= since { 8 } else { 4 });
    let mut header = Header { source, at: 4, count_bytes, offset_bytes, dimensions: Vec::new() };
    let records = header.count()?;
    // A writer that cannot seek sets every bit.
    let records = Some(records).filter(|&count| count != u64::MAX >> (64 - 8 * count_bytes));
    header.dimensions = header.list(DIMENSIONS, |header| Ok((header.name()?, header.count()?)))?;
    let attributes = header.list(ATTRIBUTES, Header::attribute)?;
    let (mut variables, have_records): (Vec<_>, Vec<_>) =
        header.list(VARIABLES, Header::variable)?.into_iter().unzip();
    conventions::apply(&mut variables, &attributes);
    let mut slabs = Vec::new();
    for (Variable { array, .. }, has_records) in variables.into_iter().zip(have_records) {
        if array.offset < header.at {
            return Err(MALFORMED.into());
        }
        if has_records { &mut slabs } else { &mut layout.arrays }.push(array);
    }
    add_records(slabs, records, length, layout)
}

/// Each record holds one slab of every record variable.
fn add_records(
    mut slabs: Vec<Array>,
    stated: Option<u64>,
    length: u64,
    layout: &mut Layout,
) -> Result<(), Fault> {
    slabs.sort_by_key(|slab| slab.offset);
    let Some(start) = slabs.first().map(|slab| slab.offset) else { return Ok(()) };
    // The records of a single variable have no padding.
    let alignment = if slabs.len() == 1 { 1 } else { ALIGNMENT };
    let mut end = start;
    for slab in &slabs {
        let padded = slab.byte_len().checked_next_multiple_of(alignment);
        let next = padded.and_then(|bytes| end.checked_add(bytes)).filter(|_| slab.offset == end);
        end = next.ok_or("its record variables do not follow one another")?;
    }
    if stated.is_none() && length == u64::MAX {
        return Err("its number of records is not stated; name the file instead".into());
    }
    let room = length.saturating_sub(start) / (end - start);
    let records = stated.map_or(room, |stated| stated.min(room));
    if stated.is_some_and(|stated| stated > room) {
        layout.note("it has fewer records than its header says");
    }
    if records == 0 && stated != Some(0) {
        return Ok(());
    }
    let takes_turns = records > 1 && slabs.len() > 1;
    let mut members = Vec::new();
    for mut array in slabs {
        let padding = array.byte_len().next_multiple_of(alignment) - array.byte_len();
        array.shape.insert(0, records);
        if takes_turns {
            members.push(Member::by_row(array));
            members.extend((padding > 0).then(|| Member::filler(vec![records, padding])));
        } else {
            let offset = if records == 0 { start.min(length) } else { array.offset };
            layout.arrays.push(Array { offset, ..array });
        }
    }
    layout.arrays.extend(takes_turns.then(|| Array::interleaved(start, members)));
    Ok(())
}

impl Header<'_, '_> {
    fn bytes(&mut self, count: u64) -> Result<Vec<u8>, Fault> {
        let bytes = self.source.read(self.at, count)?;
        self.at += count.next_multiple_of(ALIGNMENT);
        Ok(bytes)
    }

    fn number(&mut self, bytes: u64) -> Result<u64, Fault> {
        Ok(integer(&self.bytes(bytes)?, true))
    }

    fn count(&mut self) -> Result<u64, Fault> {
        self.number(self.count_bytes)
    }

    fn name(&mut self) -> Result<String, Fault> {
        // No name is empty, so a run of zeros does not pass for millions of them.
        let length = Some(self.count()?).filter(|&length| length > 0).ok_or(MALFORMED)?;
        Ok(String::from_utf8_lossy(&self.bytes(length)?).into())
    }

    fn list<T>(
        &mut self,
        tag: u64,
        mut item: impl FnMut(&mut Self) -> Result<T, Fault>,
    ) -> Result<Vec<T>, Fault> {
        match (self.number(4)?, self.count()?) {
            (found, count) if found == tag || (found, count) == (0, 0) => {
                (0..count).map(|_| item(self)).collect()
            }
            _ => Err(MALFORMED.into()),
        }
    }

    /// The code of a type, and its element.
    fn kind(&mut self) -> Result<(u64, ElementType), Fault> {
        let code = self.number(4)?;
        Ok((code, *TYPES.get((code as usize).wrapping_sub(1)).ok_or(MALFORMED)?))
    }

    fn attribute(&mut self) -> Result<Attribute, Fault> {
        let (name, (code, element), count) = (self.name()?, self.kind()?, self.count()?);
        let mut bytes = self.bytes(count.saturating_mul(element.size() as u64))?;
        if code == CHAR {
            return Ok(Attribute::text(name, String::from_utf8_lossy(&bytes)));
        }
        bytes.chunks_mut(element.size()).for_each(<[u8]>::reverse);
        Ok(Attribute::numbers(name, element, &bytes))
    }

    /// A variable, and whether it has records. Its shape lacks their axis.
    fn variable(&mut self) -> Result<(Variable, bool), Fault> {
        let (name, axes) = (self.name()?, self.count()?);
        let ids = self.bytes(axes.saturating_mul(self.count_bytes))?;
        let attributes = self.list(ATTRIBUTES, Self::attribute)?;
        // The size that comes next overflows for large variables, and follows from the shape.
        let ((code, element), _size) = (self.kind()?, self.count()?);
        let offset = self.number(self.offset_bytes)?;

        let dimension = |id: &[u8]| self.dimensions.get(usize::try_from(integer(id, true)).ok()?);
        let dimensions = ids.chunks(self.count_bytes as usize).map(dimension);
        let dimensions: Vec<_> = dimensions.collect::<Option<_>>().ok_or(MALFORMED)?;
        let has_records = matches!(dimensions[..], [(_, 0), ..]);
        let shape: Vec<u64> = dimensions[has_records.into()..].iter().map(|it| it.1).collect();
        if shape.contains(&0) {
            return Err(MALFORMED.into());
        }
        let is_axis = match dimensions[..] {
            [] => true,
            [(dimension, _)] => *dimension == name,
            _ => false,
        };
        let mut array = Array::new(name, offset, element, shape);
        array.big_endian = element.size() > 1;
        if code == CHAR {
            array.shape.push(1);
            (array.item_axis, array.type_name) = (true, Some("S1".into()));
        } else {
            array.exact = is_axis;
        }
        Ok((Variable::new(array, attributes), has_records))
    }
}
