//! Blocks to planes.

use super::kernels::{self, Columns, LANES, columns_for};
use super::modes::{CHANNELS, Mode, marker_of};
use super::plan::{Group, Plan, REPEAT, WHOLE};
use crate::Error;
use crate::lanes::{BLOCK_BYTES, Block};
use floatpress_simd::{Vector, dispatch};
use std::cmp::Reverse;

/// The sources of a column are compared on about so many vectors of it.
const SAMPLE: usize = 32;

/// The blocks of one group.
struct Members {
    kind: u8,
    blocks: Vec<Block>,
    columns: Option<(&'static Mode, Columns)>,
}

/// Replaces the content of `planes` by the planes of `blocks`, end to end. Any bytes will do.
///
/// # Errors
/// If they are not whole blocks, or 2^32 blocks or more.
pub fn split(blocks: &[u8], planes: &mut Vec<u8>) -> Result<Plan, Error> {
    let (blocks, []) = blocks.as_chunks::<BLOCK_BYTES>() else { return Err(Error::Length) };
    u32::try_from(blocks.len()).map_err(|_| Error::Length)?;
    let mut groups = sort(blocks, planes);
    subtract_neighbours(planes, &mut groups);
    Ok(Plan { groups: groups.iter().map(|members| members.append(planes)).collect() })
}

/// The groups, largest first. `symbols` becomes the number of each block's.
fn sort(blocks: &[Block], symbols: &mut Vec<u8>) -> Vec<Members> {
    let kinds: [u8; 32] =
        std::array::from_fn(|bits| Mode::with(marker_of(bits as u8)).map_or(WHOLE, |it| it.marker));
    let mut groups = Vec::from_iter((0..=REPEAT).map(|kind| Members {
        kind,
        blocks: Vec::new(),
        columns: None,
    }));
    symbols.clear();
    for (at, block) in blocks.iter().enumerate() {
        let is_repeat = at > 0 && *block == blocks[at - 1];
        let kind = if is_repeat { REPEAT } else { kinds[usize::from(block[0]) % kinds.len()] };
        symbols.push(kind);
        groups[usize::from(kind)].blocks.push(*block);
    }
    groups.retain(|members| !members.blocks.is_empty());
    groups.sort_by_key(|members| Reverse(members.blocks.len()));
    let mut numbers = [0; REPEAT as usize + 1];
    for (number, Members { kind, blocks, columns }) in (0..).zip(&mut groups) {
        numbers[usize::from(*kind)] = number;
        *columns = Mode::with(*kind).map(|mode| {
            let mut columns = columns_for(blocks.len());
            dispatch!(|simd| kernels::blocks_to_columns(simd, mode, blocks, &mut columns));
            (mode, columns)
        });
    }
    symbols.iter_mut().for_each(|kind| *kind = numbers[usize::from(*kind)]);
    groups
}

/// Takes from the first endpoint of each block that of the block before, whatever its mode.
fn subtract_neighbours(symbols: &[u8], groups: &mut [Members]) {
    let (mut before, mut cursors) = ([0u16; CHANNELS], vec![0; groups.len()]);
    for symbol in symbols.iter().map(|&symbol| usize::from(symbol)) {
        let Some((mode, columns)) = &mut groups[symbol].columns else { continue };
        let (at, spare) = (cursors[symbol], mode.spare_bits());
        cursors[symbol] += 1;
        for (column, before) in columns.iter_mut().zip(&mut before) {
            let difference = column[at].wrapping_sub(*before >> spare) << spare;
            (*before, column[at]) = (column[at] << spare, (difference as i16 >> spare) as u16);
        }
    }
}

impl Members {
    /// Appends its planes.
    fn append(&self, planes: &mut Vec<u8>) -> Group {
        let (count, mut distances) = (self.blocks.len(), Vec::new());
        if let Some((mode, columns)) = &self.columns {
            for (at, &bits) in mode.widths.iter().enumerate() {
                let source = |distance: usize| columns[..at].get(at - distance).map(Vec::as_slice);
                let cost =
                    |&distance: &usize| cost(&columns[at][..], source(distance), bits, count);
                let distance = (0..=at).min_by_key(cost).unwrap_or(0);
                append_column(&columns[at], source(distance), bits, count, planes);
                distances.push(distance as u8);
            }
            let index_mask = u128::MAX << mode.header_bits;
            for &block in &self.blocks {
                let indices = (u128::from_le_bytes(block) & index_mask).to_le_bytes();
                planes.extend_from_slice(&indices[BLOCK_BYTES - mode.tail_bytes()..]);
            }
        } else if self.kind == WHOLE {
            planes.extend_from_slice(self.blocks.as_flattened());
        }
        Group { kind: self.kind, count: count as u32, distances }
    }
}

/// What a sample of the residuals of a column of `count` values costs, in half bits.
fn cost(own: &[u16], source: Option<&[u16]>, bits: u32, count: usize) -> u32 {
    let mut total = 0;
    // An odd step does not fall in with the rows of a texture.
    dispatch!(|simd| for first in (0..count).step_by(LANES * ((count / LANES / SAMPLE) | 1)) {
        let folded = kernels::residuals(simd, &own[first..], source.map(|it| &it[first..]), bits);
        let folded = &folded.to_array::<[u16; LANES]>()[..LANES.min(count - first)];
        total += folded.iter().map(|&it| (u64::from(it) + 2).pow(2).ilog2()).sum::<u32>();
    });
    total
}

/// Appends the low bytes of a column's residuals and, if they have any, the high ones.
fn append_column(
    own: &[u16],
    source: Option<&[u16]>,
    bits: u32,
    count: usize,
    planes: &mut Vec<u8>,
) {
    for byte in 0..bits.div_ceil(8) as usize {
        let start = planes.len();
        planes.resize(start + count + LANES, 0);
        dispatch!(|simd| for first in (0..count).step_by(LANES) {
            let folded =
                kernels::residuals(simd, &own[first..], source.map(|it| &it[first..]), bits);
            folded.unzip::<u8>(folded)[byte].store_low(&mut planes[start + first..]);
        });
        planes.truncate(start + count);
    }
}
