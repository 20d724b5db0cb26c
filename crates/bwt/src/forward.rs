use crate::pages::Pages;
use crate::{Error, Result, check_block_len, suffixes};

/// The forward transform. It keeps its suffix array, of 4 bytes per block byte, between blocks.
#[derive(Debug, Default)]
pub struct Forward {
    suffixes: Pages,
}

impl Forward {
    /// A transform that holds no memory yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Transforms `block` in place, and fills `keys` with the row at which each segment starts.
    ///
    /// There are as many segments as keys, each of `block.len().div_ceil(keys.len())` bytes until
    /// the block runs out. The end mark sorts first and is left out; `keys[0]` is its place.
    ///
    /// # Errors
    /// If `keys` is empty, the block is too long, or memory runs out. The block is then unchanged.
    pub fn run(&mut self, block: &mut [u8], keys: &mut [u32]) -> Result<()> {
        check_block_len(block.len())?;
        if keys.is_empty() {
            return Err(Error::BadKey);
        }
        keys.fill(0);
        let Some(&last) = block.last() else { return Ok(()) };
        let bytes = block.len().checked_mul(4).ok_or(Error::OutOfMemory)?;
        let suffixes: &mut [i32] = bytemuck::cast_slice_mut(self.suffixes.take(bytes, true)?);
        suffixes::sort(block, suffixes)?;

        let segment = block.len().div_ceil(keys.len());
        // Lemire's test of divisibility, which saves a division for each row.
        let limit = u64::MAX / segment as u64;
        for (row, suffix) in (1..).zip(suffixes.iter_mut()) {
            let start = *suffix as usize;
            if (start as u64).wrapping_mul(limit.wrapping_add(1)) <= limit {
                keys[start / segment] = row;
            }
            *suffix = i32::from(block[start.saturating_sub(1)]);
        }

        let mark = keys[0] as usize;
        let narrow = |(byte, &wide): (&mut u8, &i32)| *byte = wide as u8;
        block[0] = last;
        block[1..mark].iter_mut().zip(&*suffixes).for_each(narrow);
        block[mark..].iter_mut().zip(&suffixes[mark..]).for_each(narrow);
        Ok(())
    }
}
