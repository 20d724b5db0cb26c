//! The stages that turn values into fewer bytes. Their decoders take any bytes at all.

use super::{Stream, values, written};
use floatpress::bwt;
use floatpress::entropy::{huffman, packing, rans};
use floatpress::simd::Word;
use floatpress::texture::pixels::{self, Half};
use floatpress::texture::rice;
use floatpress::wavelet::{Sample, runs, varint};

macro_rules! pixels {
    ($name:literal, $half:ident) => {
        Stream {
            name: $name,
            unit: 8,
            encode: |data| {
                written(|code| {
                    let done = pixels::encode(Half::$half, data.as_chunks().0, columns(data), code);
                    assert!(done.is_ok() || data.is_empty());
                })
            },
            decode: |code, out| {
                out.is_empty()
                    || pixels::decode(Half::$half, code, columns(out), out.as_chunks_mut().0)
                        .is_ok()
            },
        }
    };
}

/// Every such stage, at each width.
pub const CODES: &[Stream] = &[
    rans::<u8>("rans-u8"),
    rans::<u16>("rans-u16"),
    rans::<u32>("rans-u32"),
    rans::<u64>("rans-u64"),
    packing::<u8>("packing-u8"),
    packing::<u16>("packing-u16"),
    packing::<u32>("packing-u32"),
    packing::<u64>("packing-u64"),
    huffman::<u8>("huffman-u8"),
    huffman::<u16>("huffman-u16"),
    huffman::<u32>("huffman-u32"),
    huffman::<u64>("huffman-u64"),
    runs::<i32>("runs-i32"),
    runs::<i64>("runs-i64"),
    Stream {
        name: "bwt",
        unit: 1,
        encode: |data| written(|code| bwt::Encoder::new().encode(data, code).unwrap()),
        decode: |code, out| bwt::Decoder::new().decode(code, out).is_ok(),
    },
    Stream {
        name: "rice",
        unit: 1,
        encode: |data| written(|code| rice::encode(data, code)),
        decode: |code, out| rice::decode(code, out).is_ok(),
    },
    pixels!("pixels-bc1", Bc1),
    pixels!("pixels-colours", Colours),
    pixels!("pixels-levels", Levels),
    pixels!("pixels-signed-levels", SignedLevels),
];

/// The widest row of at most nine blocks that makes whole rows of these bytes.
fn columns(bytes: &[u8]) -> usize {
    (1..=9).rfind(|columns| bytes.len().is_multiple_of(8 * columns)).unwrap_or(1)
}

const fn rans<W: Word>(name: &'static str) -> Stream {
    Stream {
        name,
        unit: size_of::<W>(),
        encode: |data| rans::encode(&values::<W>(data)),
        decode: |code, out| rans::decode::<W>(code, bytemuck::cast_slice_mut(out)).is_ok(),
    }
}

const fn packing<W: Word>(name: &'static str) -> Stream {
    Stream {
        name,
        unit: size_of::<W>(),
        encode: |data| written(|code| packing::pack(&values::<W>(data), code)),
        decode: |code, out| packing::unpack::<W>(code, bytemuck::cast_slice_mut(out)).is_ok(),
    }
}

const fn huffman<W: Word>(name: &'static str) -> Stream {
    Stream {
        name,
        unit: size_of::<W>(),
        encode: |data| written(|code| huffman::Encoder::default().encode(&values::<W>(data), code)),
        decode: |code, out| {
            huffman::Decoder::default().decode::<W>(code, bytemuck::cast_slice_mut(out)).is_ok()
        },
    }
}

/// Run lengths, written as variable-length integers.
const fn runs<T: Sample>(name: &'static str) -> Stream {
    Stream {
        name,
        unit: size_of::<T>(),
        encode: |data| {
            let mut tokens = Vec::new();
            runs::encode(&values::<T>(data), &mut tokens);
            written(|code| varint::encode(&tokens, code))
        },
        decode: |code, out| {
            let mut tokens = Vec::<T>::new();
            varint::decode(code, &mut tokens)
                .and_then(|()| runs::decode(&tokens, bytemuck::cast_slice_mut(out)))
                .is_ok()
        },
    }
}
