//! The blocks of one mode to columns and back, 16 at a time with one block in each 16-bit lane.
//!
//! A column is kept as signed differences: those of the first endpoint from the block before,
//! which the callers take, and those of the other endpoints from the first.

use super::modes::{CHANNELS, MOST_COLUMNS, Mode, WORD_BITS};
use crate::lanes::{BLOCK_BYTES, Block, padded};
use floatpress_simd::{Simd, VECTOR_BYTES, Vector};
use std::ops::Range;

pub(super) const LANES: usize = VECTOR_BYTES / 2;
const WORDS: usize = BLOCK_BYTES / 2;

/// A number for each block in each column, and room for a vector after the last.
pub(super) type Columns = [Vec<u16>; MOST_COLUMNS];

pub(super) fn columns_for(blocks: usize) -> Columns {
    std::array::from_fn(|_| vec![0; blocks + LANES])
}

/// The low `bits` of each lane, read as signed.
#[inline(always)]
fn signed<V: Vector>(values: V, bits: u32) -> V {
    values.shl::<u16>(WORD_BITS - bits).shr::<i16>(WORD_BITS - bits)
}

#[inline(always)]
pub(super) fn blocks_to_columns<S: Simd>(
    simd: S,
    mode: &Mode,
    blocks: &[Block],
    columns: &mut Columns,
) {
    for first in (0..blocks.len()).step_by(LANES) {
        let batch = padded::<{ LANES * BLOCK_BYTES }>(blocks[first..].as_flattened());
        let mut words = [simd.zero(); WORDS];
        for (at, vector) in words.iter_mut().enumerate() {
            *vector =
                simd.load_halves(&batch[at * BLOCK_BYTES..], &batch[(WORDS + at) * BLOCK_BYTES..]);
        }
        let (words, mut values) = (transpose(words), [simd.zero(); MOST_COLUMNS]);
        for run in &mode.runs {
            let bits = words[run.word].shr::<u16>(run.word_shift) & simd.splat(run.mask);
            values[run.column] = values[run.column] | bits.shl::<u16>(run.column_shift);
        }
        for at in mode.absolute_columns() {
            values[at] = values[at].sub::<u16>(values[at % CHANNELS]);
        }
        for ((&value, &bits), column) in values.iter().zip(&mode.widths).zip(&mut *columns) {
            signed(value, bits).store(&mut column[first..]);
        }
    }
}

/// The inverse of [`blocks_to_columns`] for a `range` of both. It may write up to 15 blocks more.
#[inline(always)]
pub(super) fn columns_to_blocks<S: Simd>(
    simd: S,
    mode: &Mode,
    (columns, tails): (&Columns, &[u8]),
    range: Range<usize>,
    blocks: &mut [Block],
) {
    for first in range.clone().step_by(LANES) {
        let (mut values, mut words) = ([simd.zero(); MOST_COLUMNS], [simd.zero(); WORDS]);
        for (value, column) in values.iter_mut().zip(&columns[..mode.widths.len()]) {
            *value = simd.load(&column[first..]);
        }
        for at in mode.absolute_columns() {
            values[at] = values[at].add::<u16>(values[at % CHANNELS]);
        }
        words[0] = simd.splat(u16::from(mode.marker));
        for run in &mode.runs {
            let bits = values[run.column].shr::<u16>(run.column_shift) & simd.splat(run.mask);
            words[run.word % WORDS] = words[run.word % WORDS] | bits.shl::<u16>(run.word_shift);
        }
        let batch = &mut blocks[first..first + LANES];
        for (at, &two) in transpose(words).iter().enumerate() {
            two.store_low(&mut batch[at]);
            two.store_high(&mut batch[WORDS + at]);
        }
    }
    // No tail is longer than half a block.
    let (size, spare_bits) = (mode.tail_bytes(), 64 - 8 * mode.tail_bytes());
    for (at, block) in blocks[range].iter_mut().enumerate() {
        let half = &mut block.as_chunks_mut().0[1];
        let tail = u64::from_le_bytes(padded(&tails[at * size..])) << spare_bits;
        *half = (u64::from_le_bytes(*half) | tail).to_le_bytes();
    }
}

/// The folded residuals of a column, from the differences of that and of its `source`.
#[inline(always)]
pub(super) fn residuals<S: Simd>(simd: S, own: &[u16], source: Option<&[u16]>, bits: u32) -> S::V {
    let prediction = match source {
        Some(source) => simd.load(source),
        None => simd.zero(),
    };
    signed(simd.load(own).sub::<u16>(prediction), bits).fold::<u16>()
}

/// Fills a `range` of the columns from their `planes`, of which `done` values are used already.
#[inline(always)]
pub(super) fn planes_to_columns<S: Simd>(
    simd: S,
    (mode, distances): (&Mode, &[u8]),
    (mut planes, done): (&[&[u8]], usize),
    range: Range<usize>,
    columns: &mut Columns,
) {
    for (at, (&bits, &distance)) in mode.widths.iter().zip(distances).enumerate() {
        let own;
        (own, planes) = planes.split_at(bits.div_ceil(8) as usize);
        let (earlier, later) = columns.split_at_mut(at);
        let source = earlier.get(at - usize::from(distance));
        for (first, from) in range.clone().step_by(LANES).zip((done..).step_by(LANES)) {
            let mut folded = simd.load_widened::<u8>(&padded::<LANES>(&own[0][from..]));
            if let Some(high) = own.get(1) {
                folded =
                    folded | simd.load_widened::<u8>(&padded::<LANES>(&high[from..])).shl::<u16>(8);
            }
            let mut value = folded.unfold::<u16>();
            if let Some(source) = source {
                value = value.add::<u16>(simd.load(&source[first..]));
            }
            signed(value, bits).store(&mut later[0][first..]);
        }
    }
}

/// Transposes the 8 by 8 words in each half.
#[inline(always)]
fn transpose<V: Vector>(rows: [V; WORDS]) -> [V; WORDS] {
    #[inline(always)]
    fn shuffle<V: Vector>(before: [V; WORDS]) -> [V; WORDS] {
        let mut after = before;
        for i in 0..WORDS / 2 {
            [after[2 * i], after[2 * i + 1]] =
                before[i].zip_in_halves::<u16>(before[i + WORDS / 2]);
        }
        after
    }
    shuffle(shuffle(shuffle(rows)))
}
