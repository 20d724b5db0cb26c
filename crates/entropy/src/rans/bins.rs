//! Bins: aligned ranges of a power-of-two size. A value is a bin and its raw bits.

use super::fields::{PAIRED_BITS, PREFIX_ORDER, WIDTH_STEP_ORDER, bin_count_bits};
use crate::Error;
use crate::bits::{Reader, Writer};
use alloc::vec::Vec;

pub(super) const MAX_BINS: usize = 256;

/// The most bins whose numbers can share a symbol.
pub(super) const MAX_PAIRED: usize = 16;

/// A value is `(prefix << width) + raw bits`.
#[derive(Clone, Debug, Default)]
pub(super) struct Bins {
    pub widths: Vec<u8>,
    pub prefixes: Vec<u16>,
    /// Whether one symbol holds the bins of two steps, which halves the work of rANS. Such bins may
    /// overlap and leave gaps; others tile the values from zero up.
    pub paired: bool,
}

/// The most raw bits in a bin: kernels read 16 bytes' worth of values from 16 bytes.
pub(super) fn widest(bits: u32) -> u32 {
    match bits {
        8 => 8,
        16 => 15,
        _ => bits - 2,
    }
}

impl Bins {
    pub fn len(&self) -> usize {
        self.widths.len()
    }

    /// The steps that a symbol covers.
    pub fn span(&self) -> usize {
        1 + usize::from(self.paired)
    }

    /// All symbols are under this.
    pub fn symbols(&self) -> usize {
        if self.paired { MAX_PAIRED * self.len() } else { self.len() }
    }

    pub fn base(&self, bin: usize) -> u64 {
        u64::from(self.prefixes[bin]) << self.widths[bin]
    }

    /// The largest value in a bin.
    pub fn last(&self, bin: usize) -> u64 {
        self.base(bin) + ((1 << self.widths[bin]) - 1)
    }

    pub fn clear(&mut self) {
        self.truncate(0);
        self.paired = false;
    }

    pub fn truncate(&mut self, len: usize) {
        self.widths.truncate(len);
        self.prefixes.truncate(len);
    }

    /// Adds the bin of this width that holds `value`.
    pub fn push(&mut self, value: u64, width: u32) {
        self.widths.push(width as u8);
        self.prefixes.push((value >> width) as u16);
    }

    pub fn write(&self, writer: &mut Writer) {
        writer.put(self.paired.into(), PAIRED_BITS);
        writer.put(self.len() as u64 - 1, bin_count_bits(self.paired));
        let mut previous = 0;
        for (&width, &prefix) in self.widths.iter().zip(&self.prefixes) {
            writer.put_signed(i32::from(width) - previous, WIDTH_STEP_ORDER);
            if self.paired {
                writer.put_golomb(prefix.into(), PREFIX_ORDER);
            }
            previous = width.into();
        }
    }

    pub fn read(&mut self, reader: &mut Reader, bits: u32) -> Result<(), Error> {
        const BAD: Error = Error::header("a bin is out of range");
        self.clear();
        self.paired = reader.take(PAIRED_BITS)? == 1;
        let (mut base, mut width) = (0u128, 0u32);
        for _ in 0..=reader.take(bin_count_bits(self.paired))? {
            width = width.wrapping_add_signed(reader.signed(WIDTH_STEP_ORDER)?);
            if width > widest(bits) {
                return Err(BAD);
            }
            if self.paired {
                base = u128::from(reader.golomb(PREFIX_ORDER)?) << width;
            }
            if base % (1 << width) != 0 || base >> width > 0xFFFF || base >> bits != 0 {
                return Err(BAD);
            }
            self.push(base as u64, width);
            base += 1 << width;
        }
        Ok(())
    }
}
