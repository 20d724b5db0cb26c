//! The tables of steps.
//!
//! Entry `i` belongs to byte `i` of the transformed block. It packs the index of the entry to
//! visit next, in `INDEX` bytes, and then the text that the step passes over, in text order.
//! Every index is in range whatever the block holds, so a walk cannot leave the table.

use super::threads::share;
use crate::histogram::count_bytes;
use crate::pages::Pages;
use crate::{Error, Result};

/// Lets the last entry be read as a `u64`.
const SLACK: usize = 8;
const BATCH: usize = 1024;

pub(super) fn allocate(
    pages: &mut Pages,
    entries: usize,
    width: usize,
    huge: bool,
) -> Result<&mut [u8]> {
    pages.take(entries.checked_mul(width).ok_or(Error::OutOfMemory)? + SLACK, huge)
}

/// Calls `build` on one part of the table for each thread, with the index of its first entry.
pub(super) fn fill(
    table: &mut [u8],
    width: usize,
    threads: usize,
    build: &(dyn Fn(usize, &mut [u8]) + Sync),
) {
    let entries = (table.len() - SLACK) / width;
    let part_len = entries.div_ceil(threads);
    let parts = table[..entries * width].chunks_mut(part_len * width).enumerate();
    share(parts, threads, |(number, part)| build(number * part_len, part));
}

/// The next index, and the text in the low `STEP` bytes.
#[inline(always)]
pub(super) fn read<const INDEX: usize, const STEP: usize>(table: &[u8], index: u32) -> (u32, u32) {
    let mut entry = [0; 8];
    let at = index as usize * (INDEX + STEP);
    // An entry of four bytes never straddles two cache lines, unless the load is wider.
    let width = if INDEX + STEP == 4 { 4 } else { 8 };
    entry[..width].copy_from_slice(&table[at..at + width]);
    let entry = u64::from_le_bytes(entry);
    (entry as u32 & u32::MAX >> (32 - 8 * INDEX), (entry >> (8 * INDEX)) as u32)
}

#[inline(always)]
fn write<const INDEX: usize>(entry: &mut [u8], next: u32, text: u32) {
    let packed = u64::from(next) | u64::from(text) << (8 * INDEX);
    entry.copy_from_slice(&packed.to_le_bytes()[..entry.len()]);
}

/// The index of a row, given the row of the end mark, which has no entry. Nothing precedes the
/// mark, so any index will do for it.
#[inline(always)]
pub(super) fn index_of(row: u32, mark: u32) -> u32 {
    row - u32::from(row >= mark)
}

/// The last column of the sorted rotations, without the end mark.
pub(super) struct Column<'a> {
    bytes: &'a [u8],
    mark: u32,
    /// The first row that starts with each byte.
    first_rows: [u32; 256],
}

impl<'a> Column<'a> {
    pub fn new(bytes: &'a [u8], mark: u32) -> Self {
        let mut first_rows = [0; 256];
        count_bytes(bytes, &mut first_rows);
        let mut row = 1;
        for first in &mut first_rows {
            row += std::mem::replace(first, row);
        }
        Self { bytes, mark, first_rows }
    }

    /// The row that each byte leads to when it next occurs, from index `start` on.
    fn next_rows(&self, start: usize) -> [u32; 256] {
        let mut rows = self.first_rows;
        count_bytes(&self.bytes[..start], &mut rows);
        rows
    }

    pub fn singles<const INDEX: usize>(&self, start: usize, part: &mut [u8]) {
        let (mut rows, mark) = (self.next_rows(start), self.mark);
        for (entry, &byte) in part.chunks_exact_mut(INDEX + 1).zip(&self.bytes[start..]) {
            let row = advance(&mut rows, byte);
            write::<INDEX>(entry, index_of(row, mark), byte.into());
        }
    }

    /// Needs no table of single steps: the rows that one byte leads to are consecutive, so the
    /// second step is again a count, with one set of counters for each first byte.
    pub fn pairs<const INDEX: usize>(&self, start: usize, part: &mut [u8]) {
        let (mut rows, bytes, mark) = (self.next_rows(start), self.bytes, self.mark);
        let mut second_rows = bytemuck::zeroed_box::<[[u32; 256]; 256]>();
        let (mut counters, mut counted) = (self.first_rows, 0);
        for (second, row) in second_rows.iter_mut().zip(rows) {
            let end = (row - u32::from(row > mark)) as usize;
            if end > counted {
                count_bytes(&bytes[counted..end], &mut counters);
                counted = end;
            }
            *second = counters;
        }
        // In two passes over a batch, so that no counter's address waits for another counter.
        let mut firsts = [(0, false); BATCH];
        for (entries, batch) in
            part.chunks_mut(BATCH * (INDEX + 2)).zip(bytes[start..].chunks(BATCH))
        {
            let batch = &batch[..entries.len() / (INDEX + 2)];
            for (first, &byte) in firsts.iter_mut().zip(batch) {
                let row = advance(&mut rows, byte);
                prefetch(bytes, row as usize + 64);
                *first = (bytes[index_of(row, mark) as usize], row == mark);
            }
            let steps = batch.iter().zip(&firsts);
            for (entry, (&byte, &(before, is_mark))) in
                entries.chunks_exact_mut(INDEX + 2).zip(steps)
            {
                let counters = &mut second_rows[usize::from(byte)];
                let next = if is_mark { 0 } else { index_of(advance(counters, before), mark) };
                write::<INDEX>(entry, next, u32::from(before) | u32::from(byte) << 8);
            }
        }
    }
}

#[inline(always)]
fn advance(rows: &mut [u32; 256], byte: u8) -> u32 {
    let row = &mut rows[usize::from(byte)];
    std::mem::replace(row, *row + 1)
}

/// Composes the table of pairs with itself.
pub(super) fn quads<const INDEX: usize>(pairs: &[u8], start: usize, part: &mut [u8]) {
    for (entry, index) in part.chunks_exact_mut(INDEX + 4).zip(start as u32..) {
        let (middle, later) = read::<INDEX, 2>(pairs, index);
        let (next, earlier) = read::<INDEX, 2>(pairs, middle);
        write::<INDEX>(entry, next, earlier & 0xFFFF | later << 16);
    }
}

/// A prefetch retires at once, so more misses are in flight than loads alone would allow.
#[inline(always)]
#[allow(unsafe_code)]
pub(super) fn prefetch(table: &[u8], at: usize) {
    let _address = table.as_ptr().wrapping_add(at);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has SSE, and a prefetch neither reads nor faults at any address.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_address.cast());
    }
}
