//! The directory of a ZIP archive, with or without ZIP64.

use crate::source::{Fault, Source, little_endian};

pub(crate) const LOCAL_HEADER: &[u8] = b"PK\x03\x04";
const DIRECTORY_ENTRY: &[u8] = b"PK\x01\x02";
const DIRECTORY_END: &[u8] = b"PK\x05\x06";
const ZIP64_LOCATOR: &[u8] = b"PK\x06\x07";
/// Stands for a size or offset that is in the ZIP64 extra field.
const IN_ZIP64: u64 = 0xFFFF_FFFF;
const ENCRYPTED: u64 = 1;
const DAMAGED: &str = "its directory is damaged";

/// The members of an archive.
#[derive(Debug)]
pub struct Directory {
    /// In the order of the directory.
    pub members: Vec<Member>,
    /// Whether they fill the directory, as they do unless it is damaged.
    pub is_whole: bool,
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

/// The offset and size of the central directory, and the comment.
fn find_directory(source: &mut Source) -> Result<(u64, u64, Vec<u8>), Fault> {
    // The end record has 22 bytes and a comment; the ZIP64 locator has 20 and comes before it.
    let tail_bytes = source.length().min(20 + 22 + 0xFFFF);
    let tail = source.read(source.length() - tail_bytes, tail_bytes)?;
    let end =
        tail.windows(22).rposition(|w| w.starts_with(DIRECTORY_END)).ok_or("it is cut short")?;
    let comment = tail[end + 22..].to_vec();
    match end.checked_sub(20).map(|start| &tail[start..]) {
        Some(locator) if locator.starts_with(ZIP64_LOCATOR) => {
            let record = source.read(little_endian(&locator[8..16]), 56)?;
            Ok((little_endian(&record[48..]), little_endian(&record[40..48]), comment))
        }
        _ => Ok((
            little_endian(&tail[end + 16..][..4]),
            little_endian(&tail[end + 12..][..4]),
            comment,
        )),
    }
}

pub(crate) fn read_directory(source: &mut Source) -> Result<Directory, Fault> {
    let (start, size, comment) = find_directory(source)?;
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
    Ok(Directory { members, is_whole: rest.is_empty(), comment })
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
