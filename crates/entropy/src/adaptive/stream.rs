//! One rANS state for symbols, and raw bits beside it.

use super::table::{PRECISION, SYMBOLS, Table};
use crate::{Error, ErrorKind};
use alloc::vec::Vec;
use floatpress_simd::{Simd, Vector};

const WHOLE: u32 = 1 << PRECISION;
/// A state under this takes the next word, if there is one.
const LEAST_STATE: u64 = 1 << 31;

/// One side of the coder, so that each model is written once for both. A writer returns what it is
/// given, and a reader ignores that.
pub(super) trait Coder {
    const WRITES: bool;

    fn symbol<S: Simd>(&mut self, simd: S, table: &Table, symbol: usize) -> usize;

    /// Codes the first symbol if that is the next, and returns whether it did.
    fn first_symbol(&mut self, table: &Table, is_next: bool) -> bool;

    /// Codes a bit that is set with this chance.
    fn bit(&mut self, chance: u16, bit: bool) -> bool;

    /// Codes a value of at most 32 bits as it is.
    fn raw(&mut self, bits: u32, value: u32) -> u32;
}

/// The start and the size of a bit's share.
#[inline(always)]
fn share(chance: u16, bit: bool) -> [u16; 2] {
    if bit { [0, chance] } else { [chance, WHOLE as u16 - chance] }
}

/// rANS writes backwards, so this notes each symbol's share until all are known.
#[derive(Default)]
pub(super) struct Writer {
    shares: Vec<[u16; 2]>,
    raw: Vec<u8>,
    pending: u64,
    pending_bits: u32,
}

impl Coder for Writer {
    const WRITES: bool = true;

    #[inline(always)]
    fn symbol<S: Simd>(&mut self, _: S, table: &Table, symbol: usize) -> usize {
        self.shares.push([table.starts[symbol], table.chances[symbol]]);
        symbol
    }

    #[inline(always)]
    fn first_symbol(&mut self, table: &Table, is_next: bool) -> bool {
        if is_next {
            self.shares.push([0, table.chances[0]]);
        }
        is_next
    }

    #[inline(always)]
    fn bit(&mut self, chance: u16, bit: bool) -> bool {
        self.shares.push(share(chance, bit));
        bit
    }

    #[inline(always)]
    fn raw(&mut self, bits: u32, value: u32) -> u32 {
        self.pending |= u64::from(value) << self.pending_bits;
        self.pending_bits += bits;
        if self.pending_bits >= 32 {
            self.raw.extend((self.pending as u32).to_le_bytes());
            (self.pending, self.pending_bits) = (self.pending >> 32, self.pending_bits - 32);
        }
        value
    }
}

impl Writer {
    /// Gives the stream, and leaves the writer ready for another.
    pub fn finish(&mut self) -> Stream {
        let (mut state, mut words) = (0u64, Vec::new());
        for [start, chance] in self.shares.drain(..).rev().map(|share| share.map(u64::from)) {
            if state >= ((LEAST_STATE >> PRECISION) << 32) * chance {
                words.push(state as u32);
                state >>= 32;
            }
            state = ((state / chance) << PRECISION) + state % chance + start;
        }
        self.raw.extend(&self.pending.to_le_bytes()[..self.pending_bits.div_ceil(8) as usize]);
        (self.pending, self.pending_bits) = (0, 0);
        let words = words.iter().rev().map(|word| word.to_le_bytes()).collect();
        Stream { state, words, raw: core::mem::take(&mut self.raw) }
    }
}

/// What a writer leaves. The caller stores the parts with their lengths.
#[derive(Debug, PartialEq)]
pub struct Stream {
    /// The state that reading starts from.
    pub state: u64,
    /// What the state is refilled with.
    pub words: Vec<[u8; 4]>,
    /// The raw bits.
    pub raw: Vec<u8>,
}

/// Reads a [`Stream`].
#[derive(Clone, Copy)]
pub struct Reader<'a> {
    state: u64,
    words: &'a [[u8; 4]],
    raw: &'a [u8],
    raw_bits: usize,
}

impl<'a> Reader<'a> {
    /// From the parts of a stream.
    pub fn new(state: u64, words: &'a [[u8; 4]], raw: &'a [u8]) -> Self {
        Self { state, words, raw, raw_bits: 0 }
    }

    /// Fails unless exactly all of the stream was read.
    pub(super) fn finish(self) -> Result<(), Error> {
        if self.state == 0 && self.words.is_empty() && self.raw_bits.div_ceil(8) == self.raw.len() {
            Ok(())
        } else {
            Err(Error::new(ErrorKind::Inconsistent, "coded values do not fill their stream"))
        }
    }

    #[inline(always)]
    fn slot(&self) -> u16 {
        (self.state % u64::from(WHOLE)) as u16
    }

    #[inline(always)]
    fn advance(&mut self, [start, chance]: [u16; 2]) {
        self.state = u64::from(chance) * (self.state >> PRECISION) + u64::from(self.slot() - start);
        if self.state < LEAST_STATE
            && let Some((word, rest)) = self.words.split_first()
        {
            self.state = self.state << 32 | u64::from(u32::from_le_bytes(*word));
            self.words = rest;
        }
    }
}

impl Coder for Reader<'_> {
    const WRITES: bool = false;

    #[inline(always)]
    fn symbol<S: Simd>(&mut self, simd: S, table: &Table, _: usize) -> usize {
        let later = simd.load(&table.starts).gt::<i16>(simd.splat(self.slot())).top_bits::<u8>();
        // Each symbol has two bits, and the first one never starts later.
        let symbol = (later >> 2 | 1 << 30).trailing_zeros() as usize / 2 % SYMBOLS;
        self.advance([table.starts[symbol], table.chances[symbol]]);
        symbol
    }

    #[inline(always)]
    fn first_symbol(&mut self, table: &Table, _: bool) -> bool {
        let is_next = self.slot() < table.chances[0];
        if is_next {
            self.advance([0, table.chances[0]]);
        }
        is_next
    }

    #[inline(always)]
    fn bit(&mut self, chance: u16, _: bool) -> bool {
        let bit = self.slot() < chance;
        self.advance(share(chance, bit));
        bit
    }

    #[inline(always)]
    fn raw(&mut self, bits: u32, _: u32) -> u32 {
        let first = self.raw_bits / 8;
        let window = match self.raw.get(first..first + 8) {
            Some(bytes) => bytemuck::pod_read_unaligned(bytes),
            None => last_bytes(self.raw, first),
        };
        let value = (window >> (self.raw_bits % 8)) & ((1 << bits) - 1);
        self.raw_bits += bits as usize;
        value as u32
    }
}

/// The under eight bytes from `first` on, as a number.
#[cold]
fn last_bytes(bytes: &[u8], first: usize) -> u64 {
    let rest = bytes.get(first..).unwrap_or_default();
    rest.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
}
