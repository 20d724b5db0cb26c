//! NetCDF classic, in its versions CDF-1, CDF-2 (64-bit offsets) and CDF-5 (64-bit data).

use std::collections::HashSet;

use crate::ElementType::{self, *};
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

/// By `nc_type`, from 1: each type with the value that the library writes where nothing else was.
/// Readers take no byte for missing unless the file says so.
const TYPES: [(ElementType, Option<u64>); 11] = [
    (I8, None),
    (U8, None),
    (I16, Some(0x8001)),
    (I32, Some(0x8000_0001)),
    (F32, Some(0x7CF0_0000)),
    (F64, Some(0x479E_0000_0000_0000)),
    (U8, None),
    (U16, Some(0xFFFF)),
    (U32, Some(0xFFFF_FFFF)),
    (I64, Some(0x8000_0000_0000_0002)),
    (U64, Some(u64::MAX - 1)),
];

/// In the CF conventions, these attributes name the variables that say where another's values lie.
const NAMES_COORDINATES: [&str; 7] =
    ["coordinates", "bounds", "climatology", "edges", "formula_terms", "grid_mapping", "compress"];
/// These mark a variable as an axis, as flags or as indices into another.
const MARKS_EXACT: [&str; 7] = [
    "axis",
    "flag_values",
    "flag_masks",
    "cf_role",
    "sample_dimension",
    "instance_dimension",
    "compress",
];

struct Attribute {
    name: String,
    element: ElementType,
    bytes: Vec<u8>,
}

struct Variable {
    /// For a record variable, the shape lacks the axis of records.
    array: Array,
    has_records: bool,
}

/// The header, which is read in one pass.
struct Header<'s, 'a> {
    source: &'s mut Source<'a>,
    at: u64,
    count_bytes: u64,
    offset_bytes: u64,
    /// Each with its length, which is 0 for the axis of records.
    dimensions: Vec<(String, u64)>,
    /// The variables that others name as their coordinates.
    coordinates: HashSet<String>,
}

fn parse(source: &mut Source, layout: &mut Layout) -> Result<(), Fault> {
    let (version, length) = (source.read(3, 1)?[0], source.length());
    let [count_bytes, offset_bytes] = [5, 2].map(|since| if version >= since { 8 } else { 4 });
    let (dimensions, coordinates) = Default::default();
    let mut header = Header { source, at: 4, count_bytes, offset_bytes, dimensions, coordinates };
    let records = header.count()?;
    // A writer that cannot seek sets every bit.
    let records = Some(records).filter(|&count| count != u64::MAX >> (64 - 8 * count_bytes));
    header.dimensions = header.list(DIMENSIONS, |header| Ok((header.name()?, header.count()?)))?;
    header.list(ATTRIBUTES, Header::attribute)?;
    let mut slabs = Vec::new();
    for Variable { mut array, has_records } in header.list(VARIABLES, Header::variable)? {
        array.exact |= header.coordinates.contains(&array.name);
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

    /// The code of a type, its element and its default fill value.
    fn kind(&mut self) -> Result<(u64, ElementType, Option<u64>), Fault> {
        let code = self.number(4)?;
        let &(element, fill) = TYPES.get((code as usize).wrapping_sub(1)).ok_or(MALFORMED)?;
        Ok((code, element, fill))
    }

    fn attribute(&mut self) -> Result<Attribute, Fault> {
        let (name, (_, element, _), count) = (self.name()?, self.kind()?, self.count()?);
        let bytes = self.bytes(count.saturating_mul(element.size() as u64))?;
        Ok(Attribute { name, element, bytes })
    }

    fn variable(&mut self) -> Result<Variable, Fault> {
        let (name, axes) = (self.name()?, self.count()?);
        let ids = self.bytes(axes.saturating_mul(self.count_bytes))?;
        let attributes = self.list(ATTRIBUTES, Self::attribute)?;
        // The size that comes next overflows for large variables, and follows from the shape.
        let ((code, element, default_fill), _size) = (self.kind()?, self.count()?);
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
            array.exact = is_axis || attributes.iter().any(Attribute::marks_exact);
            interpret(&mut array, &attributes, default_fill);
        }
        for attribute in attributes.iter().filter(|it| NAMES_COORDINATES.contains(&&*it.name)) {
            let text = attribute.text();
            self.coordinates.extend(text.split([' ', ',', ':']).map(String::from));
        }
        Ok(Variable { array, has_records })
    }
}

/// Takes the fill values and the sign from the attributes.
fn interpret(array: &mut Array, attributes: &[Attribute], default_fill: Option<u64>) {
    let find = |name: &str| attributes.iter().find(|attribute| attribute.name == name);
    let declared = ["_FillValue", "missing_value"].map(find);
    let fills = declared.iter().flatten().flat_map(|attribute| attribute.values_as(array.element));
    array.fills = fills.chain(default_fill.filter(|_| declared[0].is_none())).collect();
    array.fills.sort_unstable();
    array.fills.dedup();
    // CDF-1 and CDF-2 have no unsigned types.
    if find("_Unsigned").is_some_and(|attribute| attribute.text().eq_ignore_ascii_case("true")) {
        array.element = match array.element {
            I8 => U8,
            I16 => U16,
            I32 => U32,
            other => other,
        };
    }
}

impl Attribute {
    fn text(&self) -> String {
        String::from_utf8_lossy(&self.bytes).trim_end_matches('\0').into()
    }

    /// Whether it shows its variable to be no measurement. Units tell latitude, longitude and time.
    fn marks_exact(&self) -> bool {
        let is_of_an_axis = |units: &str| {
            let direction =
                units.strip_prefix("degree").map(|it| it.trim_start_matches(['s', '_']));
            matches!(direction, Some("north" | "east" | "N" | "E")) || units.contains(" since ")
        };
        MARKS_EXACT.contains(&&*self.name) || self.name == "units" && is_of_an_axis(&self.text())
    }

    /// The bits of each value that an `element` can hold. Writers often give a marker another type
    /// than its variable has.
    fn values_as(&self, element: ElementType) -> impl Iterator<Item = u64> {
        let width = |element: ElementType| 8 * element.size() as u32;
        self.bytes.chunks(self.element.size()).filter_map(move |bytes| {
            let (bits, spare) = (integer(bytes, true), 64 - width(self.element));
            let value = match self.element {
                own if own == element => return Some(bits),
                F32 => f64::from(f32::from_bits(bits as u32)),
                F64 => f64::from_bits(bits),
                own if own.is_signed_integer() => ((bits << spare) as i64 >> spare) as f64,
                _ => bits as f64,
            };
            // An integer may be signed or, under `_Unsigned`, not.
            let range = -(1i128 << (width(element) - 1))..1 << width(element);
            match element {
                F32 => Some((value as f32).to_bits().into()),
                F64 => Some(value.to_bits()),
                _ => (value.fract() == 0.0 && range.contains(&(value as i128)))
                    .then_some(value as i128 as u64 & u64::MAX >> (64 - width(element))),
            }
        })
    }
}
