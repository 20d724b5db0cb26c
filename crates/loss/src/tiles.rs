//! The shape of chunks that a wavelet may code.

use crate::effort::Settings;
use floatpress_codec::MOST_CHANNELS;
use floatpress_container::Section;
use floatpress_plan::Family;

/// A wavelet gains little from more than so many values along an axis, and a stream must hold so
/// many slices at once.
const THICKNESS: u64 = 32;

/// Long axes are cut at multiples of this, so that the transform works on whole vectors.
const ROUND_LENGTH: u64 = 16;

/// The most bytes that a row of tiles spans, which is what a stream holds.
const LARGEST_BAND: u64 = 128 << 20;

/// Tiles with about as many values as these `slabs`, but thick along every axis. The planner leaves
/// an axis untransformed where that turns out not to be correlated.
pub fn thick_tiles(section: &Section, slabs: Vec<u64>, settings: Settings) -> Vec<u64> {
    let shape = &section.shape;
    let is_thick = |(&slab, &len): (&u64, &u64)| slab >= len.min(THICKNESS);
    let has_wavelets = settings.effort.wavelets.is_some() && settings.exact.family == Family::Any;
    if !has_wavelets || slabs.iter().zip(shape).all(is_thick) || shape.contains(&0) {
        return slabs;
    }
    let slice_bytes = |axis: usize| {
        shape[axis + 1..].iter().fold(section.element.size() as u64, |a, &b| a.saturating_mul(b))
    };
    let can_be_thick = |&axis: &usize| shape[axis] > 1 && slice_bytes(axis) <= LARGEST_BAND / 2;
    let Some(first) = (0..shape.len() - 1).find(can_be_thick) else { return slabs };
    let mut tile = vec![1; shape.len()];
    tile[first] = shape[first].min(THICKNESS).min(LARGEST_BAND / slice_bytes(first));
    if tile[first] <= slabs[first] && slabs[first] > 1 {
        return slabs;
    }
    // The longest of the other axes is cut again until a tile is small enough.
    let (most, mut cuts) = (slabs.iter().product::<u64>(), vec![1; shape.len()]);
    tile[first + 1..].copy_from_slice(&shape[first + 1..]);
    while tile.iter().product::<u64>() > most {
        let is_channels =
            |axis: usize| axis + 1 == shape.len() && shape[axis] <= MOST_CHANNELS as u64;
        let axes = (first + 1..shape.len()).filter(|&axis| tile[axis] > 1 && !is_channels(axis));
        let Some(axis) = axes.rev().max_by_key(|&axis| tile[axis]) else { return slabs };
        cuts[axis] += 1;
        tile[axis] = shape[axis].div_ceil(cuts[axis]);
        if tile[axis] > 4 * ROUND_LENGTH {
            tile[axis] = tile[axis].next_multiple_of(ROUND_LENGTH);
        }
    }
    tile
}
