//! Planes of bytes, each a payload or a Rice code.

use crate::nested::Decode;
use crate::wire::{Input, put_varint};
use crate::{ChunkSpec, ElementType, Error, Result, ids};
use floatpress_texture::rice;

/// Codes a plane of this shape, and appends it with [`write`].
pub type PutPlane<'a> = &'a mut dyn FnMut(&[u8], &[usize], &mut Vec<u8>) -> Result<()>;

/// Appends a plane that is `coded` as a Rice code, or else as a payload.
pub fn write(coded: &[u8], is_rice: bool, out: &mut Vec<u8>) {
    put_varint(out, 2 * coded.len() as u64 + u64::from(is_rice));
    out.extend_from_slice(coded);
}

/// Decodes a plane into `space`, unless it is stored: then its bytes in the payload are returned.
pub(super) fn find_plane<'a>(
    inner: &mut dyn Decode,
    input: &mut Input<'a>,
    shape: &[usize],
    space: &mut [u8],
) -> Result<Option<&'a [u8]>> {
    let tag = input.count(usize::MAX)?;
    match input.take(tag / 2)? {
        code if tag % 2 == 1 => rice::decode(code, space).map_err(Error::damaged)?,
        [ids::STORE, stored @ ..] if stored.len() == space.len() => return Ok(Some(stored)),
        payload => inner.decode(payload, ChunkSpec { element: ElementType::U8, shape }, space)?,
    }
    Ok(None)
}

/// Decodes a plane into `out`.
pub(super) fn read_plane(
    inner: &mut dyn Decode,
    input: &mut Input,
    shape: &[usize],
    out: &mut [u8],
) -> Result<()> {
    if let Some(stored) = find_plane(inner, input, shape, out)? {
        out.copy_from_slice(stored);
    }
    Ok(())
}
