//! Blocks that repeat earlier ones.
//!
//! Each row remembers the offset of its last distant copy, so a tile that repeats stores it once.

use super::batch::words_of;
use super::front::{Front, NEW};
use super::grid::{Grid, Offset, Place};
use super::symbols::{Symbols, Table};
use super::vectors::{LANES, Lanes};
use crate::Error;
use floatpress_simd::Simd;
use std::collections::HashMap;
use std::ops::Range;

/// The other kinds of block are copies: of the block to the left, of the one above, at the row's
/// offset, at that of the row above, and at a stored offset.
const LEFT: u8 = 1;
const ABOVE: u8 = 2;
const ROW_OFFSET: u8 = 3;
const OFFSET_ABOVE: u8 = 4;
const STORED_OFFSET: u8 = 5;

/// A row takes an offset that so many blocks have, and this share of all.
const COMMON_OFFSET_BLOCKS: usize = 8;
const COMMON_OFFSET_ONE_IN: usize = 256;

pub(super) struct Copies<'a> {
    grid: Grid,
    /// The kind of each block. A decoder has none.
    kinds: &'a [u8],
    /// The stored offsets that are still to be read.
    stored: &'a [u8],
    row_offsets: Vec<Offset>,
    table: Table<8, 256>,
}

impl<'a> Copies<'a> {
    pub fn new(symbols: &mut Symbols, grid: Grid, kinds: &'a [u8], stored: &'a [u8]) -> Self {
        let row_offsets = vec![Offset::default(); grid.rows];
        Self { grid, kinds, stored, row_offsets, table: symbols.table() }
    }

    pub fn is_spent(&self) -> bool {
        self.stored.is_empty()
    }

    /// Codes the kinds of the blocks of a diagonal in up to 16 `rows`, and makes their copies.
    /// Appends the rows of the others to `new`.
    #[inline(always)]
    pub fn code<S: Simd>(
        &mut self,
        (simd, symbols): (S, &mut Symbols),
        (diagonal, rows): (usize, Range<usize>),
        (front, blocks): (&mut Front, &mut [[u8; 8]]),
        new: &mut Vec<usize>,
    ) -> Result<(), Error> {
        let (mut own, zero) = ([0; LANES], Lanes::splat(simd, 0));
        if !self.kinds.is_empty() {
            for (kind, row) in own.iter_mut().zip(rows.clone()) {
                *kind = self.kinds[self.grid.index(Place::on(diagonal, row))].into();
            }
        }
        let (mut kinds, mut words) = ([zero; 4], [[zero; 4]; 3]);
        for which in 0..4 {
            let (their_blocks, their_kinds) = front.neighbours(which, rows.start);
            kinds[which] = zero.with(simd.load(their_kinds));
            if which < 3 {
                words[which] = words_of(simd, their_blocks);
            }
        }
        let ([left, above, corner], mut traits) = (&words, zero);
        for holds in [
            same(left, above),
            same(left, corner),
            same(above, corner),
            is_plain(left),
            is_plain(above),
        ] {
            traits = traits * 2 - holds;
        }
        let [left, above, _, right] = kinds;
        let pair = (left * 6 + above) * 6;
        let keys = [pair + right, traits * 8 + left, traits * 8 + above];
        let live = Lanes::first(simd, rows.len());
        let kinds = symbols.code(&mut self.table, keys, Lanes::load(simd, &own), live);
        for (row, kind) in rows.zip(kinds.to_array().map(|kind| kind as u8)) {
            let place = Place::on(diagonal, row);
            let block = match kind {
                NEW => {
                    new.push(row);
                    continue;
                }
                LEFT | ABOVE => front.neighbours(usize::from(kind == ABOVE), row).0[0],
                _ => blocks[self.distant_source(place, kind)?],
            };
            blocks[self.grid.index(place)] = block;
            front.set(row, kind, block);
        }
        Ok(())
    }

    fn distant_source(&mut self, place: Place, kind: u8) -> Result<usize, Error> {
        self.row_offsets[place.row] = match kind {
            ROW_OFFSET => self.row_offsets[place.row],
            OFFSET_ABOVE if place.row > 0 => self.row_offsets[place.row - 1],
            STORED_OFFSET => Offset::read(&mut self.stored)?,
            _ => return Err(Error::Pixels),
        };
        self.grid.follow(place, self.row_offsets[place.row]).ok_or(Error::Pixels)
    }
}

#[inline(always)]
fn same<S: Simd>(a: &[Lanes<S>; 4], b: &[Lanes<S>; 4]) -> Lanes<S> {
    a[0].equals(b[0]) & a[1].equals(b[1]) & a[2].equals(b[2]) & a[3].equals(b[3])
}

/// Whether the last two words are equal, as they are in most blocks of one colour.
#[inline(always)]
fn is_plain<S: Simd>(words: &[Lanes<S>; 4]) -> Lanes<S> {
    words[2].equals(words[3])
}

/// The kind of each block. Appends the offsets that they need.
pub(super) fn choose(grid: Grid, blocks: &[[u8; 8]], stored: &mut Vec<u8>) -> Vec<u8> {
    let repeats = distant_repeats(grid, blocks);
    let mut counts = HashMap::<Offset, usize>::new();
    for &offset in repeats.iter().filter(|&&offset| offset != Offset::default()) {
        *counts.entry(offset).or_default() += 1;
    }
    let common = COMMON_OFFSET_BLOCKS.max(blocks.len() / COMMON_OFFSET_ONE_IN);
    let (mut kinds, mut row_offsets) =
        (vec![NEW; blocks.len()], vec![Offset::default(); grid.rows]);
    for place in grid.places() {
        let (own, row) = (grid.index(place), place.row);
        let repeats_at = |place: Place, offset: Offset| {
            grid.follow(place, offset).is_some_and(|at| blocks[at] == blocks[grid.index(place)])
        };
        let offset = repeats[own];
        kinds[own] = if place.column > 0 && blocks[own] == blocks[own - 1] {
            LEFT
        } else if row > 0 && blocks[own] == blocks[own - grid.columns] {
            ABOVE
        } else if repeats_at(place, row_offsets[row]) {
            ROW_OFFSET
        } else if row > 0 && repeats_at(place, row_offsets[row - 1]) {
            row_offsets[row] = row_offsets[row - 1];
            OFFSET_ABOVE
        } else if repeats_at(place, offset) {
            let next = Place { column: place.column + 1, row };
            let goes_on = next.column < grid.columns
                && blocks[own + 1] != blocks[own]
                && repeats_at(next, offset);
            if goes_on || counts[&offset] >= common {
                offset.write(stored);
                row_offsets[row] = offset;
                STORED_OFFSET
            } else {
                NEW
            }
        } else {
            NEW
        };
    }
    kinds
}

/// For each block that differs from the one to its left, the offset of the last one like it.
fn distant_repeats(grid: Grid, blocks: &[[u8; 8]]) -> Vec<Offset> {
    let (mut offsets, mut last_seen) = (vec![Offset::default(); blocks.len()], HashMap::new());
    for place in grid.places() {
        let own = grid.index(place);
        if (place.column == 0 || blocks[own] != blocks[own - 1])
            && let Some(earlier) = last_seen.insert(blocks[own], place)
        {
            offsets[own] = place.offset_to(earlier);
        }
    }
    offsets
}
