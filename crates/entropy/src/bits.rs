//! Bit streams, lowest bit first.

use crate::{ENDS_EARLY, Error};

/// The `N` bytes from `at` on, with zeros past the end. `spare` holds them in that case.
#[inline(always)]
pub(crate) fn padded<'a, const N: usize>(
    bytes: &'a [u8],
    at: usize,
    spare: &'a mut [u8; N],
) -> &'a [u8; N] {
    #[cold]
    fn pad(rest: &[u8], spare: &mut [u8]) {
        spare[..rest.len()].copy_from_slice(rest);
        spare[rest.len()..].fill(0);
    }
    let rest = bytes.get(at..).unwrap_or_default();
    match rest.first_chunk() {
        Some(chunk) => chunk,
        None => {
            pad(rest, spare);
            spare
        }
    }
}

/// The `count` bits, at most 56, from bit `at` on. Eight bytes must be readable there.
#[inline(always)]
pub(crate) fn peek(bytes: &[u8], at: usize, count: u32) -> u64 {
    let word: u64 = bytemuck::pod_read_unaligned(&bytes[at / 8..at / 8 + 8]);
    word >> (at % 8) & ((1 << count) - 1)
}

/// Writes into a slice that has eight bytes to spare.
pub(crate) struct Writer<'a> {
    bytes: &'a mut [u8],
    at: usize,
    pending: u64,
    filled: u32,
}

impl<'a> Writer<'a> {
    pub fn new(bytes: &'a mut [u8]) -> Self {
        Self { bytes, at: 0, pending: 0, filled: 0 }
    }

    /// Appends `value`, which fits in `count` bits, at most 56.
    #[inline(always)]
    pub fn put(&mut self, value: u64, count: u32) {
        self.pending |= value << self.filled;
        self.filled += count;
        self.bytes[self.at..self.at + 8].copy_from_slice(&self.pending.to_le_bytes());
        self.at += self.filled as usize / 8;
        self.pending >>= self.filled & 56;
        self.filled %= 8;
    }

    /// As [`Self::put`], for up to 64 bits.
    #[inline(always)]
    pub fn put_wide(&mut self, value: u64, count: u32) {
        if count > 56 {
            self.put(value & 0xFFFF_FFFF, 32);
            self.put(value >> 32, count - 32);
        } else {
            self.put(value, count);
        }
    }

    /// Appends the Exp-Golomb code of this `order`.
    pub fn put_golomb(&mut self, value: u32, order: u32) {
        let shifted = u64::from(value) + (1 << order);
        let top = shifted.ilog2();
        self.put(1 << (top - order), top - order + 1);
        self.put(shifted - (1 << top), top);
    }

    pub fn put_signed(&mut self, value: i32, order: u32) {
        self.put_golomb(((value << 1) ^ (value >> 31)) as u32, order);
    }

    /// The bytes written, the last one filled with zeros.
    #[inline(always)]
    pub fn finish(self) -> &'a [u8] {
        &self.bytes[..self.at + usize::from(self.filled > 0)]
    }
}

/// The bits of an Exp-Golomb code after its leading one. With more, it could overflow an `i32`.
const MOST_GOLOMB_BITS: u32 = 30;

/// Reads the fields of a header.
pub(crate) struct Reader<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, at: 0 }
    }

    /// A reader from bit `at` on.
    pub fn at(bytes: &'a [u8], at: usize) -> Self {
        Self { bytes, at }
    }

    /// The next bit.
    pub fn position(&self) -> usize {
        self.at
    }

    #[inline(always)]
    fn upcoming(&self) -> u64 {
        peek(padded(self.bytes, self.at / 8, &mut [0; 8]), self.at % 8, 56)
    }

    /// The next `count` bits, at most 32.
    #[inline]
    pub fn take(&mut self, count: u32) -> Result<u32, Error> {
        let value = self.upcoming() & ((1 << count) - 1);
        self.at += count as usize;
        if self.at > self.bytes.len() * 8 { Err(ENDS_EARLY) } else { Ok(value as u32) }
    }

    #[inline]
    pub fn golomb(&mut self, order: u32) -> Result<u32, Error> {
        let zeros = self.upcoming().trailing_zeros();
        if zeros + order > MOST_GOLOMB_BITS {
            // Past the end there are only zeros.
            self.take(MOST_GOLOMB_BITS.saturating_sub(order) + 1)?;
            return Err(Error::header("a number in a table is out of range"));
        }
        self.at += zeros as usize + 1;
        Ok(self.take(zeros + order)? + (1 << (zeros + order)) - (1 << order))
    }

    pub fn signed(&mut self, order: u32) -> Result<i32, Error> {
        let folded = self.golomb(order)? as i32;
        Ok((folded >> 1) ^ -(folded & 1))
    }

    /// The whole bytes that follow.
    pub fn finish(self) -> &'a [u8] {
        &self.bytes[self.at.div_ceil(8)..]
    }
}
