//! A grid of labels, whose numbers mean nothing: each is coded by which neighbour it equals.
//!
//! Where the row above and the slice before do not change, one symbol covers a whole *span*. So the
//! time goes with the length of the borders, and not with the area.

use super::stream::{Coder, Reader, Stream, Writer};
use super::table::{LIKELY, Table};
use crate::{Error, ErrorKind};
use alloc::vec::Vec;
use floatpress_simd::{Simd, dispatch};

/// The most places in a span: those that one unaligned word of edges surely holds.
const LONGEST_SPAN: usize = 56;
/// A span is filled in pieces of this many places, which may run past its end.
const PIECE: usize = 16;

/// The neighbours that a label may equal. The symbol after theirs says that it is new.
const CANDIDATES: usize = 7;

/// The tables: for each pattern of equal neighbours, and for each kind of span.
const PATTERNS: usize = 1 << 10;
const SPANS: usize = 12;
/// How much less likely than the one before each symbol is guessed to be, out of 256.
const PLACE_DECAY: u32 = 128;
const SPAN_DECAY: u32 = 16;

/// How far back the row above and the slice before lie.
#[derive(Clone, Copy, Debug)]
pub struct Grid {
    row: usize,
    slice: usize,
}

impl Grid {
    /// None unless `shape` has two axes that are longer than one. Without a third, the row two
    /// above stands in for the slice before.
    pub fn new(shape: &[usize]) -> Option<Self> {
        let mut axes = shape.iter().rev().copied().filter(|&len| len > 1);
        let (row, rows) = (axes.next()?, axes.next()?);
        Some(Self { row, slice: row * if axes.next().is_some() { rows } else { 2 } })
    }

    /// How far back the neighbours lie that a label may equal: left, above, behind, above right,
    /// behind right and behind below.
    pub fn neighbours(self) -> [usize; 6] {
        let Self { row, slice } = self;
        [1, row, slice, row - 1, slice - 1, slice - row]
    }
}

/// Space that coding reuses.
#[derive(Default)]
pub struct Scratch {
    /// For each pattern, the place of its table once it has one.
    places: Vec<u16>,
    tables: Vec<Table>,
    /// A bit for each label that differs from the one before, behind a slice of zeros.
    edges: Vec<u8>,
}

/// The most bytes of scratch space for so many labels.
pub fn scratch_bytes(count: usize) -> usize {
    count / 4 + (PATTERNS + SPANS) * (size_of::<Table>() + 2)
}

/// The stream of `labels`, of `N` bytes each. Those that equal no neighbour are appended to `new`.
pub fn write<const N: usize>(
    grid: Grid,
    labels: &[[u8; N]],
    scratch: &mut Scratch,
    new: &mut Vec<[u8; N]>,
) -> Stream {
    let side = &mut Source { labels, new };
    dispatch!(|simd| code(simd, Writer::default(), side, grid, scratch)).finish()
}

/// The inverse of [`write`].
pub fn read<const N: usize>(
    reader: Reader,
    grid: Grid,
    new: &[[u8; N]],
    scratch: &mut Scratch,
    labels: &mut [[u8; N]],
) -> Result<(), Error> {
    let side = &mut Target { labels, new, used: 0, is_damaged: false };
    dispatch!(|simd| code(simd, reader, side, grid, scratch)).finish()?;
    match side.used == new.len() && !side.is_damaged {
        true => Ok(()),
        false => Err(Error::new(ErrorKind::Inconsistent, "coded labels do not fit their grid")),
    }
}

/// The labels as one side has them, so that the model is written once for both.
trait Side<const N: usize> {
    /// Only those before the present place may be looked at.
    fn labels(&self) -> &[[u8; N]];

    /// Sets the span from `at` on to `label`, or tells for how many of its `len` places that holds.
    fn fill(&mut self, at: usize, len: usize, label: [u8; N]) -> usize;

    /// The symbol of the label at `at`, if that is known.
    fn symbol(&self, at: usize, candidates: &[[u8; N]; CANDIDATES]) -> usize;

    /// Sets the label at `at` to its candidate, or to a new one, and returns it.
    fn put(&mut self, at: usize, candidate: Option<[u8; N]>) -> [u8; N];

    /// Notes a stream that no writer makes.
    fn refuse(&mut self) {}
}

struct Source<'a, const N: usize> {
    labels: &'a [[u8; N]],
    new: &'a mut Vec<[u8; N]>,
}

impl<const N: usize> Side<N> for Source<'_, N> {
    #[inline(always)]
    fn labels(&self) -> &[[u8; N]] {
        self.labels
    }

    #[inline(always)]
    fn fill(&mut self, at: usize, len: usize, label: [u8; N]) -> usize {
        self.labels[at..at + len].iter().take_while(|&&own| own == label).count()
    }

    #[inline(always)]
    fn symbol(&self, at: usize, candidates: &[[u8; N]; CANDIDATES]) -> usize {
        let own = self.labels[at];
        let mut equal = 1u32 << CANDIDATES;
        for (place, &candidate) in candidates.iter().enumerate() {
            equal |= u32::from(candidate == own) << place;
        }
        equal.trailing_zeros() as usize
    }

    #[inline(always)]
    fn put(&mut self, at: usize, candidate: Option<[u8; N]>) -> [u8; N] {
        if candidate.is_none() {
            self.new.push(self.labels[at]);
        }
        self.labels[at]
    }
}

struct Target<'a, const N: usize> {
    labels: &'a mut [[u8; N]],
    new: &'a [[u8; N]],
    used: usize,
    is_damaged: bool,
}

impl<const N: usize> Side<N> for Target<'_, N> {
    #[inline(always)]
    fn labels(&self) -> &[[u8; N]] {
        self.labels
    }

    #[inline(always)]
    fn fill(&mut self, at: usize, len: usize, label: [u8; N]) -> usize {
        match self.labels.get_mut(at..at + len.next_multiple_of(PIECE)) {
            Some(room) => room.as_chunks_mut::<PIECE>().0.fill([label; PIECE]),
            None => self.labels[at..at + len].fill(label),
        }
        len
    }

    #[inline(always)]
    fn symbol(&self, _: usize, _: &[[u8; N]; CANDIDATES]) -> usize {
        0
    }

    #[inline(always)]
    fn put(&mut self, at: usize, candidate: Option<[u8; N]>) -> [u8; N] {
        let label = candidate.unwrap_or_else(|| {
            self.used += 1;
            self.new.get(self.used - 1).copied().unwrap_or([0; N])
        });
        self.labels[at] = label;
        label
    }

    fn refuse(&mut self) {
        self.is_damaged = true;
    }
}

#[inline(always)]
fn code<S: Simd, C: Coder, const N: usize>(
    simd: S,
    mut coder: C,
    side: &mut impl Side<N>,
    grid: Grid,
    Scratch { places, tables, edges }: &mut Scratch,
) -> C {
    let count = side.labels().len();
    places.clear();
    places.resize(PATTERNS, 0);
    tables.resize(SPANS + PATTERNS, Table::new(SPAN_DECAY));
    tables[..SPANS].fill(Table::new(SPAN_DECAY));
    edges.clear();
    edges.resize((grid.slice + count) / 8 + 9, 0);
    let mut model = Model {
        grid,
        places: places.first_chunk_mut().expect("a place for each pattern"),
        tables,
        used: SPANS,
        edges,
        at: 0,
        left: [0; N],
        earlier: [0; N],
    };
    while model.at < count.min(grid.slice + 1) {
        model.step::<_, _, true>(simd, &mut coder, side);
    }
    while model.at < count {
        model.step::<_, _, false>(simd, &mut coder, side);
    }
    coder
}

struct Model<'a, const N: usize> {
    grid: Grid,
    places: &'a mut [u16; PATTERNS],
    /// Those of the spans, and then those of the patterns in the order of their first use.
    tables: &'a mut [Table],
    used: usize,
    edges: &'a mut [u8],
    /// The next place, the label before it, and the one before the run which that ends.
    at: usize,
    left: [u8; N],
    earlier: [u8; N],
}

impl<const N: usize> Model<'_, N> {
    /// Codes a span, or a label, or both. In the `FIRST` slice a neighbour may lie before the start.
    #[inline(always)]
    fn step<S: Simd, C: Coder, const FIRST: bool>(
        &mut self,
        simd: S,
        coder: &mut C,
        side: &mut impl Side<N>,
    ) {
        let (Grid { row, slice }, left, count) = (self.grid, self.left, side.labels().len());
        let changes = self.edges_from(row - 1) | self.edges_from(slice) & !1;
        let has_span = (self.back::<FIRST>(side, row) == left) & (changes & 1 == 0);
        if has_span {
            let len = (changes.trailing_zeros() as usize)
                .min(LONGEST_SPAN.min(row - 1))
                .min(count - self.at);
            let kind = 2 * (len | 1).ilog2() as usize
                + usize::from(self.back::<FIRST>(side, slice) == left);
            let (table, kept) = (&mut self.tables[kind], side.fill(self.at, len, left));
            if coder.first_symbol(table, kept == len) {
                table.count(0);
                self.at += len;
                return;
            }
            let symbol = coder.symbol(simd, table, 1);
            table.count(symbol);
            let kept = coder.raw(len.next_power_of_two().ilog2(), kept as u32) as usize;
            if symbol != 1 || kept >= len {
                return self.refuse(side);
            }
            self.at += kept;
        }
        let (up, behind) = (self.back::<FIRST>(side, row), self.back::<FIRST>(side, slice));
        let (right, next) =
            (self.back::<FIRST>(side, row - 1), self.back::<FIRST>(side, slice - 1));
        let below = self.back::<FIRST>(side, slice - row);
        let equal = [
            has_span,
            left == up,
            left == behind,
            left == right,
            up == behind,
            up == right,
            behind == next,
            behind == below,
            up == self.back::<FIRST>(side, row + 1),
            left == self.back::<FIRST>(side, slice + 1),
        ];
        let mut pattern = 0;
        for (bit, holds) in equal.into_iter().enumerate() {
            pattern |= usize::from(holds) << bit;
        }
        let place = &mut self.places[pattern];
        if *place == 0 {
            (*place, self.tables[self.used]) = (self.used as u16, Table::new(PLACE_DECAY));
            self.used += 1;
        }
        let (table, at) = (&mut self.tables[usize::from(*place)], self.at);
        let candidates = [left, up, behind, right, next, below, self.earlier];
        let symbol = side.symbol(at, &candidates);
        self.at += 1;
        if table.chances[0] > LIKELY && coder.first_symbol(table, symbol == 0) {
            table.count(0);
            side.put(at, Some(left));
            return;
        }
        let symbol = coder.symbol(simd, table, symbol);
        table.count(symbol);
        if symbol > CANDIDATES {
            return self.refuse(side);
        }
        self.left = side.put(at, candidates.get(symbol).copied());
        self.edges[(slice + at) / 8] |= u8::from(self.left != left) << ((slice + at) % 8);
        self.earlier = core::hint::select_unpredictable(self.left != left, left, self.earlier);
    }

    /// The label that lies `lag` before the next place.
    #[inline(always)]
    fn back<const FIRST: bool>(&self, side: &impl Side<N>, lag: usize) -> [u8; N] {
        let reach = self.grid.slice + 1;
        match FIRST {
            true => side.labels().get(self.at.wrapping_sub(lag)).copied().unwrap_or([0; N]),
            // One check of the range then serves for all lags.
            false => side.labels()[self.at - reach..][..reach][reach - lag],
        }
    }

    /// The edges from the place that lies `lag` before the next one on.
    #[inline(always)]
    fn edges_from(&self, lag: usize) -> u64 {
        let bit = self.grid.slice + self.at - lag;
        u64::from_le_bytes(*self.edges[bit / 8..].first_chunk().expect("edges are padded"))
            >> (bit % 8)
    }

    #[inline(always)]
    fn refuse(&mut self, side: &mut impl Side<N>) {
        side.refuse();
        self.at = side.labels().len();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use floatpress_simd::Tier;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            failure_persistence: None,
            cases: 100,
            ..ProptestConfig::default()
        })]

        #[test]
        fn any_grid_comes_back_from_the_same_bytes_on_every_tier(
            shape in (1..4usize, 2..9usize, prop_oneof![2..5usize, 50..140usize]),
            rarity in 1..200usize,
            seed: u64,
        ) {
            let (shape, mut random) = ([shape.0, shape.1, shape.2], fastrand::Rng::with_seed(seed));
            let (grid, mut labels) = (Grid::new(&shape).unwrap(), Vec::new());
            for at in 0..shape.iter().product::<usize>() {
                let lag = grid.neighbours()[if random.usize(..rarity) == 0 { random.usize(..6) } else { 1 }];
                let copied = labels.get(at.wrapping_sub(lag)).copied().filter(|_| random.usize(..rarity) > 0);
                labels.push(copied.unwrap_or([(at / 70) as u8, random.u8(..rarity.min(9) as u8) / 8]));
            }
            let (scratch, mut streams) = (&mut Scratch::default(), Vec::new());
            for tier in Tier::available() {
                let (mut new, mut back) = (Vec::new(), vec![[7; 2]; labels.len()]);
                let stream = tier.scope(|| write(grid, &labels, scratch, &mut new));
                let reader = Reader::new(stream.state, &stream.words, &stream.raw);
                tier.scope(|| read(reader, grid, &new, scratch, &mut back)).unwrap();
                prop_assert_eq!(&back, &labels);
                new.push([0; 2]);
                prop_assert!(read(reader, grid, &new, scratch, &mut back).is_err());
                streams.push(stream);
            }
            prop_assert!(streams.iter().all(|stream| *stream == streams[0]));
        }
    }
}
