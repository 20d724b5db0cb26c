//! A chunk's bytes as they are.

use crate::{Error, Result, ids};

/// Appends a payload, which is one byte longer than `data`.
pub fn write(data: &[u8], out: &mut Vec<u8>) {
    out.push(ids::STORE);
    out.extend_from_slice(data);
}

pub(crate) fn read(body: &[u8], out: &mut [u8]) -> Result<()> {
    if body.len() != out.len() {
        return Err(Error::damaged("a stored chunk has the wrong length"));
    }
    out.copy_from_slice(body);
    Ok(())
}
