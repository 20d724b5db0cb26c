//! The 9/7 wavelet of Cohen, Daubechies and Feauveau, along one axis of an array.
//!
//! It is nearly orthonormal, so an error in a coefficient is about that much error in the values.

use floatpress_simd::doubles::update;
use floatpress_simd::{Buffer, Simd, Vector, dispatch};

/// Forward, these change the odd, even, odd and even values by their two neighbours.
const WEIGHTS: [f64; 4] =
    [-1.586134342059924, -0.052980118572961, 0.882911075530934, 0.443506852043971];
/// Forward, the factors of the smooth and of the detail half.
const GAINS: [f64; 2] = [1.149604398860241, 0.869864451624781];

/// Lines are lifted so many side by side, unless they are too long for the cache that way.
const WIDE: usize = 8;
const LONGEST_WIDE: usize = 1 << 13;
/// More of the short ones share the cost of starting.
const WIDEST: usize = 64;
const LONGEST_WIDEST: usize = 32;

/// Space that a transform reuses.
#[derive(Debug, Default)]
pub struct Scratch {
    lines: Buffer,
    halves: [Buffer; 2],
}

/// The lines of an array along one axis.
#[derive(Clone, Copy, Debug)]
pub struct Lines {
    /// The values in a line.
    pub len: usize,
    /// The distance between neighbours in a line.
    pub stride: usize,
    /// How often the smooth part is split. It must be longer than 1 each time.
    pub levels: u32,
}

/// The length of the smooth part of a line after so many levels.
pub fn smooth_len(len: usize, levels: u32) -> usize {
    len.div_ceil(1 << levels)
}

impl Lines {
    /// Replaces each line by its smooth part and its details, coarsest first; or the reverse.
    pub fn transform(self, values: &mut [f64], forward: bool, scratch: &mut Scratch) {
        if self.levels == 0 {
            return;
        }
        let count = values.len() / self.len;
        let mut done = 0;
        while done < count {
            done += match self.width(count - done) {
                WIDEST => self.side_by_side::<WIDEST>(values, done, forward, scratch),
                WIDE => self.side_by_side::<WIDE>(values, done, forward, scratch),
                _ => self.side_by_side::<1>(values, done, forward, scratch),
            };
        }
    }

    /// About the values of scratch space that an array of `count` values takes.
    pub fn scratch_values(self, count: usize) -> usize {
        if self.levels == 0 { 0 } else { 2 * self.len * self.width(count / self.len) }
    }

    /// How many of so many `lines` go side by side.
    fn width(self, lines: usize) -> usize {
        match lines {
            WIDEST.. if self.len <= LONGEST_WIDEST => WIDEST,
            WIDE.. if self.len <= LONGEST_WIDE || self.stride >= WIDE => WIDE,
            _ => 1,
        }
    }

    /// Transforms `N` lines from the `first` on, and returns `N`.
    fn side_by_side<const N: usize>(
        self,
        values: &mut [f64],
        first: usize,
        forward: bool,
        scratch: &mut Scratch,
    ) -> usize {
        let Self { len, stride, levels } = self;
        let (mut slab, mut column) = (first / stride * stride * len, first % stride);
        let starts: [usize; N] = std::array::from_fn(|_| {
            if column == stride {
                (slab, column) = (slab + stride * len, 0);
            }
            column += 1;
            slab + column - 1
        });
        let adjacent = starts[N - 1] - starts[0] == N - 1;
        let rows = take_rows::<N>(&mut scratch.lines, len);
        for (at, row) in rows.iter_mut().enumerate() {
            if adjacent {
                row.copy_from_slice(&values[starts[0] + at * stride..][..N]);
            } else {
                *row = std::array::from_fn(|line| values[starts[line] + at * stride]);
            }
        }
        dispatch!(|simd| for level in 0..levels {
            let rows =
                &mut rows[..smooth_len(len, if forward { level } else { levels - 1 - level })];
            one_level(simd, rows, forward, &mut scratch.halves);
        });
        for (at, row) in rows.iter().enumerate() {
            if adjacent {
                values[starts[0] + at * stride..][..N].copy_from_slice(row);
            } else {
                starts
                    .iter()
                    .zip(row)
                    .for_each(|(start, &value)| values[start + at * stride] = value);
            }
        }
        N
    }
}

#[inline(always)]
fn take_rows<const N: usize>(buffer: &mut Buffer, len: usize) -> &mut [[f64; N]] {
    buffer.take(len * N).as_chunks_mut().0
}

#[inline(always)]
fn one_level<S: Simd, const N: usize>(
    simd: S,
    rows: &mut [[f64; N]],
    forward: bool,
    halves: &mut [Buffer; 2],
) {
    let (evens, odds) = (rows.len().div_ceil(2), rows.len() / 2);
    // Each half has room for the mirrored neighbours of the other's ends.
    let [even, odd] = halves;
    let (even, odd) = (take_rows::<N>(even, evens + 1), take_rows::<N>(odd, odds + 2));
    if forward {
        for (pair, (even, odd)) in rows.as_chunks().0.iter().zip(even.iter_mut().zip(&mut odd[1..]))
        {
            [*even, *odd] = *pair;
        }
        even[evens - 1] = rows[2 * evens - 2];
    } else {
        scale(simd, &rows[..evens], GAINS[1], &mut even[..evens]);
        scale(simd, &rows[evens..], GAINS[0], &mut odd[1..=odds]);
    }
    for turn in 0..4 {
        let (step, sign) = if forward { (turn, 1.0) } else { (3 - turn, -1.0) };
        let (target, source) = if step % 2 == 0 {
            even[evens] = even[evens - 1];
            (&mut odd[1..=odds], &*even)
        } else {
            (odd[0], odd[odds + 1]) = (odd[1], odd[odds]);
            (&mut even[..evens], &*odd)
        };
        let (weight, source) = (simd.splat(sign * WEIGHTS[step]), source.as_flattened());
        update(
            simd,
            target.as_flattened_mut(),
            [source, &source[N..]],
            #[inline(always)]
            |value, [before, after]| {
                value.fadd::<f64>(before.fadd::<f64>(after).fmul::<f64>(weight))
            },
        );
    }
    if forward {
        scale(simd, &even[..evens], GAINS[0], &mut rows[..evens]);
        scale(simd, &odd[1..=odds], GAINS[1], &mut rows[evens..]);
    } else {
        for (pair, (even, odd)) in rows.as_chunks_mut().0.iter_mut().zip(even.iter().zip(&odd[1..]))
        {
            *pair = [*even, *odd];
        }
        rows[2 * evens - 2] = even[evens - 1];
    }
}

#[inline(always)]
fn scale<S: Simd, const N: usize>(
    simd: S,
    source: &[[f64; N]],
    gain: f64,
    target: &mut [[f64; N]],
) {
    update(
        simd,
        target.as_flattened_mut(),
        [source.as_flattened()],
        #[inline(always)]
        |_, [value]| value.fmul::<f64>(simd.splat(gain)),
    );
}
