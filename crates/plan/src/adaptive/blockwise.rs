//! When a signal gets a linear filter for each block.

use crate::effort::BlockFilters;
use crate::nested::Inner;
use crate::predictors::Integers;
use floatpress_codec::Result;
use floatpress_codec::native::blockwise::Scratch;
use floatpress_predict::blockwise::Filters;
use floatpress_simd::Word;

/// Sound changes about this often, and the filter of a longer block would save little.
const BLOCK: usize = 2048;
/// A row of this length is a signal of its own, and not a row of an image.
const SHORTEST_ROW: usize = 2 * BLOCK;

/// The probe looks at so many stretches of so many values.
const STRETCHES: usize = 4;
const STRETCH: usize = 256;

/// Decoding cycles for each value, and for each coefficient.
const CYCLES: f64 = 6.0;
const COEFFICIENT_CYCLES: f64 = 0.13;

/// Whether the planes are signals on which long filters gain much of the `bits` that a value takes.
pub(super) fn is_promising<W: Word>(
    values: &[W],
    integers: &Integers,
    bits: f64,
    effort: &BlockFilters,
) -> bool {
    let is_signal = integers.row_width() == 1 || integers.row_width() >= SHORTEST_ROW;
    if !is_signal
        || integers.count() < effort.fewest_blocks * BLOCK
        || integers.planes.len() > effort.most_planes
    {
        return false;
    }
    let quarters = values.chunks_exact(values.len() / STRETCHES);
    let gains =
        quarters.map(|part| Filters::gain(&part[part.len() / 2..][..STRETCH], effort.order));
    gains.sum::<f64>() / STRETCHES as f64 > effort.least_saving * bits
}

/// Appends the integers, and returns the cycles that decoding a value should take.
pub(super) fn encode<W: Word>(
    scratch: &mut Scratch,
    inner: &mut Inner,
    values: &[W],
    integers: &Integers,
    effort: &BlockFilters,
    out: &mut Vec<u8>,
) -> Result<f64> {
    let planes = values.chunks_exact(integers.count());
    let filters: Vec<Filters> =
        planes.map(|plane| Filters::fit(plane, BLOCK, effort.order)).collect();
    scratch.write(&filters, values, inner, out)?;
    Ok(CYCLES + COEFFICIENT_CYCLES * effort.order as f64)
}
