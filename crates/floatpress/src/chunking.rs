//! Cuts sections into chunks, and moves elements between chunks and their source's form.

use crate::{Codec, Error, Level, Options, Region, Result, Section};

const SLAB_BYTES: u64 = 4 << 20;
const BWT_BLOCK_BYTES: u64 = 16 << 20;

/// Each thread gets about this many bytes before the threads meet again.
pub(crate) const BATCH_BYTES: u64 = 3 * SLAB_BYTES;

pub(crate) fn lengths(shape: &[u64]) -> Vec<usize> {
    shape.iter().map(|&len| len as usize).collect()
}

/// A vector of zeros, or an error if there is no room for it.
pub(crate) fn zeroed<T: bytemuck::Zeroable>(len: u64) -> Result<Vec<T>> {
    let vector = usize::try_from(len).ok().and_then(|len| bytemuck::try_zeroed_vec(len).ok());
    vector.ok_or_else(|| Error::Limit(format!("there is not enough memory for {len} values")))
}

/// The first `len` bytes of `buffer`, which is replaced if it is shorter.
pub(crate) fn room(buffer: &mut Vec<u8>, len: u64) -> Result<&mut [u8]> {
    if (buffer.len() as u64) < len {
        *buffer = Vec::new();
        *buffer = zeroed(len)?;
    }
    Ok(&mut buffer[..len as usize])
}

/// Sets the chunk shape of a section.
pub(crate) fn cut(section: &mut Section, options: &Options) -> Result<()> {
    let whole = if section.open {
        vec![u64::MAX]
    } else {
        section.shape.iter().map(|&len| len.max(1)).collect()
    };
    section.chunk_shape = whole.clone();
    if section.plain_bytes {
        let large = options.level == Level::Max || options.codec == Codec::Bwt;
        section.chunk_shape[0] = options
            .block_size
            .unwrap_or(if large { BWT_BLOCK_BYTES } else { SLAB_BYTES })
            .min(whole[0]);
    } else if let Some(tile) = &options.chunk_shape {
        section.chunk_shape.iter_mut().zip(tile).for_each(|(len, &tile)| *len = tile.min(*len));
    } else {
        let mut room = SLAB_BYTES / section.element.size() as u64;
        for len in section.chunk_shape.iter_mut().rev() {
            // Slabs of even size, so that the last one is not tiny.
            *len = if section.open { room } else { len.div_ceil(len.div_ceil(room)) };
            room = (room / *len).max(1);
        }
    }
    Ok(section.validate()?)
}

/// The chunks that together cover consecutive bytes of the source: one for slabs, a band for tiles.
pub(crate) fn chunks_per_band(section: &Section) -> u64 {
    let first_cut =
        section.chunk_shape.iter().position(|&len| len > 1).unwrap_or(section.shape.len());
    section.grid().into_iter().skip(first_cut + 1).fold(1, u64::saturating_mul).max(1)
}

/// The box around consecutive chunks of one band.
pub(crate) fn band(chunks: &[Region]) -> Region {
    let (first, last) = (&chunks[0], &chunks[chunks.len() - 1]);
    let shape =
        (0..first.shape.len()).map(|axis| last.start[axis] + last.shape[axis] - first.start[axis]);
    Region { start: first.start.clone(), shape: shape.collect() }
}

/// Copies the elements, of `size` bytes, that two boxes share.
pub(crate) fn copy_overlap(
    source: &[u8],
    from: &Region,
    target: &mut [u8],
    to: &Region,
    size: usize,
) {
    let axes = from.shape.len();
    let start: Vec<u64> = (0..axes).map(|axis| from.start[axis].max(to.start[axis])).collect();
    let end: Vec<u64> = (0..axes)
        .map(|axis| (from.start[axis] + from.shape[axis]).min(to.start[axis] + to.shape[axis]))
        .collect();
    if start.iter().zip(&end).any(|(start, end)| start >= end) {
        return;
    }
    // Trailing axes that both boxes have whole join the run that is copied at once.
    let whole =
        |&axis: &usize| from.start[axis] == to.start[axis] && from.shape[axis] == to.shape[axis];
    let outer = (1..axes).rev().find(|axis| !whole(axis)).unwrap_or(0);
    let run =
        (outer..axes).map(|axis| (end[axis] - start[axis]) as usize).product::<usize>() * size;
    let offset = |region: &Region, place: &[u64]| {
        (0..axes)
            .fold(0, |offset, axis| offset * region.shape[axis] + place[axis] - region.start[axis])
            as usize
            * size
    };
    let mut place = start.clone();
    loop {
        target[offset(to, &place)..][..run].copy_from_slice(&source[offset(from, &place)..][..run]);
        if !advance(&mut place[..outer], &start, &end) {
            return;
        }
    }
}

/// Moves to the next index of a box, in C order, unless this was the last.
pub(crate) fn advance(place: &mut [u64], start: &[u64], end: &[u64]) -> bool {
    for axis in (0..place.len()).rev() {
        place[axis] += 1;
        if place[axis] < end[axis] {
            return true;
        }
        place[axis] = start[axis];
    }
    false
}

/// Whether the source holds the elements in another form than chunks do.
pub(crate) fn needs_conversion(section: &Section) -> bool {
    section.big_endian || section.packed_24
}

/// Fills `elements`, little-endian at their full width, from the source's form.
pub(crate) fn from_source(section: &Section, source: &[u8], elements: &mut [u8]) {
    let size = section.source_size();
    for (source, element) in
        source.chunks_exact(size).zip(elements.chunks_exact_mut(section.element.size()))
    {
        element[..size].copy_from_slice(source);
        if section.big_endian {
            element[..size].reverse();
        }
        if section.packed_24 {
            element[3] =
                if section.element.is_signed_integer() && element[2] >= 0x80 { 0xFF } else { 0 };
        }
    }
}

/// The inverse of [`from_source`].
pub(crate) fn to_source(section: &Section, elements: &[u8], source: &mut [u8]) {
    let size = section.source_size();
    for (source, element) in
        source.chunks_exact_mut(size).zip(elements.chunks_exact(section.element.size()))
    {
        source.copy_from_slice(&element[..size]);
        if section.big_endian {
            source.reverse();
        }
    }
}
