//! FITS 4.0: images, random groups and binary tables.

mod checksum;
mod unit;

use std::collections::HashSet;

use crate::ElementType::U8;
use crate::source::{Fault, Source};
use crate::{Array, Format, Layout, Member, npy};
use unit::Unit;

pub(crate) const FORMAT: Format = Format {
    name: "FITS",
    recognise: |start| start.starts_with(b"SIMPLE  ="),
    parse,
    audit: Some(checksum::audit),
};

fn parse(source: &mut Source, layout: &mut Layout) -> Result<(), Fault> {
    let mut next = Some(0);
    let mut number = 0;
    while let Some(start) = next {
        let unit = Unit::read(source, start)?;
        let name = unit.name(number);
        layout.has_checksums |= unit.checksum_cards().iter().any(Option::is_some);
        let is_compressed = ["ZIMAGE", "ZTABLE"].iter().any(|key| unit.text(key) == Some("T"));
        match unit.text("XTENSION") {
            _ if unit.data_bytes == 0 => {}
            _ if is_compressed => layout.note(&format!("'{name}' is already compressed")),
            None | Some("IMAGE" | "IUEIMAGE") => layout.arrays.push(image(&unit, name)),
            Some("BINTABLE" | "A3DTABLE") => match row(&unit) {
                Some(row) => {
                    let shape = [&unit.shape[..1], &row.shape].concat();
                    layout.arrays.push(Array { name, offset: unit.data_offset, shape, ..row });
                }
                None => layout.note(&format!("the columns of '{name}' do not fit its rows")),
            },
            Some("TABLE") => layout.note(&format!("'{name}' is a table of text")),
            Some(other) => layout.note(&format!("'{name}' is a {other} extension")),
        }
        next = unit.next(source)?;
        if next.is_none() && unit.hides_another(source)? {
            layout.arrays.pop_if(|array| array.offset == unit.data_offset);
            layout.note(&format!("'{}' does not end where its header says", unit.name(number)));
        }
        number += 1;
    }
    Ok(())
}

/// An image, or random groups with each group as a row.
fn image(unit: &Unit, name: String) -> Array {
    let mut array = Array::new(name, unit.data_offset, unit.element, unit.shape.clone());
    (array.big_endian, array.fills) = (unit.element != U8, unit.blank().into_iter().collect());
    let factor = unit.text("BSCALE").and_then(|it| it.replace(['D', 'd'], "e").parse::<f64>().ok());
    array.scaled = factor.is_some_and(|factor| factor != 1.0);
    if let (&[groups, numbers], 1..) = (&unit.shape[..], unit.parameters) {
        // They say where and when the values were measured.
        let parameters = Array {
            name: format!("{}/parameters", array.name),
            shape: vec![groups, unit.parameters],
            exact: true,
            ..array.clone()
        };
        let values = Array { shape: vec![groups, numbers - unit.parameters], ..array.clone() };
        if values.byte_len() > 0 {
            array.members = [parameters, values].map(Member::by_row).into();
        }
        array.exact = true;
    }
    array
}

/// One row of a binary table, which is described as NumPy would describe it.
fn row(table: &Unit) -> Option<Array> {
    let (mut members, mut names) = (Vec::new(), HashSet::new());
    for column in 1..=table.number("TFIELDS")? {
        let form = table.text(&format!("TFORM{column}"))?;
        let (repeat, code) = form.split_at(form.find(|c: char| !c.is_ascii_digit())?);
        let repeat = if repeat.is_empty() { 1 } else { u64::from(repeat.parse::<u32>().ok()?) };
        let text = format!("|S{repeat}");
        let (code, count) = match code.as_bytes()[0] {
            b'A' => (text.as_str(), 1),
            b'L' => ("|S1", repeat),
            b'B' => ("|u1", repeat),
            b'X' => ("|u1", repeat.div_ceil(8)),
            b'I' => (">i2", repeat),
            b'J' => (">i4", repeat),
            b'K' => (">i8", repeat),
            b'E' => (">f4", repeat),
            b'D' => (">f8", repeat),
            b'C' => (">c8", repeat),
            b'M' => (">c16", repeat),
            // The length and offset of an array in the heap.
            b'P' => (">i4", 2 * repeat),
            b'Q' => (">i8", 2 * repeat),
            _ => return None,
        };
        let name = table.text(&format!("TTYPE{column}")).unwrap_or_default();
        let is_plain = |c: char| (' '..='~').contains(&c) && !"'\\#".contains(c);
        let usable = !name.is_empty() && name.chars().all(is_plain) && names.insert(name);
        let name = if usable { name.into() } else { format!("#{column}") };
        let shape = if count == 1 { String::new() } else { format!(", ({count},)") };
        members.push(format!("('{name}', '{code}'{shape})"));
    }
    let row = npy::dtype::record(&format!("[{}]", members.join(", ")))?;
    matches!(table.shape[..], [_, width] if width == row.byte_len()).then_some(row)
}
