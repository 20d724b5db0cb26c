//! Follows the table from the end of each segment back to its start.

use super::table::{index_of, prefetch, read};
use super::threads::share;

pub(super) const MAX_STREAMS: usize = 64;

/// Bytes that a stream gathers before they go to the block. Written one by one, segments that
/// lie a power of two apart would evict each other from cache.
const TILE: usize = 192;

pub(super) struct Plan<'a> {
    pub keys: &'a [u32],
    pub streams: usize,
    pub threads: usize,
}

impl Plan<'_> {
    pub fn run<const INDEX: usize, const STEP: usize>(&self, table: &[u8], block: &mut [u8]) {
        let segment = block.len().div_ceil(self.keys.len());
        let groups = block.chunks_mut(segment * self.streams).enumerate();
        share(groups, self.threads, |(number, group)| {
            // A segment ends where the next starts, and the last in row 0.
            let ends = self.keys[number * self.streams + 1..].iter().chain(&[0]);
            let cursors = ends.map(|&row| index_of(row, self.keys[0]));
            let (segments, mut cursors): (Vec<_>, Vec<_>) =
                group.chunks_mut(segment).zip(cursors).unzip();
            walk::<INDEX, STEP>(table, &mut cursors, segments);
        });
    }
}

/// The first segment is the longest. The others' cursors run on, and their excess is dropped.
fn walk<const INDEX: usize, const STEP: usize>(
    table: &[u8],
    cursors: &mut [u32],
    mut segments: Vec<&mut [u8]>,
) {
    let mut tiles = vec![[0; TILE]; cursors.len()];
    while !segments[0].is_empty() {
        for step in (TILE.saturating_sub(segments[0].len()) / STEP..TILE / STEP).rev() {
            for (cursor, tile) in cursors.iter_mut().zip(&mut tiles) {
                let (next, text) = read::<INDEX, STEP>(table, *cursor);
                prefetch(table, next as usize * (INDEX + STEP));
                if INDEX + STEP > 4 {
                    prefetch(table, next as usize * (INDEX + STEP) + 7);
                }
                *cursor = next;
                tile[step * STEP..][..STEP].copy_from_slice(&text.to_le_bytes()[..STEP]);
            }
        }
        for (segment, tile) in segments.iter_mut().zip(&tiles) {
            let left = segment.len().saturating_sub(TILE);
            let (rest, end) = std::mem::take(segment).split_at_mut(left);
            end.copy_from_slice(&tile[TILE - end.len()..]);
            *segment = rest;
        }
    }
}
