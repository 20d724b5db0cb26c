//! An array whose rows have a short period, with each phase of that as a channel.

use crate::costs;
use crate::facts::Facts;
use crate::facts::phases::{Period, find_period};
use crate::inner::Inner;
use crate::kinds::Kinds;
use crate::scheme::{Promise, Proposal, Recipe};
use floatpress_codec::{Result, groups, view};

pub(super) fn propose(facts: &Facts, _: &mut Inner) -> Result<Vec<Proposal>> {
    let (chunk, channels) = (facts.chunk, facts.chunk.spec.channels());
    let axes = chunk.spec.shape.len() - usize::from(channels > 1);
    let Some(&len) = chunk.spec.shape[..axes].last() else { return Proposal::none() };
    let rows = chunk.spec.count() / channels / len;
    // A single row is searched for its whole shape.
    let period = (facts.tries.patience > 0 && rows > 1 && len > 1)
        .then(|| find_period(chunk, len))
        .flatten();
    let Some(period) = period else { return Proposal::none() };
    Proposal::only(
        period,
        if period.has_levels && !facts.tries.doubts { Promise::Sure } else { Promise::Due },
    )
}

impl Recipe for Period {
    fn write(&self, facts: &Facts, inner: &mut Inner, out: &mut Vec<u8>) -> Result<f64> {
        let (chunk, period, channels) = (facts.chunk, self.len, facts.chunk.spec.channels());
        let axes = chunk.spec.shape.len() - usize::from(channels > 1);
        let len = chunk.spec.shape[axes - 1];
        let (rows, rest) =
            (chunk.spec.count() / channels / len, (len - self.start) % period + self.start);
        // A mosaic has the same period down its columns, so the row above should be a period above.
        let stacked = if rows.is_multiple_of(period) && rows > period { period } else { 1 };
        let view = view::Recipe::shaped(vec![
            rows / stacked,
            (len - rest) / period * stacked,
            period * channels,
        ]);
        let inner = &mut inner.without(Kinds::VIEWS | Kinds::CHANNELS);
        if rest == 0 {
            return inner
                .lend(|scratch, inner| view.write(scratch, chunk, inner, out))
                .map(|()| 0.0);
        }
        // What each row has before and after its whole periods is a group of its own.
        let runs = [(1, self.start), (0, len - rest), (1, rest - self.start)];
        let runs = runs.into_iter().filter(|run| run.1 > 0).map(|(group, len)| (group, len as u32));
        let (groups, lengths): (Vec<u8>, Vec<u32>) = runs.unzip();
        let recipe =
            groups::Recipe { axes, groups: groups.repeat(rows), lengths: lengths.repeat(rows) };
        inner.lend(|scratch, inner| {
            recipe.write(scratch, chunk, &mut inner.viewing([Some(view)].into_iter()), out)
        })?;
        Ok(costs::MOVE * chunk.spec.count() as f64)
    }
}
