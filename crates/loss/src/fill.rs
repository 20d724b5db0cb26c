//! Values that a loss leaves alone.

use floatpress_codec::lossy::doubles;
use floatpress_container::ElementType;

/// A value that comes back exactly.
#[derive(Clone, Copy, Debug, Default)]
pub struct Fill {
    /// In an array of floats, the nearest element counts.
    pub value: f64,
    /// Whether no other value may become it.
    pub is_avoided: bool,
}

impl Fill {
    /// The element at the start of `bytes`, which no other value may become.
    pub fn of(element: ElementType, bytes: &[u8]) -> Self {
        let mut value = [0.0];
        doubles::load(element, bytes, 0, &mut value);
        Self { value: value[0], is_avoided: true }
    }
}
