//! The small integers and byte runs that pipeline headers are made of.

use crate::{Error, Result};
pub(crate) use floatpress_container::put_varint;
use floatpress_entropy::adaptive::{Reader, Stream};
use floatpress_simd::Word;

/// Appends `value` folded (0, -1, 1, -2 become 0, 1, 2, 3), as LEB128.
pub(crate) fn put_signed(out: &mut Vec<u8>, value: i64) {
    put_varint(out, ((value << 1) ^ (value >> 63)) as u64);
}

/// Appends `bytes` behind their length.
pub fn put_block(out: &mut Vec<u8>, bytes: &[u8]) {
    put_varint(out, bytes.len() as u64);
    out.extend_from_slice(bytes);
}

/// Appends what `write` appends, behind its length.
pub(crate) fn put_block_with(
    out: &mut Vec<u8>,
    write: impl FnOnce(&mut Vec<u8>) -> Result<()>,
) -> Result<()> {
    let start = out.len();
    write(out)?;
    let end = out.len();
    put_varint(out, (end - start) as u64);
    let prefix = out.len() - end;
    out[start..].rotate_right(prefix);
    Ok(())
}

/// Appends an adaptive stream.
pub(crate) fn put_stream(out: &mut Vec<u8>, Stream { state, words, raw }: Stream) {
    for number in [state, words.len() as u64, raw.len() as u64] {
        put_varint(out, number);
    }
    out.extend(words.into_flattened());
    out.extend(raw);
}

/// A cursor over a payload; reading past its end is an error.
#[derive(Clone)]
pub(crate) struct Input<'a>(&'a [u8]);

impl<'a> Input<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self(bytes)
    }

    pub fn take(&mut self, len: usize) -> Result<&'a [u8]> {
        self.0.split_off(..len).ok_or_else(|| Error::damaged("a chunk ends early"))
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        bytes.copy_from_slice(self.take(N)?);
        Ok(bytes)
    }

    pub fn byte(&mut self) -> Result<u8> {
        Ok(self.take(1)?[0])
    }

    pub fn varint(&mut self) -> Result<u64> {
        let mut value = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.byte()?;
            if shift == 63 && byte > 1 {
                break;
            }
            value |= u64::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                return Ok(value);
            }
        }
        Err(Error::damaged("a number in a chunk exceeds 64 bits"))
    }

    pub fn signed(&mut self) -> Result<i64> {
        Ok(self.varint()?.unfold() as i64)
    }

    /// A count that may not exceed `most`.
    pub fn count(&mut self, most: usize) -> Result<usize> {
        usize::try_from(self.varint()?)
            .ok()
            .filter(|&count| count <= most)
            .ok_or_else(|| Error::damaged("a count in a chunk is out of range"))
    }

    /// The inverse of [`put_block`].
    pub fn block(&mut self) -> Result<&'a [u8]> {
        let len = self.count(self.0.len())?;
        self.take(len)
    }

    /// The inverse of [`put_stream`].
    pub fn stream(&mut self) -> Result<Reader<'a>> {
        let (state, words) = (self.varint()?, self.count(usize::MAX / 4)?);
        let raw = self.count(usize::MAX)?;
        Ok(Reader::new(state, self.take(4 * words)?.as_chunks().0, self.take(raw)?))
    }

    /// Everything not yet read.
    pub fn rest(&mut self) -> &'a [u8] {
        std::mem::take(&mut self.0)
    }

    /// Fails if anything is left.
    pub fn finish(self) -> Result<()> {
        match self.0 {
            [] => Ok(()),
            _ => Err(Error::damaged("a chunk has trailing bytes")),
        }
    }
}
