//! IBM's hexadecimal floats, coded as the `f32` of the same values.

use crate::nested::{Decode, Describe};
use crate::wire::Input;
use crate::{Chunk, ChunkSpec, ElementType, Encode, Error, Result, Role, ids};
use floatpress_map::ibm;
use floatpress_simd::Buffer;

/// Appends a payload, ID included, for a chunk of `u32`.
pub fn write(chunk: Chunk, inner: &mut dyn Encode, out: &mut Vec<u8>) -> Result<()> {
    let (mut floats, mut marks) = (chunk.data.to_vec(), vec![0; chunk.spec.count()]);
    ibm::to_ieee(floats.as_chunks_mut().0, &mut marks);
    let has_marks = marks.iter().fold(0, |any, mark| any | mark) != 0;
    out.push(ids::IBM);
    match has_marks {
        true => {
            inner.put(Chunk::array(&marks, ElementType::U8, chunk.spec.shape), Role::Values, out)?
        }
        false => out.push(0),
    }
    inner.encode(Chunk::array(&floats, ElementType::F32, chunk.spec.shape), Role::Values, out)
}

/// The payloads of the marks, which may be empty, and of the floats.
fn split<'a>(body: &'a [u8], spec: ChunkSpec) -> Result<[&'a [u8]; 2]> {
    if spec.element != ElementType::U32 {
        return Err(Error::damaged("a chunk of IBM floats is not an array of u32"));
    }
    let mut input = Input::new(body);
    Ok([input.block()?, input.rest()])
}

pub(crate) fn read(
    scratch: &mut Buffer,
    inner: &mut dyn Decode,
    body: &[u8],
    spec: ChunkSpec,
    out: &mut [u8],
) -> Result<()> {
    let [coded_marks, floats] = split(body, spec)?;
    let marks = scratch.take::<u8>(if coded_marks.is_empty() { 0 } else { spec.count() });
    if !marks.is_empty() {
        inner.decode(coded_marks, ChunkSpec { element: ElementType::U8, ..spec }, marks)?;
    }
    inner.decode(floats, ChunkSpec { element: ElementType::F32, ..spec }, out)?;
    ibm::from_ieee(out.as_chunks_mut().0, marks);
    Ok(())
}

pub(crate) fn describe(body: &[u8], spec: ChunkSpec, inner: Describe) -> Result<String> {
    let [_, floats] = split(body, spec)?;
    Ok(format!("ibm floats, {}", inner(floats, ChunkSpec { element: ElementType::F32, ..spec })?))
}
