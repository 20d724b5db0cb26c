//! Small parts of a chunk, from which choices are made for all of it.

use crate::kept::Kept;
use floatpress_codec::lossy::doubles::TILE;
use floatpress_codec::{Chunk, Result, boxes};
use floatpress_container::Region;
use floatpress_plan::sampling::{SampleSize, scattered};
use floatpress_simd::{Simd, VECTOR_BYTES, Vector, dispatch};

/// The boxes of a mosaic. More would see more of the chunk, and have more seams.
const BOXES: usize = 8;
/// A smaller mosaic would tell more about headers and tables than about values.
const MOSAIC: SampleSize = SampleSize { one_in: 32, least: 1 << 14, most: 1 << 16 };

/// A chunk repeats itself if this share of its anchors are copies of so many earlier bytes.
const LEAST_COPIES: f64 = 0.25;
const COPY_BYTES: usize = 32;

/// At most a tile of elements, [`scattered`] over the chunk.
pub(crate) fn elements(chunk: Chunk) -> Vec<u8> {
    fn sized<const SIZE: usize>(data: &[u8]) -> Vec<u8> {
        let elements = data.as_chunks::<SIZE>().0;
        Vec::from_iter(scattered(elements.len(), TILE).map(|at| elements[at])).into_flattened()
    }
    match chunk.spec.element.size() {
        1 => sized::<1>(chunk.data),
        2 => sized::<2>(chunk.data),
        4 => sized::<4>(chunk.data),
        _ => sized::<8>(chunk.data),
    }
}

/// The valid ones among those.
pub(crate) fn values(chunk: Chunk, kept: &Kept) -> Vec<f64> {
    let bytes = elements(chunk);
    let mut values = vec![0.0; bytes.len() / chunk.spec.element.size()];
    kept.load(Chunk { data: &bytes, ..chunk }, 0, &mut values);
    values.retain(|value| !value.is_nan());
    values
}

/// Boxes from all over a chunk, one after another along its first axis. Unlike scattered values,
/// they show what prediction gains.
pub(crate) struct Mosaic {
    data: Vec<u8>,
    shape: Vec<usize>,
}

impl Mosaic {
    /// None if the chunk is about as quick to code whole, or has repeats that boxes would miss.
    pub fn of(chunk: Chunk) -> Option<Self> {
        let (shape, count, size) =
            (chunk.spec.shape, chunk.spec.count(), chunk.spec.element.size());
        if count < 2 * MOSAIC.least || repeats_itself(chunk) {
            return None;
        }
        let (mut part, spatial) =
            (shape.to_vec(), shape.len() - usize::from(chunk.spec.channels() > 1));
        while part.iter().product::<usize>() > MOSAIC.of(count) / BOXES {
            // Rows stay longest, since short ones are slow and would be taken for channels.
            let length = |&axis: &usize| part[axis] / if axis + 1 == spatial { 4 } else { 1 };
            let axis = (0..spatial).max_by_key(length).filter(|&axis| part[axis] > 1)?;
            part[axis] -= part[axis].div_ceil(8);
        }
        let wide = |lengths: &[usize]| lengths.iter().map(|&len| len as u64).collect::<Vec<_>>();
        let (whole, box_bytes) =
            (Region::whole(&wide(shape)), part.iter().product::<usize>() * size);
        let mut data = vec![0; BOXES * box_bytes];
        for (number, target) in data.chunks_mut(box_bytes).enumerate() {
            // Along each axis, each box lies in another of equal stretches.
            let start = |axis: usize| {
                let stretch = (number * (2 * axis + 1) + axis) % BOXES;
                ((shape[axis] - part[axis]) * (2 * stretch + 1) / (2 * BOXES)) as u64
            };
            let region =
                Region { start: (0..shape.len()).map(start).collect(), shape: wide(&part) };
            boxes::copy_overlap(chunk.data, &whole, target, &region, size);
        }
        part[0] *= BOXES;
        Some(Self { data, shape: part })
    }

    /// About the bytes that the chunk would take, from those that `code` needs for the mosaic.
    pub fn estimate(&self, chunk: Chunk, code: impl FnOnce(Chunk) -> Result<usize>) -> Result<f64> {
        let bytes = code(Chunk::array(&self.data, chunk.spec.element, &self.shape))?;
        Ok(bytes as f64 * chunk.data.len() as f64 / self.data.len() as f64)
    }
}

/// Whether much of the chunk is copies of earlier parts, not counting runs of one value.
fn repeats_itself(chunk: Chunk) -> bool {
    // One word in 256 is an anchor, by its content, so both ends of a copy are or neither is.
    let (data, mut last_seen) = (chunk.data, vec![0; 1 << 14]);
    let (mut anchors, mut copies) = (0, 0);
    dispatch!(|simd| for (number, bytes) in
        data.windows(2 * COPY_BYTES).step_by(VECTOR_BYTES).enumerate()
    {
        let (words, factor) =
            ([simd.load(bytes), simd.load(&bytes[4..])], simd.splat(0x9E37_79B1u32));
        let hashes = words[0].mul::<u32>(factor).add::<u32>(words[1]).mul::<u32>(factor);
        let is_run = words[0].eq::<u32>(simd.load(&bytes[8..]));
        let mut lanes =
            hashes.shr::<u32>(24).eq::<u32>(simd.zero()).and_not(is_run).top_bits::<u32>();
        while lanes != 0 {
            let lane = lanes.trailing_zeros() as usize;
            let (at, hash) =
                (number * VECTOR_BYTES + 4 * lane, hashes.to_array::<[u32; 8]>()[lane]);
            let seen = std::mem::replace(&mut last_seen[hash as usize >> 10], at as u32) as usize;
            anchors += 1;
            copies += usize::from(seen < at && data[seen..].starts_with(&data[at..][..COPY_BYTES]));
            lanes &= lanes - 1;
        }
    });
    copies as f64 > LEAST_COPIES * f64::from(anchors)
}
