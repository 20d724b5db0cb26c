//! The recent steps of some planes, laid out so that any neighbour is one load.

use super::{LANES, Layout, Tap};
use crate::{Buffer, Simd, VECTOR_BYTES, Vector, Word};

/// The last steps of one or more planes. Everything before the first step reads as zero.
///
/// The rows above lane 0 were coded long before, by the last lanes. Each step is therefore stored
/// behind a margin that repeats them, and a load that starts a few lanes early needs no shuffle.
#[derive(Clone, Debug, Default)]
pub struct Window {
    steps: Buffer,
    /// For each plane, the last lanes of each step until they are due in a margin.
    delayed: Buffer,
    layout: Option<Layout>,
    planes: usize,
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
        self.span = batch.max(history.next_multiple_of(batch.max(1))).min(layout.steps());
        self.first = 0;
        let (plane_len, history_len) = (self.plane_len(), history * self.stride());
        for plane in self.steps.take::<W>(planes * plane_len).chunks_exact_mut(plane_len) {
            plane[..history_len].fill(W::default());
        }
    }

    fn stride(&self) -> usize {
        self.margin + LANES
    }

    fn plane_len(&self) -> usize {
        (self.history + self.span) * self.stride()
    }

    /// How far back `tap` lies, for [`Cursor::neighbours`].
    ///
    /// # Panics
    /// If the layout does not reach it.
    pub fn offset(&self, tap: Tap) -> usize {
        let distance = self.layout.and_then(|layout| layout.distance(tap));
        let (steps, lanes) = distance.expect("the layout does not reach the tap");
        usize::from(tap.planes) * self.plane_len() + steps * self.stride() + lanes
    }

    /// A cursor for writing `count` steps of `plane` from step `start` on. A plane's steps are
    /// written in order, each batch for all planes before the next. If the window holds all
    /// steps, a plane may be written again from step 0.
    pub fn cursor<W: Word>(&mut self, plane: usize, start: usize, count: usize) -> Cursor<'_, W> {
        let (stride, plane_len) = (self.stride(), self.plane_len());
        let steps = self.steps.take::<W>(self.planes * plane_len);
        if start + count > self.first + self.span {
            let kept = (start - self.first) * stride;
            for plane in steps.chunks_exact_mut(plane_len) {
                plane.copy_within(kept..kept + self.history * stride, 0);
            }
            self.first = start;
        }
        let delayed_len = self.delay * self.margin;
        let delayed =
            &mut self.delayed.take(self.planes * delayed_len)[plane * delayed_len..][..delayed_len];
        if start == 0 {
            delayed.fill(W::default());
        }
        Cursor {
            steps,
            delayed,
            at: plane * plane_len + (self.history + start - self.first) * stride + self.margin,
            delayed_at: start % self.delay * self.margin,
            margin: self.margin,
            lanes: self.layout.map_or(LANES, |layout| layout.lanes()),
        }
    }
}

/// The step of a [`Window`] that is being computed.
#[derive(Debug)]
pub struct Cursor<'a, W> {
    steps: &'a mut [W],
    delayed: &'a mut [W],
    at: usize,
    delayed_at: usize,
    margin: usize,
    lanes: usize,
}

impl<W: Word> Cursor<'_, W> {
    /// For each lane, the neighbour at `offset`, which comes from [`Window::offset`].
    #[inline(always)]
    pub fn neighbours(&self, offset: usize) -> &[W] {
        let at = self.at.wrapping_sub(offset);
        &self.steps[at..at.wrapping_add(LANES)]
    }

    /// Stores this step's values, which fill `vectors`, and moves to the next step.
    #[inline(always)]
    pub fn push<S: Simd>(&mut self, simd: S, vectors: &[S::V]) {
        let per_vector = VECTOR_BYTES / size_of::<W>();
        let step = &mut self.steps[self.at - self.margin..self.at + LANES];
        for (vector, place) in vectors.iter().zip(step[self.margin..].chunks_exact_mut(per_vector))
        {
            vector.store(place);
        }
        if self.margin > 0 {
            let newest = self.delayed_at;
            self.delayed_at += self.margin;
            if self.delayed_at == self.delayed.len() {
                self.delayed_at = 0;
            }
            let mut i = 0;
            if self.margin == per_vector && self.lanes == LANES {
                // The usual case needs no load of what was just stored.
                vectors[LANES / per_vector - 1].store(&mut self.delayed[newest..]);
                simd.load(&self.delayed[self.delayed_at..]).store(step);
                i = self.margin;
            }
            while i < self.margin {
                simd.load(&step[self.lanes + i..]).store(&mut self.delayed[newest + i..]);
                simd.load(&self.delayed[self.delayed_at + i..]).store(&mut step[i..]);
                i += per_vector;
            }
        }
        self.at += self.margin + LANES;
    }
}

#[test]
fn neighbours_are_those_of_the_grid() {
    let taps = [Tap::at(0, 1), Tap::at(1, -1), Tap::at(2, 2), Tap::at(43, 0)];
    for (width, lanes) in [(60, 32), (200, 32), (50, 7)] {
        let layout = Layout::wavefront(width * 96, width, lanes).unwrap();
        let values: Vec<u32> = (1..=layout.count() as u32).collect();
        let (mut dealt, mut live) = (vec![0; layout.steps() * LANES], Vec::new());
        layout.deal(&values, &mut dealt);
        layout.live_lanes(&[], &mut live);
        let mut window = Window::default();
        window.reset::<u32>(layout, taps.into_iter(), 1, 1);
        let offsets = taps.map(|tap| window.offset(tap));
        for (step, row) in dealt.chunks(LANES).enumerate() {
            let mut cursor = window.cursor::<u32>(0, step, 1);
            for lane in (0..LANES).filter(|lane| live[step] >> lane & 1 == 1) {
                let (y, x) = ((row[lane] - 1) as usize / width, (row[lane] - 1) as usize % width);
                for (tap, offset) in taps.into_iter().zip(offsets) {
                    let column = x.checked_add_signed(-tap.columns as isize).filter(|&x| x < width);
                    if let (Some(y), Some(x)) = (y.checked_sub(tap.rows as usize), column) {
                        assert_eq!(cursor.neighbours(offset)[lane], values[y * width + x]);
                    }
                }
            }
            let simd = crate::Portable;
            cursor.push(simd, &[0, 8, 16, 24].map(|i| simd.load(&row[i..])));
        }
    }
}
