//! Runs predictors on values that a layout has dealt to lanes.

use crate::Predictor;
use crate::rules::{
    Around, BLOCK, Base, FIRST_TAP, Floating, Long, Median, Narrow, Rule, Sum, tame,
};
use alloc::vec::Vec;
use floatpress_simd::lanes::{Cursor, LANES, Layout, Tap, Window};
use floatpress_simd::{Simd, Vector, Word, by_width, dispatch};

/// A dead place repeats the value to its left; the gap before a row, the one above right.
const LEFT: Tap = Tap::at(0, 1);
const ABOVE_RIGHT: Tap = Tap::at(1, -1);

/// Predicts the planes of one array, which may look at each other.
#[derive(Clone, Debug, Default)]
pub struct Lanes {
    window: Window,
    leading: Vec<u32>,
    fills: Vec<Tap>,
    /// Whether any plane looks at another.
    linked: bool,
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
        let fills: [Tap; FIRST_TAP] = [
            LEFT,
            if layout.gap() > 0 && layout.reaches(ABOVE_RIGHT) { ABOVE_RIGHT } else { LEFT },
        ];
        self.window.reset::<W>(layout, taps.iter().copied().chain(fills), planes, batch);
        self.fills = fills.into();
        self.linked = taps.iter().any(|tap| tap.planes > 0);
        layout.leading_lanes(&mut self.leading);
    }

    /// About the memory that running them will take.
    pub fn scratch_bytes(&self) -> usize {
        self.window.bytes()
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
        by_width!(any bits, Self::run_typed(self, &batch, values));
    }

    fn run_typed<W: Word>(&mut self, batch: &Batch, values: &mut [u8]) {
        let values: &mut [W] = bytemuck::cast_slice_mut(values);
        let mut taps = batch.predictor.taps();
        let base = if let &Predictor::None(base) = batch.predictor { base } else { 0 };
        if taps.is_empty() && !self.linked {
            let folds = !matches!(batch.predictor, Predictor::None(_));
            return dispatch!(alone: |simd| alone(
                simd,
                W::from_u64(base),
                folds,
                batch.restoring,
                values
            ));
        }
        // Narrow stencils take their taps in pairs.
        taps.extend(taps.first().copied());
        let mut taps = self.fills.iter().chain(&taps).copied();
        let steps = Steps {
            cursor: self.window.cursor::<W>(batch.plane, batch.start, batch.live.len(), &mut taps),
            live: batch.live,
            leading: &self.leading[batch.start..],
            restoring: batch.restoring,
            values,
        };
        // A rule is compiled only for the widths that its condition allows.
        macro_rules! run {
            ($name:ident if $fits:expr => $rule:expr) => {
                if const { $fits } {
                    let rule = $rule;
                    dispatch!($name: |simd| steps.run(simd, &rule))
                } else {
                    unreachable!("the rule is for another width")
                }
            };
        }
        match batch.predictor {
            Predictor::None(_) => run!(base if true => Base(base)),
            Predictor::Sum(plus, minus) => run!(sum if true => Sum(plus.len(), minus.len())),
            Predictor::Median(_) => run!(median if true => Median),
            Predictor::Stencil(stencil) => match (W::BITS, stencil.float) {
                (..=16, _) => run!(stencil_i16 if W::BITS <= 16 => Narrow::new(stencil)),
                (32, false) => run!(stencil_i32 if W::BITS == 32 =>
                    Floating::<f32, false>::new(stencil, |x| x as f32)),
                (32, true) => run!(stencil_f32 if W::BITS == 32 =>
                    Floating::<f32, true>::new(stencil, |x| x as f32)),
                (_, false) => run!(stencil_i64 if W::BITS == 64 => Long(stencil)),
                (_, true) => run!(stencil_f64 if W::BITS == 64 =>
                    Floating::<f64, true>::new(stencil, |x| x)),
            },
        }
    }
}

/// Runs a predictor without taps, whose values no other plane needs.
#[inline(always)]
fn alone<S: Simd, W: Word>(simd: S, base: W, folds: bool, restoring: bool, values: &mut [W]) {
    for place in bytemuck::cast_slice_mut::<W, u8>(values).as_chunks_mut::<32>().0 {
        let value = simd.load(place);
        match (folds, restoring) {
            (true, true) => value.unfold::<W>(),
            (true, false) => value.fold::<W>(),
            (false, true) => value.add::<W>(simd.splat(base)),
            (false, false) => value.sub::<W>(simd.splat(base)),
        }
        .store(place);
    }
}

struct Steps<'a, W> {
    cursor: Cursor<'a, W>,
    live: &'a [u32],
    leading: &'a [u32],
    restoring: bool,
    values: &'a mut [W],
}

impl<W: Word> Steps<'_, W> {
    #[inline(always)]
    fn run<S: Simd, R: Rule>(self, simd: S, rule: &R) {
        let Self { mut cursor, live, leading, restoring, values } = self;
        let (vectors, per_vector) = (size_of::<W>(), 32 / size_of::<W>());
        let block = vectors.min(BLOCK);
        for ((step, &live), leading) in
            values.as_chunks_mut::<LANES>().0.iter_mut().zip(live).zip(leading)
        {
            let mut known = [simd.zero(); 8];
            for start in (0..vectors / block).map(|i| i * block) {
                let (mut guesses, mut flips) = ([simd.zero(); BLOCK], [simd.zero(); BLOCK]);
                let around = Around { simd, cursor: &cursor, first: start };
                rule.predict(around, &mut guesses[..block], &mut flips[..block]);
                for i in 0..block {
                    let place = &mut step[(start + i) * per_vector..];
                    let mut value = simd.load(place);
                    if restoring {
                        let miss = if R::FOLDS { value.unfold::<W>() } else { value };
                        value = guesses[i].add::<W>(miss ^ flips[i]);
                        value.store(place);
                    } else {
                        let miss = value.sub::<W>(guesses[i]) ^ flips[i];
                        (if R::FOLDS { miss.fold::<W>() } else { miss }).store(place);
                    }
                    known[start + i] = if R::FLOAT {
                        tame::<S, W>(simd, value.order_floats::<W>())
                    } else {
                        value
                    };
                }
            }
            if live != u32::MAX {
                let (left, above) = (cursor.neighbours(0), cursor.neighbours(1));
                for (i, known) in known[..vectors].iter_mut().enumerate() {
                    let lane = i * per_vector;
                    let fill = (simd.mask::<W>(leading >> lane))
                        .select(simd.load(&above[lane..]), simd.load(&left[lane..]));
                    *known = simd.mask::<W>(live >> lane).select(*known, fill);
                }
            }
            cursor.push(simd, &known[..vectors]);
        }
    }
}
