//! The order in which blocks are coded, and the ways between them.

use crate::Error;
use std::ops::Range;

/// A row runs this many blocks behind the one above, so the block above and to the right is known.
const LAG: usize = 2;

/// Blocks in rows.
#[derive(Clone, Copy)]
pub(super) struct Grid {
    pub rows: usize,
    pub columns: usize,
}

/// Where a block lies.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub row: usize,
    pub column: usize,
}

/// The way from a block to one on an earlier diagonal.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Offset {
    /// 0 for no offset at all.
    diagonals: usize,
    rows_up: isize,
}

impl Grid {
    pub fn new(blocks: usize, columns: usize) -> Result<Self, Error> {
        let is_whole = blocks > 0 && blocks.is_multiple_of(columns);
        is_whole.then(|| Self { rows: blocks / columns, columns }).ok_or(Error::Length)
    }

    pub fn diagonals(self) -> usize {
        self.columns + LAG * (self.rows - 1)
    }

    /// The rows that a diagonal crosses. Its blocks do not depend on each other.
    #[inline(always)]
    pub fn rows_of(self, diagonal: usize) -> Range<usize> {
        (diagonal + 1).saturating_sub(self.columns).div_ceil(LAG)..self.rows.min(diagonal / LAG + 1)
    }

    /// Every block, in the order of coding.
    pub fn places(self) -> impl Iterator<Item = Place> {
        (0..self.diagonals())
            .flat_map(move |at| self.rows_of(at).map(move |row| Place::on(at, row)))
    }

    #[inline(always)]
    pub fn index(self, place: Place) -> usize {
        place.row * self.columns + place.column
    }

    /// The block at `offset` from `place`, if there is one.
    #[inline(always)]
    pub fn follow(self, place: Place, offset: Offset) -> Option<usize> {
        let row = place.row.checked_sub_signed(offset.rows_up).filter(|&row| row < self.rows)?;
        let column = place.diagonal().checked_sub(offset.diagonals)?.checked_sub(LAG * row)?;
        (offset.diagonals > 0 && column < self.columns).then(|| self.index(Place { row, column }))
    }
}

impl Place {
    #[inline(always)]
    pub fn on(diagonal: usize, row: usize) -> Self {
        Self { row, column: diagonal - LAG * row }
    }

    #[inline(always)]
    pub fn diagonal(self) -> usize {
        self.column + LAG * self.row
    }

    /// The way to a block that is not on a later diagonal.
    pub fn offset_to(self, earlier: Self) -> Offset {
        Offset {
            diagonals: self.diagonal() - earlier.diagonal(),
            rows_up: self.row.wrapping_sub(earlier.row) as isize,
        }
    }
}

impl Offset {
    pub fn write(self, out: &mut Vec<u8>) {
        put_varint(self.diagonals, out);
        put_varint((self.rows_up << 1 ^ self.rows_up >> (isize::BITS - 1)) as usize, out);
    }

    pub fn read(input: &mut &[u8]) -> Result<Self, Error> {
        let (diagonals, folded) = (take_varint(input)?, take_varint(input)?);
        Ok(Self { diagonals, rows_up: (folded >> 1) as isize ^ -((folded & 1) as isize) })
    }
}

pub(super) fn put_varint(mut value: usize, out: &mut Vec<u8>) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

pub(super) fn take_varint(input: &mut &[u8]) -> Result<usize, Error> {
    let mut value = 0u128;
    for shift in (0..u64::BITS).step_by(7) {
        let byte = *input.split_off_first().ok_or(Error::Pixels)?;
        value |= u128::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            return usize::try_from(value).map_err(|_| Error::Pixels);
        }
    }
    Err(Error::Pixels)
}
