//! The headers that `floatpress-unpack` rewrites. This module is for that crate, and promises nothing.

use std::io::{self, ErrorKind, Read, Seek, SeekFrom};

pub use crate::openexr::header::{Header as ExrHeader, Headers as ExrHeaders};
pub use crate::openexr::image::{Channel as ExrChannel, Image as ExrImage, Level as ExrLevel};
use crate::source::{Fault, ReadSeek, Source};
pub use crate::zip::{Directory, Member as ZipMember};

/// The directory of a ZIP archive. What cannot be parsed is [`ErrorKind::InvalidData`].
pub fn zip(file: &mut (impl Read + Seek)) -> io::Result<Directory> {
    read(file, crate::zip::read_directory)
}

/// As [`zip`], for the headers of an OpenEXR file.
pub fn exr(file: &mut (impl Read + Seek)) -> io::Result<ExrHeaders> {
    read(file, ExrHeaders::read)
}

fn read<T>(file: &mut dyn ReadSeek, parse: fn(&mut Source) -> Result<T, Fault>) -> io::Result<T> {
    let length = file.seek(SeekFrom::End(0))?;
    parse(&mut Source::new(file, length, length)).map_err(|fault| match fault {
        Fault::Io(error) => error,
        Fault::Unreadable(why) => io::Error::new(ErrorKind::InvalidData, why),
    })
}
