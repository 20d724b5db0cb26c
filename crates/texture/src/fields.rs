//! Blocks to one plane per field, and back.

use crate::{Error, Format};
use floatpress_simd::{Simd, VECTOR_BYTES, Vector, dispatch};

/// Writes the first [field](Format::fields) of every block, then the second, and so on.
pub fn split(format: Format, blocks: &[u8], planes: &mut [u8]) -> Result<(), Error> {
    let count = count_blocks(format, blocks, planes)?;
    let done = match format {
        Format::Bc1 => dispatch!(|simd| split_bc1(simd, blocks, planes)),
        _ => 0,
    };
    for (in_blocks, in_planes, width) in places(format, done, count) {
        let (source, target) = (&blocks[in_blocks..], &mut planes[in_planes..]);
        copy_strided(source, format.block_bytes(), target, width, width, count - done);
    }
    Ok(())
}

/// The inverse of [`split`].
pub fn join(format: Format, planes: &[u8], blocks: &mut [u8]) -> Result<(), Error> {
    let count = count_blocks(format, blocks, planes)?;
    let done = match format {
        Format::Bc1 => dispatch!(|simd| join_bc1(simd, planes, blocks)),
        _ => 0,
    };
    for (in_blocks, in_planes, width) in places(format, done, count) {
        let (source, target) = (&planes[in_planes..], &mut blocks[in_blocks..]);
        copy_strided(source, width, target, format.block_bytes(), width, count - done);
    }
    Ok(())
}

fn count_blocks(format: Format, blocks: &[u8], planes: &[u8]) -> Result<usize, Error> {
    let fits = blocks.len() == planes.len() && blocks.len().is_multiple_of(format.block_bytes());
    fits.then(|| blocks.len() / format.block_bytes()).ok_or(Error::Length)
}

/// For each field of block `first`, if there is one: its offset in blocks, in planes, and its size.
fn places(
    format: Format,
    first: usize,
    count: usize,
) -> impl Iterator<Item = (usize, usize, usize)> {
    format.fields().iter().filter(move |_| first < count).scan(0, move |offset, field| {
        let (start, width) = (*offset, field.bytes());
        *offset += width;
        Some((first * format.block_bytes() + start, start * count + first * width, width))
    })
}

fn copy_strided(
    source: &[u8],
    source_step: usize,
    target: &mut [u8],
    target_step: usize,
    width: usize,
    count: usize,
) {
    let pairs = source.chunks(source_step).zip(target.chunks_mut(target_step)).take(count);
    // A constant width makes each copy a move or two rather than a call.
    match width {
        2 => pairs.for_each(|(from, to)| to[..2].copy_from_slice(&from[..2])),
        4 => pairs.for_each(|(from, to)| to[..4].copy_from_slice(&from[..4])),
        6 => pairs.for_each(|(from, to)| to[..6].copy_from_slice(&from[..6])),
        8 => pairs.for_each(|(from, to)| to[..8].copy_from_slice(&from[..8])),
        _ => pairs.for_each(|(from, to)| to[..width].copy_from_slice(&from[..width])),
    }
}

/// Eight BC1 blocks.
const BATCH_BYTES: usize = 2 * VECTOR_BYTES;

/// Returns the number of blocks done.
#[inline(always)]
fn split_bc1<S: Simd>(simd: S, blocks: &[u8], planes: &mut [u8]) -> usize {
    let (colours, indices) = planes.split_at_mut(blocks.len() / 2);
    let targets =
        colours.chunks_exact_mut(VECTOR_BYTES).zip(indices.chunks_exact_mut(VECTOR_BYTES));
    for (batch, (colours, indices)) in blocks.chunks_exact(BATCH_BYTES).zip(targets) {
        let [even, odd] = simd.load(batch).unzip::<u32>(simd.load(&batch[VECTOR_BYTES..]));
        even.store(colours);
        odd.store(indices);
    }
    blocks.len() / BATCH_BYTES * 8
}

/// Returns the number of blocks done.
#[inline(always)]
fn join_bc1<S: Simd>(simd: S, planes: &[u8], blocks: &mut [u8]) -> usize {
    let (colours, indices) = planes.split_at(planes.len() / 2);
    let sources = colours.chunks_exact(VECTOR_BYTES).zip(indices.chunks_exact(VECTOR_BYTES));
    for (batch, (colours, indices)) in blocks.chunks_exact_mut(BATCH_BYTES).zip(sources) {
        let [low, high] = simd.load(colours).zip::<u32>(simd.load(indices));
        low.store(batch);
        high.store(&mut batch[VECTOR_BYTES..]);
    }
    planes.len() / BATCH_BYTES * 8
}
