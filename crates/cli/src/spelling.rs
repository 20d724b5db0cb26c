//! Reads option values in the ways that people write them.

use floatpress::{Codec, ElementType, Level};

fn one_of<T: Copy>(text: &str, choices: &[(&str, T)]) -> Result<T, String> {
    let found = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(text.trim()));
    let names = || choices.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", ");
    found.map(|&(_, value)| value).ok_or_else(|| format!("expected one of {}", names()))
}

pub fn level(text: &str) -> Result<Level, String> {
    one_of(text, &[("fast", Level::Fast), ("default", Level::Default), ("max", Level::Max)])
}

pub fn codec(text: &str) -> Result<Codec, String> {
    use Codec::*;
    one_of(
        text,
        &[
            ("auto", Auto),
            ("native", Native),
            ("lz4", Lz4),
            ("zstd", Zstd),
            ("bwt", Bwt),
            ("store", Store),
        ],
    )
}

/// The type, and whether it is big-endian. After a byte order mark the number counts bytes, as in
/// NumPy, so `<i8` is `i64` while a bare `i8` is one byte.
pub fn element(text: &str) -> Result<(ElementType, bool), String> {
    let text = text.trim();
    let bare = text.trim_start_matches(['<', '>', '=', '|']);
    let in_bytes = || {
        let (kind, size) = bare.split_at_checked(1)?;
        ElementType::from_name(&format!("{kind}{}", u32::from(size.parse::<u8>().ok()?) * 8))
    };
    let named = || ElementType::from_name(bare);
    let element =
        if bare.len() < text.len() { in_bytes().or_else(named) } else { named().or_else(in_bytes) };
    element
        .map(|element| (element, text.starts_with('>')))
        .ok_or_else(|| "expected u8 to u64, i8 to i64, f16, bf16, f32 or f64".into())
}

pub fn shape(text: &str) -> Result<Vec<u64>, String> {
    let lengths =
        text.trim_matches(['(', ')', '[', ']', ' ', ',']).split(['x', 'X', '×', '*', ',']);
    lengths
        .map(|len| len.trim().parse().map_err(|_| "expected lengths such as 480x640".into()))
        .collect()
}

/// Units are powers of 1024.
pub fn size(text: &str) -> Result<u64, String> {
    let text = text.trim().to_ascii_lowercase();
    let (number, unit) =
        text.split_at(text.find(|letter: char| !letter.is_ascii_digit()).unwrap_or(text.len()));
    let power = ["", "k", "m", "g", "t"]
        .iter()
        .position(|&known| known == unit.trim().trim_end_matches(['i', 'b']));
    let bytes = number
        .parse::<u64>()
        .ok()
        .zip(power)
        .and_then(|(number, power)| number.checked_mul(1 << (10 * power)));
    bytes.ok_or_else(|| "expected a size such as 256M".into())
}

#[test]
fn common_spellings() {
    for text in ["f32", "F32", "float32", "<f4", "f4"] {
        assert_eq!(element(text), Ok((ElementType::F32, false)));
    }
    assert_eq!(
        [element("i8"), element(">i8")],
        [Ok((ElementType::I8, false)), Ok((ElementType::I64, true))]
    );
    for text in ["480x640", "480,640", "(480, 640)"] {
        assert_eq!(shape(text), Ok(vec![480, 640]));
    }
    assert_eq!([size("16M"), size("16 MiB"), size("16384kb")], [const { Ok(16 << 20) }; 3]);
    assert!(element("f24").is_err() && shape("4x").is_err() && size("M").is_err());
}
