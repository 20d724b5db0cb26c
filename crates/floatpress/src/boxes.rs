//! Which chunks a box of elements meets.
//!
//! A *band* is the smallest run of chunks that covers consecutive elements of a window: one chunk
//! where chunks are slabs, and a row of them where they are tiles.

use crate::{Region, Section};
use floatpress_codec::boxes::{advance, ends, overlap};
pub(crate) use floatpress_codec::boxes::{copy_overlap, copy_rows, lengths, offset};

/// The part of `window` that the band of `chunk` covers.
pub(crate) fn band(section: &Section, window: &Region, chunk: &Region) -> Region {
    let mut band = overlap(window, chunk);
    let is_thick = |(&chunk, &window): (&u64, &u64)| chunk.min(window) > 1;
    if let Some(thick) = section.chunk_shape.iter().zip(&window.shape).position(is_thick) {
        band.start[thick + 1..].copy_from_slice(&window.start[thick + 1..]);
        band.shape[thick + 1..].copy_from_slice(&window.shape[thick + 1..]);
    }
    band
}

/// Whether `chunk` is the first of its band.
pub(crate) fn opens(band: &Region, chunk: &Region) -> bool {
    chunk.start.iter().zip(&band.start).all(|(chunk, band)| chunk <= band)
}

/// Whether `chunk` is the last of its band.
pub(crate) fn closes(band: &Region, chunk: &Region) -> bool {
    ends(chunk).zip(ends(band)).all(|(chunk, band)| chunk >= band)
}

/// The numbers of the chunks that hold any of `window`, in order.
pub(crate) fn chunks_in(section: &Section, window: &Region) -> impl Iterator<Item = u64> + use<> {
    let (grid, chunk_shape) = (Region::whole(&section.grid()), &section.chunk_shape);
    let first: Vec<u64> = window.start.iter().zip(chunk_shape).map(|(at, len)| at / len).collect();
    let end: Vec<u64> =
        ends(window).zip(chunk_shape).map(|(end, &len)| end.div_ceil(len)).collect();
    let (mut place, mut more) = (first.clone(), window.count() > 0);
    std::iter::from_fn(move || {
        let number = more.then(|| offset(&grid, &place))?;
        more = advance(&mut place, &first, &end);
        Some(number)
    })
}
