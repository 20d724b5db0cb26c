//! What a value is predicted from.

use crate::Grid;
use alloc::vec::Vec;
use floatpress_simd::lanes::{Layout, Tap};

/// A rule that predicts a value from its neighbours. Values are read as signed, and wrap.
///
/// Every predictor but [`Predictor::None`] gives folded residuals: 0, -1, 1, -2 become 0, 1, 2, 3.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Predictor {
    /// The residual is the value less this base, not folded.
    None(u64),
    /// The sum of the first taps less the sum of the second.
    Sum(Vec<Tap>, Vec<Tap>),
    /// The median of the first tap, the second, and their sum less the third.
    Median([Tap; 3]),
    /// A weighted sum.
    Stencil(Stencil),
}

/// The first term's tap, plus a weighted sum of all terms.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stencil {
    /// The terms; the first one leads a group.
    pub terms: Vec<Term>,
    /// The weights have this many fraction bits.
    pub shift: u32,
    /// The values are floats in [ordered form](floatpress_simd::Word::order_floats), and the sum is
    /// taken of the numbers that they stand for. This suits values that cross zero.
    pub float: bool,
}

/// One weighted neighbour of a [`Stencil`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Term {
    /// The neighbour.
    pub tap: Tap,
    /// A leader counts with its own value; the terms after it, with their difference from it.
    /// Differences keep float sums precise, and vanish where a whole slice is missing.
    pub leads: bool,
    /// The weight, scaled by 2^`shift`.
    pub weight: i64,
}

/// The predictors that need no fitting.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fixed {
    /// Zero, which suits values around it.
    Zero,
    /// The value before.
    Delta,
    /// The line through the two values before.
    Delta2,
    /// The parabola through the three values before.
    Delta3,
    /// The value above.
    Up,
    /// Left plus above less above left.
    Gradient,
    /// The median of left, above and the gradient.
    Median,
    /// The same place in the slice before.
    Slice,
    /// The gradient, corrected by its error in the slice before.
    Lorenzo,
}

impl Fixed {
    /// All of them.
    pub const ALL: &[Self] = &[
        Self::Zero,
        Self::Delta,
        Self::Delta2,
        Self::Delta3,
        Self::Up,
        Self::Gradient,
        Self::Median,
        Self::Slice,
        Self::Lorenzo,
    ];

    /// The predictor on `grid`, if that has the dimensions for it.
    pub fn on(self, grid: &Grid) -> Option<Predictor> {
        let taps = |places: &[[i32; 3]]| {
            places.iter().map(|&place| grid.tap(place)).collect::<Option<Vec<_>>>()
        };
        let [left, left2, left3, up, corner] =
            [[0, 0, 1], [0, 0, 2], [0, 0, 3], [0, 1, 0], [0, 1, 1]];
        let (plus, minus): (&[_], &[_]) = match self {
            Self::Zero => (&[], &[]),
            Self::Delta => (&[left], &[]),
            Self::Delta2 => (&[left, left], &[left2]),
            Self::Delta3 => (&[left, left, left, left3], &[left2, left2, left2]),
            Self::Up => (&[up], &[]),
            Self::Gradient => (&[left, up], &[corner]),
            Self::Median => {
                return Some(Predictor::Median(taps(&[left, up, corner])?.try_into().ok()?));
            }
            Self::Slice => (&[[1, 0, 0]], &[]),
            Self::Lorenzo => (&[left, up, [1, 0, 0], [1, 1, 1]], &[corner, [1, 0, 1], [1, 1, 0]]),
        };
        Some(Predictor::Sum(taps(plus)?, taps(minus)?))
    }
}

impl Predictor {
    /// The most taps that a predictor may have.
    pub const MAX_TAPS: usize = 64;

    /// The polynomial through the `points` values before, 1 to 12, if rows of `grid` are long
    /// enough. For `float`, see [`Stencil::float`].
    pub fn polynomial(grid: &Grid, points: u8, float: bool) -> Option<Self> {
        let (mut terms, mut binomial) = (Vec::new(), -1);
        for back in 1..=i64::from(points) {
            binomial = -binomial * (i64::from(points) + 1 - back) / back;
            // The binomials add up to one, which leaves only the differences from the first value.
            let (tap, leads) = (grid.tap([0, 0, back as i32]).filter(|_| back <= 12)?, back == 1);
            terms.push(Term { tap, leads, weight: if leads { 0 } else { 2 * binomial } });
        }
        (points > 0).then_some(Self::Stencil(Stencil { terms, shift: 1, float }))
    }

    /// The neighbours that it reads.
    pub fn taps(&self) -> Vec<Tap> {
        match self {
            Self::None(_) => Vec::new(),
            Self::Sum(plus, minus) => [plus.as_slice(), minus].concat(),
            Self::Median(taps) => taps.to_vec(),
            Self::Stencil(stencil) => stencil.terms.iter().map(|term| term.tap).collect(),
        }
    }

    /// Whether it works in the float domain.
    pub fn is_float(&self) -> bool {
        matches!(self, Self::Stencil(Stencil { float: true, .. }))
    }

    /// Whether it can run on plane number `plane` of `bits`-bit values in `layout`.
    pub fn is_valid(&self, layout: Layout, plane: usize, bits: u32) -> bool {
        let taps = self.taps();
        let reachable = |&tap: &Tap| usize::from(tap.planes) <= plane && layout.reaches(tap);
        let stencil_is_valid = match self {
            Self::Stencil(stencil) => stencil.is_valid(bits),
            _ => true,
        };
        taps.len() <= Self::MAX_TAPS && taps.iter().all(reachable) && stencil_is_valid
    }

    /// About how many cycles it takes to restore a value of `bits` bits.
    pub fn cycles(&self, bits: u32) -> f64 {
        let taps = self.taps().len() as f64;
        f64::from(bits.div_ceil(16))
            * match self {
                Self::None(_) => 0.15,
                Self::Sum(..) | Self::Median(_) => 0.25 + 0.06 * taps,
                Self::Stencil(_) => 0.5 + Stencil::TAP_CYCLES * taps,
            }
    }
}

impl Stencil {
    /// What a tap adds to the time for each 16 bits of a value.
    pub(crate) const TAP_CYCLES: f64 = 0.15;

    /// The largest shift, and the bits of the largest weight, for values of `bits` bits.
    pub(crate) fn limits(bits: u32, float: bool) -> (u32, u32) {
        match (bits, float) {
            (..=16, _) => (14, 15),
            (32, _) => (23, 24),
            (_, false) => (12, 24),
            (_, true) => (40, 52),
        }
    }

    /// The weight of each term's own value, once the differences are multiplied out.
    pub(crate) fn absolute_weights(&self) -> Vec<i64> {
        let (mut weights, mut leader) = (Vec::new(), 0);
        for (i, term) in self.terms.iter().enumerate() {
            weights.push(term.weight);
            if term.leads {
                leader = i;
            } else {
                weights[leader] -= term.weight;
            }
        }
        weights
    }

    pub(crate) fn is_valid(&self, bits: u32) -> bool {
        let (most_shift, weight_bits) = Self::limits(bits, self.float);
        let fits = |weight: i64| weight.unsigned_abs() < 1 << weight_bits;
        self.terms.first().is_some_and(|term| term.leads)
            && self.terms.len() <= Predictor::MAX_TAPS
            && (1..=most_shift).contains(&self.shift)
            && self.terms.iter().all(|term| fits(term.weight))
            && (bits > 16 || !self.float && self.absolute_weights().into_iter().all(fits))
    }
}
