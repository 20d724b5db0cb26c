//! What a stored chunk may hold. It is checked before anything is allocated for it.

use crate::direct::Conversion;
use crate::parameters::Dataset;
use floatpress::container::Index;
use floatpress::filter::Filter;
use floatpress::{Error, Result, Section};
use std::io::{self, Cursor, Read, Seek, SeekFrom};

/// The name of the first section, if the filter was given more or fewer bytes than a chunk has.
/// Without it, another size is damage.
pub const RESIZED: &str = "resized";
/// Filters before this one may make a chunk twice as long, and this many bytes more.
const MOST_ADDED_BYTES: u64 = 1 << 16;

/// Where the size of a chunk is unknown, it is cut into blocks of this size. Each takes at least
/// eight bytes of checksum, so the stored size bounds what a reader has to allocate.
pub const UNKNOWN_BLOCK_BYTES: u64 = 1 << 16;
const GREATEST_UNKNOWN_RATIO: u64 = UNKNOWN_BLOCK_BYTES / 8;

/// Headers are compressed, and a byte of them can declare sections that take some KiB of memory.
/// So they may take this much, and one byte more for each [`DATA_PER_HEADER_BYTE`], for the index.
const HEADER_BYTES: u64 = 512;
const DATA_PER_HEADER_BYTE: u64 = 4096;
/// Records that `compress` wrote come with the names of their fields. For each byte of an item, the
/// headers may take so many more, up to a limit.
const NAME_BYTES_PER_ITEM_BYTE: u64 = 16;
const MOST_NAME_BYTES: u64 = 4096;

/// A stored chunk whose headers and declared size the dataset justifies.
pub struct Stored<'a> {
    pub packed: &'a [u8],
    pub shuffle: Option<Filter>,
    /// What comes before the array in its source, such as a .npy header.
    pub header_bytes: usize,
    pub conversion: Option<Conversion>,
    /// What it decodes to.
    pub bytes: usize,
    /// What its buffer must hold. HDF5 reads a whole chunk, however few bytes a filter gives.
    pub room: usize,
}

impl<'a> Stored<'a> {
    pub fn check(words: &[u32], packed: &'a [u8]) -> Result<Self> {
        let dataset = Dataset::read(words)?;
        let whole = dataset.as_ref().map(Dataset::chunk_bytes);
        let most =
            whole.map_or((packed.len() as u64).saturating_mul(GREATEST_UNKNOWN_RATIO), longest);
        let record = dataset.as_ref().filter(|dataset| !dataset.is_number());
        let names = record.map_or(0, |dataset| dataset.item_bytes() * NAME_BYTES_PER_ITEM_BYTE);
        let headers = HEADER_BYTES + most / DATA_PER_HEADER_BYTE + names.min(MOST_NAME_BYTES);
        let index = index(packed, headers)?;
        let all: Vec<&Section> = index.entries().iter().map(|entry| &**entry.section()).collect();
        let is_resized = all.first().is_some_and(|section| section.name == RESIZED);
        let (header_bytes, sections) = match all[..] {
            [header, array]
                if header.plain_bytes
                    && header.source_bytes() <= MOST_ADDED_BYTES
                    && !array.plain_bytes
                    && Some(array.source_bytes()) == whole =>
            {
                (header.source_bytes() as usize, &all[1..])
            }
            _ => (0, &all[..]),
        };
        let bytes =
            sections.iter().map(|section| section.source_bytes()).fold(0, u64::saturating_add);
        let allowed = whole.filter(|_| !is_resized).map_or(1..=most, |whole| whole..=whole);
        if !allowed.contains(&bytes) {
            let cause = format!("a chunk of this dataset cannot hold {bytes} bytes");
            return Err(Error::Damaged(cause));
        }
        // Several sections are a file of some kind, whose bytes are the chunk.
        let conversion = match (sections, &dataset) {
            ([array], Some(dataset)) if !is_resized && array.cut_at.is_none() => {
                Conversion::new(array, dataset)?
            }
            _ => None,
        };
        Ok(Self {
            packed,
            header_bytes,
            conversion,
            shuffle: dataset.as_ref().and_then(Dataset::shuffle),
            bytes: bytes as usize,
            room: bytes.max(whole.unwrap_or(0)) as usize,
        })
    }
}

/// The most that other filters may make of a chunk of this size.
pub fn longest(chunk_bytes: u64) -> u64 {
    chunk_bytes.saturating_mul(2).saturating_add(MOST_ADDED_BYTES)
}

fn index(packed: &[u8], header_bytes: u64) -> Result<Index> {
    let mut file = Rationed { file: Cursor::new(packed), left: Some(header_bytes) };
    let index = Index::read(&mut file).map_err(|error| match file.left {
        Some(_) => error.into(),
        None => Error::Damaged("the headers are too long for a chunk of this dataset".into()),
    })?;
    // Decoding follows the frames and not the index, so no other header may hide among them.
    for entry in index.entries() {
        (0..entry.chunks()).try_for_each(|number| entry.read_slice(packed, number).map(drop))?;
    }
    Ok(index)
}

/// A file of which only so much may be read.
struct Rationed<'a> {
    file: Cursor<&'a [u8]>,
    /// Nothing, once more was asked for.
    left: Option<u64>,
}

impl Read for Rationed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.left = self.left.and_then(|left| left.checked_sub(buffer.len() as u64));
        self.left.ok_or(io::ErrorKind::InvalidData)?;
        self.file.read(buffer)
    }
}

impl Seek for Rationed<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}
