//! Boxes of elements in C order: how they meet, and copies between them.
//!
//! A *band* is the smallest run of chunks that covers consecutive elements of a window: one chunk
//! where chunks are slabs, and a row of them where they are tiles.

use floatpress_container::{Region, Section};

/// The lengths of a chunk, which its limit keeps within `usize`.
pub fn lengths(shape: &[u64]) -> Vec<usize> {
    shape.iter().map(|&len| len as usize).collect()
}

/// The index after the last, on each axis.
pub fn ends(region: &Region) -> impl Iterator<Item = u64> {
    region.start.iter().zip(&region.shape).map(|(start, len)| start + len)
}

/// The elements that two boxes share.
pub fn overlap(a: &Region, b: &Region) -> Region {
    let start: Vec<u64> = a.start.iter().zip(&b.start).map(|(a, b)| *a.max(b)).collect();
    let ends = ends(a).zip(ends(b)).map(|(a, b)| a.min(b));
    Region {
        shape: ends.zip(&start).map(|(end, &start)| end.saturating_sub(start)).collect(),
        start,
    }
}

/// The number of elements of `region` that come before the one at `place`.
pub fn offset(region: &Region, place: &[u64]) -> u64 {
    let axes = region.start.iter().zip(&region.shape).zip(place);
    axes.fold(0, |offset, ((start, len), at)| offset * len + (at - start))
}

/// Copies the elements, of `size` bytes, that two boxes share.
pub fn copy_overlap(source: &[u8], from: &Region, target: &mut [u8], to: &Region, size: usize) {
    let shared = overlap(from, to);
    if shared.count() == 0 {
        return;
    }
    // Trailing axes that both boxes have whole join the run that is copied at once.
    let is_partial =
        |&axis: &usize| from.start[axis] != to.start[axis] || from.shape[axis] != to.shape[axis];
    let run_axis = (0..shared.shape.len()).rfind(is_partial).unwrap_or(0);
    let bytes = |region: &Region| region.shape[run_axis..].iter().product::<u64>() as usize * size;
    let row_axis = run_axis.saturating_sub(1);
    let rows = if run_axis == 0 { 1 } else { shared.shape[row_axis] as usize };
    let (mut place, end) = (shared.start.clone(), ends(&shared).collect::<Vec<_>>());
    loop {
        let source = &source[offset(from, &place) as usize * size..];
        let target = &mut target[offset(to, &place) as usize * size..];
        copy_rows(source, bytes(from), target, bytes(to), bytes(&shared), rows);
        if !advance(&mut place[..row_axis], &shared.start, &end) {
            return;
        }
    }
}

/// Copies the first `run` bytes of `rows` rows, which start a stride apart.
pub fn copy_rows(
    source: &[u8],
    source_stride: usize,
    target: &mut [u8],
    target_stride: usize,
    run: usize,
    rows: usize,
) {
    let rows = source.chunks(source_stride).zip(target.chunks_mut(target_stride)).take(rows);
    // With a constant length, each copy is one move and not a call.
    macro_rules! copy {
        ($run:expr) => {
            for (source, target) in rows {
                target[..$run].copy_from_slice(&source[..$run]);
            }
        };
    }
    match run {
        1 => copy!(1),
        2 => copy!(2),
        4 => copy!(4),
        8 => copy!(8),
        12 => copy!(12),
        _ => copy!(run),
    }
}

/// Moves to the next index of a box, in C order, unless this was the last.
pub fn advance(place: &mut [u64], start: &[u64], end: &[u64]) -> bool {
    for axis in (0..place.len()).rev() {
        place[axis] += 1;
        if place[axis] < end[axis] {
            return true;
        }
        place[axis] = start[axis];
    }
    false
}

/// The part of `window` that the band of `chunk` covers.
pub fn band(section: &Section, window: &Region, chunk: &Region) -> Region {
    let mut band = overlap(window, chunk);
    let is_thick = |(&chunk, &window): (&u64, &u64)| chunk.min(window) > 1;
    if let Some(thick) = section.chunk_shape.iter().zip(&window.shape).position(is_thick) {
        band.start[thick + 1..].copy_from_slice(&window.start[thick + 1..]);
        band.shape[thick + 1..].copy_from_slice(&window.shape[thick + 1..]);
    }
    band
}

/// Whether `chunk` is the first of its band.
pub fn opens(band: &Region, chunk: &Region) -> bool {
    chunk.start.iter().zip(&band.start).all(|(chunk, band)| chunk <= band)
}

/// Whether `chunk` is the last of its band.
pub fn closes(band: &Region, chunk: &Region) -> bool {
    ends(chunk).zip(ends(band)).all(|(chunk, band)| chunk >= band)
}

/// The numbers of the chunks that hold any of `window`, in order.
pub fn chunks_in(section: &Section, window: &Region) -> impl Iterator<Item = u64> + use<> {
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
