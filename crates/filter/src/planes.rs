//! Records to byte planes and back.
//!
//! Each half of a vector works on 16 records. One perfect shuffle of their bytes doubles every
//! byte's position (modulo the last one), so four of them turn 16 records into planes at any even
//! width. An odd width takes 32 records and one more shuffle.

use floatpress_simd::{Simd, VECTOR_BYTES, Vector, dispatch, edge};

const HALF: usize = VECTOR_BYTES / 2;
const GROUP: usize = VECTOR_BYTES;
/// A number of records that is whole steps of every kernel.
pub(crate) const STEP_RECORDS: usize = 4 * GROUP;

/// Runs `$common` with the width, and the vectors in a step, as constants where it has a kernel.
macro_rules! by_width {
    ($width:expr, $common:ident $arguments:tt) => {
        match $width {
            2 => $common::<2, 2> $arguments,
            3 => $common::<3, 6> $arguments,
            4 => $common::<4, 4> $arguments,
            6 => $common::<6, 6> $arguments,
            8 => $common::<8, 8> $arguments,
            12 => $common::<12, 12> $arguments,
            16 => $common::<16, 16> $arguments,
            _ => 0,
        }
    };
}

/// Writes byte k of each record to `planes[k]`, from index `first` on.
pub(crate) fn split(records: &[u8], planes: &mut [&mut [u8]], first: usize) {
    let done = by_width!(planes.len(), split_common(records, planes, first));
    let rest = &records[done * planes.len()..];
    dispatch!(|simd| split_any(simd, rest, planes, first + done));
}

/// The inverse of [`split`].
pub(crate) fn merge(planes: &[&[u8]], first: usize, records: &mut [u8]) {
    let done = by_width!(planes.len(), merge_common(planes, first, records));
    let rest = &mut records[done * planes.len()..];
    dispatch!(|simd| merge_any(simd, planes, first + done, rest));
}

#[inline(always)]
fn shuffle<V: Vector, const N: usize>(before: [V; N]) -> [V; N] {
    let mut after = before;
    for i in 0..N / 2 {
        [after[2 * i], after[2 * i + 1]] = before[i].zip_in_halves::<u8>(before[i + N / 2]);
    }
    after
}

#[inline(always)]
fn unshuffle<V: Vector, const N: usize>(before: [V; N]) -> [V; N] {
    let mut after = before;
    for i in 0..N / 2 {
        [after[i], after[i + N / 2]] = before[2 * i].unzip_in_halves::<u8>(before[2 * i + 1]);
    }
    after
}

#[inline(always)]
fn to_planes<V: Vector, const N: usize>(records: [V; N]) -> [V; N] {
    if N == 2 { unshuffle(records) } else { shuffle(shuffle(shuffle(shuffle(records)))) }
}

#[inline(always)]
fn to_records<V: Vector, const N: usize>(planes: [V; N]) -> [V; N] {
    match N {
        2 => shuffle(planes),
        4 => shuffle(shuffle(planes)),
        8 => shuffle(shuffle(shuffle(planes))),
        16 => to_planes(planes),
        _ => unshuffle(unshuffle(unshuffle(unshuffle(planes)))),
    }
}

/// Splits the whole groups, and returns the number of records in them.
fn split_common<const WIDTH: usize, const N: usize>(
    records: &[u8],
    planes: &mut [&mut [u8]],
    first: usize,
) -> usize {
    let groups = records.len() / (N * GROUP);
    let mut planes = planes.iter_mut();
    let planes: [&mut [[u8; GROUP]]; WIDTH] = core::array::from_fn(|_| {
        &mut planes.next().expect("there is one for each byte")[first..].as_chunks_mut().0
            [..groups * N / WIDTH]
    });
    dispatch!(|simd| for (index, group) in records.chunks_exact(N * GROUP).enumerate() {
        let mut vectors = [simd.zero(); N];
        for (i, vector) in vectors.iter_mut().enumerate() {
            *vector = simd.load_halves(&group[i * HALF..], &group[(N + i) * HALF..]);
        }
        let vectors = to_planes(vectors);
        let vectors = if N == WIDTH { vectors } else { shuffle(vectors) };
        for i in 0..WIDTH {
            if N == WIDTH {
                planes[i][index] = vectors[i].to_bytes();
            } else {
                let [low, high] = vectors[2 * i].zip_halves(vectors[2 * i + 1]);
                [planes[i][2 * index], planes[i][2 * index + 1]] =
                    [low.to_bytes(), high.to_bytes()];
            }
        }
    });
    groups * GROUP * N / WIDTH
}

/// Merges the whole groups, and returns the number of records in them.
fn merge_common<const WIDTH: usize, const N: usize>(
    planes: &[&[u8]],
    first: usize,
    records: &mut [u8],
) -> usize {
    let groups = records.len() / (N * GROUP);
    let planes: [&[[u8; GROUP]]; WIDTH] =
        core::array::from_fn(|i| &planes[i][first..].as_chunks().0[..groups * N / WIDTH]);
    dispatch!(|simd| for (index, group) in records.chunks_exact_mut(N * GROUP).enumerate() {
        let mut vectors = [simd.zero(); N];
        for i in 0..WIDTH {
            if N == WIDTH {
                vectors[i] = simd.of_bytes(planes[i][index]);
            } else {
                let low = simd.of_bytes(planes[i][2 * index]);
                [vectors[2 * i], vectors[2 * i + 1]] =
                    low.zip_halves(simd.of_bytes(planes[i][2 * index + 1]));
            }
        }
        let vectors = interleave::<_, WIDTH, N>(simd, vectors);
        for (i, vector) in vectors.iter().enumerate() {
            vector.store_low(&mut group[i * HALF..]);
        }
        for (i, vector) in vectors.iter().enumerate() {
            vector.store_high(&mut group[(N + i) * HALF..]);
        }
    });
    groups * GROUP * N / WIDTH
}

/// In each half, turns `N / WIDTH` vectors of each plane into records. Without fast shuffles, `N`
/// must be even.
#[inline(always)]
pub(crate) fn interleave<S: Simd, const WIDTH: usize, const N: usize>(
    simd: S,
    planes: [S::V; N],
) -> [S::V; N] {
    match WIDTH {
        3 | 6 | 12 if S::FAST_SHUFFLES => merge_thirds::<S, WIDTH, N>(simd, planes),
        3 => to_records(unshuffle(planes)),
        _ => to_records(planes),
    }
}

/// Merges the planes of each third of a record, and then the thirds, in fewer steps than
/// [`to_records`] takes. No lane of the result takes the same third in two of three vectors
/// running, so one shuffle of each third puts all of it in the right lanes.
#[inline(always)]
fn merge_thirds<S: Simd, const WIDTH: usize, const N: usize>(
    simd: S,
    planes: [S::V; N],
) -> [S::V; N] {
    let (orders, owners) = const { &thirds_tables(WIDTH / 3) };
    let mut thirds = planes;
    for (third, own) in thirds.chunks_exact_mut(N / 3).enumerate() {
        match (WIDTH, &mut *own) {
            (6, [a, b]) => [*a, *b] = shuffle([*a, *b]),
            (12, [a, b, c, d]) => [*a, *b, *c, *d] = to_records([*a, *b, *c, *d]),
            _ => {}
        }
        for vector in own {
            *vector = vector.shuffle_bytes(simd.splat(orders[third]));
        }
    }
    let mut records = planes;
    for part in 0..N / 3 {
        let (first, second, third) = (thirds[part], thirds[N / 3 + part], thirds[2 * N / 3 + part]);
        for (i, &[is_first, is_second, _]) in owners.iter().enumerate() {
            let others = simd.splat(is_second).select(second, third);
            records[3 * part + i] = simd.splat(is_first).select(first, others);
        }
    }
    records
}

/// For thirds of `size` bytes: the shuffle of each, and its mask in each of three vectors.
const fn thirds_tables(size: usize) -> ([[u8; HALF]; 3], [[[u8; HALF]; 3]; 3]) {
    let (mut orders, mut owners, mut at) = ([[0; HALF]; 3], [[[0; HALF]; 3]; 3], 0);
    while size > 0 && at < 3 * HALF {
        let third = at / size % 3;
        orders[third][at % HALF] = (at / size / 3 * size + at % size) as u8;
        owners[at / HALF][third][at % HALF] = u8::MAX;
        at += 1;
    }
    (orders, owners)
}

/// Where each set of 16 planes starts. The last overlaps the one before.
#[inline(always)]
fn columns(width: usize) -> impl Iterator<Item = usize> {
    (0..width.div_ceil(HALF)).map(move |set| (set * HALF).min(width.saturating_sub(HALF)))
}

/// Any width and count, 16 planes at a time.
#[inline(always)]
fn split_any<S: Simd>(simd: S, records: &[u8], planes: &mut [&mut [u8]], first: usize) {
    let width = planes.len();
    let count = records.len() / width;
    for group in (0..count).step_by(GROUP) {
        for column in columns(width) {
            let mut vectors = [simd.zero(); HALF];
            for (i, vector) in vectors.iter_mut().enumerate() {
                let at = (group + i) * width + column;
                let low = edge::read::<HALF>(records, at);
                *vector = simd.load_halves(&low, &edge::read::<HALF>(records, at + HALF * width));
            }
            for (&vector, plane) in to_planes(vectors).iter().zip(&mut planes[column..]) {
                edge::store(vector, &mut plane[..first + count], first + group);
            }
        }
    }
}

/// Any width and count. A record under 16 bytes spills into the next ones, which are written later.
#[inline(always)]
fn merge_any<S: Simd>(simd: S, planes: &[&[u8]], first: usize, records: &mut [u8]) {
    let width = planes.len();
    for group in (0..records.len() / width).step_by(GROUP) {
        for column in columns(width) {
            let mut vectors = [simd.zero(); HALF];
            for (vector, plane) in vectors.iter_mut().zip(&planes[column..]) {
                *vector = edge::load(simd, plane, first + group);
            }
            let vectors = to_records(vectors);
            for half in 0..2 {
                for (i, vector) in vectors.iter().enumerate() {
                    let at = (group + half * HALF + i) * width + column;
                    match records.get_mut(at..at + HALF) {
                        Some(target) if half == 0 => vector.store_low(target),
                        Some(target) => vector.store_high(target),
                        None => {
                            edge::write_part(&vector.to_bytes()[half * HALF..][..HALF], records, at)
                        }
                    }
                }
            }
        }
    }
}
