//! Reads the fields of an encoded block.

use crate::{Error, Result};

pub(super) fn take<const N: usize>(input: &mut &[u8]) -> Result<[u8; N]> {
    let (&bytes, rest) =
        input.split_first_chunk().ok_or(Error::Damaged("a BWT block ends early"))?;
    *input = rest;
    Ok(bytes)
}
