#![doc = include_str!("../README.md")]

mod checksums;
mod dds;
mod fits;
#[doc(hidden)]
pub mod headers;
mod layout;
mod netcdf;
mod nifti;
mod npy;
mod npz;
mod opaque;
mod openexr;
mod safetensors;
mod sbm;
mod seg2;
mod segy;
mod source;
mod tar;
mod wav;
mod zip;

use std::io::{self, Cursor, Read, Seek, SeekFrom};

use checksums::Audit;
pub use checksums::{Checksums, has_checksums, repair_checksums};
pub use floatpress_container::ElementType;
pub use layout::{Array, Field, Layout, Member};
pub use npy::npy_header;
#[cfg(feature = "exr")]
pub use openexr::decode::read_exr;
pub use sbm::sbm_header;
pub use seg2::{seg2_file_strings, seg2_trace_strings};
use source::{Fault, Source};

/// How much of a pipe to give to [`scan_prefix`].
pub const PREFIX_BYTES: usize = 4 << 20;

/// A file format.
struct Format {
    name: &'static str,
    /// Whether a file that starts with these bytes is of this format.
    recognise: fn(&[u8]) -> bool,
    /// Adds arrays in any order; those added before a fault are kept. It clears the layout's
    /// format if the file turns out to be of another.
    parse: fn(&mut Source, &mut Layout) -> Result<(), Fault>,
    /// Reports each checksum that does not fit its data, if the format has any.
    audit: Option<Auditor>,
}

type Auditor = fn(&mut Source, &mut Audit) -> Result<(), Fault>;

/// Tar comes first, since its members may have any name, and SEG-Y, which has no signature, last.
const FORMATS: &[Format] = &[
    tar::FORMAT,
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

impl Format {
    fn of(start: &[u8]) -> Option<&'static Self> {
        FORMATS.iter().find(|format| (format.recognise)(start))
    }

    /// The arrays of a file of this format.
    fn read(&self, source: &mut Source) -> io::Result<Layout> {
        let mut layout = Layout { format: Some(self.name), ..Layout::default() };
        match (self.parse)(source, &mut layout) {
            Ok(()) => {}
            Err(Fault::Io(error)) => return Err(error),
            Err(Fault::Unreadable(why)) => layout.note(&why),
        }
        layout.settle(source.length());
        Ok(layout)
    }
}

/// Finds the arrays of a file, reading only its headers, and rewinds it. Only I/O can fail.
pub fn scan(file: &mut (impl Read + Seek)) -> io::Result<Layout> {
    let length = file.seek(SeekFrom::End(0))?;
    let layout = scan_source(&mut Source::new(file, length, length))?;
    file.rewind()?;
    Ok(layout)
}

/// Finds the arrays of a whole file in memory.
pub fn scan_bytes(file: &[u8]) -> Layout {
    scan_memory(file, file.len() as u64)
}

/// Finds the arrays whose headers lie in the first bytes of a stream of unknown length.
///
/// The stream may end before an array does. If it ends within the prefix, use [`scan_bytes`].
pub fn scan_prefix(prefix: &[u8]) -> Layout {
    scan_memory(prefix, u64::MAX)
}

fn scan_memory(bytes: &[u8], length: u64) -> Layout {
    scan_source(&mut Source::new(&mut Cursor::new(bytes), bytes.len() as u64, length))
        .expect("reads are checked against the slice's length")
}

fn scan_source(source: &mut Source) -> io::Result<Layout> {
    let signature = source.signature()?;
    let found = Format::of(&signature).map(|format| format.read(source)).transpose()?;
    Ok(found.filter(|layout| layout.format.is_some()).unwrap_or_else(|| opaque::layout(&signature)))
}

/// Text that quotes a file must not break the line or steer a terminal.
fn one_line(text: &str) -> String {
    const MOST_CHARACTERS: usize = 200;
    text.chars().filter(|c| !c.is_control()).take(MOST_CHARACTERS).collect()
}
