//! Running sums over records of up to 16 bytes, which need not divide a vector.
//!
//! Moves between the halves of a vector are slow, so each half takes its own run of a group. Both
//! runs start from zero, so that groups overlap in time, and get the total before them at the end.

use crate::planes;
use crate::signs::Signs;
use floatpress_simd::{Simd, VECTOR_BYTES, Vector, Word, edge, enter};

const HALF: usize = VECTOR_BYTES / 2;
/// The widest record.
pub(crate) const WIDEST: usize = HALF;
/// The vectors in a group, which stay in registers.
const RUN: usize = 8;
const GROUP: usize = RUN * VECTOR_BYTES;

/// Fills `out` with the running sums of `residuals`. `last` holds those of the record before.
#[inline(always)]
pub(crate) fn accumulate<S: Simd, W: Word>(
    simd: S,
    signs: Signs,
    residuals: &[u8],
    last: &[u8],
    out: &mut [u8],
) {
    let kernel = match last.len() {
        HALF => groups::<S, W, 0, true>,
        8 => groups::<S, W, 1, true>,
        _ if const { W::BITS == 64 } => unreachable!("a record is whole elements"),
        4 => groups::<S, W, 2, true>,
        9.. => groups::<S, W, 1, false>,
        _ if const { W::BITS == 32 } => unreachable!("a record is whole elements"),
        2 => groups::<S, W, 3, true>,
        5.. => groups::<S, W, 2, false>,
        _ if const { W::BITS == 16 } => unreachable!("a record is whole elements"),
        3 => groups::<S, W, 3, false>,
        _ => groups::<S, W, 4, true>,
    };
    let mut before = edge::read::<HALF>(last, last.len().wrapping_sub(HALF));
    let (whole, rest) = out.as_chunks_mut();
    kernel(simd, signs, last.len(), &mut before, residuals.as_chunks().0, whole);
    if !rest.is_empty() {
        let (source, mut target) = ([edge::read(residuals, whole.len() * GROUP)], [[0; GROUP]]);
        kernel(simd, signs, last.len(), &mut before, &source, &mut target);
        rest.copy_from_slice(&target[0][..rest.len()]);
    }
}

/// `before` holds the 16 bytes before the output. `STEPS` and `DIVIDES` are as in [`Sums::add`].
fn groups<S: Simd, W: Word, const STEPS: usize, const DIVIDES: bool>(
    simd: S,
    signs: Signs,
    width: usize,
    before: &mut [u8; HALF],
    sources: &[[u8; GROUP]],
    targets: &mut [[u8; GROUP]],
) {
    enter!(kernel: simd, move || {
        let mut sums = Sums::new::<W>(simd, signs, width, before);
        for (source, target) in sources.iter().zip(targets) {
            let mut run = [simd.zero(); RUN];
            for (i, vector) in run.iter_mut().enumerate() {
                *vector = simd.load_halves(&source[i * HALF..], &source[(RUN + i) * HALF..]);
            }
            sums.add::<W, RUN>(run, STEPS, DIVIDES, target);
        }
        sums.previous.store_low(before);
    });
}

/// Merges planes from record `first` on and sums them, with no store in between. It does whole
/// groups of the common records, and returns the bytes done. `last` is the record before.
#[inline(always)]
pub(crate) fn accumulate_planes<S: Simd, W: Word>(
    simd: S,
    signs: Signs,
    planes: &[&[u8]],
    first: usize,
    last: &[u8],
    out: &mut [u8],
) -> usize {
    let kernel = match planes.len() {
        _ if const { !S::FAST_SHUFFLES } => return 0,
        2 if const { W::BITS <= 16 } => merged_groups::<S, W, 2, 8>,
        3 if const { W::BITS == 8 } => merged_groups::<S, W, 3, 6>,
        4 if const { W::BITS <= 32 } => merged_groups::<S, W, 4, 8>,
        6 if const { W::BITS <= 16 } => merged_groups::<S, W, 6, 6>,
        8 => merged_groups::<S, W, 8, 8>,
        12 if const { W::BITS <= 32 } => merged_groups::<S, W, 12, 12>,
        16 => merged_groups::<S, W, 16, 16>,
        _ => return 0,
    };
    kernel(simd, signs, planes, first, last, out)
}

/// A group is `N` vectors.
fn merged_groups<S: Simd, W: Word, const WIDTH: usize, const N: usize>(
    simd: S,
    signs: Signs,
    planes: &[&[u8]],
    first: usize,
    last: &[u8],
    out: &mut [u8],
) -> usize {
    enter!(kernel: simd, move || {
        let (parts, groups) = (N / WIDTH, out.len() / (N * VECTOR_BYTES));
        let before = edge::read::<HALF>(last, WIDTH.wrapping_sub(HALF));
        let mut sums = Sums::new::<W>(simd, signs, WIDTH, &before);
        let mut sources: [&[[u8; HALF]]; WIDTH] = [&[]; WIDTH];
        for (source, plane) in sources.iter_mut().zip(planes) {
            *source = &plane[first..].as_chunks().0[..2 * parts * groups];
        }
        for (index, target) in out.chunks_exact_mut(N * VECTOR_BYTES).enumerate() {
            let mut run = [simd.zero(); N];
            for part in 0..parts {
                let mut vectors = [simd.zero(); WIDTH];
                for (vector, source) in vectors.iter_mut().zip(sources) {
                    let own = &source[2 * parts * index..][..2 * parts];
                    *vector = match parts {
                        1 => simd.load(own),
                        _ => simd.load_halves(&own[part], &own[parts + part]),
                    };
                }
                let records = planes::interleave::<S, WIDTH, WIDTH>(simd, vectors);
                run[part * WIDTH..][..WIDTH].copy_from_slice(&records);
            }
            let steps = HALF.div_ceil(WIDTH).next_power_of_two().ilog2() as usize;
            sums.add::<W, N>(run, steps, HALF.is_multiple_of(WIDTH), target);
        }
        groups * N * VECTOR_BYTES
    })
}

/// The sums so far, and what it takes to go on.
struct Sums<S: Simd> {
    simd: S,
    signs: Signs,
    bias: S::V,
    doublings: [S::V; 3],
    onward: S::V,
    /// The last 16 bytes of output, in each half.
    previous: S::V,
}

impl<S: Simd> Sums<S> {
    #[inline(always)]
    fn new<W: Word>(simd: S, signs: Signs, width: usize, before: &[u8; HALF]) -> Self {
        let Shuffles { doublings: [a, b, c], onward } = SHUFFLES[width - 1];
        Self {
            simd,
            signs,
            bias: simd.splat(W::from_u64(signs.bias)),
            doublings: [simd.splat(a), simd.splat(b), simd.splat(c)],
            onward: simd.splat(onward),
            previous: simd.splat(*before),
        }
    }

    /// Sums the low halves of `run` and then the high halves into `target`. So many doubling `steps`
    /// cover the records in a half, and `divides` says that they fill it. Both should be constants.
    #[inline(always)]
    fn add<W: Word, const N: usize>(
        &mut self,
        mut run: [S::V; N],
        steps: usize,
        divides: bool,
        target: &mut [u8],
    ) {
        if !self.signs.are_plain() {
            for vector in &mut run {
                *vector = self.signs.decode::<_, W>(*vector, self.bias);
            }
        }
        let (mut previous, mut earlier) = (self.simd.zero(), [self.simd.zero(); 4]);
        for (i, vector) in run.iter_mut().enumerate() {
            // Where records divide a half, the doublings reach into the one before. That sums the last
            // 16 bytes at each place, so the carry needs no shuffle.
            for (step, earlier) in earlier[..steps].iter_mut().enumerate() {
                let moved = match steps - step {
                    _ if !divides => vector.shuffle_bytes(self.doublings[step]),
                    1 => earlier.slide_in_halves::<8>(*vector),
                    2 => earlier.slide_in_halves::<12>(*vector),
                    3 => earlier.slide_in_halves::<14>(*vector),
                    _ => earlier.slide_in_halves::<15>(*vector),
                };
                (*earlier, *vector) = (*vector, vector.add::<W>(moved));
            }
            if i > 0 {
                let carry = if divides { previous } else { previous.shuffle_bytes(self.onward) };
                *vector = vector.add::<W>(carry);
            }
            previous = *vector;
        }
        // Each vector takes the totals by a shuffle of its own, so that none waits for another.
        let mut onward = [self.onward; N];
        for i in (1..N).filter(|_| !divides) {
            onward[i] = onward[i - 1].shuffle_bytes(self.onward);
        }
        let middle = previous.add::<W>(self.previous.shuffle_bytes(onward[N - 1]));
        let totals = self.previous.zip_halves(middle)[0];
        for (vector, onward) in run.iter_mut().zip(onward) {
            *vector = vector.add::<W>(totals.shuffle_bytes(onward));
        }
        // Storing a half takes as long as storing a whole vector.
        for (i, [a, b]) in run.as_chunks().0.iter().enumerate() {
            let [lows, highs] = a.zip_halves(*b);
            lows.store(&mut target[2 * i * HALF..]);
            highs.store(&mut target[(N + 2 * i) * HALF..]);
        }
        self.previous = run[N - 1].zip_halves(run[N - 1])[1];
    }
}

/// Byte indices for the sums over records of one width.
#[derive(Clone, Copy)]
struct Shuffles {
    /// The byte 1, 2 and 4 records earlier.
    doublings: [[u8; HALF]; 3],
    /// The last byte of the same channel in the 16 bytes before.
    onward: [u8; HALF],
}

static SHUFFLES: [Shuffles; HALF] = {
    const ZEROS: [u8; HALF] = [0x80; HALF];
    let mut all = [Shuffles { doublings: [ZEROS; 3], onward: ZEROS }; HALF];
    let mut entry = 0;
    while entry < HALF * HALF {
        let (width, byte) = (entry / HALF + 1, entry % HALF);
        let shuffles = &mut all[width - 1];
        shuffles.onward[byte] = (HALF - width + byte % width) as u8;
        let mut step = 0;
        while step < 3 && width << step <= byte {
            shuffles.doublings[step][byte] = (byte - (width << step)) as u8;
            step += 1;
        }
        entry += 1;
    }
    all
};
