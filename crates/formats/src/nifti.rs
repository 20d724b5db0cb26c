//! NIfTI-1 and NIfTI-2 volumes in one file (.nii), in either byte order.

use crate::source::{Fault, Source, integer};
use crate::{Array, Format, Layout, npy};

pub(crate) const FORMAT: Format =
    Format { name: "NIfTI", recognise: |start| Version::of(start).is_some(), parse, audit: None };

/// The intents of values that name regions, or the nodes of a surface. The last is CIFTI's.
const LABELS: [u64; 5] = [1002, 1003, 1009, 2002, 3007];
/// What starts a table of labels in the extensions of CIFTI and Caret, and of AFNI.
const LABEL_TABLES: [&[u8]; 3] = [b"<LabelTable", b"VALUE_LABEL_DTABLE", b"ATLAS_LABEL_TABLE"];
/// So much of the extensions is searched for one.
const SEARCHED_BYTES: u64 = 4 << 20;

/// Where a version's header has its fields.
struct Version {
    header_bytes: u64,
    magic: (usize, &'static [u8]),
    datatype: usize,
    /// The offset of each of these, and its size.
    dim: (usize, usize),
    vox_offset: (usize, usize),
    intent_code: (usize, usize),
    scl_slope: (usize, usize),
}

const VERSIONS: [Version; 2] = [
    Version {
        header_bytes: 348,
        magic: (344, b"n+1\0"),
        datatype: 70,
        dim: (40, 2),
        vox_offset: (108, 4),
        intent_code: (68, 2),
        scl_slope: (112, 4),
    },
    Version {
        header_bytes: 540,
        magic: (4, b"n+2\0"),
        datatype: 12,
        dim: (16, 8),
        vox_offset: (168, 8),
        intent_code: (504, 4),
        scl_slope: (176, 8),
    },
];

impl Version {
    /// The version of a file that starts so, and whether it is big-endian.
    fn of(start: &[u8]) -> Option<(&'static Self, bool)> {
        let has_magic =
            |Self { magic: (at, magic), .. }: &&Self| start.get(*at..at + 4) == Some(magic);
        let version = VERSIONS.iter().find(has_magic)?;
        let is_order =
            |&big_endian: &bool| integer(&start[..4], big_endian) == version.header_bytes;
        Some((version, [false, true].into_iter().find(is_order)?))
    }
}

fn parse(source: &mut Source, layout: &mut Layout) -> Result<(), Fault> {
    let (version, big_endian) = Version::of(&source.signature()?).ok_or("it has changed")?;
    let header = source.read(0, version.header_bytes)?;
    let field = |(at, bytes): (usize, usize)| integer(&header[at..at + bytes], big_endian);
    let dim = |index: usize| field((version.dim.0 + index * version.dim.1, version.dim.1));
    let axes =
        Some(dim(0)).filter(|axes| (1..=7).contains(axes)).ok_or("its shape is malformed")?;
    let item = voxel(field((version.datatype, 2)), big_endian).ok_or("its type is unknown")?;
    let offset = match version.vox_offset {
        (_, 4) => f32::from_bits(field(version.vox_offset) as u32) as u64,
        _ => field(version.vox_offset),
    };
    // Some writers leave the size of a voxel out.
    if ![0, 8 * item.byte_len()].contains(&field((version.datatype + 2, 2))) {
        return Err("its type does not have the size that it states".into());
    }
    let slope = match version.scl_slope {
        (_, 4) => f32::from_bits(field(version.scl_slope) as u32).into(),
        _ => f64::from_bits(field(version.scl_slope)),
    };
    let extension_bytes = offset.saturating_sub(version.header_bytes).min(SEARCHED_BYTES);
    let extensions = source.read_up_to(version.header_bytes, extension_bytes)?;
    let has_labels =
        LABEL_TABLES.iter().any(|table| extensions.windows(table.len()).any(|it| it == *table));
    layout.arrays.push(Array {
        name: "data".into(),
        // Four bytes after the header say whether it has extensions.
        offset: offset.max(version.header_bytes + 4),
        shape: (1..=axes as usize).rev().map(dim).chain(item.shape.iter().copied()).collect(),
        fortran_order: true,
        exact: has_labels || LABELS.contains(&field(version.intent_code)),
        scaled: slope.is_normal() && slope != 1.0,
        ..item
    });
    Ok(())
}

fn voxel(datatype: u64, big_endian: bool) -> Option<Array> {
    let code = match datatype {
        2 => "u1",
        4 => "i2",
        8 => "i4",
        16 => "f4",
        32 => "c8",
        64 => "f8",
        128 => return npy::dtype::record("[('R', '|u1'), ('G', '|u1'), ('B', '|u1')]"),
        256 => "i1",
        512 => "u2",
        768 => "u4",
        1024 => "i8",
        1280 => "u8",
        1536 => "f16",
        1792 => "c16",
        2048 => "c32",
        2304 => {
            return npy::dtype::record("[('R', '|u1'), ('G', '|u1'), ('B', '|u1'), ('A', '|u1')]");
        }
        _ => return None,
    };
    npy::dtype::scalar(&format!("{}{code}", if big_endian { '>' } else { '<' }))
}
