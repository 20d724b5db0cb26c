//! Files made by hand from a single payload.

use floatpress::container::Writer;
use floatpress::{ElementType, Section};

/// The most bytes that an input may decode to.
pub(crate) const LARGEST: u64 = 1 << 17;

/// A sound file around any payload, unless the chunk is empty or large.
pub fn wrap(element: ElementType, shape: &[u64], payload: &[u8]) -> Option<Vec<u8>> {
    let count: u64 = shape.iter().product();
    (1..=LARGEST / element.size() as u64).contains(&count).then_some(())?;
    let mut writer = Writer::new(Vec::new()).ok()?;
    writer.declare(&[Section::array("", element, shape, shape)], true).ok()?;
    writer.chunk(count, payload).ok()?;
    writer.finish().ok()
}
