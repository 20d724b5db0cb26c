//! The grid of chunks, which are numbered in C order.

use crate::Section;
use crate::section::product;

/// A box of elements.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Region {
    /// The first index on each axis.
    pub start: Vec<u64>,
    /// The length on each axis.
    pub shape: Vec<u64>,
}

impl Region {
    /// All of an array with this shape.
    pub fn whole(shape: &[u64]) -> Self {
        Self { start: vec![0; shape.len()], shape: shape.into() }
    }

    /// The number of elements.
    pub fn count(&self) -> u64 {
        product(&self.shape)
    }
}

impl Section {
    /// The number of chunks along each axis.
    pub fn grid(&self) -> Vec<u64> {
        self.axes().map(|(len, chunk)| len.div_ceil(chunk)).collect()
    }

    /// The number of chunks on the grid.
    pub fn chunk_count(&self) -> u64 {
        self.axes().fold(1, |count, (len, chunk)| count.saturating_mul(len.div_ceil(chunk)))
    }

    /// The elements of chunk `number`, which is less than [`Self::chunk_count`].
    pub fn chunk_region(&self, mut number: u64) -> Region {
        let mut region = Region::whole(&self.shape);
        for (axis, (len, chunk)) in self.axes().enumerate().rev() {
            let chunks = len.div_ceil(chunk).max(1);
            region.start[axis] = number % chunks * chunk;
            region.shape[axis] = chunk.min(len - region.start[axis]);
            number /= chunks;
        }
        region
    }

    /// The frames that its chunks take, unless it ends early.
    pub(crate) fn chunk_frames(&self) -> u64 {
        if self.inline.is_some() { 0 } else { self.chunk_count() }
    }

    /// The number of elements in the chunks before chunk `number`, if they are the array's first.
    pub(crate) fn elements_before(&self, number: u64) -> Option<u64> {
        let start = self.chunk_region(number).start;
        let thick = self.axes().position(|(len, chunk)| len.min(chunk) > 1).unwrap_or(start.len());
        let offset = start.iter().zip(&self.shape).fold(0, |offset, (at, len)| offset * len + at);
        start.iter().skip(thick + 1).all(|&at| at == 0).then_some(offset)
    }

    /// The length of the array and of a chunk on each axis.
    fn axes(&self) -> impl DoubleEndedIterator<Item = (u64, u64)> + ExactSizeIterator {
        self.shape.iter().zip(&self.chunk_shape).map(|(&len, &chunk)| (len, chunk.max(1)))
    }
}
