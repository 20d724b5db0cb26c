//! Reads option values in the ways that people write them.

use clap::builder::{PossibleValue, TypedValueParser};
use floatpress::ElementType;
use std::ffi::OsStr;

/// The type, and whether it is big-endian. After a byte order mark the number counts bytes, as in
/// NumPy, so `<i8` is `i64` while a bare `i8` is one byte.
pub fn element(text: &str) -> Result<(ElementType, bool), String> {
    let text = text.trim().to_ascii_lowercase();
    let marked = text.strip_suffix("le").filter(|name| name.ends_with(char::is_numeric));
    let marked = marked.or(text.strip_suffix("be")).unwrap_or(&text);
    let bare = marked.trim_start_matches(['<', '>', '=', '|']);
    let in_bytes = || {
        let (kind, size) = bare.split_at_checked(1)?;
        ElementType::from_name(&format!("{kind}{}", u32::from(size.parse::<u8>().ok()?) * 8))
    };
    // A bare `float` or `int` is refused: C and NumPy disagree about their sizes.
    let named = || match bare {
        "half" | "fp16" => Some(ElementType::F16),
        "single" | "fp32" => Some(ElementType::F32),
        "double" | "fp64" => Some(ElementType::F64),
        _ => ElementType::from_name(bare.trim_end_matches("_t")),
    };
    let element =
        if bare == marked { named().or_else(in_bytes) } else { in_bytes().or_else(named) };
    element
        .map(|element| (element, text.starts_with('>') || text.ends_with("be")))
        .ok_or_else(|| "expected u8 to u64, i8 to i64, f16, bf16, f32 or f64".into())
}

pub fn shape(text: &str) -> Result<Vec<u64>, String> {
    let text = text.trim_matches(['(', ')', '[', ']', ' ', ',']).replace('_', "");
    let separators = ['x', 'X', '×', '*', ','];
    let lengths: Vec<_> = match text.contains(separators) {
        true => text.split(separators).collect(),
        false => text.split(' ').collect(),
    };
    let length = |len: &str| len.trim().parse().ok();
    let shape: Option<_> = lengths.into_iter().map(length).collect();
    shape.ok_or_else(|| "expected lengths such as 480x640".into())
}

/// Units are powers of 1024.
pub fn size(text: &str) -> Result<u64, String> {
    let text = text.trim().to_ascii_lowercase().replace('_', "");
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = unit.trim_end_matches(['i', 'b']);
    let power = ["", "k", "m", "g", "t"].iter().position(|&known| known == unit);
    let number = number.trim().parse::<f64>().ok().filter(|&number| number >= 0.0);
    let bytes = number.zip(power).map(|(number, power)| number * (1u64 << (10 * power)) as f64);
    bytes.map(|bytes| bytes as u64).ok_or_else(|| "expected a size such as 256M".into())
}

/// A parser that takes many spellings, with the ones that help and completions offer.
#[derive(Clone)]
pub struct Named<F>(pub F, pub Vec<&'static str>);

impl<F, T, E> TypedValueParser for Named<F>
where
    F: Fn(&str) -> Result<T, E> + Clone + Send + Sync + 'static,
    T: Clone + Send + Sync + 'static,
    E: std::error::Error + Send + Sync + 'static,
{
    type Value = T;

    fn parse_ref(
        &self,
        command: &clap::Command,
        argument: Option<&clap::Arg>,
        value: &OsStr,
    ) -> Result<T, clap::Error> {
        self.0.parse_ref(command, argument, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(self.1.iter().map(PossibleValue::new)))
    }
}

#[test]
fn common_spellings() {
    use ElementType::*;
    for text in ["f32", "F32", "float32", "<f4", "f4", "f32le", "single"] {
        assert_eq!(element(text), Ok((F32, false)));
    }
    assert_eq!(
        ["i8", ">i8", "uint16_t", "F64BE", "double", "<f16"].map(element),
        [(I8, false), (I64, true), (U16, false), (F64, true), (F64, false), (F16, false)].map(Ok)
    );
    for text in ["480x640", "480,640", "(480, 640)", "480 × 640", "480 640"] {
        assert_eq!(shape(text), Ok(vec![480, 640]));
    }
    assert_eq!(["512M", "512 MiB", "524288kb", "0.5G"].map(size), [const { Ok(512 << 20) }; 4]);
    assert!(["f24", "float", ""].map(element).iter().all(Result::is_err));
    assert!(["4x", "", "4 4x4", "-1"].map(shape).iter().all(Result::is_err));
    assert!(["M", "-1", "1X"].map(size).iter().all(Result::is_err));
}
