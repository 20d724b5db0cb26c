//! Safetensors: a JSON table of tensors, then their bytes.

use serde_json::{Map, Value};

use crate::ElementType::*;
use crate::source::{Fault, Source, little_endian};
use crate::{Array, Format, Layout};

pub(crate) const FORMAT: Format = Format {
    name: "safetensors",
    // There is no magic number: a small 64-bit length is followed by a JSON object.
    recognise: |start| {
        matches!(
            start,
            [_, _, _, _, 0, 0, 0, 0, b'{', b'"' | b'}' | b' ' | b'\t' | b'\r' | b'\n', ..]
        )
    },
    parse,
    audit: None,
};

fn parse(source: &mut Source, layout: &mut Layout) -> Result<(), Fault> {
    let header_bytes = little_endian(&source.read(0, 8)?);
    let table: Map<String, Value> = serde_json::from_slice(&source.read(8, header_bytes)?)
        .map_err(|_| "its header is not valid JSON")?;
    for (name, entry) in table.iter().filter(|(name, _)| *name != "__metadata__") {
        match tensor(name, entry, 8 + header_bytes) {
            Some(array) => layout.arrays.push(array),
            None => layout.note(&format!("tensor '{name}' has an unknown type or a wrong size")),
        }
    }
    Ok(())
}

fn tensor(name: &str, entry: &Value, base: u64) -> Option<Array> {
    let numbers =
        |key| entry.get(key)?.as_array()?.iter().map(Value::as_u64).collect::<Option<Vec<_>>>();
    let mut shape = numbers("shape")?;
    let [start, end] = numbers("data_offsets")?[..] else { return None };
    let dtype = entry.get("dtype")?.as_str()?.to_lowercase();
    let item_axis = dtype == "c64";
    let (element, type_name) = match dtype.as_str() {
        "u8" => (U8, None),
        "u16" => (U16, None),
        "u32" => (U32, None),
        "u64" => (U64, None),
        "i8" => (I8, None),
        "i16" => (I16, None),
        "i32" => (I32, None),
        "i64" => (I64, None),
        "f16" => (F16, None),
        "bf16" => (Bf16, None),
        "f32" => (F32, None),
        "f64" => (F64, None),
        "c64" => {
            shape.push(2);
            (F32, Some("complex64".into()))
        }
        other if other == "bool" || other.starts_with("f8_") => (U8, Some(dtype)),
        // Several numbers share a byte, so only the bytes make an array.
        "f4" | "f6_e2m3" | "f6_e3m2" => {
            shape = vec![end.checked_sub(start)?];
            (U8, Some(dtype))
        }
        _ => return None,
    };
    let array = Array {
        item_axis,
        type_name,
        ..Array::new(name, base.checked_add(start)?, element, shape)
    };
    (end.checked_sub(start)? == array.byte_len()).then_some(array)
}
