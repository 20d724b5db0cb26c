//! A list of records as one series, where each value follows from the one before it and not from
//! the record before.

use crate::costs;
use crate::facts::Facts;
use crate::facts::numbers::cost;
use crate::inner::Inner;
use crate::kinds::Kinds;
use crate::sampling::{SampleSize, mean_and_error, scattered};
use crate::scheme::{Estimate, Promise, Proposal, Recipe};
use floatpress_codec::{Result, view};

const PLACES: SampleSize = SampleSize { one_in: 64, least: 48, most: 256 };
/// The standard errors of the sample that are taken off its gain.
const ERRORS: f32 = 2.0;
const DOUBT: f64 = 0.03;

pub(super) fn propose(facts: &Facts, _: &mut Inner) -> Result<Vec<Proposal>> {
    let (numbers, width) = (facts.numbers, facts.chunk.spec.channels());
    let axes = facts.chunk.spec.shape.iter().filter(|&&len| len > 1).count();
    if width == 1 || axes != 2 {
        return Proposal::none();
    }
    let places =
        scattered(numbers.count() - width, PLACES.of(numbers.count())).map(|at| at + width);
    let gains = places.map(|at| cost(numbers.step(at, width)) - cost(numbers.step(at, 1)));
    let (mean, error) = mean_and_error(gains);
    let estimate = Estimate {
        bytes: facts.predicted_bytes() - f64::from(mean - ERRORS * error) * facts.count() / 8.0,
        doubt: DOUBT,
        cycles: costs::USUAL * facts.count(),
        encoding_cycles: costs::PLANNING * facts.count(),
    };
    Proposal::only(Series, Promise::About(estimate))
}

struct Series;

impl Recipe for Series {
    fn write(&self, facts: &Facts, inner: &mut Inner, out: &mut Vec<u8>) -> Result<f64> {
        let (flat, inner) =
            (view::Recipe::shaped(vec![facts.numbers.count()]), &mut inner.without(Kinds::VIEWS));
        inner.lend(|scratch, inner| flat.write(scratch, facts.chunk, inner, out)).map(|()| 0.0)
    }
}
