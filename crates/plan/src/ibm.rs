//! Whether IBM's hexadecimal floats are coded by their values or by their patterns.

use crate::nested::Inner;
use floatpress_codec::{Chunk, Encode, Result, Role, ibm};
use floatpress_container::ElementType;

/// Appends a payload, or nothing if the chunk does not hold such floats.
pub(crate) fn encode(inner: &mut Inner, chunk: Chunk, out: &mut Vec<u8>) -> Result<()> {
    let start = out.len();
    if chunk.type_name == "ibm32"
        && chunk.spec.element == ElementType::U32
        && ibm::write(chunk, inner, out)?
    {
        // Some writers never normalise, and their fractions are plain integers.
        let end = out.len();
        inner.encode(Chunk { type_name: "", ..chunk }, Role::Values, out)?;
        out.drain(if out.len() - end < end - start { start..end } else { end..out.len() });
    }
    Ok(())
}
