//! NumPy's type descriptions.

use super::literal::Literal;
use crate::ElementType::{self, *};
use crate::{Array, Field};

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

/// One item of the type `descr`, as an array at offset 0.
pub(super) fn item(descr: &Literal) -> Option<Array> {
    match descr {
        Literal::Text(code) => scalar(code),
        Literal::Items(members) => record(members),
        Literal::Word(_) => None,
    }
}

fn scalar(descr: &str) -> Option<Array> {
    let code = descr.trim_start_matches(['<', '>', '|', '=']);
    let (kind, size) = code.split_at_checked(1)?;
    let (element, shape, type_name) = match (kind, size) {
        ("b", "1") => (U8, vec![], Some("bool".into())),
        ("c", "8") => (F32, vec![2], Some("complex64".into())),
        ("c", "16") => (F64, vec![2], Some("complex128".into())),
        ("M", _) => (I64, vec![], Some(format!("datetime64{}", size.strip_prefix('8')?))),
        ("m", _) => (I64, vec![], Some(format!("timedelta64{}", size.strip_prefix('8')?))),
        ("U", _) => (U32, vec![size.parse().ok()?], Some(code.into())),
        _ => match CODES.iter().find(|(known, _)| *known == code) {
            Some(&(_, element)) => (element, vec![], None),
            // Byte strings, padding and long doubles are records of bytes.
            None if "SVfc".contains(kind) => (U8, vec![size.parse().ok()?], Some(code.into())),
            None => return None,
        },
    };
    let big_endian = descr.starts_with('>') && element.size() > 1;
    Some(Array { big_endian, type_name, ..Array::new("", 0, element, shape) })
}

fn record(members: &[Literal]) -> Option<Array> {
    let mut fields = Vec::new();
    let mut width = 0u64;
    for member in members {
        let [name, descr, shape @ ..] = member.items()? else { return None };
        // A titled field is named by the pair (title, name).
        let Literal::Text(name) = name.items().map_or(Some(name), <[_]>::last)? else {
            return None;
        };
        let mut inner = item(descr)?;
        if let Some(shape) = shape.first() {
            inner.shape.extend(shape.shape()?);
        }
        let offset = width;
        width = width.checked_add(inner.byte_len())?;
        if shape.is_empty() && !inner.fields.is_empty() {
            fields.extend(inner.fields.into_iter().map(|field| Field {
                name: format!("{name}.{}", field.name),
                offset: offset + field.offset,
                ..field
            }));
        } else {
            let Array { element, big_endian, .. } = inner;
            let count = inner.byte_len() / element.size() as u64;
            fields.push(Field { name: name.clone(), offset, element, count, big_endian });
        }
    }
    Some(Array::new("", 0, U8, vec![width]).with_fields(fields))
}

/// The description of `array`'s items, and how many of its last axes they take up.
pub(super) fn describe(array: &Array) -> (String, usize) {
    let order = match (array.element.size(), array.big_endian) {
        (1, _) => '|',
        (_, true) => '>',
        (_, false) => '<',
    };
    let name = array.type_name.as_deref().unwrap_or_default();
    let code = match name.split_once("64") {
        Some(("datetime", unit)) => format!("M8{unit}"),
        Some(("timedelta", unit)) => format!("m8{unit}"),
        _ if name == "complex64" => "c8".into(),
        _ if name == "complex128" => "c16".into(),
        _ if name == "bool" => "b1".into(),
        _ => name.into(),
    };
    // The source's own type applies only while whole items remain, which a slice can change.
    let is_safe = code.chars().all(|c| c.is_ascii_alphanumeric() || "[]".contains(c));
    match scalar(&code) {
        Some(item)
            if is_safe && item.element == array.element && array.shape.ends_with(&item.shape) =>
        {
            (format!("{order}{code}"), item.shape.len())
        }
        _ => {
            let code = CODES.iter().find(|(_, element)| *element == array.element);
            (format!("{order}{}", code.map_or("u2", |(code, _)| code)), 0)
        }
    }
}
