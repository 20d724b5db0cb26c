//! Enters a chunk in another shape, or with its axes in another order.

use super::axes;
use super::periods::{self, Shape};
use crate::contest::Contest;
use crate::nested::{Inner, Search};
use crate::numbers::Numbers;
use floatpress_codec::view::{Recipe, Scratch};
use floatpress_codec::{Chunk, Result, Role, ids, parts};

/// The cycles that transposing a value takes.
const TRANSPOSE_CYCLES: f64 = 1.0;

/// A view that probes found.
pub(crate) struct View {
    /// It may leave out a last row or slice that is not whole.
    recipe: Recipe,
    /// The shape of what it covers, in the chunk's own order.
    shape: Vec<usize>,
    /// Whether the chunk need not be tried as it is.
    pub is_sure: bool,
}

impl View {
    pub fn find(contest: &Contest) -> Option<Self> {
        let (chunk, effort) = (contest.chunk, contest.settings.effort.forms.as_ref()?);
        let Some(Shape { lengths: shape, is_sure }) =
            periods::find_shape(Numbers::of(chunk), chunk.spec, effort)
        else {
            let order = axes::find_order(chunk, effort)?;
            return Some(Self {
                recipe: order.recipe,
                shape: chunk.spec.shape.into(),
                is_sure: order.is_sure && !effort.doubts,
            });
        };
        let body = &chunk.data[..shape.iter().product::<usize>() * chunk.spec.element.size()];
        let order = axes::find_order(Chunk::array(body, chunk.spec.element, &shape), effort);
        // Nothing would compare a doubtful order of a volume with the plain one.
        let order =
            order.filter(|order| order.recipe.rows > 1 && (order.is_sure || shape.len() == 2));
        let recipe = order.map_or_else(|| Recipe::shaped(shape.clone()), |order| order.recipe);
        Some(Self { recipe, shape, is_sure: is_sure && !effort.doubts })
    }

    pub fn enter(
        &self,
        scratch: &mut Scratch,
        inner: &mut Inner,
        contest: &mut Contest,
    ) -> Result<()> {
        let (chunk, element) = (contest.chunk, contest.chunk.spec.element);
        // Repeats are sought across channels too, so they leave a flat view nothing to gain.
        if self.recipe.shape.len() == 1 && contest.pipeline() == Some(ids::REPEATS) {
            return Ok(());
        }
        // What is left after the whole slices takes the shape of whole rows, and so on.
        let (mut recipes, mut left) =
            (vec![self.recipe.clone()], chunk.spec.count() - self.recipe.count());
        for axis in 1..self.shape.len() {
            let within = &self.shape[axis + 1..];
            let recipe =
                Recipe::shaped([&[left / within.iter().product::<usize>()], within].concat());
            left -= recipe.count();
            recipes.extend((recipe.count() > 0).then_some(recipe));
        }
        let (lengths, mut rest) =
            (recipes.iter().map(|recipe| [recipe.count()]).collect::<Vec<_>>(), chunk.data);
        let flat = lengths.iter().map(|len| {
            let data;
            (data, rest) = rest.split_at(len[0] * element.size());
            Chunk::array(data, element, len)
        });
        let mut next = 0;
        let mut write = |inner: &mut Inner, part: Chunk, out: &mut Vec<u8>| {
            next += 1;
            recipes[next - 1].write(scratch, part, &mut inner.searching(Search::Arranged), out)
        };
        let cycles = if self.recipe.rows > 1 { TRANSPOSE_CYCLES } else { 0.0 };
        let entry = contest.enter_form(cycles, |out| match recipes.len() {
            1 => write(inner, chunk, out),
            _ => inner.nesting_twice(|inner| {
                parts::write(
                    flat,
                    &mut |part: Chunk, _: Role, out: &mut Vec<u8>| write(inner, part, out),
                    out,
                )
            }),
        });
        entry.map(drop)
    }
}
