//! One attribute, and its numbers as a variable's type has them.

use crate::ElementType::{self, *};
use crate::source::little_endian;

/// A name with text or with numbers, which says something about a variable or a file.
#[derive(Clone, Debug)]
pub struct Attribute {
    pub(super) name: String,
    value: Value,
}

#[derive(Clone, Debug)]
enum Value {
    Text(String),
    /// The bits of each.
    Numbers(ElementType, Vec<u64>),
}

impl Attribute {
    /// One that holds text. Join a list of strings with spaces.
    pub fn text(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), value: Value::Text(text.into()) }
    }

    /// One that holds little-endian numbers.
    pub fn numbers(name: impl Into<String>, element: ElementType, bytes: &[u8]) -> Self {
        let bits = bytes.chunks_exact(element.size()).map(little_endian).collect();
        Self { name: name.into(), value: Value::Numbers(element, bits) }
    }

    /// Its text, which is empty if it holds numbers.
    pub(super) fn as_text(&self) -> &str {
        match &self.value {
            Value::Text(text) => text.trim_end_matches('\0'),
            Value::Numbers(..) => "",
        }
    }

    pub(super) fn element(&self) -> Option<ElementType> {
        match self.value {
            Value::Text(_) => None,
            Value::Numbers(element, _) => Some(element),
        }
    }

    /// Its numbers. Those of the type `stored` are read as `meant`, which may have another sign.
    pub(super) fn values(&self, [stored, meant]: [ElementType; 2]) -> Vec<f64> {
        match &self.value {
            Value::Text(text) => words(text).filter_map(|word| word.parse().ok()).collect(),
            Value::Numbers(element, bits) => {
                let element = if *element == stored { meant } else { *element };
                bits.iter().filter_map(|&bits| value(element, bits)).collect()
            }
        }
    }

    /// The bits of each number that an `element` can hold. Writers often give a marker another
    /// type than its variable has.
    pub(super) fn bits_as(&self, element: ElementType) -> Vec<u64> {
        match &self.value {
            Value::Numbers(own, bits) if *own == element => bits.clone(),
            _ => self.values([element; 2]).into_iter().filter_map(|it| bits(element, it)).collect(),
        }
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split([' ', ',', '\0'])
}

pub(super) fn width(element: ElementType) -> u32 {
    8 * element.size() as u32
}

/// NetCDF has no floats of 16 bits, and they are not read.
fn value(element: ElementType, bits: u64) -> Option<f64> {
    let spare = 64 - width(element);
    match element {
        F32 => Some(f32::from_bits(bits as u32).into()),
        F64 => Some(f64::from_bits(bits)),
        _ if element.is_float() => None,
        _ if element.is_signed_integer() => Some(((bits << spare) as i64 >> spare) as f64),
        _ => Some(bits as f64),
    }
}

fn bits(element: ElementType, value: f64) -> Option<u64> {
    // An integer may be signed or, under `_Unsigned`, not.
    let range = -(1i128 << (width(element) - 1))..1 << width(element);
    match element {
        F32 => Some((value as f32).to_bits().into()),
        F64 => Some(value.to_bits()),
        _ if element.is_float() => None,
        _ => (value.fract() == 0.0 && range.contains(&(value as i128)))
            .then_some(value as i128 as u64 & u64::MAX >> (64 - width(element))),
    }
}
