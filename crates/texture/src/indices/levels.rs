//! The three-bit indices of BC3 to BC5 as two-bit ones and a bit more.

use crate::Error;
use crate::lanes::padded;
use floatpress_simd::{Simd, Vector, dispatch};

/// The blocks in a vector, each in a 64-bit lane.
const BATCH: usize = 4;
/// A shuffle index that gives zero.
const NONE: u8 = 0x80;

/// Splits the six bytes of each block's indices. Its four `coarse` bytes say in which quarter between
/// the endpoints each pixel lies, and are numbered like the indices of colours. Its two `fine` bytes
/// hold the middle bit of each index, which is close to noise.
///
/// # Errors
/// If the lengths are not those of one number of blocks.
pub fn split_levels(indices: &[u8], coarse: &mut [u8], fine: &mut [u8]) -> Result<(), Error> {
    check_lengths(indices, coarse, fine)?;
    dispatch!(|simd| {
        let (lows, order) = (
            simd.splat(fields(1, 3)),
            [0, 1, 2, 3, 4, 5, NONE, NONE, 6, 7, 8, 9, 10, 11, NONE, NONE],
        );
        let batches = coarse.chunks_mut(4 * BATCH).zip(fine.chunks_mut(2 * BATCH));
        for (at, (coarse, fine)) in batches.enumerate() {
            let bytes = padded::<{ 6 * BATCH + 4 }>(&indices[6 * BATCH * at..]);
            let all = simd.load_halves(&bytes, &bytes[12..]).shuffle_bytes(simd.splat(order));
            let (low, middle, high) =
                (all & lows, all.shr::<u64>(1) & lows, all.shr::<u64>(2) & lows);
            let pairs = (low ^ (middle & (low ^ high))) | (high ^ (middle & low)).shl::<u64>(1);
            let [pairs, middle] = [close_up::<_, 2>(simd, pairs), close_up::<_, 1>(simd, middle)];
            let [pairs, middle] = [pairs.unzip::<u32>(pairs)[0], middle.unzip::<u32>(middle)[0]];
            put::<{ 4 * BATCH }>(&pairs.to_bytes(), coarse);
            put::<{ 2 * BATCH }>(&middle.unzip::<u16>(middle)[0].to_bytes(), fine);
        }
    });
    Ok(())
}

/// The inverse of [`split_levels`], with the same errors.
pub fn join_levels(coarse: &[u8], fine: &[u8], indices: &mut [u8]) -> Result<(), Error> {
    check_lengths(indices, coarse, fine)?;
    dispatch!(|simd| {
        let lows = simd.splat(fields(1, 3));
        let order = simd.splat([0, 1, 2, 3, 4, 5, 8, 9, 10, 11, 12, 13, NONE, NONE, NONE, NONE]);
        for (at, indices) in indices.chunks_mut(6 * BATCH).enumerate() {
            let pairs = simd.load_widened::<u32>(&padded::<16>(&coarse[4 * BATCH * at..]));
            let middle =
                simd.load_widened::<u16>(&padded::<16>(&fine[2 * BATCH * at..])).widen::<u32>()[0];
            let (pairs, middle) = (spread::<_, 2>(simd, pairs), spread::<_, 1>(simd, middle));
            let (first, second) = (pairs & lows, pairs.shr::<u64>(1) & lows);
            let (low, high) = (first ^ (middle & second), second ^ (middle & (first ^ second)));
            let all = (low | middle.shl::<u64>(1) | high.shl::<u64>(2)).shuffle_bytes(order);
            put::<{ 6 * BATCH }>(
                &all.permute32(simd.load(&[0u32, 1, 2, 4, 5, 6, 3, 7])).to_bytes(),
                indices,
            );
        }
    });
    Ok(())
}

fn check_lengths(indices: &[u8], coarse: &[u8], fine: &[u8]) -> Result<(), Error> {
    let blocks = indices.len() / 6;
    let fits = [indices.len(), coarse.len(), fine.len()] == [6 * blocks, 4 * blocks, 2 * blocks];
    fits.then_some(()).ok_or(Error::Length)
}

/// Fills `target`, which has `N` bytes unless it is the last.
#[inline(always)]
fn put<const N: usize>(bytes: &[u8], target: &mut [u8]) {
    match target.first_chunk_mut::<N>() {
        Some(whole) => whole.copy_from_slice(&bytes[..N]),
        None => target.copy_from_slice(&bytes[..target.len()]),
    }
}

/// Runs of `bits` set bits, one every `pitch`, in the 48 bits of a block.
const fn fields(bits: u32, pitch: u32) -> u64 {
    ((1 << 48) - 1) / ((1 << pitch) - 1) * ((1 << bits) - 1)
}

/// Moves sixteen fields of `BITS` bits apart, to one every three bits.
#[inline(always)]
fn spread<S: Simd, const BITS: u32>(simd: S, mut packed: S::V) -> S::V {
    for run in [8, 4, 2, 1] {
        let stays = simd.splat(fields(BITS * run, 6 * run));
        packed = (packed & stays) | packed.and_not(stays).shl::<u64>((3 - BITS) * run);
    }
    packed
}

/// The inverse of [`spread`].
#[inline(always)]
fn close_up<S: Simd, const BITS: u32>(simd: S, mut apart: S::V) -> S::V {
    for run in [1, 2, 4, 8] {
        let stays = simd.splat(fields(BITS * run, 6 * run));
        apart = (apart & stays) | apart.and_not(stays).shr::<u64>((3 - BITS) * run);
    }
    apart
}
