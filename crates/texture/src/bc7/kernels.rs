//! The blocks of one mode to columns and back, 32 at a time with one block in each byte lane.

use super::modes::{self, Column, MAX_COLUMNS};
use super::plan::Predictor;
use super::{BLOCK_BYTES, Block};
use crate::lanes::{fold, load_part, padded, store_part};
use floatpress_simd::{Simd, VECTOR_BYTES as LANES, Vector, dispatch};
use std::ops::Range;

const HALF: usize = LANES / 2;

/// The columns of a mode, with what predicts each.
pub(super) struct Columns {
    mode: u8,
    tail_bytes: usize,
    fields: Vec<Field>,
}

struct Field {
    column: Column,
    /// See [`Predictor::sources`].
    sources: [usize; 3],
    /// The offset and the mask of the column's bits, each four times over for a cheap load.
    offset: u32,
    mask: u32,
}

/// The values of each column so far, after a vector of zeros.
type Values<V> = [V; (MAX_COLUMNS + 1).next_power_of_two()];

impl Field {
    #[inline(always)]
    fn predict<S: Simd>(&self, simd: S, values: &Values<S::V>) -> S::V {
        let [a, b, c] = self.sources;
        let sum = values[a % values.len()].add::<u8>(values[b % values.len()]);
        sum.add::<u8>(simd.splat(self.offset).sub::<u8>(values[c % values.len()]))
    }

    /// The byte of a block that it starts in, and its first bit there.
    #[inline(always)]
    fn place(&self) -> (usize, u32) {
        (self.column.start as usize / 8 % BLOCK_BYTES, self.column.start % 8)
    }
}

impl Columns {
    pub fn new(mode: u8, predictors: &[Predictor]) -> Self {
        let columns = modes::columns(mode.into()).into_iter().zip(predictors).enumerate();
        let fields = columns.map(|(at, (column, predictor))| Field {
            column,
            sources: predictor.sources(at),
            offset: u32::from_le_bytes([predictor.offset; 4]),
            mask: u32::from_le_bytes([u8::MAX >> (8 - column.bits); 4]),
        });
        let tail_bytes = BLOCK_BYTES - modes::tail_start(mode.into());
        Self { mode, tail_bytes, fields: fields.collect() }
    }

    /// Appends a plane for each column, and the plane of the bytes after them.
    pub fn split(&self, blocks: &[Block], planes: &mut Vec<u8>) {
        let start = planes.len();
        planes.resize(start + self.fields.len() * blocks.len(), 0);
        dispatch!(|simd| self.split_lanes(simd, blocks, &mut planes[start..]));
        // Each copy is a whole block, whose excess the next one covers.
        let mut end = planes.len();
        planes.resize(end + blocks.len() * self.tail_bytes + BLOCK_BYTES, 0);
        for &block in blocks {
            let tail = u128::from_le_bytes(block) >> (8 * (BLOCK_BYTES - self.tail_bytes));
            planes[end..][..BLOCK_BYTES].copy_from_slice(&tail.to_le_bytes());
            end += self.tail_bytes;
        }
        planes.truncate(end);
    }

    /// Rebuilds a range of the group at the start of `blocks`, and may write up to 31 more.
    pub fn join(&self, planes: &[&[u8]], range: Range<usize>, blocks: &mut [Block]) {
        dispatch!(|simd| self.join_lanes(simd, planes, range, blocks));
    }

    #[inline(always)]
    fn split_lanes<S: Simd>(&self, simd: S, blocks: &[Block], planes: &mut [u8]) {
        let mut values: Values<S::V> = [simd.zero(); _];
        for first in (0..blocks.len()).step_by(LANES) {
            let batch = padded::<{ LANES * BLOCK_BYTES }>(blocks[first..].as_flattened());
            let mut bytes = [simd.zero(); BLOCK_BYTES];
            for (at, vector) in bytes.iter_mut().enumerate() {
                let [low, high] = [at, HALF + at];
                *vector =
                    simd.load_halves(&batch[low * BLOCK_BYTES..], &batch[high * BLOCK_BYTES..]);
            }
            let bytes = transpose(bytes);
            let planes = planes.chunks_exact_mut(blocks.len());
            for (at, (field, plane)) in self.fields.iter().zip(planes).enumerate() {
                let (byte, shift) = field.place();
                let spill = bytes[byte + 1].shl::<u8>(7 - shift).shl::<u8>(1);
                let value = (bytes[byte].shr::<u8>(shift) | spill) & simd.splat(field.mask);
                let residual = value.sub::<u8>(field.predict(simd, &values));
                store_part(fold(residual, field.column.bits), &mut plane[first..]);
                values[at + 1] = value;
            }
        }
    }

    #[inline(always)]
    fn join_lanes<S: Simd>(
        &self,
        simd: S,
        planes: &[&[u8]],
        range: Range<usize>,
        blocks: &mut [Block],
    ) {
        let (tails, size) = (planes[self.fields.len()], self.tail_bytes.min(BLOCK_BYTES));
        let tail_mask = simd.splat((!(u128::MAX >> (8 * size))).to_le_bytes());
        let mut values: Values<S::V> = [simd.zero(); _];
        let mut spare = [0; LANES * BLOCK_BYTES];
        for (first, batch) in range.step_by(LANES).zip(blocks.as_chunks_mut::<LANES>().0) {
            let mut bytes = [simd.zero(); BLOCK_BYTES];
            bytes[0] = simd.splat(1u8 << self.mode);
            for ((field, plane), at) in self.fields.iter().zip(planes).zip(1..) {
                let residual = load_part(simd, &plane[first..]).unfold::<u8>();
                let value =
                    residual.add::<u8>(field.predict(simd, &values)) & simd.splat(field.mask);
                values[at % values.len()] = value;
                let (byte, shift) = field.place();
                let staying = simd.splat(STAYING[shift as usize]);
                bytes[byte] = bytes[byte] | (value & staying).shl::<u16>(shift);
                if shift + field.column.bits > 8 {
                    let next = &mut bytes[(byte + 1) % BLOCK_BYTES];
                    *next = *next | value.and_not(staying).shr::<u16>(8 - shift);
                }
            }
            // A load that ends with a block's tail has that in its place.
            let window = ((first + 1) * size)
                .checked_sub(BLOCK_BYTES)
                .and_then(|at| tails[at..].first_chunk());
            let window = match window {
                Some(window) => window,
                None => {
                    let own = &tails[first * size..tails.len().min((first + LANES) * size)];
                    spare[BLOCK_BYTES - size..][..own.len()].copy_from_slice(own);
                    &spare
                }
            };
            for (at, &heads) in transpose(bytes).iter().enumerate() {
                let tails = simd.load_halves(&window[at * size..], &window[(HALF + at) * size..]);
                let two = heads | (tails & tail_mask);
                two.store_low(&mut batch[at]);
                two.store_high(&mut batch[HALF + at]);
            }
        }
    }
}

/// For each shift to the left, the bits of four bytes that stay in their own.
static STAYING: [u32; 8] = {
    let (mut masks, mut shift) = ([0; 8], 0);
    while shift < 8 {
        masks[shift] = (0xFF >> shift) * 0x0101_0101;
        shift += 1;
    }
    masks
};

/// Transposes the 16 by 16 bytes in each half.
#[inline(always)]
fn transpose<V: Vector>(rows: [V; BLOCK_BYTES]) -> [V; BLOCK_BYTES] {
    #[inline(always)]
    fn shuffle<V: Vector>(before: [V; BLOCK_BYTES]) -> [V; BLOCK_BYTES] {
        let mut after = before;
        for i in 0..8 {
            [after[2 * i], after[2 * i + 1]] = before[i].zip_in_halves::<u8>(before[i + 8]);
        }
        after
    }
    shuffle(shuffle(shuffle(shuffle(rows))))
}
