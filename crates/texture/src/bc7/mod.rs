//! BC7 blocks grouped by mode, and each group cut into one plane per field.
//!
//! The first plane has a byte for each block, which names its group: 0 is the largest. Blocks that
//! repeat the one before form a group with no planes. Any other group is one plane of whole blocks,
//! or else a plane of folded residuals for each field up to the indices, and one of the indices.
//!
//! ```
//! use floatpress_texture::bc7::{Step, join, split};
//!
//! let (blocks, mut bytes, mut back) = ([0x40; 48], Vec::new(), [0; 48]);
//! let plan = split(&blocks, Step::Subtract, &mut bytes)?;
//! assert_eq!(plan.plane_shapes(), [[3, 1], [1, 16]]);
//! join(&plan, &[&bytes[..3], &bytes[3..]], &mut back)?;
//! assert_eq!(back, blocks);
//! # Ok::<(), floatpress_texture::Error>(())
//! ```

mod choose;
mod kernels;
pub(crate) mod modes;
mod plan;

pub use choose::Step;
pub use plan::Plan;

use crate::Error;
use crate::lanes::{BLOCK_BYTES, Block, count_equal};
use floatpress_simd::{VECTOR_BYTES, dispatch};
use kernels::Columns;
use plan::{Group, KINDS, REPEAT};
use std::cmp::Reverse;

/// The blocks that are rebuilt, and then put in order while they are still in cache.
const TILE: usize = 2048;

/// Replaces the content of `planes` by the planes of `blocks`, end to end. Any bytes will do.
///
/// # Errors
/// If they are not whole blocks, or 2^32 blocks or more.
pub fn split(blocks: &[u8], last_step: Step, planes: &mut Vec<u8>) -> Result<Plan, Error> {
    let (blocks, []) = blocks.as_chunks::<BLOCK_BYTES>() else { return Err(Error::Length) };
    u32::try_from(blocks.len()).map_err(|_| Error::Length)?;
    let mut members: [Vec<Block>; KINDS] = Default::default();
    planes.clear();
    for (at, block) in blocks.iter().enumerate() {
        let is_repeat = at > 0 && *block == blocks[at - 1];
        let kind = if is_repeat { REPEAT } else { modes::mode_of(block[0]) as u8 };
        planes.push(kind);
        members[usize::from(kind)].push(*block);
    }
    let mut kinds: Vec<_> = (0..).zip(&members).filter(|(_, own)| !own.is_empty()).collect();
    kinds.sort_by_key(|(_, own)| Reverse(own.len()));
    let mut symbols = [0; KINDS];
    (0..).zip(&kinds).for_each(|(symbol, &(kind, _))| symbols[usize::from(kind)] = symbol);
    planes.iter_mut().for_each(|kind| *kind = symbols[usize::from(*kind)]);
    let groups = kinds.into_iter().map(|(kind, own)| {
        let predictors = choose::append_group(kind, own, last_step, planes);
        Group { kind, count: own.len() as u32, predictors }
    });
    Ok(Plan { groups: groups.collect() })
}

/// The inverse of [`split`], given a slice for each of the [plan's planes](Plan::plane_shapes).
///
/// # Errors
/// If a length does not fit the plan, or the first plane does not.
pub fn join(plan: &Plan, planes: &[&[u8]], blocks: &mut [u8]) -> Result<(), Error> {
    let (blocks, []) = blocks.as_chunks_mut::<BLOCK_BYTES>() else { return Err(Error::Length) };
    let lengths = plan.plane_shapes().into_iter().map(|[count, size]| count.checked_mul(size));
    if blocks.len() != plan.blocks() || !lengths.eq(planes.iter().map(|plane| Some(plane.len()))) {
        return Err(Error::Length);
    }
    let (symbols, mut rest) = (planes[0], &planes[1..]);
    let mut sources = Vec::new();
    for group in &plan.groups {
        let own;
        (own, rest) = rest.split_at(group.record_sizes().count());
        let is_separated = !group.predictors.is_empty();
        sources.push((own, is_separated.then(|| Columns::new(group.kind, &group.predictors)), 0));
    }
    let repeat = plan.groups.iter().position(|group| group.kind == REPEAT).unwrap_or(KINDS) as u8;
    if symbols.first() == Some(&repeat) {
        return Err(Error::Plan);
    }
    // The first place holds the last block of the tile before. A kernel overruns its group.
    let mut staged = vec![[0; BLOCK_BYTES]; 1 + blocks.len().min(TILE) + VECTOR_BYTES];
    for (blocks, symbols) in blocks.chunks_mut(TILE).zip(symbols.chunks(TILE)) {
        let (mut cursors, mut end, mut known) = ([0; 16], 1, 0);
        for (symbol, (planes, columns, done)) in sources.iter_mut().enumerate() {
            let count = dispatch!(|simd| count_equal(simd, symbols, symbol as u8));
            let range = *done..*done + count;
            if range.end > plan.groups[symbol].count as usize {
                return Err(Error::Plan);
            }
            (cursors[symbol], *done, known) = (end, range.end, known + count);
            match (columns, &planes[..]) {
                (_, []) => continue,
                (None, _) => {
                    staged[end..end + count].copy_from_slice(&planes[0].as_chunks().0[range])
                }
                (Some(columns), _) => columns.join(planes, range, &mut staged[end..]),
            }
            end += count;
        }
        if known != symbols.len() {
            return Err(Error::Plan);
        }
        let mut from = 0;
        for (block, &symbol) in blocks.iter_mut().zip(symbols) {
            let cursor = &mut cursors[usize::from(symbol % 16)];
            from = std::hint::select_unpredictable(symbol == repeat, from, *cursor);
            *cursor += 1;
            *block = staged[from];
        }
        staged[0] = staged[from];
    }
    Ok(())
}
