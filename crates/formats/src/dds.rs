//! DirectDraw Surface textures.

use crate::Format;

pub(crate) const FORMAT: Format =
    Format { name: "dds", recognise: |_| false, parse: |_, _| Ok(()) };
