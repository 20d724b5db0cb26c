//! SBM, the simple bitmap that Charles Bloom proposed. Its bytes are ours: see docs/file-formats.md.

use crate::ElementType::{self, *};
use crate::source::{Fault, Source, little_endian};
use crate::{Array, Format, Layout};

const MAGIC: &[u8] = b"SBM\x01";
const HEADER_BYTES: u64 = 32;
/// Each type with its kind: unsigned, signed or float.
const KINDS: [(ElementType, u8); 8] =
    [(U8, 0), (U16, 0), (U32, 0), (I8, 1), (I16, 1), (I32, 1), (F16, 2), (F32, 2)];

pub(crate) const FORMAT: Format =
    Format { name: "SBM", recognise: |start| start.starts_with(MAGIC), parse };

fn parse(source: &mut Source, layout: &mut Layout) -> Result<(), Fault> {
    let header = source.read(0, HEADER_BYTES)?;
    let [width, height, depth, channels] =
        [4..12, 12..20, 20..28, 28..30].map(|field| little_endian(&header[field]));
    let (element, _) = KINDS
        .into_iter()
        .find(|&(element, kind)| [element.size() as u8, kind] == header[30..])
        .ok_or("its channel type is unknown")?;
    let mut shape = vec![height, width];
    if depth != 1 {
        shape.insert(0, depth);
    }
    if channels != 1 {
        shape.push(channels);
    }
    layout.arrays.push(Array::new("data", HEADER_BYTES, element, shape));
    Ok(())
}

/// The SBM header to put before little-endian pixels, or `None` for a type that SBM lacks: `bf16`
/// and those of 64 bits.
pub fn sbm_header(
    element: ElementType,
    [width, height, depth]: [u64; 3],
    channels: u16,
) -> Option<Vec<u8>> {
    let (_, kind) = KINDS.into_iter().find(|&(known, _)| known == element)?;
    let sides = [width, height, depth].map(u64::to_le_bytes);
    Some(
        [MAGIC, sides.as_flattened(), &channels.to_le_bytes(), &[element.size() as u8, kind]]
            .concat(),
    )
}
