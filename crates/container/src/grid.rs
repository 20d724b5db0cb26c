//! The grid of chunks, which are numbered in C order.

use crate::section::product;
use crate::{Error, Section, damaged};

/// A box of elements.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Region {
    /// The first index on each axis.
    pub start: Vec<u64>,
    /// The length on each axis.
    pub shape: Vec<u64>,
}

impl Region {
    /// The number of elements.
    pub fn count(&self) -> u64 {
        product(&self.shape)
    }
}

impl Section {
    /// The number of chunks along each axis.
    pub fn grid(&self) -> Vec<u64> {
        self.shape
            .iter()
            .zip(&self.chunk_shape)
            .map(|(len, &chunk)| len.div_ceil(chunk.max(1)))
            .collect()
    }

    /// The number of chunks, unless the section is open.
    pub fn chunk_count(&self) -> u64 {
        product(&self.grid())
    }

    /// The elements of chunk `number`. In an open section, that is a whole chunk.
    pub fn chunk_region(&self, mut number: u64) -> Region {
        if self.open {
            return Region {
                start: vec![number.saturating_mul(self.chunk_shape[0])],
                shape: self.chunk_shape.clone(),
            };
        }
        let mut region = Region { start: self.grid(), shape: self.chunk_shape.clone() };
        for axis in (0..self.shape.len()).rev() {
            let chunks = region.start[axis].max(1);
            region.start[axis] = number % chunks * self.chunk_shape[axis];
            region.shape[axis] = self.chunk_shape[axis].min(self.shape[axis] - region.start[axis]);
            number /= chunks;
        }
        region
    }

    /// The region of an open section's last chunk, whose count is taken off the end of its `body`.
    pub(crate) fn last_region(&self, number: u64, body: &mut Vec<u8>) -> Result<Region, Error> {
        let mut region = self.chunk_region(number);
        let count = body.last_chunk().map(|&count| u64::from(u32::from_le_bytes(count)));
        region.shape[0] = count
            .filter(|&count| count < region.shape[0])
            .ok_or_else(|| damaged("a last chunk has the wrong length"))?;
        body.truncate(body.len() - 4);
        Ok(region)
    }

    pub(crate) fn chunk_name(&self, number: u64) -> String {
        format!("chunk {number} of section {:?}", self.name)
    }
}
