//! Whether one value fills nearly all of a chunk. Samples miss the others, so they are counted.

use crate::contest::Contest;
use crate::nested::Inner;
use crate::numbers::Numbers;
use crate::sampling::scattered;
use floatpress_codec::Result;
use floatpress_codec::sparse::Recipe;

/// In fewer values, the headers of two arrays cost more than they save.
const FEWEST_VALUES: usize = 512;
/// The places of the probe, of which at most one in so many may differ from the background.
const PLACES: usize = 24;
const PROBED_ONE_IN: usize = 3;
/// The same for the whole chunk.
const OTHERS_ONE_IN: usize = 5;
/// Gaps pay where the others lie scattered: on average, a run of them is at most this long.
const LONGEST_RUN: usize = 4;

/// The bytes that are compared with the background at a time.
const BLOCK: usize = 32;

/// Decoding cycles for each byte of the chunk, and for each value that is not the background.
const BYTE_CYCLES: f64 = 0.1;
const VALUE_CYCLES: f64 = 15.0;

/// Enters the chunk as a background and the others, if those are few and scattered.
pub(crate) fn enter(inner: &mut Inner, contest: &mut Contest) -> Result<()> {
    let (chunk, numbers) = (contest.chunk, Numbers::of(contest.chunk));
    let (count, size) = (numbers.count(), chunk.spec.element.size());
    if count < FEWEST_VALUES || contest.settings.effort.forms.is_none() {
        return Ok(());
    }
    let probe = || scattered(count, PLACES).map(|at| numbers.bits(at));
    // Boyer and Moore's vote leaves the majority standing, if there is one.
    let (background, _) = probe().fold((0, 0), |(leader, lead), bits| match lead {
        0 => (bits, 1),
        _ => (leader, if bits == leader { lead + 1 } else { lead - 1 }),
    });
    if probe().filter(|&bits| bits != background).count() > PLACES / PROBED_ONE_IN {
        return Ok(());
    }
    let pattern: [u8; BLOCK] = std::array::from_fn(|at| background.to_le_bytes()[at % size]);
    let (mut gaps, mut values, mut next) = (Vec::new(), Vec::new(), 0);
    for (number, block) in chunk.data.chunks(BLOCK).enumerate() {
        if block.first_chunk() == Some(&pattern) {
            continue;
        }
        for (at, value) in (number * BLOCK / size..).zip(block.chunks_exact(size)) {
            if numbers.bits(at) != background {
                gaps.push((at - std::mem::replace(&mut next, at + 1)) as u32);
                values.extend_from_slice(value);
            }
        }
        if gaps.len() > count / OTHERS_ONE_IN {
            return Ok(());
        }
    }
    if gaps.is_empty() || gaps.len() > LONGEST_RUN * gaps.iter().filter(|&&gap| gap > 0).count() {
        return Ok(());
    }
    let recipe = Recipe {
        element: chunk.spec.element,
        background: &pattern[..size],
        gaps: &gaps,
        values: &values,
    };
    let cycles = BYTE_CYCLES * chunk.data.len() as f64 + VALUE_CYCLES * gaps.len() as f64;
    contest.enter(|out| recipe.write(inner, out).map(|()| cycles)).map(drop)
}
