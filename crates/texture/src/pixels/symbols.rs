//! Symbols whose probabilities are learned from several contexts at once.
//!
//! Each context names a row of scores, one for each symbol. The sums of the rows are the logarithms
//! of the symbols' odds, and after each symbol every row takes a step of gradient descent. A row that
//! has seen nothing adds nothing, so there are no tables to store and small surfaces cost little.

use super::rans::{Coder, PRECISION};
use super::vectors::{LANES, Lanes};
use floatpress_simd::{Simd, VECTOR_BYTES, Vector};

/// The contexts of a symbol.
pub(super) const CONTEXTS: usize = 3;

/// A score has the scale of an `f32`'s exponent, so its bits are a power of two, near enough.
const SCORE_BITS: u32 = 23;
/// No symbol's odds are less than two to the minus this.
const LEAST_ODDS_BITS: u32 = 20;

/// Large changes learn fast, and small ones well. The rate falls from the sum of the first two to
/// the first, and is half way there after so many lessons, each a step in which the table learned.
const LAST_RATE: u32 = 28;
const EXTRA_RATE: u32 = 224;
const HALF_LIFE: u32 = 512;

/// Learning takes as long as decoding, so a table comes to learn from ever fewer steps: it rests for
/// two more after each so many lessons, up to a limit. An even rest favours no pixel of a block.
const LESSONS_PER_REST: u32 = 512;
const LONGEST_REST: u32 = 6;

/// The bytes of a table's rows are read through a slice this long, whose end is never touched. Any
/// `u16` may then be added to the start of a context's rows without a check.
const fn reach(context_bytes: usize) -> usize {
    (CONTEXTS - 1) * context_bytes + (1 << u16::BITS) + VECTOR_BYTES
}

/// The most that the tables of a surface take: a large one, nine small ones, and a reach beyond them.
pub(super) const SCORE_BYTES: usize = CONTEXTS * VECTOR_BYTES * (1024 + 9 * 256) + reach(0);

/// For each context, where the row of each lane starts, in bytes.
type Places = [[u16; LANES]; CONTEXTS];

/// The scores of `N` symbols, 4 or 8, under contexts that have up to `KEYS` values.
pub(super) struct Table<const N: usize, const KEYS: usize> {
    start: usize,
    lessons: u32,
    /// The steps before the next lesson.
    rest: u32,
}

/// The rows of all tables, and the coder that they drive.
pub(super) struct Symbols<'a> {
    pub coder: Coder<'a>,
    scores: Vec<u8>,
    used: usize,
}

impl<'a> Symbols<'a> {
    pub fn new(coder: Coder<'a>) -> Self {
        let scores = vec![0; SCORE_BYTES + VECTOR_BYTES];
        // So that no row straddles a line of the cache.
        let used = scores.as_ptr().addr().wrapping_neg() % VECTOR_BYTES;
        Self { coder, scores, used }
    }

    pub fn table<const N: usize, const KEYS: usize>(&mut self) -> Table<N, KEYS> {
        let start = self.used;
        self.used += CONTEXTS * KEYS * 4 * N;
        Table { start, lessons: 0, rest: 0 }
    }

    /// Codes a symbol in each `live` lane, and returns them. A decoder ignores `symbols`, and the
    /// other lanes get 0.
    #[inline(always)]
    pub fn code<S: Simd, const N: usize, const KEYS: usize>(
        &mut self,
        table: &mut Table<N, KEYS>,
        keys: [Lanes<S>; CONTEXTS],
        mut symbols: Lanes<S>,
        live: Lanes<S>,
    ) -> Lanes<S> {
        let mut places = [[0; LANES]; CONTEXTS];
        for (places, key) in places.iter_mut().zip(keys) {
            *places = ((key & (KEYS as i16 - 1)) << (4 * N).ilog2()).vector.to_array();
        }
        live.simd.enter(
            #[inline(always)]
            || match live.vector.top_bits::<u8>() >> 16 {
                0 => self.step::<S, N, KEYS, 1>(table, &places, &mut symbols, &live),
                _ => self.step::<S, N, KEYS, 2>(table, &places, &mut symbols, &live),
            },
        );
        symbols
    }

    /// Codes the first `GROUPS` times eight lanes. No other is live.
    #[inline(always)]
    fn step<S: Simd, const N: usize, const KEYS: usize, const GROUPS: usize>(
        &mut self,
        table: &mut Table<N, KEYS>,
        places: &Places,
        symbols: &mut Lanes<S>,
        live: &Lanes<S>,
    ) {
        let (simd, coder) = (live.simd, &mut self.coder);
        coder.begin_step();
        let rows = &mut self.scores[table.start..][..reach(KEYS * 4 * N)];
        let (live, mut symbol) = (live.vector.widen::<i16>(), symbols.vector.widen::<u16>());
        let (mut ends, all) = ([[simd.zero(); N]; 2], simd.splat(1u32 << PRECISION));
        ends[0] = ends_of(simd, transposed(scores::<S, N, KEYS>(simd, rows, places, 0)));
        if GROUPS == 2 {
            ends[1] = ends_of(simd, transposed(scores::<S, N, KEYS>(simd, rows, places, 1)));
        }
        let mut ranges = [[simd.zero(), all]; 2];
        for group in 0..GROUPS {
            let (slots, [first, end]) = (coder.slots(simd, group), &mut ranges[group]);
            let mut found = simd.zero();
            for (at, &bound) in (0u32..).zip(&ends[group][..N - 1]) {
                let is_before = match coder.is_decoder {
                    true => bound.gt::<i32>(slots),
                    false => simd.splat(at + 1).gt::<i32>(symbol[group]),
                };
                let is_past = live[group].and_not(is_before);
                *first = first.max::<i32>(bound & is_past);
                *end = end.min::<u32>(bound | is_past);
                found = found.sub::<i32>(is_past);
            }
            (symbol[group], *end) = (found, live[group].select(*end, all));
        }
        symbols.vector = symbol[0].unzip::<u16>(symbol[1] & live[1])[0];
        coder.advance(simd, ranges);

        let Some(rate) = table.rate() else { return };
        for group in 0..GROUPS {
            let (rate, spare) =
                (simd.splat(rate) & live[group], simd.splat((1 << PRECISION) - N as u32));
            let (mut changes, mut start) = (ends[group], simd.zero());
            for (at, change) in changes.iter_mut().enumerate() {
                let (end, is_it) = (*change, symbol[group].eq::<u32>(simd.splat(at as u32)));
                let miss =
                    (is_it & spare).sub::<i32>(end.sub::<i32>(start)).add::<i32>(simd.splat(1u32));
                (*change, start) = (miss.mul_add_pairs_i16(rate), end);
            }
            learn::<S, N, KEYS>(simd, rows, places, group, transposed(changes));
        }
    }
}

impl<const N: usize, const KEYS: usize> Table<N, KEYS> {
    /// The rate at which the table learns from this step, if it does.
    #[inline(always)]
    fn rate(&mut self) -> Option<u32> {
        if self.rest > 0 {
            self.rest -= 1;
            return None;
        }
        let rate = LAST_RATE + EXTRA_RATE * HALF_LIFE / (HALF_LIFE + self.lessons);
        // By then nothing changes any more.
        self.lessons = (self.lessons + 1).min(EXTRA_RATE * HALF_LIFE);
        self.rest = (self.lessons / LESSONS_PER_REST * 2).min(LONGEST_REST);
        Some(rate)
    }
}

/// Where a lane's row starts.
#[inline(always)]
fn place<const N: usize, const KEYS: usize>(places: &Places, context: usize, lane: usize) -> usize {
    context * KEYS * 4 * N + usize::from(places[context][lane])
}

/// The sums of the rows of eight lanes. With four symbols, lanes l and l + 4 share a vector.
#[inline(always)]
fn scores<S: Simd, const N: usize, const KEYS: usize>(
    simd: S,
    rows: &[u8],
    places: &Places,
    group: usize,
) -> [S::V; N] {
    let mut sums = [simd.zero(); N];
    for (lane, sum) in (8 * group..).zip(&mut sums) {
        for context in 0..CONTEXTS {
            let row = |lane: usize| &rows[place::<N, KEYS>(places, context, lane)..];
            *sum = sum.add::<i32>(match N {
                4 => simd.load_halves(row(lane), row(lane + 4)),
                _ => simd.load(row(lane)),
            });
        }
    }
    sums
}

/// Adds to the rows of eight lanes, whose `changes` lie as their [`scores`] do.
#[inline(always)]
fn learn<S: Simd, const N: usize, const KEYS: usize>(
    simd: S,
    rows: &mut [u8],
    places: &Places,
    group: usize,
    changes: [S::V; N],
) {
    for lane in 0..8 {
        let change = changes[lane % N];
        let change = if lane < N { change } else { change.zip_halves(change)[1] };
        for context in 0..CONTEXTS {
            let row = &mut rows[place::<N, KEYS>(places, context, 8 * group + lane)..];
            match N {
                4 => simd.load_halves(row, row).add::<i32>(change).store_low(row),
                _ => simd.load(row).add::<i32>(change).store(row),
            }
        }
    }
}

/// Where the slots of each symbol end, given its score. Every symbol has at least one.
#[inline(always)]
fn ends_of<S: Simd, const N: usize>(simd: S, scores: [S::V; N]) -> [S::V; N] {
    let mut best = scores[0];
    for &score in &scores[1..] {
        best = best.max::<i32>(score);
    }
    let mut sums = scores;
    for at in 0..N {
        let behind = best.sub::<u32>(scores[at]);
        let behind = behind.min::<u32>(simd.splat(LEAST_ODDS_BITS << SCORE_BITS));
        let odds = simd.splat(1f32).sub::<u32>(behind);
        sums[at] = if at == 0 { odds } else { sums[at - 1].fadd::<f32>(odds) };
    }
    let scale = simd.splat(((1 << PRECISION) - N) as f32).fdiv::<f32>(sums[N - 1]);
    let mut ends = [simd.splat(1u32 << PRECISION); N];
    for at in 0..N - 1 {
        ends[at] = sums[at].fmul::<f32>(scale).f32_to_i32().add::<u32>(simd.splat(at as u32 + 1));
    }
    ends
}

/// Turns a vector for each lane into one for each symbol, and back.
#[inline(always)]
fn transposed<V: Vector, const N: usize>(mut vectors: [V; N]) -> [V; N] {
    for four in vectors.as_chunks_mut::<4>().0 {
        let [a, b] = four[0].zip_in_halves::<u32>(four[1]);
        let [c, d] = four[2].zip_in_halves::<u32>(four[3]);
        ([four[0], four[1]], [four[2], four[3]]) =
            (a.zip_in_halves::<u64>(c), b.zip_in_halves::<u64>(d));
    }
    for at in 0..N - 4 {
        [vectors[at], vectors[at + 4]] = vectors[at].zip_halves(vectors[at + 4]);
    }
    vectors
}
