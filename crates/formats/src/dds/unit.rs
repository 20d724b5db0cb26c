//! The pixel formats of .dds files.

use crate::{Array, ElementType};

/// The legacy flags of a pixel format that say how its bits are read.
pub(super) mod flag {
    pub const HAS_CODE: u64 = 0x4;
    pub const PALETTE_OF_256: u64 = 0x20;
    /// Signed slopes beside an unsigned luminance.
    pub const BUMP_AND_LUMINANCE: u64 = 0x4_0000;
    pub const SIGNED: u64 = 0x8_0000;
}

/// What a surface is made of: a pixel, or a block of 4x4.
#[derive(Clone, Copy)]
pub(super) struct Unit {
    element: ElementType,
    channels: u64,
    /// The pixels along each side.
    pub side: u64,
    type_name: Option<&'static str>,
    /// Whether the file leaves open what the bits mean.
    is_typeless: bool,
}

impl Unit {
    fn pixel(element: ElementType, channels: u64) -> Self {
        Self { element, channels, side: 1, type_name: None, is_typeless: false }
    }

    /// A pixel whose fields are not whole bytes, so that its integers are not numbers.
    fn packed(element: ElementType, channels: u64) -> Self {
        Self { type_name: Some("packed-pixel"), ..Self::pixel(element, channels) }
    }

    /// An index into a palette, with or without alpha.
    fn index(channels: u64) -> Self {
        Self { type_name: Some("palette-index"), ..Self::pixel(ElementType::U8, channels) }
    }

    fn block(name: &'static str) -> Self {
        let channels = if matches!(name, "bc1" | "bc4" | "bc4s") { 8 } else { 16 };
        Self { side: 4, type_name: Some(name), ..Self::pixel(ElementType::U8, channels) }
    }

    pub fn bytes(self) -> u64 {
        self.channels * self.element.size() as u64
    }

    pub fn array(self, name: String, offset: u64, axes: &[u64]) -> Array {
        let mut shape = axes.to_vec();
        shape.extend((self.channels > 1).then_some(self.channels));
        let mut array = Array::new(name, offset, self.element, shape);
        (array.item_axis, array.exact) = (self.side > 1, self.is_typeless);
        array.type_name = self.type_name.map(String::from);
        array
    }
}

/// By `DXGI_FORMAT` value.
pub(super) fn dxgi_unit(format: u64) -> Option<Unit> {
    use ElementType::{F16, F32, I8, I16, I32, U8, U16, U32};
    let (element, channels) = match format {
        1..=4 => ([U32, F32, U32, I32][format as usize - 1], 4),
        5..=8 => ([U32, F32, U32, I32][format as usize - 5], 3),
        9..=14 => ([U16, F16, U16, U16, I16, I16][format as usize - 9], 4),
        15..=18 => ([U32, F32, U32, I32][format as usize - 15], 2),
        19..=22 => return Some(Unit::packed(U32, 2)),
        23..=26 | 44..=47 | 67 | 89 | 101 => return Some(Unit::packed(U32, 1)),
        85 | 86 | 115 => return Some(Unit::packed(U16, 1)),
        39 | 42 => (U32, 1),
        102 => (U16, 4),
        27..=30 | 87 | 88 | 90..=93 | 100 => (U8, 4),
        31 | 32 => (I8, 4),
        33..=38 => ([U16, F16, U16, U16, I16, I16][format as usize - 33], 2),
        40 | 41 => (F32, 1),
        43 => (I32, 1),
        48..=50 => (U8, 2),
        51 | 52 => (I8, 2),
        53 | 55..=57 => (U16, 1),
        54 => (F16, 1),
        58 | 59 => (I16, 1),
        60..=62 | 65 => (U8, 1),
        63 | 64 => (I8, 1),
        81 => return Some(Unit::block("bc4s")),
        84 => return Some(Unit::block("bc5s")),
        70..=83 => {
            let name = ["bc1", "bc2", "bc3", "bc4", "bc5"][(format as usize - 70) / 3];
            // Only levels may be signed, so the other typeless blocks are what they seem.
            return Some(Unit { is_typeless: matches!(format, 79 | 82), ..Unit::block(name) });
        }
        94..=96 => return Some(Unit::block("bc6h")),
        97..=99 => return Some(Unit::block("bc7")),
        _ => return None,
    };
    let is_typeless = matches!(format, 1 | 5 | 9 | 15 | 27 | 33 | 39 | 48 | 53 | 60 | 90 | 92);
    Some(Unit { is_typeless, ..Unit::pixel(element, channels) })
}

/// By the legacy four-character code, which may also be a `D3DFORMAT` value.
pub(super) fn coded_unit(code: &[u8]) -> Option<Unit> {
    use ElementType::{F16, F32, I8, I16, U16};
    Some(match code {
        b"DXT1" => Unit::block("bc1"),
        b"DXT2" | b"DXT3" => Unit::block("bc2"),
        b"DXT4" | b"DXT5" | b"RXGB" => Unit::block("bc3"),
        b"ATI1" | b"BC4U" => Unit::block("bc4"),
        b"BC4S" => Unit::block("bc4s"),
        b"ATI2" | b"BC5U" => Unit::block("bc5"),
        b"BC5S" => Unit::block("bc5s"),
        [36, 0, 0, 0] => Unit::pixel(U16, 4),
        [60 | 117, 0, 0, 0] => Unit::pixel(I8, 2),
        [63, 0, 0, 0] => Unit::pixel(I8, 4),
        [64, 0, 0, 0] => Unit::pixel(I16, 2),
        [110, 0, 0, 0] => Unit::pixel(I16, 4),
        [number @ 111..=113, 0, 0, 0] => Unit::pixel(F16, 1 << (number - 111)),
        [number @ 114..=116, 0, 0, 0] => Unit::pixel(F32, 1 << (number - 114)),
        _ => return None,
    })
}

/// By the legacy flags, bits per pixel and masks of the channels.
pub(super) fn masked_unit(flags: u64, bits: u64, masks: [u64; 4]) -> Option<Unit> {
    use ElementType::{I8, I16, U8, U16, U32};
    let has = |flag: u64| flags & flag != 0;
    // Writers leave the masks of 8 and 24 bits out, since those have only one usual meaning.
    let has_masks = masks != [0; 4] || matches!(bits, 8 | 24);
    let channels_have = |width: u64| {
        let is_channel = |mask: u64| {
            (0..bits).step_by(width as usize).any(|at| mask == ((1 << width) - 1) << at)
        };
        has_masks && masks.into_iter().all(|mask| mask == 0 || is_channel(mask))
    };
    let is_of_one_type = !has(flag::BUMP_AND_LUMINANCE);
    Some(match bits {
        8 | 16 if has(flag::PALETTE_OF_256) => Unit::index(bits / 8),
        _ if has(flag::PALETTE_OF_256) => return None,
        8 | 16 | 24 | 32 if is_of_one_type && channels_have(8) => {
            Unit::pixel(if has(flag::SIGNED) { I8 } else { U8 }, bits / 8)
        }
        16 | 32 if is_of_one_type && channels_have(16) => {
            Unit::pixel(if has(flag::SIGNED) { I16 } else { U16 }, bits / 16)
        }
        8 | 24 => Unit::packed(U8, bits / 8),
        16 => Unit::packed(U16, 1),
        32 => Unit::packed(U32, 1),
        _ => return None,
    })
}
