//! The last few diagonals, each by row, so that neighbours lie side by side in memory.

use super::vectors::LANES;
use std::ops::Range;

/// The kind of a block that is coded, and not copied.
pub(super) const NEW: u8 = 0;

/// The memory for each row.
pub(super) const ROW_BYTES: usize = 4 * (8 + 2);

/// The blocks to the left, above, above left and above right: so many diagonals and rows back.
const NEIGHBOURS: [(usize, usize); 4] = [(1, 0), (2, 1), (3, 1), (1, 1)];

/// Sixteen blocks.
pub(super) type Blocks = [[u8; 8]; LANES];

/// A diagonal's blocks and their kinds, from row -1 on. Outside the surface all is zero.
#[derive(Clone)]
struct Diagonal {
    blocks: Vec<[u8; 8]>,
    kinds: Vec<i16>,
}

/// The present diagonal, and the three before it.
pub(super) struct Front([Diagonal; 4]);

impl Front {
    pub fn new(rows: usize) -> Self {
        let len = 1 + rows + LANES;
        Self(std::array::from_fn(|_| Diagonal { blocks: vec![[0; 8]; len], kinds: vec![0; len] }))
    }

    /// Moves on to a diagonal that crosses these rows.
    #[inline(always)]
    pub fn advance(&mut self, rows: &Range<usize>) {
        self.0.rotate_right(1);
        (self.0[0].blocks[rows.start], self.0[0].kinds[rows.start]) = ([0; 8], NEW.into());
    }

    #[inline(always)]
    pub fn set(&mut self, row: usize, kind: u8, block: [u8; 8]) {
        (self.0[0].blocks[row + 1], self.0[0].kinds[row + 1]) = (block, kind.into());
    }

    /// One of the [`NEIGHBOURS`] of the blocks from `row` on, and their kinds.
    #[inline(always)]
    pub fn neighbours(&self, which: usize, row: usize) -> (&[[u8; 8]], &[i16]) {
        let (back, up) = NEIGHBOURS[which];
        (&self.0[back].blocks[row + 1 - up..], &self.0[back].kinds[row + 1 - up..])
    }

    /// The four neighbours of the blocks in up to 16 rows.
    #[inline(always)]
    pub fn gather(&self, rows: &[usize]) -> [Blocks; 4] {
        let mut around = [[[0; 8]; LANES]; 4];
        for (which, around) in around.iter_mut().enumerate() {
            let (blocks, _) = self.neighbours(which, 0);
            around.iter_mut().zip(rows).for_each(|(block, &row)| *block = blocks[row]);
        }
        around
    }
}
