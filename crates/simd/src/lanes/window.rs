//! The recent steps of some planes, laid out so that any neighbour is one load.
#![allow(unsafe_code)]

use super::{LANES, Layout, Tap};
use crate::{Buffer, Simd, VECTOR_BYTES, Vector, Word};
use alloc::vec::Vec;

/// The most taps that a cursor follows.
const MAX_TAPS: usize = 128;

/// The last steps of one or more planes. Everything before the first step reads as zero.
///
/// The rows above lane 0 were coded long before, by the last lanes. Each step is therefore stored
/// behind a margin that repeats them, and a load that starts a few lanes early needs no shuffle.
#[derive(Clone, Debug, Default)]
pub struct Window {
    steps: Buffer,
    /// For each plane, the last lanes of each step until they are due in a margin.
    delayed: Buffer,
    /// How far back each of the cursor's taps lies.
    offsets: Vec<usize>,
    layout: Option<Layout>,
    planes: usize,
    /// The bytes of a value.
    size: usize,
    margin: usize,
    delay: usize,
    history: usize,
    span: usize,
    /// The step that follows the history.
    first: usize,
}

impl Window {
    /// Prepares for `planes` planes of `W` whose values look at `taps`. At least `batch` steps
    /// are held at a time. Taps that the layout does not reach are ignored.
    pub fn reset<W: Word>(
        &mut self,
        layout: Layout,
        taps: impl Iterator<Item = Tap>,
        planes: usize,
        batch: usize,
    ) {
        let (history, lanes) = taps
            .filter_map(|tap| layout.distance(tap))
            .fold((1, 0), |most, (steps, lanes)| (most.0.max(steps), most.1.max(lanes)));
        self.layout = Some(layout);
        self.planes = planes;
        self.margin = lanes.next_multiple_of(VECTOR_BYTES / size_of::<W>());
        self.delay = layout.wrap_steps() + 1;
        self.history = history;
        // Sliding copies the history, so make room for as many new steps.
        self.span = history.next_multiple_of(batch.max(1)).min(layout.steps()).max(batch);
        self.first = 0;
        self.size = size_of::<W>();
    }

    /// The memory that it takes once it is written to, or `usize::MAX` if that is more.
    pub fn bytes(&self) -> usize {
        let values = self.plane_len().saturating_add(self.delayed_len());
        values.saturating_mul(self.planes).saturating_mul(self.size)
    }

    fn stride(&self) -> usize {
        self.margin + LANES
    }

    fn plane_len(&self) -> usize {
        self.history.saturating_add(self.span).saturating_mul(self.stride())
    }

    fn delayed_len(&self) -> usize {
        self.delay.saturating_mul(self.margin)
    }

    fn offset(&self, tap: Tap) -> usize {
        let distance = self.layout.and_then(|layout| layout.distance(tap));
        let (steps, lanes) = distance.expect("the layout does not reach the tap");
        let planes = self.plane_len().saturating_mul(tap.planes.into());
        planes.saturating_add(steps * self.stride() + lanes)
    }

    /// A cursor for writing `count` steps of `plane` from step `start` on. A plane's steps are
    /// written in order, each batch for all planes before the next. If the window holds all
    /// steps, a plane may be written again from step 0.
    ///
    /// # Panics
    /// If there are more than 128 `taps`, or one was not given to [`Self::reset`]; or if the
    /// window was reset for another type, for fewer planes or for smaller batches.
    #[inline(always)]
    pub fn cursor<W: Word>(
        &mut self,
        plane: usize,
        start: usize,
        count: usize,
        taps: &mut dyn Iterator<Item = Tap>,
    ) -> Cursor<'_, W> {
        let (at, delayed_at) = self.prepare::<W>(plane, start, count, taps);
        // The cursor's invariants are checked here, in arithmetic that cannot wrap, so that
        // safety does not rest on what `prepare` makes of its arguments.
        let (margin, delayed_len) = (self.margin, self.delayed_len());
        let end = count.saturating_mul(self.stride()).saturating_add(at);
        // The step at the end is never written, but a cursor that has reached it may still look around.
        let steps = self.steps.take::<W>(end.saturating_add(LANES));
        let delayed = self.delayed.take((plane + 1) * delayed_len);
        let delayed = &mut delayed[plane * delayed_len..][..delayed_len];
        let offsets: &[usize; MAX_TAPS] =
            self.offsets.as_slice().try_into().expect("too many taps");
        let lanes = self.layout.map_or(LANES, |layout| layout.lanes());
        assert!(margin <= at && margin % (VECTOR_BYTES / size_of::<W>()) == 0 && lanes <= LANES);
        assert!(offsets.iter().max().is_some_and(|&most| most <= at));
        Cursor { steps, delayed, offsets, at, end, delayed_at, margin, lanes }
    }

    /// Checks the arguments of a cursor, makes room for it, and returns its places in the steps and in the delayed lanes.
    #[inline(never)]
    fn prepare<W: Word>(
        &mut self,
        plane: usize,
        start: usize,
        count: usize,
        taps: &mut dyn Iterator<Item = Tap>,
    ) -> (usize, usize) {
        assert!(size_of::<W>() == self.size, "the window was not reset for this type");
        assert!(plane < self.planes, "the window has no such plane");
        assert!(self.bytes() <= isize::MAX as usize, "the window is larger than memory");
        let held = start.checked_sub(self.first).filter(|&held| held <= self.span);
        let held = held.expect("the steps are not written in order");
        assert!(count <= self.span, "the window does not hold so many steps");
        let mut offsets = core::mem::take(&mut self.offsets);
        offsets.clear();
        offsets.extend(taps.map(|tap| self.offset(tap)));
        offsets.resize(offsets.len().max(MAX_TAPS), 0);
        self.offsets = offsets;
        let (stride, plane_len, delayed_len) =
            (self.stride(), self.plane_len(), self.delayed_len());
        let steps = self.steps.take::<W>(self.planes * plane_len + 2 * LANES);
        if held + count > self.span {
            let kept = held * stride;
            for plane in steps.chunks_exact_mut(plane_len) {
                plane.copy_within(kept..kept + self.history * stride, 0);
            }
            self.first = start;
        }
        let delayed = self.delayed.take(self.planes * delayed_len);
        if start == 0 {
            steps[plane * plane_len..][..self.history * stride].fill(W::default());
            delayed[plane * delayed_len..][..delayed_len].fill(W::default());
        }
        let at = plane * plane_len + (self.history + (start - self.first)) * stride + self.margin;
        (at, start % self.delay * self.margin)
    }
}

/// The step of a [`Window`] that is being computed.
// A check for each tap cost a third of a stencil's time, so the loads rest on these invariants:
// `margin` and every offset are at most `at`, which only grows, by whole steps, up to `end`;
// `steps` holds `end + LANES` values; `delayed` is whole margins, of which one starts at `delayed_at`;
// a margin is whole vectors; and `lanes` is at most `LANES`.
#[derive(Debug)]
pub struct Cursor<'a, W> {
    steps: &'a mut [W],
    delayed: &'a mut [W],
    offsets: &'a [usize; MAX_TAPS],
    at: usize,
    end: usize,
    delayed_at: usize,
    margin: usize,
    lanes: usize,
}

impl<W: Word> Cursor<'_, W> {
    /// For each lane, its neighbour by the cursor's tap with this number.
    #[inline(always)]
    pub fn neighbours(&self, tap: usize) -> &[W; LANES] {
        let at = self.at - self.offsets[tap % MAX_TAPS];
        // SAFETY: by the invariants, `at + LANES` is at most the length.
        unsafe { &*self.steps.as_ptr().add(at).cast() }
    }

    /// Stores this step's values, which fill `vectors`, and moves to the next step.
    ///
    /// # Panics
    /// If the cursor has no steps left.
    #[inline(always)]
    pub fn push<S: Simd>(&mut self, simd: S, vectors: &[S::V]) {
        let (per_vector, margin) = (VECTOR_BYTES / size_of::<W>(), self.margin);
        assert!(self.at < self.end);
        let newest = self.delayed_at;
        self.delayed_at = if newest + margin == self.delayed.len() { 0 } else { newest + margin };
        // SAFETY: by the invariants, `step` lies in `steps`; it has `margin + LANES` values, and
        // `i + per_vector` is at most `margin`; both margins lie in `delayed`.
        unsafe {
            let step = self.steps.get_unchecked_mut(self.at - margin..self.at + LANES);
            for (i, vector) in vectors[..size_of::<W>()].iter().enumerate() {
                vector.store(run(step, margin + i * per_vector));
            }
            let mut i = 0;
            if margin == per_vector && self.lanes == LANES {
                // The usual case needs no load of what was just stored.
                vectors[LANES / per_vector - 1].store(run(self.delayed, newest));
                simd.load(run(self.delayed, self.delayed_at)).store(run(step, 0));
                i = margin;
            }
            while i < margin {
                simd.load(run(step, self.lanes + i)).store(run(self.delayed, newest + i));
                simd.load(run(self.delayed, self.delayed_at + i)).store(run(step, i));
                i += per_vector;
            }
        }
        self.at += margin + LANES;
    }
}

/// The vector of `values` that starts at `at`.
///
/// # Safety
/// All of it must lie in `values`.
#[inline(always)]
unsafe fn run<W>(values: &mut [W], at: usize) -> &mut [u8; VECTOR_BYTES] {
    debug_assert!((at * size_of::<W>()) + VECTOR_BYTES <= size_of_val(values));
    // SAFETY: the caller's promise. Words are plain data.
    unsafe { &mut *values.as_mut_ptr().add(at).cast() }
}
