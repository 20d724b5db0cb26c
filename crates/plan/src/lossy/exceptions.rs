//! Collects the values that a quantizer misses.

use floatpress_codec::Chunk;
use floatpress_codec::lossy::exceptions::Recipe;

/// A fill value that is rarer than one in so many is not worth an integer of its own.
const RAREST_FILL: usize = 64;

/// The mark lies the range of the integers and so many more below them. That far out, it is itself
/// a fill value to the lossless pipeline.
const MARK_GAP: f64 = 32.0;

/// Takes the elements whose integer is NaN, and gives them one that costs little. `range` is
/// that of the others, and grows to hold a fill value's mark.
pub(super) fn take<'a>(chunk: Chunk<'a>, integers: &mut [f64], range: &mut [f64; 2]) -> Recipe<'a> {
    let (size, channels) = (chunk.spec.element.size(), chunk.spec.channels());
    let element = |at: usize| &chunk.data[at * size..][..size];
    let missing = || (0..integers.len()).filter(|&at| integers[at].is_nan()).map(element);
    // Boyer and Moore's vote finds the element that most of them are, if there is one.
    let (common, _) = missing().fold((element(0), 0usize), |(leader, lead), next| match lead {
        0 => (next, 1),
        _ => (leader, if next == leader { lead + 1 } else { lead - 1 }),
    });
    let mut found = Recipe::default();
    if missing().filter(|&element| element == common).count() > integers.len() / RAREST_FILL {
        range[0] -= range[1] - range[0] + MARK_GAP;
        found.fill = Some((range[0], common));
    }
    let (mut end, mut last) = (0, vec![range[1]; channels]);
    if let Some(&first) = integers.iter().find(|integer| !integer.is_nan()) {
        last.fill(first);
    }
    for ((at, integer), channel) in integers.iter_mut().enumerate().zip((0..channels).cycle()) {
        if !integer.is_nan() {
            last[channel] = *integer;
        } else if let Some((mark, _)) = found.fill.filter(|&(_, fill)| fill == element(at)) {
            *integer = mark;
        } else {
            match found.edges.last_mut() {
                Some(len) if end == at => *len += 1,
                _ => found.edges.extend([(at - end) as u32, 1]),
            }
            found.elements.extend_from_slice(element(at));
            (*integer, end) = (last[channel], at + 1);
        }
    }
    found
}
