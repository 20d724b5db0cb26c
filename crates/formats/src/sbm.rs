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
    Format { name: "SBM", recognise: |start| start.starts_with(MAGIC), parse, audit: None };

/// The depth, height, width and channels that an SBM header gives, if `header` starts with one.
pub fn sbm_shape(header: &[u8]) -> Option<[u64; 4]> {
    let header = header.get(..HEADER_BYTES as usize).filter(|it| it.starts_with(MAGIC))?;
    Some([20..28, 12..20, 4..12, 28..30].map(|field| little_endian(&header[field])))
}

fn parse(source: &mut Source, layout: &mut Layout) -> Result<(), Fault> {
    let header = source.read(0, HEADER_BYTES)?;
    let [depth, height, width, channels] = sbm_shape(&header).ok_or("it has changed")?;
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

/// The SBM header to put before `array`'s bytes. A last axis of up to 16 in a shape of three axes
/// is taken for channels, and a longer one for the width of a volume.
///
/// Returns `None` unless the array is little-endian, in C order, has at most four axes and is of a
/// type that SBM has: any of up to 32 bits but `bf16`.
pub fn sbm_header(array: &Array) -> Option<Vec<u8>> {
    let (element, kind) = KINDS.into_iter().find(|&(known, _)| known == array.element)?;
    let (sides, channels) = match array.shape[..] {
        _ if array.big_endian || array.fortran_order || array.packed_24 => return None,
        [] => ([1, 1, 1], 1),
        [width] => ([width, 1, 1], 1),
        [height, width] => ([width, height, 1], 1),
        [height, width, channels @ ..=16] => ([width, height, 1], channels),
        [depth, height, width] => ([width, height, depth], 1),
        [depth, height, width, channels] => ([width, height, depth], channels),
        _ => return None,
    };
    let (sides, channels) = (sides.map(u64::to_le_bytes), u16::try_from(channels).ok()?);
    Some(
        [MAGIC, sides.as_flattened(), &channels.to_le_bytes(), &[element.size() as u8, kind]]
            .concat(),
    )
}
