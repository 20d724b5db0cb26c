//! .npz: each member of the ZIP archive is stored, and keeps all else that its headers say.

use crate::streams::{Input, Output, read, read_at, refusal};
use flate2::CrcReader;
use flate2::bufread::DeflateDecoder;
use floatpress_formats::headers::{self, ZipMember};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;

const DEFLATE: u64 = 8;
/// The flags that give the level of compression, or say that the CRC follows the data.
const PACKING_FLAGS: u16 = 0b1110;
const SIZES_FOLLOW_DATA: u64 = 8;
const STRAY_BYTES: &str = "it has bytes that belong to no member";
const ZIP64_FIELD: [u8; 2] = [1, 0];
const ZIP64_VERSION: u16 = 45;
/// Stands for a size or offset that is in the ZIP64 field.
const IN_ZIP64: u32 = u32::MAX;

/// The fixed part of a local header, or of an entry in the directory.
struct Kind {
    bytes: u64,
    /// Where the fields that both have start: with the version that is needed to read the member.
    shared: usize,
}

const LOCAL: Kind = Kind { bytes: 30, shared: 4 };
const ENTRY: Kind = Kind { bytes: 46, shared: 6 };

/// The fields that both have, from the first.
const VERSION: Range<usize> = 0..2;
const FLAGS: Range<usize> = 2..4;
const METHOD: Range<usize> = 4..6;
const CRC: Range<usize> = 10..14;
const SIZES: [Range<usize>; 2] = [14..18, 18..22];
const NAME_LENGTH: Range<usize> = 22..24;
const EXTRA_LENGTH: Range<usize> = 24..26;
/// Those that only an entry has, counted in the same way.
const COMMENT_LENGTH: Range<usize> = 26..28;
const HEADER_OFFSET: Range<usize> = 36..40;

/// Says whether any member was compressed.
pub(crate) fn unpack(input: &mut Input, output: &mut Output) -> io::Result<bool> {
    let mut directory = headers::zip(input)?;
    let members = &mut directory.members;
    if members.iter().all(ZipMember::is_stored)
        || !members.iter().any(|it| it.name.ends_with(".npy"))
    {
        return Ok(false);
    } else if !directory.is_whole {
        return Err(refusal("its directory is damaged"));
    } else if !directory.ends_file {
        return Err(refusal("other data follows its end"));
    }
    let mut entries = vec![Vec::new(); members.len()];
    let mut in_file_order: Vec<_> = members.iter().zip(&mut entries).collect();
    in_file_order.sort_by_key(|(member, _)| member.header_offset);
    if in_file_order[0].0.header_offset > 0 {
        return Err(refusal(STRAY_BYTES));
    }
    let nexts: Vec<u64> = in_file_order[1..].iter().map(|(it, _)| it.header_offset).collect();
    for ((member, entry), next) in
        in_file_order.into_iter().zip(nexts.into_iter().chain([directory.start]))
    {
        let gap = next.checked_sub(member.data_offset.saturating_add(member.size));
        let gap = gap.ok_or_else(|| refusal("its members overlap"))?;
        if gap > 0 && !is_descriptor(member, gap, input)? {
            return Err(refusal(STRAY_BYTES));
        }
        *entry = store(input, member, output)?;
    }
    let (start, entries) = (output.stream_position()?, entries.concat());
    output.write_all(&entries)?;
    let count = members.len() as u64;
    output.write_all(&ending(count, start, entries.len() as u64, &directory.comment))?;
    Ok(true)
}

/// Whether the `gap` bytes after a member only repeat its CRC and sizes, with or without a
/// signature and in either width.
fn is_descriptor(member: &ZipMember, gap: u64, input: &mut Input) -> io::Result<bool> {
    let width = match gap {
        _ if member.flags & SIZES_FOLLOW_DATA == 0 => return Ok(false),
        12 | 16 => 4,
        20 | 24 => 8,
        _ => return Ok(false),
    };
    let sizes =
        [member.size, member.unpacked_size].map(|size| size.to_le_bytes()[..width].to_vec());
    Ok(read_at(input, member.data_offset + member.size, gap)?.ends_with(&sizes.concat()))
}

/// Writes a member, and returns its entry in the directory.
fn store(input: &mut Input, member: &ZipMember, output: &mut Output) -> io::Result<Vec<u8>> {
    let (size, name) = (member.unpacked_size, member.name.escape_debug());
    let mut entry = Header::read(input, member.entry_offset, ENTRY)?;
    let comment = read(input, entry.number(COMMENT_LENGTH).into())?;
    let crc: [u8; 4] = entry.field(CRC).try_into().expect("it has four bytes");
    let mut local = Header::read(input, member.header_offset, LOCAL)?;
    local.field(CRC).copy_from_slice(&crc);
    let entry = entry.stored(size, Some(output.stream_position()?))?;
    output.write_all(&local.stored(size, None)?)?;

    input.seek(SeekFrom::Start(member.data_offset))?;
    let mut packed = input.take(member.size);
    let content: Box<dyn Read> = match member.method {
        _ if member.is_stored() => Box::new(&mut packed),
        Some(DEFLATE) => Box::new(DeflateDecoder::new(&mut packed)),
        _ => return Err(refusal(format_args!("'{name}' is encrypted, or not under deflate"))),
    };
    let mut content = CrcReader::new(content.take(size.saturating_add(1)));
    if io::copy(&mut content, output)? != size || content.crc().sum().to_le_bytes() != crc {
        return Err(refusal(format_args!("'{name}' does not fit its checksum")));
    }
    drop(content);
    if packed.limit() > 0 { Err(refusal(STRAY_BYTES)) } else { Ok([entry, comment].concat()) }
}

struct Header {
    kind: Kind,
    fixed: Vec<u8>,
    name: Vec<u8>,
    extra: Vec<u8>,
}

impl Header {
    fn read(input: &mut Input, offset: u64, kind: Kind) -> io::Result<Self> {
        let fixed = read_at(input, offset, kind.bytes)?;
        let mut header = Self { kind, fixed, name: Vec::new(), extra: Vec::new() };
        header.name = read(input, header.number(NAME_LENGTH).into())?;
        header.extra = read(input, header.number(EXTRA_LENGTH).into())?;
        Ok(header)
    }

    fn field(&mut self, field: Range<usize>) -> &mut [u8] {
        &mut self.fixed[self.kind.shared..][field]
    }

    fn number(&mut self, field: Range<usize>) -> u16 {
        u16::from_le_bytes(self.field(field).try_into().expect("it has two bytes"))
    }

    fn set(&mut self, field: Range<usize>, number: u16) {
        self.field(field).copy_from_slice(&number.to_le_bytes());
    }

    /// Its bytes for a stored member of this `size`. An entry has the `offset` of its member too.
    fn stored(mut self, size: u64, offset: Option<u64>) -> io::Result<Vec<u8>> {
        let flags = self.number(FLAGS);
        self.set(FLAGS, flags & !PACKING_FLAGS);
        self.set(METHOD, 0);
        let mut wide = Vec::new();
        let sizes = SIZES.into_iter().map(|field| (field, size));
        for (field, value) in sizes.chain(offset.map(|offset| (HEADER_OFFSET, offset))) {
            let narrow = u32::try_from(value).unwrap_or(IN_ZIP64);
            self.field(field).copy_from_slice(&narrow.to_le_bytes());
            if narrow == IN_ZIP64 {
                wide.extend(value.to_le_bytes());
            }
        }
        let mut extra = without_zip64(&self.extra);
        if !wide.is_empty() {
            extra = [&ZIP64_FIELD[..], &[wide.len() as u8, 0], &wide, &extra].concat();
            let version = self.number(VERSION);
            self.set(VERSION, version.max(ZIP64_VERSION));
        }
        let length = u16::try_from(extra.len()).map_err(|_| refusal("a header is too long"))?;
        self.set(EXTRA_LENGTH, length);
        Ok([self.fixed, self.name, extra].concat())
    }
}

fn without_zip64(mut extra: &[u8]) -> Vec<u8> {
    let mut kept = Vec::new();
    while let [_, _, low, high, ..] = *extra
        && let Some(field) = extra.split_off(..4 + usize::from(u16::from_le_bytes([low, high])))
    {
        kept.extend(if field.starts_with(&ZIP64_FIELD) { &[] } else { field });
    }
    [&kept, extra].concat()
}

/// The records that follow a directory of `count` entries in `size` bytes from `start` on.
fn ending(count: u64, start: u64, size: u64, comment: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut put = |signature: &[u8], fields: &[(u64, usize)]| {
        bytes.extend(signature);
        for &(value, width) in fields {
            // A value that does not fit is all ones, which stands for the wide one.
            bytes.extend(&value.min(u64::MAX >> (64 - 8 * width)).to_le_bytes()[..width]);
        }
    };
    if count >= u16::MAX.into() || start + size >= IN_ZIP64.into() {
        const RECORD_BYTES: u64 = 44;
        let version = (ZIP64_VERSION.into(), 2);
        let places = [(0, 8), (count, 8), (count, 8), (size, 8), (start, 8)];
        put(b"PK\x06\x06", &[&[(RECORD_BYTES, 8), version, version][..], &places].concat());
        put(b"PK\x06\x07", &[(0, 4), (start + size, 8), (1, 4)]);
    }
    let length = comment.len() as u64;
    put(b"PK\x05\x06", &[(0, 4), (count, 2), (count, 2), (size, 4), (start, 4), (length, 2)]);
    [&bytes, comment].concat()
}
