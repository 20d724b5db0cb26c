//! NumPy's .npy, versions 1 to 3.

pub(crate) mod dtype;
mod literal;

use crate::source::{Fault, Source, little_endian};
use crate::{Array, Format};
use literal::Literal;

const MAGIC: &[u8] = b"\x93NUMPY";

/// NumPy's own default limit is 10,000 bytes; wide records need more.
const MAX_HEADER_BYTES: u64 = 1 << 20;

pub(crate) const FORMAT: Format = Format {
    name: "npy",
    recognise: |start| start.starts_with(MAGIC),
    parse: |source, layout| {
        layout.arrays.push(parse_at(source, 0, "data")?);
        Ok(())
    },
    audit: None,
};

/// The array of the .npy file that starts at `start`.
pub(crate) fn parse_at(source: &mut Source, start: u64, name: &str) -> Result<Array, Fault> {
    let lead = source.read(start, 12)?;
    if !lead.starts_with(MAGIC) {
        return Err("it has no .npy header".into());
    }
    let lead_bytes = match lead[6] {
        1 => 10,
        2 | 3 => 12,
        version => return Err(format!("version {version} is unknown").into()),
    };
    let header_bytes = little_endian(&lead[8..lead_bytes]);
    if header_bytes > MAX_HEADER_BYTES {
        return Err("its header is over 1 MiB".into());
    }
    let header_start = start + lead_bytes as u64;
    let header = source.read(header_start, header_bytes)?;
    let text = match lead[6] {
        3 => String::from_utf8_lossy(&header).into_owned(),
        _ => header.iter().map(|&latin1| char::from(latin1)).collect(),
    };
    let malformed = "its header is malformed";
    let header = Literal::parse(&mut text.as_str(), 0).ok_or(malformed)?;
    let mut shape = header.get("shape").and_then(Literal::shape).ok_or(malformed)?;
    let Some(Literal::Word(fortran)) = header.get("fortran_order") else {
        return Err(malformed.into());
    };
    let item = dtype::item(header.get("descr").ok_or(malformed)?)
        .ok_or("it holds Python objects or an unknown type")?;
    let fortran_order = *fortran == "True";
    if fortran_order {
        shape.reverse();
    }
    shape.extend(&item.shape);
    Ok(Array {
        name: name.into(),
        offset: header_start + header_bytes,
        shape,
        fortran_order,
        ..item
    })
}

/// The .npy header to put before `array`'s bytes.
///
/// A type that NumPy lacks is written as its elements, and `bf16` as its `u16` bits. The caller
/// widens 24-bit samples to `element`.
pub fn npy_header(array: &Array) -> Vec<u8> {
    let (descr, item_axes) = dtype::describe(array);
    let mut axes: Vec<_> =
        array.shape[..array.shape.len() - item_axes].iter().map(u64::to_string).collect();
    if array.fortran_order {
        axes.reverse();
    }
    let shape = axes.join(", ") + if axes.len() == 1 { "," } else { "" };
    let fortran = if array.fortran_order { "True" } else { "False" };
    let text = format!("{{'descr': {descr}, 'fortran_order': {fortran}, 'shape': ({shape}), }}");
    let (version, lead_bytes) =
        if text.is_ascii() && text.len() < 65_000 { (1, 10) } else { (3, 12) };
    let total = (lead_bytes + text.len() + 1).next_multiple_of(64);
    let mut header = [MAGIC, &[version, 0]].concat();
    header.extend(&(total - lead_bytes).to_le_bytes()[..lead_bytes - 8]);
    header.extend(text.bytes());
    header.resize(total - 1, b' ');
    header.push(b'\n');
    header
}
