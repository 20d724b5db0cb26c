//! Fits a stencil to a sample.

use crate::rules::tame_range;
use crate::solve::{gram, select};
use crate::{Predictor, Sample, Stencil, Term};
use alloc::vec;
use alloc::vec::Vec;
#[cfg(target_os = "none")]
use floatpress_simd::Real as _;
use floatpress_simd::lanes::Tap;
use floatpress_simd::{Word, dispatch};

/// How to fit a stencil.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct FitOptions {
    /// Fit in the float domain; see [`Stencil::float`].
    pub float: bool,
    /// Consider about three times the neighbours.
    pub thorough: bool,
    /// The bits that a cycle of decoding time is worth.
    pub bits_per_cycle: f64,
}

/// A fitted stencil.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fit {
    /// The stencil.
    pub predictor: Predictor,
    /// What [`Sample::bits`] gives for it, allowing for having been fitted to that sample.
    pub bits: f64,
}

/// Rows and columns back, nearest first.
#[rustfmt::skip]
const NEAREST: [[i32; 2]; 30] = [
    [0, 1], [1, 0], [1, 1], [1, -1], [0, 2], [2, 0], [1, 2], [2, 1], [2, -1], [1, -2],
    [2, 2], [2, -2], [0, 3], [3, 0], [1, 3], [3, 1], [3, -1], [1, -3], [0, 4], [4, 0],
    [2, 3], [3, 2], [3, -2], [2, -3], [0, 5], [5, 0], [1, 4], [4, 1], [0, 6], [6, 0],
];

/// The number that an ordered float stands for in a stencil.
#[inline(always)]
fn number<W: Word>(ordered: W) -> f64 {
    let (bits, [least, end]) = (ordered.order_floats(), tame_range(W::BITS).map(W::from_u64));
    let is_tame = (bits << 1 >> 1).minus(least) < end.minus(least);
    let bits = if is_tame { bits } else { W::default() }.to_u64();
    if W::BITS == 32 { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits) }
}

/// A word read as signed. Going through `i32` lets the conversion run on vectors.
#[inline(always)]
fn whole<W: Word>(word: W) -> f64 {
    if W::BITS <= 32 { f64::from(word.to_i64() as i32) } else { word.to_i64() as f64 }
}

impl<W: Word> Sample<'_, W> {
    /// The neighbours that a fit may use, as terms without weights.
    pub fn candidates(&self, thorough: bool) -> Vec<Term> {
        let grid = self.grid;
        let flat = grid.tap([0, 1, 0]).is_none();
        let around = |slices: i32, count: usize| -> Vec<[i32; 3]> {
            let places = (0..count).map(|i| if flat { [0, i as i32 + 1] } else { NEAREST[i] });
            places.map(|[rows, columns]| [slices, rows, columns]).collect()
        };
        let mut terms = Vec::new();
        let mut group = |planes: usize, places: Vec<[i32; 3]>| {
            let taps = places
                .into_iter()
                .filter_map(|place| grid.tap(place))
                .map(|tap| Tap { planes: planes as u8, ..tap });
            terms.extend(taps.enumerate().map(|(i, tap)| Term { tap, leads: i == 0, weight: 0 }));
        };
        let earlier: Vec<usize> =
            (1..self.planes.len()).filter(|&i| !self.planes[i].is_empty()).collect();
        let own = match (thorough, flat) {
            (true, true) => 32,
            (true, false) => 30,
            (false, true) if earlier.is_empty() => 16,
            (false, _) if earlier.is_empty() => 12,
            (false, _) => 6,
        };
        group(0, around(0, own));
        if grid.tap([1, 0, 0]).is_some() {
            let ahead = [[1, 0, -1], [1, -1, 0], [1, -1, -1], [1, -1, 1]];
            let (behind, ahead) = if thorough { (10, &ahead[..]) } else { (3, &ahead[..2]) };
            group(0, [&[[1, 0, 0]], &around(1, behind)[..], ahead].concat());
            if thorough && grid.tap([2, 0, 0]).is_some() {
                group(0, [&[[2, 0, 0]], &around(2, 3)[..]].concat());
            }
        }
        let each = (if thorough { 36 } else { 12 } / earlier.len().max(1))
            .clamp(2, if thorough { 11 } else { 4 });
        for plane in earlier {
            group(plane, [&[[0, 0, 0]], &around(0, each - 1)[..]].concat());
        }
        terms
    }

    /// The neighbour `tap` of each place, as the number that it stands for.
    pub(crate) fn numbers(&self, tap: Tap) -> Vec<f64> {
        let column = self.column(tap);
        let mut numbers = vec![0.0; column.len()];
        dispatch!(|_simd| for (place, &value) in numbers.iter_mut().zip(&column) {
            *place = number(value);
        });
        numbers
    }

    /// What each term multiplies, then the values less the anchor: columns that are padded to `len`.
    fn columns(&self, terms: &[Term], float: bool, len: usize) -> Vec<f64> {
        let mut columns = vec![0.0; (terms.len() + 1) * len];
        let anchor = Term { leads: true, ..terms[0] };
        let steps = terms
            .iter()
            .copied()
            .chain([anchor, Term { tap: Tap::at(0, 0), leads: false, weight: 0 }]);
        let (mut words, mut numbers) = (Vec::new(), Vec::new());
        for (i, Term { tap, leads, .. }) in steps.enumerate() {
            // The values overwrite the column of their anchor.
            let out = &mut columns[i.min(terms.len()) * len..][..self.len()];
            match (float, leads) {
                (true, true) => {
                    numbers = self.numbers(tap);
                    out.copy_from_slice(&numbers);
                }
                (true, false) => {
                    for ((out, number), leader) in
                        out.iter_mut().zip(self.numbers(tap)).zip(&numbers)
                    {
                        *out = number - leader;
                    }
                }
                (false, true) => {
                    words = self.column(tap);
                    out.iter_mut().zip(&words).for_each(|(out, &word)| *out = whole(word));
                }
                (false, false) => {
                    for ((out, word), &leader) in out.iter_mut().zip(self.column(tap)).zip(&words) {
                        *out = whole(word.minus(leader));
                    }
                }
            }
        }
        columns
    }

    /// Takes from `values` close to what the kernels predict, which round in their own ways.
    pub(crate) fn subtract_stencil(&self, stencil: &Stencil, values: &mut [W]) {
        let len = self.len().max(1);
        let unit = (1u64 << stencil.shift) as f64;
        let weights: Vec<f64> =
            stencil.terms.iter().map(|term| term.weight as f64 / unit).collect();
        let errors = errors(&self.columns(&stencil.terms, stencil.float, len), &weights, len);
        for (value, error) in values.iter_mut().zip(errors) {
            *value = match (stencil.float, W::BITS) {
                (false, _) => W::from_u64((error + 0.5f64.copysign(error)) as i64 as u64),
                (true, 32) => value.minus(
                    W::from_u64(((number(*value) - error) as f32).to_bits().into()).order_floats(),
                ),
                (true, _) => {
                    value.minus(W::from_u64((number(*value) - error).to_bits()).order_floats())
                }
            };
        }
    }

    /// Fits a stencil, unless the sample is too small for one or no neighbour helps.
    pub fn fit(&self, options: FitOptions) -> Option<Fit> {
        let FitOptions { float, thorough, bits_per_cycle } = options;
        let mut terms = self.candidates(thorough);
        let size = self.len();
        terms.truncate(size / 16);
        if terms.first()?.tap != self.grid.tap([0, 0, 1])? || float && W::BITS <= 16 {
            return None;
        }
        let len = size.next_multiple_of(8);
        // A tap must pay for its time, its four bytes, and what it fits of the sample's noise.
        let price = bits_per_cycle * Stencil::TAP_CYCLES * f64::from(W::BITS.div_ceil(16))
            + 32.0 / self.grid.layout().count() as f64
            + 1.5 / size as f64;
        let mut columns = self.columns(&terms, float, len);
        let (mut weights, mut weighted) = (vec![0.0; terms.len()], Vec::new());
        let rounds = if thorough { 4 } else { 2 };
        for round in 0..rounds {
            let errors = errors(&columns, &weights, len);
            let emphasis = emphasis(&errors[..size], if float { 0.0 } else { 0.5 });
            weighted.clone_from(&columns);
            for (column, term) in
                weighted.chunks_exact_mut(len).zip(terms.iter().map(Some).chain([None]))
            {
                // In 64-bit integers, a whole value times a weight would overflow.
                if W::BITS == 64 && !float && term.is_some_and(|term| term.leads) {
                    column.fill(0.0);
                }
                column.iter_mut().zip(&emphasis).for_each(|(value, emphasis)| *value *= emphasis);
            }
            let price = if round + 1 == rounds { price } else { price / 4.0 };
            weights =
                select(gram(&weighted, len), terms.len() + 1, price, Predictor::MAX_TAPS - 18);
            let keep = needed(&terms, &weights);
            let sources = (0..=terms.len()).filter(|&i| keep.get(i) != Some(&false));
            for (target, source) in sources
                .enumerate()
                .filter(|&(target, source)| target != source && round + 1 < rounds)
            {
                columns.copy_within(source * len..(source + 1) * len, target * len);
            }
            columns.truncate((keep.iter().filter(|&&keep| keep).count() + 1) * len);
            let kept = terms.into_iter().zip(weights).zip(keep).filter(|(_, keep)| *keep);
            (terms, weights) = kept.map(|(pair, _)| pair).unzip();
        }
        let (most_shift, _) = Stencil::limits(W::BITS, float);
        let stencil = (1..=most_shift).rev().find_map(|shift| {
            let unit = (1u64 << shift) as f64;
            let terms = terms
                .iter()
                .zip(&weights)
                .map(|(&term, weight)| Term { weight: (weight * unit).round() as i64, ..term });
            Some(Stencil { terms: terms.collect(), shift, float })
                .filter(|stencil| stencil.is_valid(W::BITS))
        })?;
        let overfit = 1.5 * stencil.terms.len() as f64 / size as f64;
        let predictor = Predictor::Stencil(stencil);
        Some(Fit { bits: self.bits(&predictor) + overfit, predictor })
    }
}

/// The last column less the weighted others.
fn errors(columns: &[f64], weights: &[f64], len: usize) -> Vec<f64> {
    let mut errors = columns[weights.len() * len..].to_vec();
    for (column, weight) in
        columns.chunks_exact(len).zip(weights).filter(|(_, weight)| **weight != 0.0)
    {
        errors.iter_mut().zip(column).for_each(|(error, value)| *error -= weight * value);
    }
    errors
}

/// What to scale each place by. A residual costs the logarithm of its size, so edges and spikes
/// must not count by its square: each place is measured against the errors of its own run.
fn emphasis(errors: &[f64], least: f64) -> Vec<f64> {
    let local: Vec<f64> = errors
        .chunks(4)
        .map(|run| run.iter().map(|error| error.abs()).sum::<f64>() / run.len() as f64)
        .collect();
    let mut sizes: Vec<f64> = local.iter().copied().filter(|&size| size > 0.0).collect();
    let quartile = sizes.len() / 4;
    let typical = if sizes.is_empty() {
        1.0
    } else {
        *sizes.select_nth_unstable_by(quartile, f64::total_cmp).1
    };
    let floor = (typical * 0.5).max(least);
    (0..errors.len()).map(|i| 1.0 / (floor + local[i / 4])).collect()
}

/// The terms that have a weight, with their leaders and the anchor.
fn needed(terms: &[Term], weights: &[f64]) -> Vec<bool> {
    let (mut keep, mut leader) = (vec![false; terms.len()], 0);
    keep[0] = true;
    for (i, term) in terms.iter().enumerate() {
        leader = if term.leads { i } else { leader };
        if weights[i] != 0.0 {
            (keep[i], keep[leader]) = (true, true);
        }
    }
    keep
}
