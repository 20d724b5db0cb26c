//! The bytes to compress, whether in memory or read as they are needed.

use crate::memory::{self, Pool};
use crate::{Error, Result};
use std::borrow::Cow;
use std::io::{ErrorKind, Read, Seek};

/// A buffer grows by this much at a time, so a header that lies costs no more memory than that.
const READ_STEP: u64 = 4 << 20;

pub(super) trait ReadSeek: Read + Seek {}
impl<T: Read + Seek> ReadSeek for T {}

pub(super) enum Source<'a> {
    /// Slices that follow one another. No section lies in two of them.
    Memory(Vec<&'a [u8]>),
    Stream(Stream<'a>),
}

pub(super) struct Stream<'a> {
    /// `None` once it has ended, since a terminal would wait for more.
    input: Option<&'a mut dyn Read>,
    /// Bytes that were read, of which those from `taken` on are still to come.
    ahead: Vec<u8>,
    taken: usize,
}

impl<'a> Source<'a> {
    pub fn memory(slices: impl DoubleEndedIterator<Item = &'a [u8]>) -> Self {
        // The next slice is kept last, where it is quick to remove.
        Self::Memory(slices.rev().filter(|slice| !slice.is_empty()).collect())
    }

    pub fn owned(bytes: Vec<u8>) -> Self {
        Self::Stream(Stream { input: None, ahead: bytes, taken: 0 })
    }

    /// `input`, after the `prefix` that was already read from it.
    pub fn stream(prefix: Vec<u8>, input: &'a mut dyn Read) -> Self {
        Self::Stream(Stream { input: Some(input), ahead: prefix, taken: 0 })
    }

    /// The `len` bytes that start `offset` bytes from here, or fewer at the end.
    pub fn peek(&mut self, offset: u64, len: u64) -> Result<&[u8]> {
        let mut offset = offset as usize;
        let rest = match self {
            Self::Memory(slices) => {
                let found = slices.iter().rev().find_map(|slice| {
                    let rest = slice.get(offset..).filter(|rest| !rest.is_empty());
                    offset = offset.saturating_sub(slice.len());
                    rest
                });
                found.unwrap_or_default()
            }
            Self::Stream(Stream { input, ahead, taken }) => {
                if ahead.len() - *taken < offset + len as usize {
                    ahead.drain(..std::mem::take(taken));
                    fill(input, ahead, ahead.len(), offset as u64 + len)?;
                }
                ahead.get(*taken + offset..).unwrap_or_default()
            }
        };
        Ok(&rest[..rest.len().min(len as usize)])
    }

    /// The next `len` bytes, or fewer at the end.
    pub fn take(&mut self, len: u64, pool: &Pool) -> Result<Cow<'a, [u8]>> {
        match self {
            Self::Memory(slices) => {
                let slice = slices.pop().unwrap_or_default();
                let (bytes, rest) = slice.split_at(len.min(slice.len() as u64) as usize);
                slices.extend((!rest.is_empty()).then_some(rest));
                Ok(bytes.into())
            }
            Self::Stream(Stream { input, ahead, taken }) => {
                let (mut buffer, rest) = (pool.take(len), &ahead[*taken..]);
                let known = len.min(rest.len() as u64) as usize;
                buffer.resize(buffer.len().max(known), 0);
                buffer[..known].copy_from_slice(&rest[..known]);
                *taken += known;
                fill(input, &mut buffer, known, len)?;
                Ok(buffer.into())
            }
        }
    }

    /// The next `len` bytes, which must be there.
    pub fn take_exactly(&mut self, len: u64, pool: &Pool) -> Result<Cow<'a, [u8]>> {
        let bytes = Some(self.take(len, pool)?).filter(|bytes| bytes.len() as u64 == len);
        bytes.ok_or_else(|| Error::Shape("the input ends early".into()))
    }
}

/// Reads on after the first `filled` bytes of `buffer`, until it has `len` or the input ends.
fn fill(
    input: &mut Option<&mut dyn Read>,
    buffer: &mut Vec<u8>,
    mut filled: usize,
    len: u64,
) -> Result<()> {
    while let Some(reader) = input.as_mut().filter(|_| (filled as u64) < len) {
        if buffer.len() == filled {
            let step = (len - filled as u64).min(READ_STEP) as usize;
            buffer.try_reserve(step).map_err(|_| memory::exhausted(len))?;
            buffer.resize(filled + step, 0);
        }
        let end = len.min(buffer.len() as u64) as usize;
        match reader.read(&mut buffer[filled..end]) {
            Ok(0) => *input = None,
            Ok(read) => filled += read,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error.into()),
        }
    }
    buffer.truncate(filled);
    Ok(())
}
