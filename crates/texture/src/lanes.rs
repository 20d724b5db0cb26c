//! What the kernels share: blocks side by side, one in each byte lane.

use crate::Error;
use floatpress_simd::{Simd, VECTOR_BYTES as LANES, Vector, edge};

/// The size of a BC6H or BC7 block.
pub(crate) const BLOCK_BYTES: usize = 16;
pub(crate) type Block = [u8; BLOCK_BYTES];

/// How many of `symbols` equal `symbol`.
#[inline(always)]
pub(crate) fn count_equal<S: Simd>(simd: S, symbols: &[u8], symbol: u8) -> usize {
    let (vectors, rest) = symbols.as_chunks();
    let mut count = rest.iter().filter(|&&other| other == symbol).count();
    for &vector in vectors {
        count += simd.of_bytes(vector).eq::<u8>(simd.splat(symbol)).top_bits::<u8>().count_ones()
            as usize;
    }
    count
}

/// The first `N` bytes, with zeros past the end.
#[inline(always)]
pub(crate) fn padded<const N: usize>(bytes: &[u8]) -> [u8; N] {
    edge::read(bytes, 0)
}

/// [`padded`] as a vector.
#[inline(always)]
pub(crate) fn load_part<S: Simd>(simd: S, bytes: &[u8]) -> S::V {
    edge::load(simd, bytes, 0)
}

/// Writes as much of `vector` as fits.
#[inline(always)]
pub(crate) fn store_part(vector: impl Vector, target: &mut [u8]) {
    edge::store(vector, target, 0);
}

/// Folds the low `bits` of each byte, read as signed: 0, -1, 1, -2 become 0, 1, 2, 3.
#[inline(always)]
pub(crate) fn fold<V: Vector>(values: V, bits: u32) -> V {
    values.shl::<u8>(8 - bits).shr::<i8>(8 - bits).fold::<u8>()
}

/// The sums of bit fields, each wrapping alone. `tops` has the top bit of every field set.
#[inline(always)]
pub(crate) fn add_fields<V: Vector>(a: V, b: V, tops: V) -> V {
    a.and_not(tops).add::<u16>(b.and_not(tops)) ^ ((a ^ b) & tops)
}

/// The inverse of [`add_fields`].
#[inline(always)]
pub(crate) fn subtract_fields<V: Vector>(a: V, b: V, tops: V) -> V {
    (a | tops).sub::<u16>(b.and_not(tops)) ^ tops.and_not(a ^ b)
}

/// The number of four-byte records in each of two buffers.
pub(crate) fn count_records(records: &[u8], planes: &[u8]) -> Result<usize, Error> {
    let fits = records.len() == planes.len() && records.len().is_multiple_of(4);
    fits.then_some(records.len() / 4).ok_or(Error::Length)
}

/// Writes `change` of the four bytes of each record to four planes that lie end to end.
#[inline(always)]
pub(crate) fn records_to_planes<S: Simd>(
    simd: S,
    records: &[u8],
    planes: &mut [u8],
    change: impl Fn([S::V; 4]) -> [S::V; 4],
) {
    let count = records.len() / 4;
    for first in (0..count).step_by(LANES) {
        let batch = padded::<{ 4 * LANES }>(&records[4 * first..]);
        let [a, b] = simd.load(&batch).unzip::<u16>(simd.load(&batch[LANES..]));
        let [c, d] = simd.load(&batch[2 * LANES..]).unzip::<u16>(simd.load(&batch[3 * LANES..]));
        let ([first_bytes, second], [third, fourth]) = (a.unzip::<u8>(c), b.unzip::<u8>(d));
        for (at, &vector) in change([first_bytes, second, third, fourth]).iter().enumerate() {
            store_part(vector, &mut planes[at * count + first..(at + 1) * count]);
        }
    }
}

/// The inverse of [`records_to_planes`], given the inverse change.
#[inline(always)]
pub(crate) fn planes_to_records<S: Simd>(
    simd: S,
    planes: &[u8],
    records: &mut [u8],
    change: impl Fn([S::V; 4]) -> [S::V; 4],
) {
    let count = records.len() / 4;
    for (index, batch) in records.chunks_mut(4 * LANES).enumerate() {
        let mut bytes = [simd.zero(); 4];
        for (at, vector) in bytes.iter_mut().enumerate() {
            *vector = load_part(simd, &planes[at * count + index * LANES..]);
        }
        let [first, second, third, fourth] = change(bytes);
        let ([a, c], [b, d]) =
            (first.zip_in_halves::<u8>(second), third.zip_in_halves::<u8>(fourth));
        let ([a, b], [c, d]) = (a.zip_in_halves::<u16>(b), c.zip_in_halves::<u16>(d));
        let ([first, third], [second, fourth]) = (a.zip_halves(b), c.zip_halves(d));
        let ordered = [first.to_bytes(), second.to_bytes(), third.to_bytes(), fourth.to_bytes()];
        match batch.as_chunks_mut().0.first_chunk_mut() {
            Some(whole) => *whole = ordered,
            None => batch.copy_from_slice(&ordered.as_flattened()[..batch.len()]),
        }
    }
}
