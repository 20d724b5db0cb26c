//! Tar archives (V7, ustar, GNU and pax), whose members are looked into as files of their own.

use std::io;
use std::ops::Range;

use crate::layout::one_line;
use crate::source::{Fault, Source, integer};
use crate::{Array, Layout};

const BLOCK_BYTES: u64 = 512;
const NAME: Range<usize> = 0..100;
const SIZE: Range<usize> = 124..136;
const CHECKSUM: Range<usize> = 148..156;
const KIND: usize = 156;
const MAGIC: Range<usize> = 257..263;
const PREFIX: Range<usize> = 345..500;
/// The bytes that say whether the map of a GNU sparse file goes on: in its header, and in each
/// further block.
const MAP_GOES_ON: [usize; 2] = [482, 504];
/// Archives inside archives are looked into this deep.
const MAX_DEPTH: u32 = 3;

/// A member of an archive.
struct Entry {
    name: String,
    offset: u64,
    size: u64,
    /// Whether its bytes are those of a file, and not of a sparse one or a folder's list.
    is_whole_file: bool,
}

impl Entry {
    /// Where the next entry starts.
    fn end(&self) -> u64 {
        self.offset
            .saturating_add(self.size.checked_next_multiple_of(BLOCK_BYTES).unwrap_or(u64::MAX))
    }

    /// The member that starts at `at` with all its headers, unless the archive ends there.
    fn read(source: &mut Source, mut at: u64) -> Result<Option<Self>, Fault> {
        let (mut long_name, mut long_size, mut is_sparse) = (None, None, false);
        while at < source.length() {
            let header = source.read(at, BLOCK_BYTES)?;
            if header.iter().all(|&byte| byte == 0) {
                break;
            }
            let size = number(&header[SIZE]).filter(|_| is_header(&header));
            let size = size.ok_or("the header of a member is damaged")?;
            let mut entry =
                Self { name: name(&header), offset: at + BLOCK_BYTES, size, is_whole_file: false };
            match header[KIND] {
                b'L' => long_name = Some(text(&source.read(entry.offset, size)?)),
                b'x' | b'X' => {
                    for (key, value) in pax_records(&source.read(entry.offset, size)?) {
                        match key {
                            b"path" => long_name = Some(text(value)),
                            b"size" => long_size = text(value).parse().ok(),
                            _ => is_sparse |= key.starts_with(b"GNU.sparse."),
                        }
                    }
                }
                b'K' | b'g' => {}
                kind => {
                    let mut goes_on = kind == b'S' && header[MAP_GOES_ON[0]] != 0;
                    while goes_on {
                        goes_on = source.read(entry.offset, BLOCK_BYTES)?[MAP_GOES_ON[1]] != 0;
                        entry.offset += BLOCK_BYTES;
                    }
                    // Links, devices and folders have no bytes, whatever size they state.
                    let size =
                        if matches!(kind, b'1'..=b'6') { 0 } else { long_size.unwrap_or(size) };
                    let is_whole_file = matches!(kind, 0 | b'0' | b'7') && !is_sparse;
                    let name = long_name.unwrap_or(entry.name);
                    return Ok(Some(Self { name, offset: entry.offset, size, is_whole_file }));
                }
            }
            at = entry.end();
        }
        Ok(None)
    }

    /// Its bytes, if they are worth looking into.
    fn content<'s>(&self, archive: &'s mut Source) -> Option<Source<'s>> {
        let is_wanted = self.is_whole_file && self.size > 0 && archive.depth() < MAX_DEPTH;
        is_wanted.then(|| archive.member(self.offset, self.size))
    }
}

/// `read` finds the arrays of a member.
pub(crate) fn parse(
    source: &mut Source,
    layout: &mut Layout,
    read: fn(&mut Source) -> io::Result<Option<Layout>>,
) -> Result<(), Fault> {
    let mut at = 0;
    loop {
        // A member of a pipe that lies partly out of reach is better seen from its own start.
        let may_resume = source.length() == u64::MAX && at > 0;
        let entry = match Entry::read(source, at) {
            Ok(None) => return Ok(()),
            Ok(Some(entry)) if !may_resume || source.reaches(entry.end()) => entry,
            Err(fault) if !may_resume => return Err(fault),
            _ => {
                layout.resume_at = Some(at).filter(|at| at >> 60 == 0);
                return Ok(());
            }
        };
        if let Some(mut content) = entry.content(source)
            && let Some(found) = read(&mut content)?
        {
            adopt(layout, &entry, found);
        }
        if entry.offset.saturating_add(entry.size) > source.length() {
            return Err(format!("'{}' is cut short", entry.name).into());
        }
        at = entry.end();
    }
}

/// Adds what was found in a member, under the member's name.
fn adopt(layout: &mut Layout, entry: &Entry, found: Layout) {
    let path = entry.name.trim_start_matches("./");
    let rename = |array: &mut Array| {
        array.name =
            if array.name == "data" { path.into() } else { format!("{path}/{}", array.name) };
    };
    layout.has_checksums |= found.has_checksums && !found.arrays.is_empty();
    // An archive may hold any number of ZIP files that were never meant to have arrays.
    if let Some(notice) = found.notice.filter(|_| found.format != Some("zip")) {
        layout.notice.get_or_insert_with(|| format!("'{}': {notice}", one_line(path)));
    }
    for mut array in found.arrays {
        array.offset += entry.offset;
        rename(&mut array);
        let members = array.members.iter_mut().filter(|member| !member.is_filler);
        members.for_each(|member| rename(&mut member.array));
        layout.arrays.push(array);
    }
}

/// Visits the members that [`parse`] looks into.
pub(crate) fn for_each_file(
    source: &mut Source,
    mut visit: impl FnMut(&mut Source) -> io::Result<()>,
) -> Result<(), Fault> {
    let mut at = 0;
    while let Some(entry) = Entry::read(source, at)? {
        entry.content(source).map_or(Ok(()), |mut content| visit(&mut content))?;
        at = entry.end();
    }
    Ok(())
}

/// The oldest archives have no magic number, but every header has a checksum.
pub(crate) fn is_header(start: &[u8]) -> bool {
    let Some(header) = start.get(..BLOCK_BYTES as usize) else { return false };
    let spaces = [b' '; CHECKSUM.end - CHECKSUM.start];
    let bytes = || header[..CHECKSUM.start].iter().chain(&spaces).chain(&header[CHECKSUM.end..]);
    // Some old programs add the bytes with their signs.
    let is_sum = |sum: u64| {
        bytes().map(|&byte| u64::from(byte)).sum::<u64>() == sum
            || bytes().map(|&byte| i64::from(byte as i8)).sum::<i64>() == sum as i64
    };
    number(&header[CHECKSUM]).is_some_and(|sum| sum > 0 && is_sum(sum))
}

/// Octal digits or, after a byte 0x80, a big-endian number.
fn number(field: &[u8]) -> Option<u64> {
    match field {
        [0x80, 0, 0, 0, bytes @ ..] => Some(integer(bytes, true)),
        _ => match text(field).trim() {
            "" => Some(0),
            digits => u64::from_str_radix(digits, 8).ok(),
        },
    }
}

fn text(field: &[u8]) -> String {
    String::from_utf8_lossy(field.split(|&byte| byte == 0).next().unwrap_or_default()).into()
}

fn name(header: &[u8]) -> String {
    match (&header[MAGIC], text(&header[PREFIX]), text(&header[NAME])) {
        (b"ustar\0", prefix, name) if !prefix.is_empty() => format!("{prefix}/{name}"),
        (.., name) => name,
    }
}

/// The keys and values of records `LENGTH KEY=VALUE\n`, up to the first that is malformed.
fn pax_records(mut rest: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    std::iter::from_fn(move || {
        let space = rest.iter().position(|&byte| byte == b' ')?;
        let length: usize = text(&rest[..space]).parse().ok()?;
        let record = rest.split_off(..length)?.get(space + 1..)?.strip_suffix(b"\n")?;
        let equals = record.iter().position(|&byte| byte == b'=')?;
        Some((&record[..equals], &record[equals + 1..]))
    })
}
