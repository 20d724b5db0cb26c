//! NumPy's type descriptions.

use super::literal::Literal;
use crate::ElementType::{self, *};
use crate::{Array, Field};
use floatpress_container::MAX_NAME_BYTES;

const CODES: [(&str, ElementType); 11] = [
    ("u1", U8),
    ("u2", U16),
    ("u4", U32),
    ("u8", U64),
    ("i1", I8),
    ("i2", I16),
    ("i4", I32),
    ("i8", I64),
    ("f2", F16),
    ("f4", F32),
    ("f8", F64),
];

/// NumPy's codes and names of the types that are not one element, with the elements of an item.
const NAMED: [(&str, &str, ElementType, &[u64]); 5] = [
    ("b1", "bool", U8, &[]),
    ("c8", "complex64", F32, &[2]),
    ("c16", "complex128", F64, &[2]),
    ("f16", "float128", U8, &[16]),
    ("c32", "complex256", U8, &[32]),
];

/// The codes and names of the types that are followed by a unit, such as `[ns]`.
const TIMES: [(&str, &str); 2] = [("M8", "datetime64"), ("m8", "timedelta64")];

/// A last axis of up to this length is coded channel by channel.
const MAX_CHANNELS: u64 = 16;

/// An array of records inside a record is spelled out field by field up to this many fields.
const MAX_REPEATED_FIELDS: u64 = 64;

/// More than a header has room to list, so only nested repeats reach it.
const MAX_FIELDS: usize = 1 << 17;

/// One item of the type `descr`, as an array at offset 0.
pub(super) fn item(descr: &Literal) -> Option<Array> {
    match descr {
        Literal::Text(code) => scalar(code),
        Literal::Items { items, source } => Some(records(fields(items)?, source)),
        Literal::Word(_) => None,
    }
}

/// One item of the record type that `descr` lists, such as `[('x', '<f4'), ('id', '|u1')]`.
pub(crate) fn record(mut descr: &str) -> Option<Array> {
    let members = descr.starts_with('[').then(|| Literal::parse(&mut descr, 0))??;
    item(&members).filter(|_| descr.is_empty())
}

/// One item of a type that is not a record, such as `>f4`.
pub(crate) fn scalar(descr: &str) -> Option<Array> {
    let (code, big_endian) =
        (descr.trim_start_matches(['<', '>', '|', '=']), descr.starts_with('>'));
    let (kind, size) = code.split_at_checked(1)?;
    let time = |(time, name)| Some(format!("{name}{}", code.strip_prefix(time)?));
    let named = NAMED.iter().find(|row| row.0 == code && !(big_endian && row.2 == U8));
    let (element, shape, type_name) =
        if let Some(&(_, element)) = CODES.iter().find(|(known, _)| *known == code) {
            (element, vec![], None)
        } else if let Some(&(_, name, element, shape)) = named {
            (element, shape.into(), Some(name.into()))
        } else if let Some(name) = TIMES.into_iter().find_map(time) {
            (I64, vec![], Some(name))
        } else {
            let (element, kind) = match kind {
                "U" => (U32, "U"),
                "S" => (U8, "S"),
                // Padding, and the long doubles of other machines.
                "V" | "f" | "c" => (U8, "V"),
                _ => return None,
            };
            (element, vec![size.parse().ok()?], Some(format!("{kind}{size}")))
        };
    let big_endian = big_endian && element.size() > 1;
    let item_axis = !shape.is_empty();
    Some(Array { big_endian, item_axis, type_name, ..Array::new("", 0, element, shape) })
}

fn width(fields: &[Field]) -> u64 {
    fields.last().map_or(0, |last| last.offset + last.count * last.element.size() as u64)
}

fn fields(members: &[Literal]) -> Option<Vec<Field>> {
    let mut all = Vec::new();
    for member in members {
        let [name, descr, shape @ ..] = member.items()? else { return None };
        // A titled field is named by the pair (title, name).
        let Literal::Text(name) = name.items().map_or(Some(name), <[_]>::last)? else {
            return None;
        };
        let (mut descr, mut shape) = (descr, shape.first().map_or(Some(vec![]), Literal::shape)?);
        // The type of a subarray may be a subarray again, which is written as (type, shape).
        while let Some([inner, axes]) = descr.tuple() {
            shape.extend(axes.shape()?);
            descr = inner;
        }
        let repeats = shape.into_iter().try_fold(1, u64::checked_mul)?;
        let mut push = |name: String, element: ElementType, count: u64, big_endian| {
            let offset = width(&all);
            offset.checked_add(count.checked_mul(element.size() as u64)?)?;
            all.push(Field { name, offset, element, count, big_endian });
            Some(())
        };
        if let Some(members) = descr.items() {
            let inner = fields(members)?;
            if repeats > 1 && repeats.saturating_mul(inner.len() as u64) > MAX_REPEATED_FIELDS {
                push(name.clone(), U8, width(&inner).checked_mul(repeats)?, false)?;
                continue;
            }
            for field in inner.iter().cycle().take(inner.len() * repeats as usize) {
                let name = format!("{name:.64}.{:.64}", field.name);
                push(name, field.element, field.count, field.big_endian)?;
            }
        } else {
            let Array { element, shape, big_endian, .. } = item(descr)?;
            let count = shape.into_iter().try_fold(repeats, u64::checked_mul)?;
            push(name.clone(), element, count, big_endian)?;
        }
        if all.len() > MAX_FIELDS {
            return None;
        }
    }
    Some(all)
}

/// A few little-endian fields of one type are channels of that type. Other records are bytes.
fn records(fields: Vec<Field>, descr: &str) -> Array {
    let (bytes, first) = (width(&fields), fields.first().map_or(U8, |field| field.element));
    let channels = bytes / first.size() as u64;
    let alike = fields.iter().all(|field| field.element == first && !field.big_endian);
    let array = if alike && (channels <= MAX_CHANNELS || fields.len() == 1) {
        Array::new("", 0, first, vec![channels])
    } else {
        Array { fields, ..Array::new("", 0, U8, vec![bytes]) }
    };
    let name = if descr.len() <= MAX_NAME_BYTES { descr } else { "record" };
    Array { item_axis: true, type_name: Some(name.into()), ..array }
}

/// The description of `array`'s items as a Python literal, and how many of its last axes they take.
pub(super) fn describe(array: &Array) -> (String, usize) {
    let order = match (array.element.size(), array.big_endian) {
        (1, _) => '|',
        (_, true) => '>',
        (_, false) => '<',
    };
    let name = array.type_name.as_deref().unwrap_or_default();
    let time = |(code, time)| Some(format!("{code}{}", name.strip_prefix(time)?));
    let code = match NAMED.iter().find(|row| row.1 == name) {
        Some(row) => row.0.into(),
        None => TIMES.into_iter().find_map(time).unwrap_or_else(|| name.into()),
    };
    // A type name may come from anywhere, so it counts only if it describes these very elements.
    let is_code =
        |code: &&String| code.chars().all(|c| c.is_ascii_alphanumeric() || "[]".contains(c));
    let (item, descr) = match record(name) {
        Some(item) if !array.big_endian => (Some(item), name.into()),
        _ => {
            (Some(&code).filter(is_code).and_then(|code| scalar(code)), format!("'{order}{code}'"))
        }
    };
    match item {
        Some(item) if item.element == array.element && array.shape.ends_with(&item.shape) => {
            (descr, item.shape.len())
        }
        _ => {
            let code = CODES.iter().find(|(_, element)| *element == array.element);
            (format!("'{order}{}'", code.map_or("u2", |(code, _)| code)), 0)
        }
    }
}
