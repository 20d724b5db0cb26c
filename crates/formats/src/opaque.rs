//! Files that people expect to hold arrays, and that are not looked into.

use crate::Layout;

/// Their content cannot shrink any further.
const COMPRESSED: &[(&[u8], &str)] = &[
    (b"\x1F\x8B\x08", "gzip"),
    (b"\x28\xB5\x2F\xFD", "zstd"),
    (b"\xFD7zXZ\0", "xz"),
    (b"\x04\x22\x4D\x18", "lz4"),
    (b"\x89PNG\r\n", "PNG"),
    (b"\xFF\xD8\xFF", "JPEG"),
    (b"fLaC", "FLAC"),
];

/// The planner finds the numbers in these by their look, unless they are compressed inside.
const WITHOUT_A_READER: &[(&[u8], &str)] = &[
    (b"\x89HDF\r\n", "HDF5"),
    (b"II*\0", "TIFF"),
    (b"MM\0*", "TIFF"),
    (b"II+\0", "TIFF"),
    (b"MM\0+", "TIFF"),
];

/// A layout with no arrays. It has a format and a notice if the file starts as one of these does.
pub(crate) fn layout(start: &[u8]) -> Layout {
    let find = |known: &[(&[u8], &'static str)]| {
        known.iter().find(|(signature, _)| start.starts_with(signature)).map(|&(_, name)| name)
    };
    let mut layout = Layout { format: find(COMPRESSED), ..Layout::default() };
    if layout.format.is_some() {
        layout.note("it is already compressed");
    } else if let Some(name) = find(WITHOUT_A_READER) {
        mark_unread(&mut layout, name);
    }
    layout
}

/// Says that the file is of a format whose numbers are left for the planner to find.
pub(crate) fn mark_unread(layout: &mut Layout, name: &'static str) {
    layout.format = Some(name);
    layout.notice = Some(format!(
        "{name} headers are not read: uncompressed numbers are found by their look, \
         but cannot be read by name or given a loss"
    ));
}
