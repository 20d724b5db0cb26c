//! Whether IBM's hexadecimal floats are coded by their values or by their patterns.
//!
//! Values win by far where they are whole numbers or otherwise coarse. Where every bit of the
//! fraction is used, an `f32` has up to three bits more that say nothing, and patterns often win.

use crate::nested::Inner;
use crate::sampling::SampleSize;
use floatpress_codec::{Chunk, Result, ibm, parts};
use floatpress_container::ElementType;

/// Enough values for tables to pay, at a small share of the time.
const SAMPLE: SampleSize = SampleSize { one_in: 16, least: 8192, most: 65_536 };

/// Appends a payload, or nothing if the chunk does not hold such floats.
pub(crate) fn encode(inner: &mut Inner, chunk: Chunk, out: &mut Vec<u8>) -> Result<()> {
    if chunk.type_name != "ibm32" || chunk.spec.element != ElementType::U32 {
        return Ok(());
    }
    let (count, width) = (chunk.spec.count(), chunk.spec.shape.last().copied().unwrap_or(1));
    let columns = width.min(SAMPLE.of(count));
    let shape = [(SAMPLE.of(count) / columns).min(count / columns), columns];
    // The traces at the edges of a survey are often dead.
    let first = (count / columns - shape[0]) / 2 * columns;
    let sample = &chunk.data[4 * first..][..4 * shape[0] * columns];
    let sample = Chunk::array(sample, ElementType::U32, &shape);
    let (mut values, mut patterns) = (Vec::new(), Vec::new());
    ibm::write(sample, inner, &mut values)?;
    write_patterns(sample, inner, &mut patterns)?;
    match patterns.len() < values.len() {
        true => write_patterns(chunk, inner, out),
        false => ibm::write(chunk, inner, out),
    }
}

/// Patterns are a sign and a magnitude, so they are in order when they are read as `f32`.
fn write_patterns(chunk: Chunk, inner: &mut Inner, out: &mut Vec<u8>) -> Result<()> {
    let width = chunk.spec.shape.last().copied().unwrap_or(1);
    let shape = [chunk.spec.count() / width, width];
    parts::write([Chunk::array(chunk.data, ElementType::F32, &shape)].into_iter(), inner, out)
}
