//! Cuts arrays as Zarr and HDF5 do.

use crate::input::Input;

/// The sizes of chunk that suites measure.
pub const SIZES: [(&str, usize); 4] =
    [("whole", usize::MAX), ("256K", 256 << 10), ("32K", 32 << 10), ("4K", 4 << 10)];

/// The most tiles that are taken from an array.
const TILES: usize = 6;

/// A last axis of up to this length holds channels, and is not cut.
const MOST_CHANNELS: usize = 16;

/// Tiles from across the array, whose shape comes from halving its longest axis until they fit.
pub fn tiles(array: &Input, most_bytes: usize) -> Vec<Input> {
    let (size, mut shape) = (array.element.size(), array.shape.clone());
    let cut_axes = shape.len() - usize::from(matches!(shape[..], [_, .., ..=MOST_CHANNELS]));
    while shape.iter().product::<usize>() * size > most_bytes
        && let Some(longest) = shape[..cut_axes].iter_mut().rev().max_by_key(|len| **len)
    {
        *longest = longest.div_ceil(2);
    }
    let grid: Vec<usize> =
        array.shape.iter().zip(&shape).map(|(len, tile)| len.div_ceil(*tile.max(&1))).collect();
    let count: usize = grid.iter().product();
    let tile = |mut number: usize| {
        let mut ranges = vec![0..0; grid.len()];
        for axis in (0..grid.len()).rev() {
            let start = number % grid[axis] * shape[axis];
            (ranges[axis], number) =
                (start..array.shape[axis].min(start + shape[axis]), number / grid[axis]);
        }
        let mut data = Vec::new();
        append_box(&array.data, &array.shape, &ranges, &mut data);
        Input::array(
            &array.file,
            array.element,
            &ranges.iter().map(ExactSizeIterator::len).collect::<Vec<_>>(),
            data,
        )
    };
    (0..count).step_by((count / TILES).max(1)).take(TILES).map(tile).collect()
}

fn append_box(data: &[u8], shape: &[usize], ranges: &[std::ops::Range<usize>], out: &mut Vec<u8>) {
    let Some((range, inner)) = ranges.split_first() else { return out.extend_from_slice(data) };
    for part in data.chunks(data.len() / shape[0]).take(range.end).skip(range.start) {
        append_box(part, &shape[1..], inner, out);
    }
}

#[test]
fn tiles_halve_the_longest_axis_and_keep_channels() {
    let array = Input::array("", floatpress::ElementType::U8, &[5, 2], (0..10).collect());
    let tiles: Vec<_> = tiles(&array, 4).into_iter().map(|tile| (tile.shape, tile.data)).collect();
    assert_eq!(
        tiles,
        [(vec![2, 2], vec![0, 1, 2, 3]), (vec![2, 2], vec![4, 5, 6, 7]), (vec![1, 2], vec![8, 9])]
    );
}
