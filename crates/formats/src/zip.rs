//! The directory of a ZIP archive, with or without ZIP64.

use crate::source::{Fault, Source, little_endian};

pub(crate) const LOCAL_HEADER: &[u8] = b"PK\x03\x04";
const DIRECTORY_ENTRY: &[u8] = b"PK\x01\x02";
const DIRECTORY_END: &[u8] = b"PK\x05\x06";
const ZIP64_LOCATOR: &[u8] = b"PK\x06\x07";
/// Stands for a size or offset that is in the ZIP64 extra field.
const IN_ZIP64: u64 = 0xFFFF_FFFF;
/// The records after the directory, last first. A comment follows the last.
const END_BYTES: u64 = 22;
const LOCATOR_BYTES: u64 = 20;
const ZIP64_END_BYTES: u64 = 56;
const ENCRYPTED: u64 = 1;
const DAMAGED: &str = "its directory is damaged";

/// The members of an archive.
#[derive(Debug)]
pub struct Directory {
    /// In the order of the directory.
    pub members: Vec<Member>,
    /// Where the directory starts.
    pub start: u64,
    /// Whether they fill the directory, as they do unless it is damaged.
    pub is_whole: bool,
    /// Whether only the records that end an archive follow the directory, and nothing follows them.
    pub ends_file: bool,
    /// The archive's comment.
    pub comment: Vec<u8>,
}

/// A file in an archive.
#[derive(Debug)]
pub struct Member {
    /// Its path.
    pub name: String,
    /// How it is compressed, or `None` if it is encrypted.
    pub method: Option<u64>,
    /// The general purpose flags.
    pub flags: u64,
    /// Its size in the archive.
    pub size: u64,
    /// Its size as a file.
    pub unpacked_size: u64,
    /// Where its entry in the directory starts.
    pub entry_offset: u64,
    /// Where its local header starts.
    pub header_offset: u64,
    /// Where its bytes start.
    pub data_offset: u64,
}

impl Member {
    /// Whether it is neither compressed nor encrypted.
    pub fn is_stored(&self) -> bool {
        self.method == Some(0)
    }
}

/// The directory without its members, and its size.
fn find_directory(source: &mut Source) -> Result<(Directory, u64), Fault> {
    let tail_bytes = source.length().min(LOCATOR_BYTES + END_BYTES + 0xFFFF);
    let tail_start = source.length() - tail_bytes;
    let tail = source.read(tail_start, tail_bytes)?;
    let end = tail.windows(END_BYTES as usize).rposition(|it| it.starts_with(DIRECTORY_END));
    let end = end.ok_or("it is cut short")?;
    let (record, comment) = tail[end..].split_at(END_BYTES as usize);
    let mut ends_file = little_endian(&record[20..]) == comment.len() as u64;
    let [start, size, limit] = match end.checked_sub(LOCATOR_BYTES as usize).map(|at| &tail[at..]) {
        Some(locator) if locator.starts_with(ZIP64_LOCATOR) => {
            let offset = little_endian(&locator[8..16]);
            let record = source.read(offset, ZIP64_END_BYTES)?;
            ends_file &= offset + ZIP64_END_BYTES + LOCATOR_BYTES == tail_start + end as u64;
            [little_endian(&record[48..]), little_endian(&record[40..48]), offset]
        }
        _ => [
            little_endian(&record[16..20]),
            little_endian(&record[12..16]),
            tail_start + end as u64,
        ],
    };
    // Otherwise the offsets count from another start, as in archives that were joined.
    if start.checked_add(size) != Some(limit) {
        return Err("its directory is not where its end says".into());
    }
    let (members, comment) = (Vec::new(), comment.into());
    Ok((Directory { members, start, is_whole: false, ends_file, comment }, size))
}

pub(crate) fn read_directory(source: &mut Source) -> Result<Directory, Fault> {
    let (found @ Directory { start, .. }, size) = find_directory(source)?;
    let directory = source.read(start, size)?;
    let (mut members, mut rest) = (Vec::new(), &directory[..]);
    while rest.starts_with(DIRECTORY_ENTRY) {
        let entry_offset = start + (directory.len() - rest.len()) as u64;
        let fixed = rest.split_off(..46).ok_or(DAMAGED)?;
        let field = |at: usize, bytes: usize| little_endian(&fixed[at..at + bytes]);
        let [Some(name), Some(extra), Some(_comment)] =
            [28, 30, 32].map(|at| rest.split_off(..field(at, 2) as usize))
        else {
            return Err(DAMAGED.into());
        };
        let mut wide = zip64_field(extra).unwrap_or_default().chunks_exact(8).map(little_endian);
        let [unpacked_size, size, header_offset] = [24, 20, 42].map(|at| match field(at, 4) {
            IN_ZIP64 => wide.next().unwrap_or(IN_ZIP64),
            value => value,
        });
        let local = source.read(header_offset, 30)?;
        if !local.starts_with(LOCAL_HEADER) {
            return Err(DAMAGED.into());
        }
        members.push(Member {
            name: String::from_utf8_lossy(name).into(),
            method: (field(8, 2) & ENCRYPTED == 0).then(|| field(10, 2)),
            flags: field(8, 2),
            size,
            unpacked_size,
            entry_offset,
            header_offset,
            data_offset: header_offset
                + 30
                + little_endian(&local[26..28])
                + little_endian(&local[28..]),
        });
    }
    if members.is_empty() {
        return Err(DAMAGED.into());
    }
    Ok(Directory { members, is_whole: rest.is_empty(), ..found })
}

fn zip64_field(mut extra: &[u8]) -> Option<&[u8]> {
    loop {
        let head = extra.split_off(..4)?;
        let body = extra.split_off(..little_endian(&head[2..]) as usize)?;
        if head[..2] == [1, 0] {
            return Some(body);
        }
    }
}
