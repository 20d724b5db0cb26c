//! Writes one section, or a slice of it.

use crate::arguments::{Format, Part};
use crate::input::Input;
use crate::slice::Selection;
use floatpress::{Archive, Error, Region, Result, Section, formats};
use std::io::Write;

pub fn extract(archive: &mut Archive<&Input>, part: &Part, out: &mut dyn Write) -> Result<()> {
    let (number, section) = find(archive, part.section.as_deref())?;
    let slice = part.slice.clone().unwrap_or_default();
    let axes = section.source_axes(&slice.select(&section.source_axes(&section.shape))?);
    let region = Region {
        start: axes.iter().map(|axis| axis.range.start).collect(),
        shape: axes.iter().map(len).collect(),
    };
    let array = describe(&section, &axes);
    let header = match part.format {
        Some(Format::Raw) => Vec::new(),
        None if section.plain_bytes => Vec::new(),
        None | Some(Format::Npy) => formats::npy_header(&array),
        Some(Format::Sbm) => formats::sbm_header(&bitmap(archive, number, &axes, array)?)
            .ok_or_else(|| {
                let cause =
                    "SBM takes up to four axes in C order, of f16, f32 or integers to 32 bits";
                Error::Usage(cause.into())
            })?,
    };
    out.write_all(&header)?;
    archive.read_to(number, &region, out).map(drop)
}

/// Three axes may be an image with channels or a volume. If the `part` has three and its section
/// came from an SBM file, this gives it all four, as that file's header has them.
fn bitmap(
    archive: &mut Archive<&Input>,
    number: usize,
    axes: &[Selection],
    mut part: formats::Array,
) -> Result<formats::Array> {
    const HEADER_BYTES: u64 = 32;
    let before = number.checked_sub(1).and_then(|before| archive.sections().nth(before));
    let Some(&[bytes @ (HEADER_BYTES..)]) =
        before.filter(|it| it.plain_bytes && part.shape.len() == 3).map(|it| &it.shape[..])
    else {
        return Ok(part);
    };
    let end = Region { start: vec![bytes - HEADER_BYTES], shape: vec![HEADER_BYTES] };
    if let Some([depth, .., channels]) = formats::sbm_shape(&archive.read(number - 1, &end)?) {
        let (first, last) = ((depth == 1).then_some(1), (channels == 1).then_some(1));
        part.shape = first.into_iter().chain(axes.iter().map(len)).chain(last).collect();
    }
    Ok(part)
}

fn len(axis: &Selection) -> u64 {
    axis.range.end - axis.range.start
}

/// The section with this name or number; without either, the only array.
fn find(archive: &Archive<&Input>, name: Option<&str>) -> Result<(usize, Section)> {
    let arrays = || archive.sections().enumerate().filter(|(_, section)| !section.plain_bytes);
    let number = match (name, arrays().count()) {
        (Some(name), _) => arrays()
            .find(|(_, array)| array.name == name)
            .map(|found| found.0)
            .or(name.parse().ok()),
        (None, 0) => Some(0),
        (None, 1) => Some(archive.only_array()?),
        (None, count) => {
            return Err(Error::Usage(format!("it has {count} arrays; choose one with --section")));
        }
    };
    let found = number.and_then(|number| Some((number, archive.sections().nth(number)?.clone())));
    found.ok_or_else(|| {
        Error::Usage(format!("it has no section '{}'; `info` lists them", name.unwrap_or("0")))
    })
}

/// The array that these parts of the stored axes make.
fn describe(section: &Section, axes: &[Selection]) -> formats::Array {
    let shape = axes.iter().filter(|axis| axis.keeps_axis).map(len).collect();
    let mut array = formats::Array::new("", 0, section.element, shape);
    array.fortran_order = section.fortran_order;
    // The real parts of complex numbers are floats, and some bytes of a record are bytes.
    let last = axes.last().zip(section.shape.last());
    let cuts_items = last.is_some_and(|(axis, &whole)| !axis.keeps_axis || len(axis) != whole);
    if !(section.item_axis && cuts_items) {
        array.type_name = Some(section.type_name.clone());
    }
    array
}
