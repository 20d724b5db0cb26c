//! Buffers whose allocation may fail.

use crate::{Error, Result};

/// The error for an allocation that failed.
pub fn exhausted(bytes: u64) -> Error {
    Error::Limit(format!("there is not enough memory for {bytes} bytes"))
}

/// A vector of zeros, or an error if there is no room for it. The system backs a large one with
/// memory only as it is written.
pub fn zeroed<T: bytemuck::Zeroable>(len: u64) -> Result<Vec<T>> {
    let vector = usize::try_from(len).ok().and_then(|len| bytemuck::try_zeroed_vec(len).ok());
    vector.ok_or_else(|| exhausted(len.saturating_mul(size_of::<T>() as u64)))
}

/// Gives `buffer` this length and any content.
pub fn resize(buffer: &mut Vec<u8>, len: u64) -> Result<&mut [u8]> {
    if (buffer.capacity() as u64) < len {
        *buffer = Vec::new();
        *buffer = zeroed(len)?;
    }
    buffer.resize(len as usize, 0);
    Ok(buffer)
}
