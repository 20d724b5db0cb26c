//! Whether doubles are coded as the narrower numbers that they were made from.

use crate::contest::Contest;
use crate::nested::{Inner, Search};
use crate::numbers::Numbers;
use crate::sampling::scattered;
use floatpress_codec::narrowed::{Recipe, SPARE_BITS};
use floatpress_codec::{Result, ids};
use floatpress_container::ElementType;
use floatpress_map::exact::{Kind, Map};
use floatpress_simd::Buffer;

/// The places that must hold an `f32` before all are converted, and those that a map is sought in.
const SINGLES_PLACES: usize = 16;
const MAP_PLACES: usize = 128;

/// The cycles that converting a value takes.
const CYCLES: f64 = 1.0;

fn is_searched(contest: &Contest) -> bool {
    let (spec, effort) = (contest.chunk.spec, &contest.settings.effort.forms);
    spec.element == ElementType::F64
        && effort.as_ref().is_some_and(|effort| spec.count() >= effort.fewest_values)
}

/// Enters the chunk as `f32`, and returns whether it could be. Nothing else need then be tried.
pub(crate) fn enter_singles(
    scratch: &mut Buffer,
    inner: &mut Inner,
    contest: &mut Contest,
) -> Result<bool> {
    let (chunk, numbers) = (contest.chunk, Numbers::of(contest.chunk));
    let mut places = scattered(numbers.count(), SINGLES_PLACES);
    if !is_searched(contest) || !places.all(|at| numbers.bits(at).trailing_zeros() >= SPARE_BITS) {
        return Ok(false);
    }
    Ok(contest.enter_form(CYCLES, |out| Recipe::Singles.write(scratch, chunk, inner, out))?.bytes
        > 0)
}

/// Enters the chunk as the integers of its map, if the best so far rests on matches: only the
/// native pipelines have maps, and differences of integers match far more often than those of floats.
pub(crate) fn enter_integers(
    scratch: &mut Buffer,
    inner: &mut Inner,
    contest: &mut Contest,
) -> Result<()> {
    if !is_searched(contest) || !matches!(contest.pipeline(), Some(ids::REPEATS | ids::CLASSIC)) {
        return Ok(());
    }
    let (chunk, numbers) = (contest.chunk, Numbers::of(contest.chunk));
    let sample: Vec<u64> =
        scattered(numbers.count(), MAP_PLACES).map(|at| numbers.bits(at)).collect();
    let scaled = Map::detect(Kind::Float, &sample).get(1).copied();
    let recipe = match Map::refine(&sample, scaled).or(scaled) {
        Some(Map::Decimal(digits)) => Recipe::Integers { step: 1.0, base: 0.0, digits },
        Some(Map::Multiple(step)) => Recipe::Integers { step, base: 0.0, digits: 0 },
        Some(Map::Affine { step, base, digits }) => Recipe::Integers { step, base, digits },
        _ => return Ok(()),
    };
    let inner = &mut inner.searching(Search::Uniform);
    contest.enter_form(CYCLES, |out| recipe.write(scratch, chunk, inner, out)).map(drop)
}
