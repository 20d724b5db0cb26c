//! WAVE audio in RIFF, big-endian RIFX, and 64-bit RF64 or BW64.

use crate::ElementType::*;
use crate::source::{Fault, Source, integer, little_endian};
use crate::{Array, Field, Format, Layout};

pub(crate) const FORMAT: Format = Format {
    name: "wav",
    recognise: |start| {
        start.get(8..12) == Some(b"WAVE")
            && matches!(&start[..4], b"RIFF" | b"RIFX" | b"RF64" | b"BW64")
    },
    parse,
    audit: None,
};

const PCM: u64 = 1;
const FLOAT: u64 = 3;
const A_LAW: u64 = 6;
const MU_LAW: u64 = 7;
const EXTENSIBLE: u64 = 0xFFFE;
/// The size of a chunk that was streamed, or whose size is in `ds64`.
const UNKNOWN_SIZE: u64 = 0xFFFF_FFFF;
/// Real files have a handful; a run of zeros would look like millions.
const MAX_CHUNKS: usize = 4096;

fn parse(source: &mut Source, layout: &mut Layout) -> Result<(), Fault> {
    let riff = source.read(0, 8)?;
    let big_endian = riff.starts_with(b"RIFX");
    let (mut next, mut frame, mut long_size) = (12, None, None);
    for _ in 0..MAX_CHUNKS {
        let chunk = source.read(next, 8)?;
        let (body, size) = (next + 8, integer(&chunk[4..], big_endian));
        match &chunk[..4] {
            b"ds64" => long_size = Some(little_endian(&source.read(body + 8, 8)?)),
            b"fmt " => frame = Some(one_frame(&source.read(body, size.min(40))?, big_endian)?),
            b"data" => {
                let mut array = frame.ok_or("its samples come before their format")?;
                let size = match size {
                    UNKNOWN_SIZE => long_size.unwrap_or(u64::MAX),
                    // Writers that cannot seek may leave the sizes of an empty file.
                    0 if integer(&riff[4..], big_endian) <= next => u64::MAX,
                    size => size,
                };
                if size == u64::MAX && source.length() == u64::MAX {
                    return Err("its length is not stated; name the file instead".into());
                }
                // Recorders that were cut off leave a size that is too large.
                array.shape.insert(0, size.min(source.length() - body) / array.byte_len());
                layout.arrays.push(Array { offset: body, ..array });
                return Ok(());
            }
            _ => {}
        }
        next = body + size.next_multiple_of(2);
    }
    Err("it has no samples".into())
}

/// One sample of each channel, from the `fmt ` chunk.
fn one_frame(format: &[u8], big_endian: bool) -> Result<Array, Fault> {
    let word = |at: usize, bytes: usize| {
        format
            .get(at..at + bytes)
            .map(|word| integer(word, big_endian))
            .ok_or("its format is cut short")
    };
    let (channels, frame_bytes) = (word(2, 2)?, word(12, 2)?);
    let coding = match word(0, 2)? {
        EXTENSIBLE => word(24, 4)?,
        coding => coding,
    };
    let width = frame_bytes.checked_div(channels).filter(|width| width * channels == frame_bytes);
    let (element, type_name) = match (coding, width) {
        (PCM, Some(1)) => (U8, None),
        (PCM, Some(2)) => (I16, None),
        (PCM, Some(3 | 4)) => (I32, None),
        (PCM, Some(width @ 5..=7)) => return Ok(wide_frame(channels, width, big_endian)),
        (PCM, Some(8)) => (I64, None),
        (FLOAT, Some(4)) => (F32, None),
        (FLOAT, Some(8)) => (F64, None),
        (A_LAW, Some(1)) => (U8, Some("a-law".into())),
        (MU_LAW, Some(1)) => (U8, Some("mu-law".into())),
        (PCM | FLOAT | A_LAW | MU_LAW, _) => {
            return Err("its frame size fits no sample type".into());
        }
        _ => return Err(format!("its audio is already compressed (coding {coding:#x})").into()),
    };
    let shape = if channels == 1 { vec![] } else { vec![channels] };
    let (big_endian, packed_24) = (big_endian && element != U8, width == Some(3));
    // A sample lies at the top of its bytes. An extensible header says apart how many bits it has.
    let valid_bits = if word(0, 2)? == EXTENSIBLE { word(18, 2)? } else { 0 };
    let bits = if valid_bits > 0 { valid_bits } else { word(14, 2).unwrap_or(0) };
    let spare = (8 * frame_bytes / channels).checked_sub(bits);
    let spare = spare.ok_or("its samples have more bits than its frames")?;
    let pad_bits = if coding == PCM && bits > 0 { spare as u8 } else { 0 };
    Ok(Array {
        big_endian,
        packed_24,
        type_name,
        pad_bits,
        ..Array::new("data", 0, element, shape)
    })
}

/// No element has five to seven bytes, so such a sample is a record: its top 32 bits, and the rest.
fn wide_frame(channels: u64, width: u64, big_endian: bool) -> Array {
    let rest = width - 4;
    let mut fields = vec![
        Field { name: "low".into(), offset: 0, element: U8, count: rest, big_endian: false },
        Field { name: "high".into(), offset: rest, element: I32, count: 1, big_endian },
    ];
    if big_endian {
        fields.reverse();
        (fields[0].offset, fields[1].offset) = (0, 4);
    }
    let shape = if channels == 1 { vec![width] } else { vec![channels, width] };
    let type_name = Some(format!("pcm{}{}", 8 * width, if big_endian { "be" } else { "" }));
    Array { item_axis: true, type_name, fields, ..Array::new("data", 0, U8, shape) }
}
