//! Fits a stencil to floats so smooth that a plain fit fails: its squared errors would lie under
//! the precision of an `f64`. A polynomial takes most of the value, and the fit only what is left.

use crate::solve::{gram, select};
use crate::{Predictor, Sample, Stencil, Term};
use alloc::vec;
use alloc::vec::Vec;
#[cfg(target_os = "none")]
use floatpress_simd::Real as _;
use floatpress_simd::Word;

/// The fractional bits of the fitted weights. The polynomial's are whole, so the stencil still
/// follows a polynomial exactly.
const SHIFT: u32 = 16;
/// No sound fit has larger weights, and their products with the binomials cannot overflow.
const LARGEST_WEIGHT: f64 = 1e4;

impl<W: Word> Sample<'_, W> {
    /// A stencil in the float domain that extends the polynomial through so many `points`, at most
    /// 16, and corrects it by its errors at so many `more` values to the left.
    pub fn fit_smooth(&self, points: u8, more: u8) -> Option<Predictor> {
        let (points, more) = (usize::from(points.min(16)), usize::from(more));
        let taps = (0..=points + more).map(|back| self.grid.tap([0, 0, back as i32]));
        let taps: Vec<_> =
            taps.collect::<Option<_>>().filter(|_| points > 0 && self.len() > 16 * more)?;
        let mut errors: Vec<Vec<f64>> = taps.iter().map(|&tap| self.numbers(tap)).collect();
        let mut filter = vec![1i64];
        for _ in 0..points {
            let difference =
                |pair: &[Vec<f64>]| pair[0].iter().zip(&pair[1]).map(|(a, b)| a - b).collect();
            errors = errors.windows(2).map(difference).collect();
            filter = convolve(&filter, &[1, -1]);
        }
        // The value's own error is the target, and comes last. Each place counts alike, or the
        // few at an edge would outweigh all others.
        errors.rotate_left(1);
        let len = self.len().next_multiple_of(8);
        let mut columns = vec![0.0; errors.len() * len];
        for place in 0..self.len() {
            let size =
                errors.iter().map(|error| error[place].abs()).sum::<f64>() + f64::MIN_POSITIVE;
            for (column, error) in columns.chunks_exact_mut(len).zip(&errors) {
                column[place] = error[place] / size;
            }
        }
        let weights = select(gram(&columns, len), errors.len(), 0.0, more);
        let unit = f64::from(1 << SHIFT);
        let whole =
            |weight: &f64| -(weight.clamp(-LARGEST_WEIGHT, LARGEST_WEIGHT) * unit).round() as i64;
        let correction: Vec<i64> =
            [1 << SHIFT].into_iter().chain(weights.iter().map(whole)).collect();
        // The weights add up to one, which leaves only the differences from the first value.
        let terms = taps.into_iter().zip(convolve(&filter, &correction)).enumerate().skip(1);
        let terms = terms.map(|(back, (tap, weight))| Term {
            tap,
            leads: back == 1,
            weight: if back == 1 { 0 } else { -weight },
        });
        let stencil = Stencil { terms: terms.collect(), shift: SHIFT, float: true };
        stencil.is_valid(W::BITS).then_some(Predictor::Stencil(stencil))
    }
}

fn convolve(a: &[i64], b: &[i64]) -> Vec<i64> {
    let mut product = vec![0; a.len() + b.len() - 1];
    for (i, a) in a.iter().enumerate() {
        product[i..].iter_mut().zip(b).for_each(|(sum, b)| *sum += a * b);
    }
    product
}
