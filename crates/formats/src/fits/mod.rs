//! FITS 4.0: images, random groups and binary tables.

mod checksum;
mod unit;

use crate::ElementType::*;
use crate::source::{Fault, Source};
use crate::{Array, Field, Format, Layout};
pub(crate) use checksum::checksums;
use unit::Unit;

pub(crate) const FORMAT: Format =
    Format { name: "FITS", recognise: |start| start.starts_with(b"SIMPLE  ="), parse };

fn parse(source: &mut Source, layout: &mut Layout) -> Result<(), Fault> {
    let mut next = Some(0);
    let mut number = 0;
    while let Some(start) = next {
        let unit = Unit::read(source, start)?;
        let name = unit.text("EXTNAME").map_or_else(|| format!("hdu{number}"), String::from);
        let is_compressed = ["ZIMAGE", "ZTABLE"].iter().any(|key| unit.text(key) == Some("T"));
        let shape = unit.shape.clone();
        match unit.text("XTENSION") {
            _ if unit.data_bytes == 0 => {}
            _ if is_compressed => layout.note(&format!("'{name}' is already compressed")),
            None | Some("IMAGE") => {
                let array = Array::new(name, unit.data_offset, unit.element, shape);
                layout.arrays.push(Array { big_endian: unit.element != U8, ..array });
            }
            Some("BINTABLE") => match columns(&unit) {
                Some(fields) => {
                    let table = Array::new(name, unit.data_offset, U8, shape);
                    layout.arrays.push(table.with_fields(fields));
                }
                None => layout.note(&format!("the columns of '{name}' do not fit its rows")),
            },
            Some(other) => layout.note(&format!("'{name}' is a {other} extension")),
        }
        next = unit.next(source)?;
        number += 1;
    }
    Ok(())
}

fn columns(table: &Unit) -> Option<Vec<Field>> {
    let (mut fields, mut offset) = (Vec::new(), 0u64);
    for column in 1..=table.number("TFIELDS")? {
        let form = table.text(&format!("TFORM{column}"))?;
        let (repeat, code) = form.split_at(form.find(|c: char| !c.is_ascii_digit())?);
        let repeat = if repeat.is_empty() { 1 } else { u64::from(repeat.parse::<u32>().ok()?) };
        let (element, count) = match code.as_bytes()[0] {
            b'L' | b'B' | b'A' => (U8, repeat),
            b'X' => (U8, repeat.div_ceil(8)),
            b'I' => (I16, repeat),
            b'J' => (I32, repeat),
            b'K' => (I64, repeat),
            b'E' => (F32, repeat),
            b'D' => (F64, repeat),
            // Complex numbers, and the length and offset of an array in the heap.
            b'C' => (F32, 2 * repeat),
            b'M' => (F64, 2 * repeat),
            b'P' => (I32, 2 * repeat),
            b'Q' => (I64, 2 * repeat),
            _ => return None,
        };
        let name = table.text(&format!("TTYPE{column}")).unwrap_or_default().into();
        fields.push(Field { name, offset, element, count, big_endian: element != U8 });
        offset += count * element.size() as u64;
    }
    matches!(table.shape[..], [_, width] if width == offset).then_some(fields)
}
