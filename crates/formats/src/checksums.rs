//! The checksums that a file holds of its own arrays.

use std::collections::HashSet;
use std::io::{self, Read, Seek, SeekFrom, Write};

use crate::audit::Audit;
use crate::known;
use crate::layout::one_line;
use crate::source::{ReadSeek, Source};

/// Which checksums inside a file were right before its arrays changed: the CRC-32s of an .npz, and
/// `DATASUM` and `CHECKSUM` in FITS, also inside a tar archive.
///
/// A wrong checksum is the only sign that a file was damaged, so it is never made right.
#[derive(Clone, Debug, Default)]
pub struct Checksums {
    /// The places of those that are wrong.
    wrong: HashSet<u64>,
    notice: Option<String>,
}

impl Checksums {
    /// Compares each checksum in `file` with the data that it covers.
    pub fn verify(file: &mut (impl Read + Seek)) -> io::Result<Self> {
        let audit = audit(file, None)?;
        let notice = audit.first_wrong.map(|name| {
            format!("a checksum that was wrong already is left wrong; the first is the {name}")
        });
        Ok(Self { wrong: audit.wrong, notice: notice.as_deref().map(one_line) })
    }

    /// One line that names what was wrong, if anything was.
    pub fn notice(&self) -> Option<&str> {
        self.notice.as_deref()
    }

    /// Makes those that were right fit `file`, which is the same file with changed arrays.
    pub fn update(&self, file: &mut (impl Read + Write + Seek)) -> io::Result<()> {
        for (offset, bytes) in audit(file, Some(&self.wrong))?.patches {
            file.seek(SeekFrom::Start(offset))?;
            file.write_all(&bytes)?;
        }
        Ok(())
    }
}

/// Whether a file that starts with these bytes may hold checksums of its arrays. 16 bytes are
/// enough, or 512 for a tar archive. [`Layout::has_checksums`](crate::Layout) is more exact.
pub fn has_checksums(start: &[u8]) -> bool {
    known::format_of(start).is_some_and(|format| format.audit.is_some())
}

/// Makes every checksum inside a file right, whether or not it ever was; [`Checksums`] tells the
/// two apart. Other files, and what cannot be parsed, are left as they are.
///
/// The formats put a checksum before the data that it covers, so output for a pipe has to go
/// through a temporary file when [`has_checksums`] holds.
pub fn repair_checksums(file: &mut (impl Read + Write + Seek)) -> io::Result<()> {
    Checksums::default().update(file)
}

fn audit<'a>(file: &mut dyn ReadSeek, spared: Option<&'a HashSet<u64>>) -> io::Result<Audit<'a>> {
    let (length, mut audit) = (file.seek(SeekFrom::End(0))?, Audit { spared, ..Audit::default() });
    known::audit(&mut Source::new(file, length, length), &mut audit)?;
    Ok(audit)
}
