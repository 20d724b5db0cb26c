//! What the stage crates write when they are used alone. That is stored data too.

mod codes;
mod golden;
mod transforms;

pub use codes::CODES;
pub use golden::{check_golden, write_golden};
pub use transforms::TRANSFORMS;

/// One stage with fixed settings.
pub struct Stream {
    /// The name of its golden file.
    pub name: &'static str,
    /// The bytes of one value, block or record. Data is a whole number of them.
    pub unit: usize,
    /// Makes the stream of some data.
    pub encode: fn(&[u8]) -> Vec<u8>,
    /// Fills a buffer of the data's length, aligned for any value, and says whether it could.
    pub decode: fn(&[u8], &mut [u8]) -> bool,
}

/// The whole values in `bytes`.
pub(crate) fn values<T: bytemuck::Pod>(bytes: &[u8]) -> Vec<T> {
    bytes.chunks_exact(size_of::<T>()).map(bytemuck::pod_read_unaligned).collect()
}

fn written(write: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut stream = Vec::new();
    write(&mut stream);
    stream
}
