//! Runs predictors on values that a layout has dealt to lanes.

use crate::{Predictor, Stencil, by_width};
use floatpress_simd::lanes::{Cursor, LANES, Layout, Tap, Window};
use floatpress_simd::{Float, Simd, Vector, Word, dispatch};

/// A dead place repeats the value to its left; the gap before a row, the one above right.
const LEFT: Tap = Tap::at(0, 1);
const ABOVE_RIGHT: Tap = Tap::at(1, -1);

/// Predicts the planes of one array, which may look at each other. Values are `u16`, `u32` or `u64`.
#[derive(Clone, Debug, Default)]
pub struct Lanes {
    window: Window,
    leading: Vec<u32>,
    fill_offsets: [usize; 2],
}

/// Some steps of one plane.
struct Batch<'a> {
    predictor: &'a Predictor,
    plane: usize,
    start: usize,
    live: &'a [u32],
    restoring: bool,
}

impl Lanes {
    /// Prepares for `planes` planes of `W` whose predictors use only `taps`, in batches of at most
    /// `batch` steps. Each batch runs for all planes in order before the next. With all steps in
    /// one batch, a plane may be run again with another predictor.
    pub fn reset<W: Word>(&mut self, layout: Layout, taps: &[Tap], planes: usize, batch: usize) {
        let fills = [
            LEFT,
            if layout.gap() > 0 && layout.reaches(ABOVE_RIGHT) { ABOVE_RIGHT } else { LEFT },
        ];
        self.window.reset::<W>(layout, taps.iter().copied().chain(fills), planes, batch);
        self.fill_offsets = fills.map(|tap| self.window.offset(tap));
        layout.leading_lanes(&mut self.leading);
    }

    /// Replaces the values of `live.len()` steps, from step `start` on, by their residuals. Dead
    /// places receive anything.
    ///
    /// # Panics
    /// If the predictor is not [valid](Predictor::is_valid), or uses taps that were not announced.
    pub fn residuals<W: Word>(
        &mut self,
        predictor: &Predictor,
        plane: usize,
        start: usize,
        live: &[u32],
        values: &mut [W],
    ) {
        self.run(
            Batch { predictor, plane, start, live, restoring: false },
            W::BITS,
            bytemuck::cast_slice_mut(values),
        );
    }

    /// The inverse of [`Self::residuals`].
    pub fn restore<W: Word>(
        &mut self,
        predictor: &Predictor,
        plane: usize,
        start: usize,
        live: &[u32],
        values: &mut [W],
    ) {
        self.run(
            Batch { predictor, plane, start, live, restoring: true },
            W::BITS,
            bytemuck::cast_slice_mut(values),
        );
    }

    fn run(&mut self, batch: Batch, bits: u32, values: &mut [u8]) {
        by_width!(bits, Self::run_typed(self, &batch, values));
    }

    fn run_typed<W: Word>(&mut self, batch: &Batch, values: &mut [u8]) {
        let mut offsets: Vec<usize> =
            batch.predictor.taps().into_iter().map(|tap| self.window.offset(tap)).collect();
        let steps = Steps {
            cursor: self.window.cursor::<W>(batch.plane, batch.start, batch.live.len()),
            live: batch.live,
            leading: &self.leading[batch.start..],
            fill_offsets: self.fill_offsets,
            restoring: batch.restoring,
            values: bytemuck::cast_slice_mut(values),
        };
        match batch.predictor {
            &Predictor::None(base) => steps.run(&Base(base)),
            Predictor::Sum(plus, _) => steps.run(&Sum(offsets.split_at(plus.len()))),
            Predictor::Median(_) => steps.run(&Median([offsets[0], offsets[1], offsets[2]])),
            Predictor::Stencil(stencil) if W::BITS == 16 => {
                let mut weights: Vec<i16> =
                    stencil.absolute_weights().into_iter().map(|weight| weight as i16).collect();
                if weights.len() % 2 == 1 {
                    offsets.push(offsets[0]);
                    weights.push(0);
                }
                steps.run(&Narrow {
                    offsets: offsets.as_chunks().0,
                    weights: weights.as_chunks().0,
                    shift: stencil.shift,
                });
            }
            Predictor::Stencil(stencil) if W::BITS == 64 && !stencil.float => {
                steps.run(&Long { offsets: &offsets, stencil })
            }
            Predictor::Stencil(stencil) if W::BITS == 64 => {
                steps.run(&Floating::<f64, true>::new(&offsets, stencil, |x| x))
            }
            Predictor::Stencil(stencil) if stencil.float => {
                steps.run(&Floating::<f32, true>::new(&offsets, stencil, |x| x as f32))
            }
            Predictor::Stencil(stencil) => {
                steps.run(&Floating::<f32, false>::new(&offsets, stencil, |x| x as f32))
            }
        }
    }
}

/// Vectors are handled this many at a time, so that sums stay in registers.
const BLOCK: usize = 4;

/// One kind of prediction.
trait Rule {
    /// The only width that it runs on, if there is just one. Other instances compile to nothing.
    const BITS: Option<u32> = None;
    const FOLDS: bool = true;
    const FLOAT: bool = false;

    /// Sets the predictions for the lanes from `first` on, and the masks of residuals to negate.
    fn predict<S: Simd, W: Word>(
        &self,
        simd: S,
        cursor: &Cursor<W>,
        first: usize,
        guesses: &mut [S::V],
        flips: &mut [S::V],
    );
}

/// Vector `i` of the neighbours from lane `first` on.
#[inline(always)]
fn part<S: Simd, W: Word>(simd: S, neighbours: &[W], first: usize, i: usize) -> S::V {
    simd.load(&neighbours[first + i * 32 / size_of::<W>()..])
}

struct Steps<'a, W> {
    cursor: Cursor<'a, W>,
    live: &'a [u32],
    leading: &'a [u32],
    fill_offsets: [usize; 2],
    restoring: bool,
    values: &'a mut [W],
}

impl<W: Word> Steps<'_, W> {
    fn run<R: Rule>(self, rule: &R) {
        if const { matches!(R::BITS, Some(bits) if bits != W::BITS) } {
            unreachable!("the rule is for another width");
        } else {
            dispatch!(|simd| self.run_on(simd, rule));
        }
    }

    #[inline(always)]
    fn run_on<S: Simd, R: Rule>(self, simd: S, rule: &R) {
        let Self { mut cursor, live, leading, fill_offsets, restoring, values } = self;
        let (vectors, per_vector) = (size_of::<W>(), 32 / size_of::<W>());
        let block = vectors.min(BLOCK);
        for ((step, &live), &leading) in
            values.as_chunks_mut::<LANES>().0.iter_mut().zip(live).zip(leading)
        {
            let mut known = [simd.zero(); 8];
            for start in 0..vectors / block {
                let (mut guesses, mut flips) = ([simd.zero(); BLOCK], [simd.zero(); BLOCK]);
                rule.predict(
                    simd,
                    &cursor,
                    start * block * per_vector,
                    &mut guesses[..block],
                    &mut flips[..block],
                );
                for i in 0..block {
                    let place = &mut step[(start * block + i) * per_vector..];
                    let mut value = simd.load(place);
                    if restoring {
                        let miss = if R::FOLDS { value.unfold::<W>() } else { value };
                        value = guesses[i].add::<W>((miss ^ flips[i]).sub::<W>(flips[i]));
                        value.store(place);
                    } else {
                        let miss = (value.sub::<W>(guesses[i]) ^ flips[i]).sub::<W>(flips[i]);
                        (if R::FOLDS { miss.fold::<W>() } else { miss }).store(place);
                    }
                    known[start * block + i] = if R::FLOAT {
                        tame::<S, W>(simd, value.order_floats::<W>())
                    } else {
                        value
                    };
                }
            }
            if live != u32::MAX {
                let (left, above) =
                    (cursor.neighbours(fill_offsets[0]), cursor.neighbours(fill_offsets[1]));
                for (i, known) in known[..vectors].iter_mut().enumerate() {
                    let fill = simd
                        .mask::<W>(leading >> (i * per_vector))
                        .select(part(simd, above, 0, i), part(simd, left, 0, i));
                    *known = simd.mask::<W>(live >> (i * per_vector)).select(*known, fill);
                }
            }
            cursor.push(simd, &known[..vectors]);
        }
    }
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
fn tame<S: Simd, W: Word>(simd: S, floats: S::V) -> S::V {
    let [least, end] = tame_range(W::BITS);
    let magnitude = floats & simd.splat(!W::default() >> 1);
    let inside = simd.splat(W::from_u64(end)).gt::<W::Signed>(magnitude);
    floats & inside.and_not(simd.splat(W::from_u64(least)).gt::<W::Signed>(magnitude))
}

struct Base(u64);

impl Rule for Base {
    const FOLDS: bool = false;

    #[inline(always)]
    fn predict<S: Simd, W: Word>(
        &self,
        simd: S,
        _: &Cursor<W>,
        _: usize,
        guesses: &mut [S::V],
        _: &mut [S::V],
    ) {
        guesses.fill(simd.splat(W::from_u64(self.0)));
    }
}

struct Sum<'a>((&'a [usize], &'a [usize]));

impl Rule for Sum<'_> {
    #[inline(always)]
    fn predict<S: Simd, W: Word>(
        &self,
        simd: S,
        cursor: &Cursor<W>,
        first: usize,
        guesses: &mut [S::V],
        _: &mut [S::V],
    ) {
        for &offset in self.0.0 {
            let neighbours = cursor.neighbours(offset);
            for (i, guess) in guesses.iter_mut().enumerate() {
                *guess = guess.add::<W>(part(simd, neighbours, first, i));
            }
        }
        for &offset in self.0.1 {
            let neighbours = cursor.neighbours(offset);
            for (i, guess) in guesses.iter_mut().enumerate() {
                *guess = guess.sub::<W>(part(simd, neighbours, first, i));
            }
        }
    }
}

struct Median([usize; 3]);

impl Rule for Median {
    #[inline(always)]
    fn predict<S: Simd, W: Word>(
        &self,
        simd: S,
        cursor: &Cursor<W>,
        first: usize,
        guesses: &mut [S::V],
        _: &mut [S::V],
    ) {
        let (a, b, c) = (
            cursor.neighbours(self.0[0]),
            cursor.neighbours(self.0[1]),
            cursor.neighbours(self.0[2]),
        );
        for (i, guess) in guesses.iter_mut().enumerate() {
            let (a, b, c) =
                (part(simd, a, first, i), part(simd, b, first, i), part(simd, c, first, i));
            let between =
                c.max::<W::Signed>(a.min::<W::Signed>(b)).min::<W::Signed>(a.max::<W::Signed>(b));
            *guess = a.add::<W>(b).sub::<W>(between);
        }
    }
}

/// A stencil on 16-bit values, two taps to a multiplication.
struct Narrow<'a> {
    offsets: &'a [[usize; 2]],
    weights: &'a [[i16; 2]],
    shift: u32,
}

impl Rule for Narrow<'_> {
    const BITS: Option<u32> = Some(16);

    #[inline(always)]
    fn predict<S: Simd, W: Word>(
        &self,
        simd: S,
        cursor: &Cursor<W>,
        _: usize,
        guesses: &mut [S::V],
        flips: &mut [S::V],
    ) {
        let mut sums = [[simd.splat(1u32 << (self.shift - 1)); 2]; 2];
        for (&[a, b], &weights) in self.offsets.iter().zip(self.weights) {
            let (a, b, weights) = (cursor.neighbours(a), cursor.neighbours(b), simd.splat(weights));
            for (i, sums) in sums.iter_mut().enumerate() {
                let pairs = part(simd, a, 0, i).zip_in_halves::<u16>(part(simd, b, 0, i));
                sums[0] = sums[0].add::<u32>(pairs[0].mul_add_pairs_i16(weights));
                sums[1] = sums[1].add::<u32>(pairs[1].mul_add_pairs_i16(weights));
            }
        }
        let anchor = cursor.neighbours(self.offsets[0][0]);
        let halves = simd.splat([0u8, 1, 4, 5, 8, 9, 12, 13, 2, 3, 6, 7, 10, 11, 14, 15]);
        for (i, [low, high]) in sums.into_iter().enumerate() {
            let (low, high) = (low.shl::<u32>(16 - self.shift), high.shl::<u32>(16 - self.shift));
            let [fraction, whole] = if S::FAST_SHUFFLES {
                low.shuffle_bytes(halves).zip_in_halves::<u64>(high.shuffle_bytes(halves))
            } else {
                low.unzip_in_halves::<u16>(high)
            };
            guesses[i] = part(simd, anchor, 0, i).add::<u16>(whole);
            // Where the sum was rounded down, a miss upwards is the likelier and gets the smaller code.
            flips[i] = simd.zero().gt::<i16>(fraction);
        }
    }
}

/// A stencil on 64-bit integers.
struct Long<'a> {
    offsets: &'a [usize],
    stencil: &'a Stencil,
}

impl Rule for Long<'_> {
    const BITS: Option<u32> = Some(64);

    #[inline(always)]
    fn predict<S: Simd, W: Word>(
        &self,
        simd: S,
        cursor: &Cursor<W>,
        first: usize,
        guesses: &mut [S::V],
        _: &mut [S::V],
    ) {
        let anchor = cursor.neighbours(self.offsets[0]);
        let mut leader = anchor;
        for (&offset, term) in self.offsets.iter().zip(&self.stencil.terms) {
            let neighbours = cursor.neighbours(offset);
            for (i, sum) in guesses.iter_mut().enumerate() {
                let base = if term.leads { simd.zero() } else { part(simd, leader, first, i) };
                let difference = part(simd, neighbours, first, i).sub::<u64>(base);
                *sum = sum.add::<u64>(difference.mul::<u64>(simd.splat(term.weight)));
            }
            leader = if term.leads { neighbours } else { leader };
        }
        for (i, guess) in guesses.iter_mut().enumerate() {
            *guess = guess.shr::<i64>(self.stencil.shift).add::<u64>(part(simd, anchor, first, i));
        }
    }
}

/// A stencil summed in floats: of floats, or of the differences of 32-bit integers.
struct Floating<F, const FLOAT: bool> {
    terms: Vec<(usize, bool, F)>,
}

impl<F: Float, const FLOAT: bool> Floating<F, FLOAT> {
    fn new(offsets: &[usize], stencil: &Stencil, narrow: fn(f64) -> F) -> Self {
        let unit = (1u64 << stencil.shift) as f64;
        let terms = offsets.iter().zip(&stencil.terms);
        Self {
            terms: terms
                .map(|(&offset, term)| (offset, term.leads, narrow(term.weight as f64 / unit)))
                .collect(),
        }
    }
}

impl<F: Float, const FLOAT: bool> Rule for Floating<F, FLOAT> {
    const BITS: Option<u32> = Some(8 * size_of::<F>() as u32);
    const FLOAT: bool = FLOAT;

    #[inline(always)]
    fn predict<S: Simd, W: Word>(
        &self,
        simd: S,
        cursor: &Cursor<W>,
        first: usize,
        guesses: &mut [S::V],
        _: &mut [S::V],
    ) {
        let mut leader = [simd.zero(); BLOCK];
        for &(offset, leads, weight) in &self.terms {
            let (neighbours, weight) = (cursor.neighbours(offset), simd.splat(weight));
            if leads {
                for (i, sum) in guesses.iter_mut().enumerate() {
                    leader[i] = part(simd, neighbours, first, i);
                    let value = if FLOAT { leader[i] } else { leader[i].i32_to_f32() };
                    *sum = sum.fadd::<F>(value.fmul::<F>(weight));
                }
            } else {
                for (i, sum) in guesses.iter_mut().enumerate() {
                    let value = part(simd, neighbours, first, i);
                    let difference = if FLOAT {
                        value.fsub::<F>(leader[i])
                    } else {
                        value.sub::<u32>(leader[i]).i32_to_f32()
                    };
                    *sum = sum.fadd::<F>(difference.fmul::<F>(weight));
                }
            }
        }
        let anchor = cursor.neighbours(self.terms[0].0);
        for (i, guess) in guesses.iter_mut().enumerate() {
            let anchor = part(simd, anchor, first, i);
            *guess = if FLOAT {
                anchor.fadd::<F>(*guess).order_floats::<W>()
            } else {
                anchor.add::<u32>(guess.f32_to_i32())
            };
        }
    }
}
