//! The formats that have a reader.

use std::io;

use crate::audit::Audit;
use crate::format::Format;
use crate::source::{Fault, Source};
use crate::{
    Layout, dds, fits, netcdf, nifti, npy, npz, openexr, safetensors, sbm, seg2, segy, tar, wav,
};

/// Its members may be of any format, its own included.
const TAR: Format = Format {
    name: "tar",
    recognise: tar::is_header,
    parse: |source, layout| tar::parse(source, layout, read),
    audit: Some(|source, found| tar::for_each_file(source, |file| audit(file, found))),
};

/// Tar comes first, since its members may have any name, and SEG-Y, which has no signature, last.
const FORMATS: &[Format] = &[
    TAR,
    npy::FORMAT,
    npz::FORMAT,
    wav::FORMAT,
    fits::FORMAT,
    sbm::FORMAT,
    dds::FORMAT,
    safetensors::FORMAT,
    netcdf::FORMAT,
    openexr::FORMAT,
    nifti::FORMAT,
    seg2::FORMAT,
    segy::FORMAT,
];

/// The format of a file that starts with these bytes.
pub(crate) fn format_of(start: &[u8]) -> Option<&'static Format> {
    FORMATS.iter().find(|format| (format.recognise)(start))
}

/// The arrays of a file, if it has one of these formats.
pub(crate) fn read(source: &mut Source) -> io::Result<Option<Layout>> {
    let layout = format_of(&source.signature()?).map(|format| format.read(source)).transpose()?;
    Ok(layout.filter(|layout| layout.format.is_some()))
}

/// Goes as far as the file can be parsed, which is as far as a scan finds arrays.
pub(crate) fn audit(source: &mut Source, found: &mut Audit) -> io::Result<()> {
    let auditor = format_of(&source.signature()?).and_then(|format| format.audit);
    match auditor.map(|auditor| auditor(source, found)) {
        Some(Err(Fault::Io(error))) => Err(error),
        _ => Ok(()),
    }
}
