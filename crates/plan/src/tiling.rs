//! The shapes of chunks.

use crate::kinds::Kinds;
use crate::settings::Settings;
use floatpress_codec::MOST_CHANNELS;
use floatpress_container::{Band, MAX_CHUNK_BYTES, Section};
use std::sync::Arc;

/// Enough for tables to pay, and few enough for threads to share an array.
const SLAB_BYTES: u64 = 4 << 20;
/// A band of an interleaved group is held in memory, to write it and to read it. This lets 16
/// large members have whole slabs, so that each row is predicted from the one before.
const BAND_BYTES: u64 = 16 * SLAB_BYTES;
/// A longer first axis is more likely time or depth, whose slices are read one by one.
const MOST_COLOURS: u64 = 4;

/// The caller's chunk shape, in the stored order of axes and within the array.
pub fn tiles(section: &Section, tile: &[u64]) -> Vec<u64> {
    let mut tile = tile.to_vec();
    tile.truncate(section.shape.len().saturating_sub(section.item_axis.into()));
    tile.resize(section.shape.len(), u64::MAX);
    let stored = section.source_axes(&tile).into_iter().zip(&section.shape);
    stored.map(|(tile, &len)| tile.min(len).max(1)).collect()
}

/// Slabs of the leading axes.
pub fn slabs(section: &Section, keep_last_axis: bool) -> Vec<u64> {
    let mut shape: Vec<u64> = section.shape.iter().map(|&len| len.max(1)).collect();
    shrink(&mut shape, SLAB_BYTES / section.element.size() as u64, keep_last_axis);
    shape
}

/// Tiles in place of `slabs` that would part the channels of an image or a signal, where those come
/// first and the planner can put them last. The whole array is then one band.
pub fn with_channels(section: &Section, slabs: Vec<u64>, settings: &Settings) -> Vec<u64> {
    let (&[channels @ 2..=MOST_COLOURS, last] | &[channels @ 2..=MOST_COLOURS, _, last]) =
        &section.shape[..]
    else {
        return slabs;
    };
    let tries = settings.effort.tries(SLAB_BYTES as usize);
    let is_moved = settings.is_free() && tries.for_numbers.has(Kinds::VIEWS) && !section.item_axis;
    if !is_moved
        || slabs[0] == channels
        || last <= MOST_CHANNELS as u64
        || !(1..=BAND_BYTES).contains(&section.source_bytes())
    {
        return slabs;
    }
    let mut shape = section.shape.clone();
    shrink(&mut shape[1..], SLAB_BYTES / section.element.size() as u64 / channels, false);
    shape
}

/// Cuts the leading axes until `room` elements hold them, evenly so that the last slab is not tiny.
fn shrink(shape: &mut [u64], mut room: u64, keep_last_axis: bool) {
    for (from_last, len) in shape.iter_mut().rev().enumerate() {
        if from_last > 0 || !keep_last_axis {
            *len = len.div_ceil(len.div_ceil(room));
        }
        room = (room / *len).max(1);
    }
}

/// Changes the chunk shapes that the members of a group would have alone, so that their bands
/// cover the same rows of tiles. Says whether those bands are small enough to be stored.
/// `tile` is the caller's chunk shape.
pub fn align(mut members: Vec<&mut Section>, tile: Option<&[u64]>) -> bool {
    let rows = |member: &Section| member.interleave.map_or(1, |interleave| interleave.rows);
    let turn_bytes = |member: &&mut Section| member.source_bytes() / member.shape[0] * rows(member);
    let turns = members[0].shape[0].div_ceil(rows(members[0]));
    let fitting = (BAND_BYTES / members.iter().map(turn_bytes).sum::<u64>()).max(1);
    let wanted = members.iter().map(|member| member.chunk_shape[0].div_ceil(rows(member))).min();
    let turns_in_band = wanted.unwrap_or(1).min(turns.div_ceil(turns.div_ceil(fitting)));
    for member in &mut members {
        let band_rows = (turns_in_band * rows(member)).min(member.shape[0]);
        let has_tiles = tile.is_some_and(|it| it.len() <= member.shape.len());
        if band_rows > member.chunk_shape[0] && !has_tiles {
            let room = (SLAB_BYTES / member.element.size() as u64 / band_rows).max(1);
            let keep_last_axis = member.item_axis || member.interleave.is_some_and(|it| it.planar);
            shrink(&mut member.chunk_shape[1..], room, keep_last_axis);
        }
        member.chunk_shape[0] = band_rows;
    }
    let band = Band::first(members.iter().map(|member| Arc::new(Section::clone(member))));
    band.is_in_order() || band.bytes() <= MAX_CHUNK_BYTES
}
