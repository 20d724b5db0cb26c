//! The widest steps that keep a bound on the root mean square of the errors.

use crate::kept::{Kept, count_valid};
use crate::markers::hide;
use crate::quantizer::Quantizer;
use crate::report::LossReport;
use crate::tolerance::Tolerance;
use floatpress_codec::Chunk;
use floatpress_codec::lossy::doubles::{self, TILE};
use floatpress_map::Curve;

/// Even steps leave an rms error of their length over this.
const STEP_PER_RMS: f64 = 3.4641016151377544;

/// Sums round, here and wherever the error is checked, by far less than this share.
const ROUNDING: f64 = 1e-6;
/// One turn of a search changes the step by at most this factor.
const WIDEST_TURN: f64 = 4.0;
/// A search that has met no step that will do goes on for so many more turns.
const EXTRA_TURNS: usize = 4;

/// How closely the bound is approached.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Search {
    /// It ends within this share of the bound.
    pub slack: f64,
    /// Or after measuring so many steps.
    pub turns: usize,
}

/// The rms error that a chunk may have.
#[derive(Clone, Copy)]
pub(crate) struct Budget {
    bound: f64,
    /// The values that the mean is taken over.
    count: f64,
}

impl Budget {
    /// None if squares of such errors are out of the range of `f64`.
    pub fn new(chunk: Chunk, kept: &Kept, bound: f64) -> Option<Self> {
        let (mut values, mut count) = ([0.0; TILE], 0);
        for (first, len) in doubles::tiles(chunk.spec.count()) {
            kept.load(chunk, first, &mut values[..len]);
            kept.hide_zeros(&mut values[..len]);
            for &value in &kept.doubtful {
                hide(&mut values[..len], value);
            }
            count += count_valid(&values[..len]);
        }
        (count > 0 && (1e-140..1e140).contains(&bound))
            .then_some(Self { bound: bound * (1.0 - ROUNDING), count: count as f64 })
    }

    /// The share of the bound that these errors take.
    pub fn used(&self, report: &LossReport) -> f64 {
        (report.squared_error / self.count).sqrt() / self.bound
    }
}

impl Search {
    /// The widest step that was found to use at most all of a bound, with what `measure` made of it.
    /// That also returns the share that the step uses, which should grow with it.
    pub(crate) fn widest<T>(
        self,
        mut step: f64,
        mut measure: impl FnMut(f64) -> Option<(f64, T)>,
    ) -> Option<(f64, T)> {
        let (mut found, mut under, mut over) = (None, (0.0, 0.0), None);
        for turn in 0..self.turns + EXTRA_TURNS {
            let (used, outcome) = measure(step)?;
            let before = if used <= 1.0 { under } else { over.unwrap_or_default() };
            if used <= 1.0 {
                (found, under) = (Some((step, outcome)), (step, used));
            } else {
                over = Some((step, used));
            }
            if found.is_some() && (under.1 >= 1.0 - self.slack || turn + 1 >= self.turns) {
                break;
            }
            // The next lies on a line through two measurements, one on each side if there are such.
            let other = over
                .filter(|_| found.is_some())
                .map_or(before, |over| if used <= 1.0 { over } else { under });
            let aim =
                1.0 - self.slack * (0.5 + (turn + 1).saturating_sub(self.turns).pow(3) as f64);
            let slope = Some((used - other.1) / (step - other.0)).filter(|&slope| slope > 0.0);
            let next = step + (aim - used) / slope.unwrap_or(f64::MIN_POSITIVE);
            step = next.max(step / WIDEST_TURN).min(step * WIDEST_TURN);
        }
        found
    }
}

/// The steps that keep the budget if errors are spread evenly. They let any one error pass.
pub(crate) fn even_steps(kept: &Kept, budget: Budget) -> Quantizer<'_> {
    let tolerance = Tolerance { absolute: f64::INFINITY, relative: 0.0, kept };
    Quantizer::new(Curve::Linear, STEP_PER_RMS * budget.bound, tolerance)
}

/// The widest whole steps from zero that keep the budget, sought from the `first` on.
pub(crate) fn steps<'a>(
    chunk: Chunk,
    first: Quantizer<'a>,
    budget: Budget,
    search: Search,
) -> Option<Quantizer<'a>> {
    let measure = |step| {
        let plain = Quantizer { step, ..first };
        let errors = plain.errors(chunk, None);
        let (quantizer, errors) = plain.balanced(chunk, None, &errors).unwrap_or((plain, errors));
        // It must not be shifted again once its errors are known.
        Some((budget.used(&errors), Quantizer { balance: None, ..quantizer }))
    };
    search.widest(first.step * (1.0 - search.slack / 2.0), measure).map(|(_, quantizer)| quantizer)
}
