//! lz4 or zstd behind the caller's filter, or the one that samples favour.

use super::choose::{Chooser, fixed};
use super::classic::Classic;
use crate::facts::Facts;
use crate::inner::Inner;
use crate::kinds::Kinds;
use crate::sampling::scattered;
use crate::scheme::{Promise, Proposal};
use floatpress_codec::Result;
use floatpress_container::ElementType;
use floatpress_filter::Kind;
use floatpress_map::exact::{self, Map};

/// The places at which doubles are checked for being decimal.
const DECIMAL_PLACES: usize = 32;

pub(crate) fn propose(facts: &Facts, inner: &mut Inner) -> Result<Vec<Proposal>> {
    let (chunk, backend, filter) = (facts.chunk, facts.settings.backend(), &facts.settings.filter);
    let choice = inner.lend(|chooser: &mut Chooser, _| chooser.choose(chunk, backend, filter));
    let mut recipes = vec![choice.recipe];
    if filter.kind.is_none()
        && !backend.is_lz4()
        && !choice.recipe.filter.is_identity()
        && is_decimal(facts)
    {
        recipes.push(fixed(chunk, Kind::NoFilter, backend));
    }
    recipes.retain(|recipe| !recipe.filter.is_identity() || !facts.has_tried(Kinds::UNFILTERED));
    Ok(recipes
        .into_iter()
        .map(|recipe| Proposal::new(Classic::new(recipe, facts), Promise::Due))
        .collect())
}

/// Whether the chunk holds doubles of a few decimal places. Their low bytes recur at distances that
/// no sample spans, in matches too short for the estimate's probe, so only a trial shows what zstd
/// makes of them without a filter.
fn is_decimal(facts: &Facts) -> bool {
    let numbers = facts.numbers;
    let sample =
        || Vec::from_iter(scattered(numbers.count(), DECIMAL_PLACES).map(|at| numbers.bits(at)));
    facts.chunk.spec.element == ElementType::F64
        && matches!(Map::detect(exact::Kind::Float, &sample())[..], [_, Map::Decimal(1..)])
}
