#![doc = include_str!("../README.md")]

mod audit;
mod checksums;
pub mod conventions;
mod dds;
mod fits;
mod format;
#[doc(hidden)]
pub mod headers;
mod known;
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

use audit::Audit;
pub use checksums::{Checksums, has_checksums, repair_checksums};
pub use floatpress_container::ElementType;
use format::Format;
pub use layout::{Array, Field, Layout, Limits, Member};
pub use npy::npy_header;
#[cfg(feature = "exr")]
pub use openexr::decode::read_exr;
pub use sbm::{sbm_header, sbm_shape};
pub use seg2::{seg2_file_strings, seg2_trace_strings};
use source::Source;

/// How much of a pipe to give to [`scan_prefix`].
pub const PREFIX_BYTES: usize = 4 << 20;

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
    match known::read(source)? {
        Some(layout) => Ok(layout),
        None => Ok(opaque::layout(&source.signature()?)),
    }
}
