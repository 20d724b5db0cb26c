//! Blocks to one plane per field, and back.

use crate::{Error, Format};
use floatpress_simd::{Simd, VECTOR_BYTES, Vector, dispatch};

/// Runs a kernel with the size of the first field in each eight bytes of a block, or 0 for none.
macro_rules! by_halves {
    ($format:expr, $kernel:ident($from:expr, $to:expr)) => {
        match $format {
            Format::Bc1 => dispatch!(|simd| $kernel::<_, 4, 0>(simd, $from, $to)),
            Format::Bc2 => dispatch!(|simd| $kernel::<_, 8, 4>(simd, $from, $to)),
            Format::Bc3 => dispatch!(|simd| $kernel::<_, 2, 4>(simd, $from, $to)),
            Format::Bc4 => dispatch!(|simd| $kernel::<_, 2, 0>(simd, $from, $to)),
            Format::Bc5 => dispatch!(|simd| $kernel::<_, 2, 2>(simd, $from, $to)),
            Format::Bc6h | Format::Bc7 => 0,
        }
    };
}

/// Writes the first [field](Format::fields) of every block, then the second, and so on.
///
/// # Errors
/// If the lengths differ, or are not whole blocks.
pub fn split(format: Format, blocks: &[u8], planes: &mut [u8]) -> Result<(), Error> {
    let count = count_blocks(format, blocks, planes)?;
    let done = by_halves!(format, split_halves(blocks, planes));
    for (in_blocks, in_planes, width) in places(format, done, count) {
        let (source, target) = (&blocks[in_blocks..], &mut planes[in_planes..]);
        copy_strided(source, format.block_bytes(), target, width, width, count - done);
    }
    Ok(())
}

/// The inverse of [`split`], with the same errors.
pub fn join(format: Format, planes: &[u8], blocks: &mut [u8]) -> Result<(), Error> {
    let count = count_blocks(format, blocks, planes)?;
    let done = by_halves!(format, join_halves(planes, blocks));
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

/// The blocks in one step of a kernel.
const BATCH: usize = 8;

/// The batches to do. The last is left out, since six-byte fields overhang theirs.
#[inline(always)]
fn batches<S: Simd>(count: usize, first_fields: [usize; 2]) -> usize {
    if first_fields.contains(&2) && !S::FAST_SHUFFLES {
        0
    } else {
        (count / BATCH).saturating_sub(1)
    }
}

/// Returns the number of blocks done.
#[inline(always)]
fn split_halves<S: Simd, const FIRST: usize, const SECOND: usize>(
    simd: S,
    blocks: &[u8],
    planes: &mut [u8],
) -> usize {
    let size = if SECOND == 0 { 8 } else { 16 };
    let count = blocks.len() / size;
    let batches = batches::<S>(count, [FIRST, SECOND]);
    let (first, second) = planes.split_at_mut(8 * count);
    let (mut first, mut second) =
        (first.split_at_mut(FIRST * count), second.split_at_mut(SECOND * count));
    for (index, batch) in blocks.chunks_exact(BATCH * size).take(batches).enumerate() {
        if (FIRST, SECOND) == (4, 0) {
            // Loading halves spares the moves between them.
            let (a, b) = (
                simd.load_halves(batch, &batch[32..]),
                simd.load_halves(&batch[16..], &batch[48..]),
            );
            let [even, odd] = a.unzip_in_halves::<u32>(b);
            first.0.as_chunks_mut().0[index] = even.to_bytes();
            first.1.as_chunks_mut().0[index] = odd.to_bytes();
            continue;
        }
        let mut halves = [simd.load(batch), simd.load(&batch[VECTOR_BYTES..])];
        if SECOND > 0 {
            let [a, b] = halves[0].unzip::<u64>(halves[1]);
            let [c, d] = simd.load(&batch[64..]).unzip::<u64>(simd.load(&batch[96..]));
            halves = [a, c];
            store_fields::<S, SECOND>(simd, [b, d], &mut second, index);
        }
        store_fields::<S, FIRST>(simd, halves, &mut first, index);
    }
    batches * BATCH
}

/// Returns the number of blocks done.
#[inline(always)]
fn join_halves<S: Simd, const FIRST: usize, const SECOND: usize>(
    simd: S,
    planes: &[u8],
    blocks: &mut [u8],
) -> usize {
    let size = if SECOND == 0 { 8 } else { 16 };
    let count = blocks.len() / size;
    let batches = batches::<S>(count, [FIRST, SECOND]);
    let (first, second) = planes.split_at(8 * count);
    let (first, second) = (first.split_at(FIRST * count), second.split_at(SECOND * count));
    for (index, batch) in blocks.chunks_exact_mut(BATCH * size).take(batches).enumerate() {
        if (FIRST, SECOND) == (4, 0) {
            // Storing halves spares the moves between them.
            let (heads, rests) = (first.0.as_chunks().0[index], first.1.as_chunks().0[index]);
            let [low, high] = simd.of_bytes(heads).zip_in_halves::<u32>(simd.of_bytes(rests));
            low.store_low(batch);
            high.store_low(&mut batch[16..]);
            low.store_high(&mut batch[32..]);
            high.store_high(&mut batch[48..]);
            continue;
        }
        let mut vectors = load_fields::<S, FIRST>(simd, first, index);
        if SECOND > 0 {
            let others = load_fields::<S, SECOND>(simd, second, index);
            let [low, high] = vectors[1].zip::<u64>(others[1]);
            low.store(&mut batch[64..]);
            high.store(&mut batch[96..]);
            vectors = vectors[0].zip::<u64>(others[0]);
        }
        vectors[0].store(batch);
        vectors[1].store(&mut batch[VECTOR_BYTES..]);
    }
    batches * BATCH
}

/// Writes the first `HEAD` bytes of each 64-bit lane to one plane and the rest to the other, for
/// the batch with this `index`.
#[inline(always)]
fn store_fields<S: Simd, const HEAD: usize>(
    simd: S,
    halves: [S::V; 2],
    (heads, rests): &mut (&mut [u8], &mut [u8]),
    index: usize,
) {
    if HEAD == 4 {
        let [even, odd] = halves[0].unzip::<u32>(halves[1]);
        heads.as_chunks_mut().0[index] = even.to_bytes();
        rests.as_chunks_mut().0[index] = odd.to_bytes();
        return;
    }
    for (vector, at) in [(halves[0], index * BATCH), (halves[1], index * BATCH + BATCH / 2)] {
        if HEAD == 8 {
            vector.store(&mut heads[8 * at..]);
        } else {
            let rests_first = [2u8, 3, 4, 5, 6, 7, 10, 11, 12, 13, 14, 15, 0, 1, 8, 9];
            let sorted = vector.shuffle_bytes(simd.splat(rests_first));
            let sorted = sorted.permute32(simd.load(&[0u32, 1, 2, 4, 5, 6, 3, 7]));
            sorted.store(&mut rests[6 * at..]);
            heads[2 * at..][..8].copy_from_slice(&sorted.to_bytes()[24..]);
        }
    }
}

/// The inverse of [`store_fields`].
#[inline(always)]
fn load_fields<S: Simd, const HEAD: usize>(
    simd: S,
    (heads, rests): (&[u8], &[u8]),
    index: usize,
) -> [S::V; 2] {
    let at = index * BATCH;
    match HEAD {
        4 => {
            let (heads, rests) = (heads.as_chunks().0[index], rests.as_chunks().0[index]);
            simd.of_bytes(heads).zip::<u32>(simd.of_bytes(rests))
        }
        8 => [simd.load(&heads[8 * at..]), simd.load(&heads[8 * at + VECTOR_BYTES..])],
        _ => {
            let mut halves = simd.load_widened::<u16>(&heads[2 * at..]).widen::<u32>();
            let spread =
                simd.splat([0x80u8, 0x80, 0, 1, 2, 3, 4, 5, 0x80, 0x80, 6, 7, 8, 9, 10, 11]);
            for (vector, from) in halves.iter_mut().zip([6 * at, 6 * at + 24]) {
                let rests = simd.load_halves(&rests[from..], &rests[from + 12..]);
                *vector = *vector | rests.shuffle_bytes(spread);
            }
            halves
        }
    }
}
