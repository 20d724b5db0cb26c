//! Planes to blocks.

use super::kernels::{self, Columns, LANES, columns_for};
use super::modes::{CHANNELS, Mode};
use super::plan::{Group, MOST_GROUPS, Plan, REPEAT};
use crate::Error;
use crate::lanes::{BLOCK_BYTES, count_equal};
use floatpress_simd::dispatch;
use std::ops::Range;

/// The blocks that are rebuilt, and then put in order while they are still in cache.
const TILE: usize = 1024;

/// A group that is being read.
struct Source<'a> {
    group: &'a Group,
    mode: Option<&'static Mode>,
    planes: &'a [&'a [u8]],
    /// Its blocks in the tiles before.
    done: usize,
    /// Where its blocks of this tile are staged.
    range: Range<usize>,
}

/// The inverse of [`split`](super::split()), given a slice for each of the
/// [plan's planes](Plan::plane_shapes).
///
/// # Errors
/// If a length does not fit the plan, or the first plane does not.
pub fn join(plan: &Plan, planes: &[&[u8]], blocks: &mut [u8]) -> Result<(), Error> {
    let (blocks, []) = blocks.as_chunks_mut::<BLOCK_BYTES>() else { return Err(Error::Length) };
    let lengths = plan.plane_shapes().into_iter().map(|[count, size]| count.checked_mul(size));
    if blocks.len() != plan.blocks() || !lengths.eq(planes.iter().map(|plane| Some(plane.len()))) {
        return Err(Error::Length);
    }
    let (symbols, mut rest, mut sources) = (planes[0], &planes[1..], Vec::new());
    for group in &plan.groups {
        let planes;
        (planes, rest) = rest.split_at(group.record_sizes().len());
        sources.push(Source { group, mode: Mode::with(group.kind), planes, done: 0, range: 0..0 });
    }
    let repeat = plan.groups.iter().position(|it| it.kind == REPEAT).unwrap_or(MOST_GROUPS) as u8;
    if symbols.first() == Some(&repeat) {
        return Err(Error::Plan);
    }
    // The first place holds the last block of the tile before. A kernel overruns its group.
    let room = 1 + blocks.len().min(TILE);
    let (mut staged, mut columns) = (vec![[0; BLOCK_BYTES]; room + LANES], columns_for(room));
    let mut before = [0; CHANNELS];
    for (blocks, symbols) in blocks.chunks_mut(TILE).zip(symbols.chunks(TILE)) {
        let mut cursors = read_columns(&mut sources, symbols, &mut columns)?;
        add_neighbours(&sources, symbols, cursors, &mut before, &mut columns);
        for Source { mode, planes, done, range, .. } in &mut sources {
            match (*mode, planes.last()) {
                (Some(mode), Some(tails)) => {
                    let from = (&columns, &tails[*done * mode.tail_bytes()..]);
                    dispatch!(|simd| kernels::columns_to_blocks(
                        simd,
                        mode,
                        from,
                        range.clone(),
                        &mut staged
                    ));
                }
                (None, Some(whole)) => {
                    staged[range.clone()]
                        .copy_from_slice(&whole.as_chunks().0[*done..][..range.len()]);
                }
                (_, None) => {}
            }
            *done += range.len();
        }
        let mut from = 0;
        for (block, &symbol) in blocks.iter_mut().zip(symbols) {
            let cursor = &mut cursors[usize::from(symbol) % MOST_GROUPS];
            from = std::hint::select_unpredictable(symbol == repeat, from, *cursor);
            *cursor += 1;
            *block = staged[from];
        }
        staged[0] = staged[from];
    }
    Ok(())
}

/// Reads the differences of a tile's blocks, group by group, and returns where each group starts.
fn read_columns(
    sources: &mut [Source],
    symbols: &[u8],
    columns: &mut Columns,
) -> Result<[usize; MOST_GROUPS], Error> {
    let (mut starts, mut end) = ([0; MOST_GROUPS], 1);
    for (symbol, Source { group, mode, planes, done, range }) in sources.iter_mut().enumerate() {
        let count = dispatch!(|simd| count_equal(simd, symbols, symbol as u8));
        if *done + count > group.count as usize {
            return Err(Error::Plan);
        }
        (starts[symbol], *range, end) = (end, end..end + count, end + count);
        if let Some(mode) = *mode {
            let (layout, from) = ((mode, &group.distances[..]), (*planes, *done));
            dispatch!(|simd| kernels::planes_to_columns(
                simd,
                layout,
                from,
                range.clone(),
                columns
            ));
        }
    }
    (end == 1 + symbols.len()).then_some(starts).ok_or(Error::Plan)
}

/// Adds to the first endpoint of each block that of the block `before`.
fn add_neighbours(
    sources: &[Source],
    symbols: &[u8],
    mut cursors: [usize; MOST_GROUPS],
    before: &mut [u16; CHANNELS],
    [green, red, blue, ..]: &mut Columns,
) {
    let spare_bits: [_; MOST_GROUPS] =
        std::array::from_fn(|symbol| sources.get(symbol)?.mode.map(Mode::spare_bits));
    let (mut last, mut channels) = (*before, [&mut green[..], &mut red[..], &mut blue[..]]);
    for symbol in symbols.iter().map(|&symbol| usize::from(symbol) % MOST_GROUPS) {
        let Some(spare) = spare_bits[symbol] else { continue };
        let at = cursors[symbol];
        cursors[symbol] += 1;
        for (column, last) in channels.iter_mut().zip(&mut last) {
            column[at] = column[at].wrapping_add(*last >> spare);
            *last = column[at] << spare;
        }
    }
    *before = last;
}
