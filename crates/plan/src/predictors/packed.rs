//! Chooses the deltas that come before bit packing.

use super::integers::Integers;
use floatpress_codec::native::packed::Recipe;
use floatpress_predict::rows::{self, Delta};
use floatpress_simd::Word;

/// Decoding cycles for each byte of the integers.
const CYCLES: f64 = 0.4;

/// The deltas of a signal, then those that only a grid has.
const DELTAS: [Delta; 4] = [Delta::Zero, Delta::Left, Delta::Up, Delta::Gradient];
const SIGNAL_DELTAS: usize = 2;

/// The values that share a width, and the groups of them that a delta is judged on.
const GROUP: usize = 16;
const GROUPS: usize = 64;

/// Appends the integers, and returns the cycles that decoding a record should take.
pub(crate) fn encode<W: Word>(integers: &Integers, out: &mut Vec<u8>) -> f64 {
    let values: &[W] = bytemuck::cast_slice(integers.bytes);
    let count = values.len() / integers.planes.len();
    let width =
        integers.shape.iter().rev().copied().find(|&len| len > 1 && len < count).unwrap_or(1);
    let is_grid = width > 1 && integers.shape.last() == Some(&width);
    let choices = if is_grid { &DELTAS } else { &DELTAS[..SIGNAL_DELTAS] };
    let deltas: Vec<Delta> =
        values.chunks_exact(count).map(|values| choose(values, width, choices)).collect();
    let uses_rows = deltas.iter().any(|delta| DELTAS[SIGNAL_DELTAS..].contains(delta));
    Recipe { width: if uses_rows { width } else { 1 }, deltas: &deltas }.write(values, out);
    (deltas.len() * size_of::<W>()) as f64 * CYCLES
}

/// The delta that packs some groups into the fewest bits.
fn choose<W: Word>(values: &[W], width: usize, choices: &[Delta]) -> Delta {
    let bits = |delta: Delta| {
        let starts =
            (values.len() / GROUPS / 2..values.len()).step_by((values.len() / GROUPS).max(GROUP));
        let widths = starts.map(|start| {
            let residuals = &mut [W::default(); GROUP][..GROUP.min(values.len() - start)];
            rows::residuals(delta, width, values, start, residuals);
            u64::BITS
                - residuals.iter().fold(0, |all, residual| all | residual.to_u64()).leading_zeros()
        });
        widths.sum::<u32>()
    };
    choices.iter().copied().min_by_key(|&delta| bits(delta)).unwrap_or(Delta::Zero)
}
