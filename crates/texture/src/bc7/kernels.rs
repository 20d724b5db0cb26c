//! The blocks of one mode to columns and back, 32 at a time with one block in each byte lane.

use super::modes::{Column, MAX_COLUMNS};
use super::{BLOCK_BYTES, Block};
use floatpress_simd::{Simd, VECTOR_BYTES as LANES, Vector};

/// Predictor bits: subtract the endpoint's green, and the sibling endpoint.
pub(super) const GREEN: u64 = 1;
pub(super) const SIBLING: u64 = 2;

/// What is subtracted from column `at`, given two predictor bits per column.
#[inline(always)]
fn predict<S: Simd>(
    simd: S,
    columns: &[Column],
    at: usize,
    predictors: u64,
    values: &[S::V],
) -> S::V {
    let (column, predictor) = (columns[at], predictors >> (2 * at));
    let green = column.green.filter(|_| predictor & GREEN != 0);
    let sibling = column.sibling.filter(|_| predictor & SIBLING != 0);
    let prediction = match (green, sibling) {
        (None, None) => return simd.splat(0u8),
        (Some(other), None) | (None, Some(other)) => values[other],
        (Some(green), Some(sibling)) => {
            let sum = values[green].add::<u8>(values[sibling]);
            sum.sub::<u8>(values[green - (at - sibling)])
        }
    };
    // Centres the differences, so that small ones of either sign stay close together.
    prediction.sub::<u8>(simd.splat(1u8 << (column.bits - 1)))
}

#[inline(always)]
fn mask<S: Simd>(simd: S, column: Column) -> S::V {
    simd.splat(u8::MAX >> (8 - column.bits))
}

/// `planes` holds `blocks.len()` bytes for each column.
#[inline(always)]
pub(super) fn to_columns<S: Simd>(
    simd: S,
    blocks: &[Block],
    columns: &[Column],
    predictors: u64,
    planes: &mut [u8],
) {
    let mut values = [simd.splat(0u8); MAX_COLUMNS];
    for (batch, first) in blocks.chunks(LANES).zip((0..).step_by(LANES)) {
        let mut padded = [[0; BLOCK_BYTES]; LANES];
        padded[..batch.len()].copy_from_slice(batch);
        let mut bytes = [simd.splat(0u8); BLOCK_BYTES];
        for (vector, pair) in bytes.iter_mut().zip(padded.as_flattened().chunks_exact(LANES)) {
            *vector = simd.load(pair);
        }
        for _ in 0..4 {
            let before = bytes;
            for i in 0..8 {
                [bytes[i], bytes[i + 8]] = before[2 * i].unzip::<u8>(before[2 * i + 1]);
            }
        }
        for (at, &column) in columns.iter().enumerate() {
            let (byte, shift) = (column.start as usize / 8, column.start % 8);
            let mut value = bytes[byte].shr::<u8>(shift);
            if shift + column.bits > 8 {
                value = value | bytes[byte + 1].shl::<u8>(8 - shift);
            }
            values[at] = value & mask(simd, column);
            let residual = value.sub::<u8>(predict(simd, columns, at, predictors, &values));
            let mut lanes = [0u8; LANES];
            (residual & mask(simd, column)).store(&mut lanes);
            planes[at * blocks.len() + first..][..batch.len()]
                .copy_from_slice(&lanes[..batch.len()]);
        }
    }
}

/// The inverse of [`to_columns`] for blocks of `mode`.
#[inline(always)]
pub(super) fn from_columns<S: Simd>(
    simd: S,
    planes: &[u8],
    mode: usize,
    columns: &[Column],
    predictors: u64,
    blocks: &mut [Block],
) {
    let count = blocks.len();
    let mut values = [simd.splat(0u8); MAX_COLUMNS];
    for (batch, first) in blocks.chunks_mut(LANES).zip((0..).step_by(LANES)) {
        let mut bytes = [simd.splat(0u8); BLOCK_BYTES];
        bytes[0] = simd.splat(1u8 << mode);
        for (at, &column) in columns.iter().enumerate() {
            let rest = &planes[at * count + first..];
            let residual = if rest.len() >= LANES {
                simd.load(rest)
            } else {
                let mut padded = [0; LANES];
                padded[..rest.len()].copy_from_slice(rest);
                simd.load(&padded)
            };
            let value = residual.add::<u8>(predict(simd, columns, at, predictors, &values))
                & mask(simd, column);
            values[at] = value;
            let (byte, shift) = (column.start as usize / 8, column.start % 8);
            bytes[byte] = bytes[byte] | value.shl::<u8>(shift);
            if shift + column.bits > 8 {
                bytes[byte + 1] = bytes[byte + 1] | value.shr::<u8>(8 - shift);
            }
        }
        for _ in 0..4 {
            let before = bytes;
            for i in 0..8 {
                [bytes[2 * i], bytes[2 * i + 1]] = before[i].zip::<u8>(before[i + 8]);
            }
        }
        let mut padded = [[0; BLOCK_BYTES]; LANES];
        for (vector, pair) in bytes.iter().zip(padded.as_flattened_mut().chunks_exact_mut(LANES)) {
            vector.store(pair);
        }
        batch.copy_from_slice(&padded[..batch.len()]);
    }
}
