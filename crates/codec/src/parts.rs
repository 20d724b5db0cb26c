//! A chunk's bytes as consecutive parts, each with a type, a shape and a payload of its own.

use crate::nested::{Decode, Describe, Listing};
use crate::wire::{Input, put_varint};
use crate::{Chunk, ChunkSpec, ElementType, Encode, Error, Result, Role, ids};
use std::ops::Range;

/// The most axes of a part.
pub const MAX_AXES: usize = 3;

/// Appends a payload, ID included, for the chunk that `parts` fill in order. None is empty.
pub fn write<'a>(
    parts: impl Iterator<Item = Chunk<'a>>,
    inner: &mut dyn Encode,
    out: &mut Vec<u8>,
) -> Result<()> {
    out.push(ids::PARTS);
    for part in parts {
        out.extend([part.spec.element.id(), part.spec.shape.len() as u8]);
        part.spec.shape.iter().for_each(|&len| put_varint(out, len as u64));
        inner.put(part, Role::Values, out)?;
    }
    Ok(())
}

/// Calls `visit` with each part's payload and spec, and the bytes of the chunk that it holds.
fn for_each_part(
    body: &[u8],
    spec: ChunkSpec,
    mut visit: impl FnMut(&[u8], ChunkSpec, Range<usize>) -> Result<()>,
) -> Result<()> {
    let mut input = Input::new(body);
    let (mut done, total) = (0, spec.count() * spec.element.size());
    while done < total {
        let [element, axes] = input.array()?;
        let Some(element) = ElementType::from_id(element) else {
            return Err(Error::unsupported(format_args!("element type {element}")));
        };
        let mut shape = [0; MAX_AXES];
        let Some(shape @ [_, ..]) = shape.get_mut(..usize::from(axes)) else {
            return Err(Error::damaged("a part has an impossible number of axes"));
        };
        let mut len = element.size();
        for axis in shape.iter_mut() {
            *axis = input.count((total - done) / len)?;
            if *axis == 0 {
                return Err(Error::damaged("a part is empty"));
            }
            len *= *axis;
        }
        visit(input.block()?, ChunkSpec { element, shape }, done..done + len)?;
        done += len;
    }
    input.finish()
}

pub(crate) fn read(
    inner: &mut dyn Decode,
    body: &[u8],
    spec: ChunkSpec,
    out: &mut [u8],
) -> Result<()> {
    for_each_part(body, spec, |payload, spec, range| inner.decode(payload, spec, &mut out[range]))
}

pub(crate) fn describe(body: &[u8], spec: ChunkSpec, inner: Describe) -> Result<String> {
    let mut listing = Listing::default();
    for_each_part(body, spec, |payload, spec, _| {
        listing.add(|| {
            let shape: Vec<_> = spec.shape.iter().map(usize::to_string).collect();
            Ok(format!("{} {}: {}", spec.element, shape.join("x"), inner(payload, spec)?))
        })
    })?;
    Ok(listing.finish("parts"))
}
