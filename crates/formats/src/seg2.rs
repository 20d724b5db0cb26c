//! SEG-2 seismic records (Pullan, 1990), in either byte order.

use crate::ElementType::*;
use crate::source::{Fault, Source, integer};
use crate::{Array, Format, Layout};

const FILE_ID: u64 = 0x3A55;
const TRACE_ID: u64 = 0x4422;
/// The fixed part of the file's descriptor, and of each trace's.
const FIXED_BYTES: usize = 32;

pub(crate) const FORMAT: Format =
    Format { name: "SEG-2", recognise: |start| file_order(start).is_some(), parse, audit: None };

/// Whether a file that starts so is big-endian. Text can start with the two-byte ID as well, so
/// the size of the string terminator must be right too.
fn file_order(start: &[u8]) -> Option<bool> {
    order(start, FILE_ID).filter(|_| matches!(start[8], 1 | 2))
}

fn order(block: &[u8], id: u64) -> Option<bool> {
    let block = block.get(..FIXED_BYTES)?;
    [false, true].into_iter().find(|&big_endian| integer(&block[..2], big_endian) == id)
}

fn parse(source: &mut Source, layout: &mut Layout) -> Result<(), Fault> {
    let header = source.read(0, 8)?;
    let big_endian = header[0] == 0x3A;
    let pointers = source.read(FIXED_BYTES as u64, 4 * integer(&header[6..], big_endian))?;
    let pointers: Vec<u64> = pointers.chunks(4).map(|it| integer(it, big_endian)).collect();
    let mut starts = pointers.clone();
    starts.sort_unstable();
    for (number, &start) in (1..).zip(&pointers) {
        let next = starts.get(starts.partition_point(|&other| other <= start));
        match trace(source, start, big_endian) {
            Ok(array) if next.is_some_and(|&next| array.range().end > next) => {
                layout.note(&format!("trace {number} runs into the next"));
            }
            Ok(array) => layout.arrays.push(Array { name: format!("trace{number}"), ..array }),
            Err(Fault::Unreadable(why)) => layout.note(&format!("trace {number}: {why}")),
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

fn trace(source: &mut Source, start: u64, big_endian: bool) -> Result<Array, Fault> {
    let descriptor = source.read(start, FIXED_BYTES as u64)?;
    let order = order(&descriptor, TRACE_ID);
    let descriptor_bytes = integer(&descriptor[2..4], big_endian);
    if order != Some(big_endian) || descriptor_bytes < FIXED_BYTES as u64 {
        return Err("it has no descriptor".into());
    }
    let samples = integer(&descriptor[8..12], big_endian);
    let (element, shape, type_name) = match descriptor[12] {
        1 => (I16, vec![samples], None),
        2 => (I32, vec![samples], None),
        // A word of four exponents, then four mantissas.
        3 => (I16, vec![samples / 4, 5], Some("seg-d-20-bit".into())),
        4 => (F32, vec![samples], None),
        5 => (F64, vec![samples], None),
        code => return Err(format!("sample format {code} is unknown").into()),
    };
    Ok(Array { big_endian, type_name, ..Array::new("", start + descriptor_bytes, element, shape) })
}

/// The strings of the whole record, such as `UNITS METERS`, from the bytes before the samples of a
/// SEG-2 file's first trace. Any other bytes give none. Control characters become spaces.
pub fn seg2_file_strings(start: &[u8]) -> Vec<String> {
    let Some(big_endian) = file_order(start) else { return Vec::new() };
    let field =
        |at: usize, bytes| start.get(at..at + bytes).map_or(0, |b| integer(b, big_endian) as usize);
    let end = field(FIXED_BYTES, 4).min(start.len());
    strings(start.get(FIXED_BYTES + field(4, 2)..end).unwrap_or_default(), big_endian)
}

/// The strings of a SEG-2 trace, such as `SAMPLE_INTERVAL 0.001`, from bytes that end where its
/// samples start. Any other bytes give none. Control characters become spaces.
pub fn seg2_trace_strings(plain: &[u8]) -> Vec<String> {
    // The descriptor is the last thing before the samples, but padding may precede it.
    let descriptor = |start: usize| {
        let block = &plain[start..];
        let big_endian = order(block, TRACE_ID)?;
        let fits = integer(&block[2..4], big_endian) == block.len() as u64;
        fits.then(|| strings(&block[FIXED_BYTES..], big_endian))
    };
    (plain.len().saturating_sub(0xFFFF)..plain.len()).find_map(descriptor).unwrap_or_default()
}

/// Each string follows the 16-bit distance to the next; a distance of zero ends the list.
fn strings(mut list: &[u8], big_endian: bool) -> Vec<String> {
    let mut strings = Vec::new();
    while let Some(entry) =
        list.get(..2).and_then(|size| list.get(2..integer(size, big_endian) as usize))
    {
        // What follows the terminator is padding, which recorders do not always clear.
        let text = entry.split(|&byte| byte == 0).next().unwrap_or_default();
        strings.push(String::from_utf8_lossy(text).replace(char::is_control, " ").trim().into());
        list = &list[2 + entry.len()..];
    }
    strings
}
