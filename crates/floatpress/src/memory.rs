//! Buffers whose allocation may fail, and their reuse.

pub(crate) use floatpress_codec::memory::{exhausted, resize, zeroed};
use std::cell::RefCell;
use std::io::{BufWriter, Write};

/// The allocator is as quick as a pool for buffers under this size.
const SMALLEST_POOLED: u64 = 1 << 16;
const MOST_POOLED: usize = 32;

/// Large buffers that were used before, so that their pages need not be mapped again.
#[derive(Default)]
pub(crate) struct Pool(RefCell<Vec<Vec<u8>>>);

impl Pool {
    /// Lends `buffers` out until [`Self::into_inner`].
    pub fn new(buffers: Vec<Vec<u8>>) -> Self {
        Self(buffers.into())
    }

    pub fn into_inner(self) -> Vec<Vec<u8>> {
        self.0.into_inner()
    }

    /// A buffer of any length and content, for about `len` bytes.
    pub fn take(&self, len: u64) -> Vec<u8> {
        let buffer = (len >= SMALLEST_POOLED).then(|| self.0.borrow_mut().pop()).flatten();
        // Many small chunks are under way at once, and must not each hold a large buffer.
        buffer.filter(|buffer| buffer.capacity() as u64 / 8 <= len).unwrap_or_default()
    }

    pub fn give(&self, buffer: Vec<u8>) {
        let mut buffers = self.0.borrow_mut();
        if buffer.capacity() as u64 >= SMALLEST_POOLED && buffers.len() < MOST_POOLED {
            buffers.push(buffer);
        }
    }
}

/// Gathers the small writes of headers and checksums.
pub(crate) fn buffered(output: &mut dyn Write) -> BufWriter<&mut dyn Write> {
    BufWriter::with_capacity(1 << 16, output)
}
