//! A chunk in another shape, or with its axes in another order.

use crate::costs;
use crate::facts::Facts;
use crate::facts::axes;
use crate::facts::periods::{self, Shape};
use crate::inner::Inner;
use crate::kinds::Kinds;
use crate::scheme::{Promise, Proposal, Recipe};
use floatpress_codec::{Chunk, Result, parts, view};

pub(super) fn propose(facts: &Facts, _: &mut Inner) -> Result<Vec<Proposal>> {
    let (chunk, tries) = (facts.chunk, facts.tries);
    let (view, is_sure) = match periods::find_shape(facts.numbers, chunk.spec, tries) {
        Some(Shape { lengths: shape, is_sure }) => {
            let body = &chunk.data[..shape.iter().product::<usize>() * chunk.spec.element.size()];
            let order = axes::find_order(Chunk::array(body, chunk.spec.element, &shape), tries);
            // Nothing would compare a doubtful order of a volume with the plain one.
            let order = order.filter(|order| order.is_sure);
            let body =
                order.map_or_else(|| view::Recipe::shaped(shape.clone()), |order| order.recipe);
            (View::with_rest(body, &shape, chunk.spec.count()), is_sure)
        }
        None => match axes::find_order(chunk, tries) {
            Some(order) => (View(vec![order.recipe]), order.is_sure),
            None => return Proposal::none(),
        },
    };
    Proposal::only(view, if is_sure && !tries.doubts { Promise::Sure } else { Promise::Due })
}

/// A view of each consecutive part of the chunk.
struct View(Vec<view::Recipe>);

impl View {
    /// `body` covers the whole slices of `shape`. What is left of `count` values takes the shape of
    /// whole rows, and so on.
    fn with_rest(body: view::Recipe, shape: &[usize], count: usize) -> Self {
        let (mut left, mut views) = (count - body.count(), vec![body]);
        for axis in 1..shape.len() {
            let within = &shape[axis + 1..];
            let view =
                view::Recipe::shaped([&[left / within.iter().product::<usize>()], within].concat());
            left -= view.count();
            views.extend((view.count() > 0).then_some(view));
        }
        Self(views)
    }
}

impl Recipe for View {
    fn write(&self, facts: &Facts, inner: &mut Inner, out: &mut Vec<u8>) -> Result<f64> {
        let (chunk, inner) = (facts.chunk, &mut inner.without(Kinds::VIEWS));
        if let [view] = &self.0[..] {
            inner.lend(|scratch, inner| view.write(scratch, chunk, inner, out))?;
        } else {
            let lengths = Vec::from_iter(self.0.iter().map(view::Recipe::count));
            parts::write(
                chunk.cut(&lengths),
                &mut inner.viewing(self.0.iter().cloned().map(Some)),
                out,
            )?;
        }
        Ok(if self.0[0].rows > 1 { costs::MOVE * facts.count() } else { 0.0 })
    }
}
