//! The checksums that a file holds of its own arrays.

use std::collections::HashSet;
use std::io::{self, Read, Seek, SeekFrom, Write};

use crate::source::{Fault, ReadSeek, Source};
use crate::{Format, one_line};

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
        let audit = Audit::of(file, None)?;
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
        for (offset, bytes) in Audit::of(file, Some(&self.wrong))?.patches {
            file.seek(SeekFrom::Start(offset))?;
            file.write_all(&bytes)?;
        }
        Ok(())
    }
}

/// Whether a file that starts with these bytes may hold checksums of its arrays. 16 bytes are
/// enough, or 512 for a tar archive. [`Layout::has_checksums`](crate::Layout) is more exact.
pub fn has_checksums(start: &[u8]) -> bool {
    Format::of(start).is_some_and(|format| format.audit.is_some())
}

/// Makes every checksum inside a file right, whether or not it ever was; [`Checksums`] tells the
/// two apart. Other files, and what cannot be parsed, are left as they are.
///
/// The formats put a checksum before the data that it covers, so output for a pipe has to go
/// through a temporary file when [`has_checksums`] holds.
pub fn repair_checksums(file: &mut (impl Read + Write + Seek)) -> io::Result<()> {
    Checksums::default().update(file)
}

/// A walk over the checksums of a file.
#[derive(Default)]
pub(crate) struct Audit<'a> {
    /// The places of the checksums to leave as they are. `None` leaves all.
    spared: Option<&'a HashSet<u64>>,
    wrong: HashSet<u64>,
    first_wrong: Option<String>,
    /// Bytes to write over those at an offset.
    patches: Vec<(u64, Vec<u8>)>,
}

impl<'a> Audit<'a> {
    fn of(file: &mut dyn ReadSeek, spared: Option<&'a HashSet<u64>>) -> io::Result<Self> {
        let (length, mut audit) =
            (file.seek(SeekFrom::End(0))?, Self { spared, ..Self::default() });
        audit.walk(&mut Source::new(file, length, length))?;
        Ok(audit)
    }

    /// Goes as far as the file can be parsed, which is as far as a scan finds arrays.
    pub fn walk(&mut self, source: &mut Source) -> io::Result<()> {
        let audit = Format::of(&source.signature()?).and_then(|format| format.audit);
        match audit.map(|audit| audit(source, self)) {
            Some(Err(Fault::Io(error))) => Err(error),
            _ => Ok(()),
        }
    }

    /// Notes that the checksum at `offset` does not fit its data, and would if it were `right`.
    /// Returns whether it is replaced.
    pub fn misfit(&mut self, source: &Source, offset: u64, name: &str, right: &[u8]) -> bool {
        let place = source.place_of(offset);
        let is_replaced = self.spared.is_some_and(|spared| !spared.contains(&place));
        self.patches.extend(is_replaced.then(|| (place, right.into())));
        self.wrong.insert(place);
        self.first_wrong.get_or_insert_with(|| name.into());
        is_replaced
    }
}
