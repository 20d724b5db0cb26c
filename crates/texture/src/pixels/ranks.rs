//! The indices of a batch whose endpoints are known.
//!
//! A pixel's *position* is where it falls on the line between the endpoints, in steps of the span
//! from its middle.

use super::batch::{Around, BORDER, Batch, CORNER, SIDE, SPAN, TOP, TOP_RIGHT, WHITE};
use super::endpoints::CONSTANT;
use super::symbols::{Symbols, Table};
use super::vectors::Lanes;
use super::weights::{List, Rows};
use floatpress_simd::{Simd, Vector};

/// A pixel that lies further from the middle says no more than one that lies this far.
const FURTHEST: i16 = 255;
/// The same for a prediction.
const FURTHEST_PREDICTION: i16 = 159;

/// How far a block has got at each pixel. An endpoint that no pixel has used is ever more due.
const STAGES: [i16; 16] = [0, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 4, 4, 5, 5, 6];

/// The positions of the pixels that are known.
pub(super) struct Inputs<S: Simd> {
    pub list: List<S>,
    border: [Lanes<S>; BORDER],
    /// Those of black or 0, and of 255.
    extremes: [Lanes<S>; 2],
}

impl<S: Simd> Inputs<S> {
    #[inline(always)]
    pub fn new<const C: usize>(around: &Around<S, C>, own: &Batch<S, C>) -> Self {
        let (line, zero) = (Line::new(own), own.descends.all(0));
        let extremes = [line.position(&[zero; C]), line.position(&[zero.all(WHITE); C])];
        let mut inputs = Self { list: List::new(zero.simd), border: [zero; BORDER], extremes };
        inputs.list.push(zero.all(CONSTANT));
        for (position, pixel) in inputs.border.iter_mut().zip(&around.border) {
            *position = line.position(pixel);
            inputs.list.push(*position);
        }
        inputs
    }

    /// Adds a pixel that is now known, and returns its position.
    #[inline(always)]
    pub fn push<const C: usize>(&mut self, own: &Batch<S, C>, rank: Lanes<S>) -> Lanes<S> {
        let [is_black, is_white] = own.extremes(rank);
        let between = own.stop(rank) - SPAN / 2;
        let position =
            is_black.select(self.extremes[0], is_white.select(self.extremes[1], between));
        self.list.push(position);
        position
    }

    /// How far each pixel that touches the block lies from the one before it.
    #[inline(always)]
    pub fn roughness(&self) -> [Lanes<S>; 8] {
        let mut misses = [self.border[0]; 8];
        for (at, miss) in misses.iter_mut().enumerate() {
            let beside = self.border[if at % 4 == 0 { CORNER } else { at - 1 }];
            *miss = (self.border[at] - beside).abs();
        }
        misses
    }
}

/// Projects pixels on the line between the endpoints.
struct Line<S: Simd, const C: usize> {
    middle: [Lanes<S>; C],
    direction: [Lanes<S>; C],
    scale: [S::V; 2],
}

impl<S: Simd, const C: usize> Line<S, C> {
    #[inline(always)]
    fn new(own: &Batch<S, C>) -> Self {
        let (simd, mut middle, mut direction) = (own.descends.simd, own.ends[0], own.ends[0]);
        for channel in 0..C {
            middle[channel] = (own.fine(0, channel) + own.fine(1, channel)) >> 1;
            direction[channel] = own.fine(1, channel) - own.fine(0, channel);
        }
        let mut scale = dot(&direction, &direction);
        for scale in &mut scale {
            let squared_length = scale.max::<i32>(simd.splat(1i32)).i32_to_f32();
            *scale = simd.splat(f32::from(SPAN)).fdiv::<f32>(squared_length);
        }
        Self { middle, direction, scale }
    }

    #[inline(always)]
    fn position(&self, pixel: &[Lanes<S>; C]) -> Lanes<S> {
        let mut from_middle = *pixel;
        for channel in 0..C {
            from_middle[channel] = pixel[channel] - self.middle[channel];
        }
        let mut along = dot(&from_middle, &self.direction);
        for (along, scale) in along.iter_mut().zip(self.scale) {
            *along = along.i32_to_f32().fmul::<f32>(scale).f32_to_i32();
        }
        Lanes::narrowed(pixel[0].simd, along, FURTHEST)
    }
}

/// As two vectors of `i32`, in the order of `zip_in_halves`.
#[inline(always)]
fn dot<S: Simd, const C: usize>(a: &[Lanes<S>; C], b: &[Lanes<S>; C]) -> [S::V; 2] {
    let zero = a[0].simd.zero();
    let mut sums = [zero; 2];
    for first in (0..C).step_by(2) {
        let seconds =
            if first + 1 < C { [a[first + 1].vector, b[first + 1].vector] } else { [zero; 2] };
        let a = a[first].vector.zip_in_halves::<u16>(seconds[0]);
        let b = b[first].vector.zip_in_halves::<u16>(seconds[1]);
        for at in 0..2 {
            sums[at] = sums[at].add::<i32>(a[at].mul_add_pairs_i16(b[at]));
        }
    }
    sums
}

/// Codes the ranks of `own`, of which there are `N`, and sets them in `coded`.
#[inline(always)]
pub(super) fn code<S: Simd, const C: usize, const N: usize>(
    (table, weights): (&mut Table<N, 1024>, &Rows),
    symbols: &mut Symbols,
    around: &Around<S, C>,
    (own, coded): (&Batch<S, C>, &mut Batch<S, C>),
    live: Lanes<S>,
) {
    let (mut inputs, zero, last_rank) = (Inputs::new(around, coded), live.all(0), N as i16 - 1);
    // The block with a rim: pixel (x, y) is at [y + 1][x + 1].
    let (mut ranks, mut misses) = ([[zero; 6]; 5], [[zero; 6]; 5]);
    let (roughness, mut recent) = (inputs.roughness(), zero);
    for at in 0..4 {
        ranks[0][at + 1] = nearest_rank::<S, N>(inputs.border[TOP + at]);
        ranks[at + 1][0] = nearest_rank::<S, N>(inputs.border[SIDE + at]);
        (misses[0][at + 1], misses[at + 1][0]) = (roughness[TOP + at], roughness[SIDE + at]);
        recent = recent + roughness[TOP + at] + roughness[SIDE + at];
    }
    ranks[0][0] = nearest_rank::<S, N>(inputs.border[CORNER]);
    ranks[0][5] = nearest_rank::<S, N>(inputs.border[TOP_RIGHT]);
    (misses[0][0], misses[0][5]) = (misses[0][1], misses[0][4]);

    let (short, range) = (coded.is_short & 1, Batch::range(&coded.ends));
    let shape = (if C == 3 { range.level() } else { range }).at_most(7) * 2 + short;
    let (mut lowest, mut highest) = (zero.all(last_rank), zero);
    for (pixel, weights) in weights.iter().enumerate().take(16) {
        let (x, y) = (pixel % 4 + 1, pixel / 4 + 1);
        let prediction = inputs.list.predict(weights, FURTHEST_PREDICTION);
        // From 0 to 31.
        let fine = ((prediction + (FURTHEST_PREDICTION + 1)) * 51) >> 9;
        let near =
            (misses[y][x - 1] + misses[y - 1][x]) * 2 + misses[y - 1][x - 1] + misses[y - 1][x + 1];
        let spread = ((near + recent) >> 3).level();
        let mut beside =
            (ranks[y][x - 1] * N as i16 + ranks[y - 1][x]) * N as i16 + ranks[y - 1][x + 1];
        if N == 4 {
            beside = (beside * 4 + ranks[y - 1][x - 1]) * 2 + (range.exceeds(zero.all(4)) & 1);
        }
        let seen = lowest.at_most(2) * 3 + (zero.all(last_rank) - highest).at_most(2);
        let keys = [
            (spread * 32 + fine) * 2 + short,
            beside * 2 + short,
            (seen * 7 + STAGES[pixel]) * 16 + shape,
        ];
        let rank = symbols.code(table, keys, own.rank(pixel), live);

        coded.set_rank(pixel, rank);
        let miss = (inputs.push(coded, rank) - prediction).abs();
        (ranks[y][x], misses[y][x]) = (rank, miss);
        // The rim to the right is not known yet, so the pixel beside it stands in.
        (ranks[y][5], misses[y][5]) = (rank, miss);
        recent = recent - (recent >> 3) + miss;
        (lowest, highest) = (lowest.min(rank), highest.max(rank));
    }
}

/// The rank in the full palette that lies nearest to a position.
#[inline(always)]
fn nearest_rank<S: Simd, const N: usize>(position: Lanes<S>) -> Lanes<S> {
    // Five in 1024 is about one over the span.
    let steps = (position.clamp(-SPAN / 2, SPAN / 2) + SPAN / 2) * (N as i16 - 1);
    ((steps + SPAN / 2) * 5) >> 10
}
