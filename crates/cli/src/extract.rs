//! Writes one section, or a slice of it.

use floatpress::{Archive, Error, Region, Result, formats};
use std::fs::File;
use std::io::Write;

/// The start and length that one item of a slice selects on an axis, and whether the axis stays.
fn select(item: &str, len: u64) -> Option<(u64, u64, bool)> {
    let index = |text: &str| {
        let index = i128::from(text.trim().parse::<i64>().ok()?);
        Some(if index < 0 { index + i128::from(len) } else { index })
    };
    let Some((start, end)) = item.split_once(':') else {
        return u64::try_from(index(item)?)
            .ok()
            .filter(|&index| index < len)
            .map(|index| (index, 1, false));
    };
    let bound = |text: &str, absent: u64| {
        if text.trim().is_empty() {
            Some(absent)
        } else {
            Some(index(text)?.clamp(0, len.into()) as u64)
        }
    };
    let start = bound(start, 0)?;
    Some((start, bound(end, len)?.saturating_sub(start), true))
}

pub fn extract(
    file: File,
    name: Option<&str>,
    slice: Option<&str>,
    max_memory: u64,
    out: &mut dyn Write,
) -> Result<()> {
    let mut archive = Archive::open(file)?;
    let number = match name {
        Some(name) => {
            archive.sections().position(|section| section.name == name).or(name.parse().ok())
        }
        None if archive.sections().len() == 1 => Some(0),
        None => Some(archive.only_array()?),
    };
    let found = number.and_then(|number| Some((number, archive.sections().nth(number)?.clone())));
    let (number, section) =
        found.ok_or_else(|| Error::Usage("there is no such section; `info` lists them".into()))?;

    let mut items: Vec<&str> =
        slice.into_iter().flat_map(|slice| slice.trim_matches(['[', ']']).split(',')).collect();
    if items.len() > section.shape.len() {
        return Err(Error::Usage(format!(
            "the slice has more than the array's {} axes",
            section.shape.len()
        )));
    }
    items.resize(section.shape.len(), ":");
    if section.fortran_order {
        items.reverse();
    }
    let (mut region, mut shape) = (Region { start: Vec::new(), shape: Vec::new() }, Vec::new());
    for (item, &len) in items.into_iter().zip(&section.shape) {
        let (start, count, stays) = select(item, len).ok_or_else(|| {
            Error::Usage(format!("`{item}` is no index or range on an axis of {len}"))
        })?;
        region.start.push(start);
        region.shape.push(count);
        shape.extend(stays.then_some(count));
    }
    let needed = region
        .count()
        .max(section.chunk_region(0).count())
        .saturating_mul(section.element.size() as u64);
    if needed > max_memory {
        return Err(Error::Limit(format!(
            "it needs {needed} bytes of memory, and {max_memory} are allowed"
        )));
    }
    let elements = archive.read(number, &region)?;
    if !section.plain_bytes {
        let mut array = formats::Array::new("data", 0, section.element, shape);
        array.fortran_order = section.fortran_order;
        array.type_name =
            Some(section.type_name).filter(|name| !name.is_empty() && slice.is_none());
        out.write_all(&formats::npy_header(&array))?;
    }
    Ok(out.write_all(&elements)?)
}
