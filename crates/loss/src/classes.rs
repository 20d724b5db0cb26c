//! The classes that readers put values in. Under any loss, a value stays in its class.

use floatpress_codec::lossy::doubles;
use floatpress_container::ElementType;

/// What is known of an array's values before any is seen.
#[derive(Clone, Debug, Default)]
pub struct Classes {
    /// Values that are each a class of their own.
    pub fills: Vec<Fill>,
    /// Values outside it are missing. They come back exactly, and no other value leaves it.
    pub valid_range: Option<[f64; 2]>,
    /// A value that is under one of these stays so, and no other value falls under it.
    pub limits: Vec<f64>,
    /// Whether a store may have filled up the array with some value that is no data.
    pub is_padded: bool,
    /// Whether values are pairs, which are missing if either part is.
    pub is_complex: bool,
}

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
