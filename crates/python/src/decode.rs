//! Decompresses the only section of a file that is in memory.

use crate::buffer::Buffer;
use crate::spares::{DECODERS, Spare, work_on};
use floatpress::container::Index;
use floatpress::{Decoder, Section};
use pyo3::prelude::*;

/// Fills the array that `target` gives for the section with its little-endian elements. Without
/// such an array, or if the file's index is damaged or has other sections, it does nothing.
pub(crate) fn only_section<'py>(
    py: Python<'py>,
    packed: &[u8],
    threads: usize,
    target: impl FnOnce(&Section) -> Option<Bound<'py, PyAny>>,
) -> PyResult<Option<Bound<'py, PyAny>>> {
    let mut spare = DECODERS.take(|signals| (Decoder::new().progress(signals.watch()), None));
    let Spare { coder: (decoder, index), signals, .. } = &mut *spare;
    *index =
        Index::read_slice(packed, index.take()).ok().filter(|index| index.entries().len() == 1);
    let (entry, mut at_once) = (index.as_ref().map(|index| &index.entries()[0]), 0);
    let array = entry.and_then(|entry| target(entry.section()));
    if let (Some(entry), Some(array)) = (entry, &array) {
        let mut buffer = Buffer::new(array)?;
        let (out, section) = (buffer.as_mut()?, entry.section());
        let chunk_bytes =
            section.chunk_shape.iter().product::<u64>() as usize * section.element.size();
        at_once = if threads == 1 { chunk_bytes.min(out.len()) } else { out.len() };
        *decoder = std::mem::take(decoder).threads(threads);
        work_on(py, out.len(), || decoder.decode_section(packed, entry, out))
            .map_err(|error| signals.exception(error))?;
    }
    // Only the index of a single chunk is of use again, and any other may be large.
    index.take_if(|index| index.entries()[0].chunks() != 1);
    DECODERS.give(spare, at_once);
    Ok(array)
}
