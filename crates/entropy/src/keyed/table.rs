//! The symbols that values fall into, and their frequencies under one key.

use crate::Error;
use crate::bits::{Reader, Writer};

/// The symbols of a table.
pub(super) const SYMBOLS: usize = 32;
/// The bits of a slot.
pub(super) const PRECISION: u32 = 15;
/// The slots are listed in so many buckets. Few of those hold the end of a symbol, and a table
/// stays small.
const BUCKETS: usize = 512;
const BUCKET_SLOTS: usize = (1 << PRECISION) / BUCKETS;
/// A value is shifted right by at most so many bits before its symbol is found.
pub(super) const MOST_SHIFT: u32 = 28;
pub(super) const MOST_ROOT: u32 = (1 << 16) - 1;

/// The raw bits of each symbol. The last stands for any value.
#[rustfmt::skip]
const WIDTHS: [u32; SYMBOLS] = [
    0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 4, 5, 7, 9, 12, 32,
];

/// Where each symbol starts. The last entry is where the one before it ends.
const STARTS: [u32; SYMBOLS] = {
    let (mut starts, mut symbol) = ([0; SYMBOLS], 1);
    while symbol < SYMBOLS {
        starts[symbol] = starts[symbol - 1] + (1 << WIDTHS[symbol - 1]);
        symbol += 1;
    }
    starts
};

/// The order of the Exp-Golomb code for the number of symbols in use.
const USED_ORDER: u32 = 2;

/// The symbol of a value that is shifted already.
#[inline]
pub(super) fn symbol_of(shifted: u32) -> usize {
    match shifted {
        ..=16 => shifted as usize,
        _ => STARTS.partition_point(|&start| start <= shifted) - 1,
    }
}

/// The square roots of the symbols' counts, in any unit.
pub(super) type Roots = [u32; SYMBOLS];

/// Roots fall by about a share of their size from one symbol to the next.
fn order_after(root: u32) -> u32 {
    (root / 2).max(1).ilog2()
}

pub(super) fn write_roots(roots: &Roots, writer: &mut Writer) {
    let used = roots.iter().rposition(|&root| root > 0).map_or(0, |last| last + 1);
    writer.put_golomb(used as u32, USED_ORDER);
    let mut before = 0;
    for &root in roots[..used].iter().rev() {
        writer.put_signed(root as i32 - before as i32, order_after(before));
        before = root;
    }
}

pub(super) fn read_roots(reader: &mut Reader) -> Result<Roots, Error> {
    let (mut roots, mut before) = ([0; SYMBOLS], 0u32);
    let used = roots.get_mut(..reader.golomb(USED_ORDER)? as usize);
    for root in used.ok_or(Error::header("a table has too many symbols"))?.iter_mut().rev() {
        *root = before.wrapping_add_signed(reader.signed(order_after(before))?);
        if *root > MOST_ROOT {
            return Err(Error::header("a number in a table is out of range"));
        }
        before = *root;
    }
    Ok(roots)
}

/// A symbol's slots, and the values that it stands for.
#[derive(Clone, Copy, Default)]
pub(super) struct Symbol {
    pub first_slot: u16,
    pub slots: u16,
    pub raw_bits: u32,
    pub start: u32,
    pub raw_mask: u32,
}

#[repr(C, align(64))]
pub(super) struct Table {
    pub symbols: [Symbol; SYMBOLS],
    /// The symbol of each bucket's first slot.
    firsts: [u8; BUCKETS],
}

impl Table {
    pub fn new(mut roots: Roots, shift: u32) -> Self {
        if roots == [0; SYMBOLS] {
            roots[0] = 1;
        }
        let total: u64 = roots.iter().map(|&root| u64::from(root).pow(2)).sum();
        let spare = (1 << PRECISION) - roots.iter().filter(|&&root| root > 0).count() as u64;
        let mut table = Self { symbols: [Symbol::default(); SYMBOLS], firsts: [0; BUCKETS] };
        let (mut used, mut running, mut first_slot) = (0, 0, 0);
        for (symbol, root) in roots.into_iter().enumerate() {
            (used, running) = (used + u64::from(root > 0), running + u64::from(root).pow(2));
            let end = (used + running * spare / total) as u16;
            let raw_bits = (WIDTHS[symbol] + shift).min(32);
            let [first, last] =
                [first_slot, end].map(|slot| usize::from(slot).div_ceil(BUCKET_SLOTS));
            table.firsts[first..last].fill(symbol as u8);
            table.symbols[symbol] = Symbol {
                first_slot,
                slots: end - first_slot,
                raw_bits,
                start: if symbol == SYMBOLS - 1 { 0 } else { STARTS[symbol] << shift },
                raw_mask: ((1u64 << raw_bits) - 1) as u32,
            };
            first_slot = end;
        }
        table
    }

    /// The symbol that has this slot, and the slot's place among its own.
    #[inline(always)]
    pub fn find(&self, slot: u32) -> (&Symbol, u32) {
        let mut number = usize::from(self.firsts[slot as usize / BUCKET_SLOTS]);
        loop {
            let symbol = &self.symbols[number % SYMBOLS];
            let place = slot - u32::from(symbol.first_slot);
            if place < u32::from(symbol.slots) {
                return (symbol, place);
            }
            number += 1;
        }
    }
}
