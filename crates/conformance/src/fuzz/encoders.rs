//! Round trips through the library.

use super::on_every_tier;
use crate::case::{Case, LOSSES, Setting, form};
use crate::reference::{self, Element, numbers};
use floatpress::Decoder;

/// Any array, under any lossless options, comes back from both decoders.
pub fn round_trip(input: &[u8]) {
    let case = Case::from_bytes(input);
    let form = case.get(Setting::Form) & !form::FILE;
    check(&case.with(Setting::Form, form).with(Setting::Loss, 0));
}

/// So does any file; with a loss, it keeps its size.
pub fn files(input: &[u8]) {
    let case = Case::from_bytes(input);
    let form = case.get(Setting::Form) | form::FILE;
    check(&case.with(Setting::Form, form));
}

/// No element moves by more than its bound, or by more than the encoder reports.
pub fn lossy(input: &[u8]) {
    let case = Case::from_bytes(input);
    let (kind, form) = (
        case.get(Setting::Loss) | u8::from(case.get(Setting::Loss).is_multiple_of(LOSSES)),
        case.get(Setting::Form) & form::STREAM,
    );
    let case = case.with(Setting::Loss, kind).with(Setting::Form, form);
    let Some((decoded, reported)) = check(&case) else { return };
    if !case.get(Setting::TypeName).is_multiple_of(8)
        && case.element() == floatpress::ElementType::U8
    {
        return;
    }
    let element = Element(case.get(Setting::Element) % 12);
    for (before, after) in
        numbers(case.data(), element.size()).into_iter().zip(numbers(&decoded, element.size()))
    {
        let (x, error) = if case.element().is_float() {
            let (x, y) = (element.value(before), element.value(after));
            if !x.is_finite() {
                assert!(x == y || x.is_nan() && y.is_nan(), "{x} became {y}");
                continue;
            }
            (x, (x - y).abs())
        } else {
            (
                element.integer(before) as f64,
                element.integer(before).abs_diff(element.integer(after)) as f64,
            )
        };
        let bound = match kind % LOSSES {
            1 => case.strength(),
            2 => case.strength() * x.abs(),
            _ => f64::INFINITY,
        };
        assert!(
            error <= bound && error <= reported,
            "{x} moved by {error}: bound {bound}, reported {reported}"
        );
    }
}

/// Compresses and decodes on every tier. Returns the result and the largest error reported.
fn check(case: &Case) -> Option<(Vec<u8>, f64)> {
    let (packed, decoded, reported) = on_every_tier(|filler| {
        let (packed, encoder) = case.encode()?;
        let mut decoded = vec![filler; case.data().len()];
        Decoder::new().threads(1).decode_into(&packed, &mut decoded).unwrap();
        Some((packed, decoded, encoder.loss_report().map_or(0.0, |report| report.max_error)))
    })?;
    assert!(case.loss().is_some() || decoded == case.data(), "the round trip changed the data");
    assert!(reference::decode(&packed).source == decoded, "the decoders disagree");
    Some((decoded, reported))
}
