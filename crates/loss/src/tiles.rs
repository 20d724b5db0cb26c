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

/// The most values of a tile that is made larger than a slab, to keep its planes whole.
const LARGEST_TILE: u64 = 1 << 23;
/// With fewer whole planes than this, a smooth volume takes more bytes than in tiles with seams.
const FEWEST_PLANES: u64 = 24;

/// Tiles that are thick along every axis, in place of these `slabs`. The planner leaves an axis
/// untransformed where that turns out not to be correlated.
///
/// Errors on the two sides of a cut are unrelated, which shows in a gradient. So the planes of the
/// last two axes stay whole where enough of them fit.
pub fn thick_tiles(section: &Section, slabs: Vec<u64>, settings: Settings) -> Vec<u64> {
    let shape = &section.shape;
    let has_wavelets = settings.effort.wavelets.is_some() && settings.exact.family == Family::Any;
    if !has_wavelets || slabs == *shape || shape.contains(&0) {
        return slabs;
    }
    let has_channels =
        section.item_axis || shape.last().is_some_and(|&len| len <= MOST_CHANNELS as u64);
    let spatial = shape.len() - usize::from(has_channels);
    let Some(rows) = spatial.checked_sub(2) else { return slabs };
    let count = |lengths: &[u64]| lengths.iter().fold(1u64, |a, &b| a.saturating_mul(b));
    let planes = LARGEST_TILE / count(&shape[rows..]);
    let is_thick = slabs.iter().zip(shape).all(|(&slab, &len)| slab >= len.min(THICKNESS));
    if is_thick && slabs[rows..] == shape[rows..] {
        slabs
    } else if planes >= count(&shape[..rows]).min(FEWEST_PLANES) {
        of_planes(shape, rows, planes)
    } else if is_thick {
        slabs
    } else {
        with_seams(section, spatial, &slabs).unwrap_or(slabs)
    }
}

/// Thick slabs of at most so many `planes`, which start at the axis of `rows`.
fn of_planes(shape: &[u64], rows: usize, mut planes: u64) -> Vec<u64> {
    let mut tile = shape.to_vec();
    for axis in (0..rows).rev() {
        let is_cut = shape[axis] > planes || count(&shape[..axis]) == 1;
        tile[axis] = shape[axis].min(if is_cut { planes.min(THICKNESS) } else { planes });
        planes = if is_cut { 1 } else { planes / tile[axis] };
    }
    tile
}

/// Thick tiles with about as many values as these `slabs`. Only `spatial` axes are cut.
fn with_seams(section: &Section, spatial: usize, slabs: &[u64]) -> Option<Vec<u64>> {
    let shape = &section.shape;
    let slice_bytes =
        |axis: usize| count(&shape[axis + 1..]).saturating_mul(section.element.size() as u64);
    let can_be_thick = |&axis: &usize| shape[axis] > 1 && slice_bytes(axis) <= LARGEST_BAND / 2;
    let first = (0..shape.len() - 1).find(can_be_thick)?;
    let mut tile = shape.clone();
    tile[..first].fill(1);
    tile[first] = shape[first].min(THICKNESS).min(LARGEST_BAND / slice_bytes(first));
    if tile[first] <= slabs[first] && slabs[first] > 1 {
        return None;
    }
    // The longest of the other axes is cut again until a tile is small enough.
    let mut cuts = vec![1; shape.len()];
    while count(&tile) > count(slabs) {
        let axes = (first + 1..spatial).filter(|&axis| tile[axis] > 1);
        let axis = axes.rev().max_by_key(|&axis| tile[axis])?;
        cuts[axis] += 1;
        tile[axis] = shape[axis].div_ceil(cuts[axis]);
        if tile[axis] > 4 * ROUND_LENGTH {
            tile[axis] = tile[axis].next_multiple_of(ROUND_LENGTH);
        }
    }
    Some(tile)
}

fn count(lengths: &[u64]) -> u64 {
    lengths.iter().copied().fold(1, u64::saturating_mul)
}

#[test]
fn planes_stay_whole_where_enough_of_them_fit() {
    let exact = floatpress_plan::Settings::new(&floatpress_plan::Effort::DEFAULT);
    let settings = Settings { effort: &crate::Effort::DEFAULT, exact };
    let cases: [[&[u64]; 3]; 7] = [
        [&[96, 512, 512], &[4, 512, 512], &[32, 512, 512]],
        [&[1, 96, 256, 256, 3], &[1, 5, 256, 256, 3], &[1, 32, 256, 256, 3]],
        [&[365, 30, 192, 288], &[1, 15, 192, 288], &[5, 30, 192, 288]],
        [&[2048, 2048], &[512, 2048], &[2048, 2048]],
        [&[9000, 64, 64], &[250, 64, 64], &[250, 64, 64]],
        [&[8192, 8192], &[128, 8192], &[128, 8192]],
        [&[99, 1024, 1024], &[1, 1024, 1024], &[32, 176, 176]],
    ];
    for [shape, slabs, expected] in cases {
        let section = Section::array("", floatpress_container::ElementType::F32, shape, slabs);
        assert_eq!(thick_tiles(&section, slabs.into(), settings), expected);
    }
}
