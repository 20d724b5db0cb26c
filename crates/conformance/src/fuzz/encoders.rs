//! Round trips through the library.

use super::tiers::on_every_tier;
use crate::case::{Case, LEVELS, LOSSES, SETTINGS, Setting, form, pick};
use crate::reference::{self, Element, numbers};
use floatpress::simd::Tier;
use floatpress::{Decoder, Level};

/// What a quick check keeps of an input. A file needs room for its header too.
const QUICK_ARRAY_BYTES: usize = 256;
const QUICK_FILE_BYTES: usize = 768;
/// Three such axes of `f32` still fit.
const QUICK_AXIS: u8 = 4;

/// How much work an input gets. Under the sanitizer, planning a few KiB at `max` takes a second.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    /// The start of the data, in one chunk, below `max`, on one tier.
    Quick,
    /// All that the input asks for, on every tier.
    Full,
}

impl Depth {
    fn case(self, input: &[u8], quick_bytes: usize) -> Case {
        if self == Self::Full {
            return Case::from_bytes(input);
        }
        let mut case = Case::from_bytes(&input[..input.len().min(SETTINGS + quick_bytes)]);
        for axis in [Setting::Depth, Setting::Height, Setting::Width] {
            let len = case.get(axis).checked_sub(1).map_or(0, |last| 1 + last % QUICK_AXIS);
            case = case.with(axis, len);
        }
        if pick(&LEVELS, case.get(Setting::Level)) == Level::Max {
            case = case.with(Setting::Level, 0);
        }
        case.with(Setting::ChunkRows, 0)
    }
}

/// Any array, under any lossless options, comes back from both decoders.
pub fn round_trip(input: &[u8], depth: Depth) {
    let case = depth.case(input, QUICK_ARRAY_BYTES);
    let form = case.get(Setting::Form) & !form::FILE;
    check(&case.with(Setting::Form, form).with(Setting::Loss, 0), depth);
}

/// So does any file; with a loss, it keeps its size.
pub fn files(input: &[u8], depth: Depth) {
    let case = depth.case(input, QUICK_FILE_BYTES);
    let form = case.get(Setting::Form) | form::FILE;
    check(&case.with(Setting::Form, form), depth);
}

/// No element moves by more than its bound, or by more than the encoder reports.
pub fn lossy(input: &[u8], depth: Depth) {
    let case = depth.case(input, QUICK_ARRAY_BYTES);
    let (kind, form) = (
        case.get(Setting::Loss) | u8::from(case.get(Setting::Loss).is_multiple_of(LOSSES)),
        case.get(Setting::Form) & form::STREAM,
    );
    let case = case.with(Setting::Loss, kind).with(Setting::Form, form);
    let Some((decoded, reported)) = check(&case, depth) else { return };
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

/// Compresses and decodes. Returns the result and the largest error reported.
fn check(case: &Case, depth: Depth) -> Option<(Vec<u8>, f64)> {
    let there_and_back = |filler| {
        let (packed, encoder) = case.encode()?;
        let mut decoded = vec![filler; case.data().len()];
        Decoder::new().threads(1).decode_into(&packed, &mut decoded).unwrap();
        Some((packed, decoded, encoder.loss_report().map_or(0.0, |report| report.max_error)))
    };
    let (packed, decoded, reported) = match depth {
        Depth::Full => on_every_tier(there_and_back),
        Depth::Quick => {
            let (tiers, any) = (Vec::from_iter(Tier::available()), case.data().first());
            pick(&tiers, any.copied().unwrap_or(0)).scope(|| there_and_back(0x55))
        }
    }?;
    assert!(case.loss().is_some() || decoded == case.data(), "the round trip changed the data");
    assert!(reference::decode(&packed).source == decoded, "the decoders disagree");
    Some((decoded, reported))
}
