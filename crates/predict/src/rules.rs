//! The arithmetic of each kind of predictor, on the lanes of one step.

use crate::Stencil;
use alloc::vec::Vec;
use floatpress_simd::lanes::Cursor;
use floatpress_simd::{Float, Simd, Vector, Word};

/// Vectors are handled this many at a time, so that sums stay in registers.
pub(crate) const BLOCK: usize = 4;

/// A cursor's first taps fill dead places, and the predictor's follow.
pub(crate) const FIRST_TAP: usize = 2;

/// The neighbours of a block of vectors.
#[derive(Clone, Copy)]
pub(crate) struct Around<'a, S, W> {
    pub simd: S,
    pub cursor: &'a Cursor<'a, W>,
    /// The block's first vector in the step.
    pub first: usize,
}

impl<S: Simd, W: Word> Around<'_, S, W> {
    /// What the predictor's tap with this number holds.
    #[inline(always)]
    fn tap(self, tap: usize) -> [S::V; BLOCK] {
        let neighbours = self.cursor.neighbours(FIRST_TAP + tap);
        let mut vectors = [self.simd.zero(); BLOCK];
        for (i, vector) in vectors[..size_of::<W>().min(BLOCK)].iter_mut().enumerate() {
            *vector = self.simd.load(&neighbours[(self.first + i) * 32 / size_of::<W>()..]);
        }
        vectors
    }

    /// As [`Self::tap`] for values of up to 16 bits, which come as `i16`.
    #[inline(always)]
    fn tap_i16(self, tap: usize) -> [S::V; 2] {
        let [first, second, ..] = self.tap(tap);
        if W::BITS == 8 { first.widen::<i8>() } else { [first, second] }
    }
}

/// One kind of prediction.
pub(crate) trait Rule {
    const FOLDS: bool = true;
    const FLOAT: bool = false;

    /// Sets the predictions, and the masks of residuals to invert. Both are zero on entry.
    fn predict<S: Simd, W: Word>(
        &self,
        around: Around<S, W>,
        guesses: &mut [S::V],
        flips: &mut [S::V],
    );
}

/// The magnitudes, as bits, between which a float takes part in a sum: 2^-80 to 2^88, or 2^-900
/// to 2^900. Then no sum is NaN, infinite or denormal, whatever the CPU and its flush-to-zero mode.
pub(crate) const fn tame_range(bits: u32) -> [u64; 2] {
    if bits == 32 {
        [(127 - 80) << 23, (127 + 88) << 23]
    } else {
        [(1023 - 900) << 52, (1023 + 900) << 52]
    }
}

/// Replaces floats outside [`tame_range`] by zero.
#[inline(always)]
pub(crate) fn tame<S: Simd, W: Word>(simd: S, floats: S::V) -> S::V {
    let [least, end] = tame_range(W::BITS);
    let magnitude = floats & simd.splat(!W::default() >> 1);
    let inside = simd.splat(W::from_u64(end)).gt::<W::Signed>(magnitude);
    floats & inside.and_not(simd.splat(W::from_u64(least)).gt::<W::Signed>(magnitude))
}

pub(crate) struct Base(pub u64);

impl Rule for Base {
    const FOLDS: bool = false;

    #[inline(always)]
    fn predict<S: Simd, W: Word>(
        &self,
        around: Around<S, W>,
        guesses: &mut [S::V],
        _: &mut [S::V],
    ) {
        guesses.fill(around.simd.splat(W::from_u64(self.0)));
    }
}

/// How many taps are added, and how many after those are subtracted.
pub(crate) struct Sum(pub usize, pub usize);

impl Rule for Sum {
    #[inline(always)]
    fn predict<S: Simd, W: Word>(
        &self,
        around: Around<S, W>,
        guesses: &mut [S::V],
        _: &mut [S::V],
    ) {
        for tap in 0..self.0 {
            for (guess, value) in guesses.iter_mut().zip(around.tap(tap)) {
                *guess = guess.add::<W>(value);
            }
        }
        for tap in self.0..self.0 + self.1 {
            for (guess, value) in guesses.iter_mut().zip(around.tap(tap)) {
                *guess = guess.sub::<W>(value);
            }
        }
    }
}

pub(crate) struct Median;

impl Rule for Median {
    #[inline(always)]
    fn predict<S: Simd, W: Word>(
        &self,
        around: Around<S, W>,
        guesses: &mut [S::V],
        _: &mut [S::V],
    ) {
        let taps = [around.tap(0), around.tap(1), around.tap(2)];
        for (i, guess) in guesses.iter_mut().enumerate() {
            let (a, b, c) = (taps[0][i], taps[1][i], taps[2][i]);
            let between =
                c.max::<W::Signed>(a.min::<W::Signed>(b)).min::<W::Signed>(a.max::<W::Signed>(b));
            *guess = a.add::<W>(b).sub::<W>(between);
        }
    }
}

/// A stencil on values of up to 16 bits, two taps to a multiplication.
pub(crate) struct Narrow {
    weights: Vec<[i16; 2]>,
    shift: u32,
}

impl Narrow {
    pub fn new(stencil: &Stencil) -> Self {
        let pair = |pair: &[i64]| [pair[0] as i16, pair.get(1).map_or(0, |&weight| weight as i16)];
        Self {
            weights: stencil.absolute_weights().chunks(2).map(pair).collect(),
            shift: stencil.shift,
        }
    }
}

impl Rule for Narrow {
    #[inline(always)]
    fn predict<S: Simd, W: Word>(
        &self,
        around: Around<S, W>,
        guesses: &mut [S::V],
        flips: &mut [S::V],
    ) {
        let simd = around.simd;
        let mut sums = [[simd.splat(1u32 << self.shift); 2]; 2];
        for (pair, &weights) in self.weights.iter().enumerate() {
            let (a, b) = (around.tap_i16(2 * pair), around.tap_i16(2 * pair + 1));
            for (i, sums) in sums.iter_mut().enumerate() {
                let pairs = a[i].zip_in_halves::<u16>(b[i]);
                sums[0] = sums[0].add::<u32>(pairs[0].mul_add_pairs_i16(simd.splat(weights)));
                sums[1] = sums[1].add::<u32>(pairs[1].mul_add_pairs_i16(simd.splat(weights)));
            }
        }
        let (mut wide_guesses, mut wide_flips) = (around.tap_i16(0), [simd.zero(); 2]);
        let halves = simd.splat([0u8, 1, 4, 5, 8, 9, 12, 13, 2, 3, 6, 7, 10, 11, 14, 15]);
        for (i, [low, high]) in sums.into_iter().enumerate() {
            let (low, high) = (low.shl::<u32>(16 - self.shift), high.shl::<u32>(16 - self.shift));
            let [fraction, above] = if S::FAST_SHUFFLES {
                low.shuffle_bytes(halves).zip_in_halves::<u64>(high.shuffle_bytes(halves))
            } else {
                low.unzip_in_halves::<u16>(high)
            };
            wide_guesses[i] = wide_guesses[i].add::<u16>(above);
            // The two whole numbers around the sum get the smallest codes, the nearer one first.
            wide_flips[i] = fraction.gt::<i16>(simd.splat(-1i16));
        }
        if W::BITS == 8 {
            guesses[0] = wide_guesses[0].unzip::<u8>(wide_guesses[1])[0];
            flips[0] = wide_flips[0].unzip::<u8>(wide_flips[1])[0];
        } else {
            [guesses[0], guesses[1]] = wide_guesses;
            [flips[0], flips[1]] = wide_flips;
        }
    }
}

/// A stencil on 64-bit integers.
pub(crate) struct Long<'a>(pub &'a Stencil);

impl Rule for Long<'_> {
    #[inline(always)]
    fn predict<S: Simd, W: Word>(
        &self,
        around: Around<S, W>,
        guesses: &mut [S::V],
        _: &mut [S::V],
    ) {
        let simd = around.simd;
        let mut leader = [simd.zero(); BLOCK];
        for (tap, term) in self.0.terms.iter().enumerate() {
            let values = around.tap(tap);
            for (i, sum) in guesses.iter_mut().enumerate() {
                let base = if term.leads { simd.zero() } else { leader[i] };
                *sum =
                    sum.add::<u64>(values[i].sub::<u64>(base).mul::<u64>(simd.splat(term.weight)));
            }
            leader = if term.leads { values } else { leader };
        }
        for (guess, anchor) in guesses.iter_mut().zip(around.tap(0)) {
            *guess = guess.shr::<i64>(self.0.shift).add::<u64>(anchor);
        }
    }
}

/// A stencil summed in floats: of floats, or of the differences of 32-bit integers.
pub(crate) struct Floating<F, const FLOAT: bool> {
    /// Whether each term leads, and its weight.
    terms: Vec<(bool, F)>,
}

impl<F: Float, const FLOAT: bool> Floating<F, FLOAT> {
    pub fn new(stencil: &Stencil, narrow: fn(f64) -> F) -> Self {
        let unit = (1u64 << stencil.shift) as f64;
        let terms =
            stencil.terms.iter().map(|term| (term.leads, narrow(term.weight as f64 / unit)));
        Self { terms: terms.collect() }
    }
}

impl<F: Float, const FLOAT: bool> Rule for Floating<F, FLOAT> {
    const FLOAT: bool = FLOAT;

    #[inline(always)]
    fn predict<S: Simd, W: Word>(
        &self,
        around: Around<S, W>,
        guesses: &mut [S::V],
        _: &mut [S::V],
    ) {
        let mut leader = [around.simd.zero(); BLOCK];
        for (tap, &(leads, weight)) in self.terms.iter().enumerate() {
            let (values, weight) = (around.tap(tap), around.simd.splat(weight));
            if leads {
                leader = values;
                for (sum, value) in guesses.iter_mut().zip(values) {
                    let value = if FLOAT { value } else { value.i32_to_f32() };
                    *sum = sum.fadd::<F>(value.fmul::<F>(weight));
                }
            } else {
                for (i, sum) in guesses.iter_mut().enumerate() {
                    let difference = if FLOAT {
                        values[i].fsub::<F>(leader[i])
                    } else {
                        values[i].sub::<u32>(leader[i]).i32_to_f32()
                    };
                    *sum = sum.fadd::<F>(difference.fmul::<F>(weight));
                }
            }
        }
        for (guess, anchor) in guesses.iter_mut().zip(around.tap(0)) {
            *guess = if FLOAT {
                anchor.fadd::<F>(*guess).order_floats::<W>()
            } else {
                anchor.add::<u32>(guess.f32_to_i32())
            };
        }
    }
}
