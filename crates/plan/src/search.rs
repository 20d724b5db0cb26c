//! The one loop: it gathers proposals, runs those that are worth their time, and keeps the judge's pick.

use crate::contest::Contest;
use crate::costs;
use crate::facts::Facts;
use crate::inner::Inner;
use crate::judge::Cost;
use crate::kinds::Kinds;
use crate::scheme::{Estimate, Promise, Proposal, Recipe};
use crate::schemes::SCHEMES;
use floatpress_codec::{Result, store};

/// A trial wins clearly if it leaves less than this share of the size.
const CLEAR_SHARE: f64 = 0.9;

/// A payload that was written for a report.
pub(crate) struct Trial {
    pub payload: Vec<u8>,
    pub cost: Cost,
    /// Whether the search itself ran it, so that the judge saw it.
    pub was_tried: bool,
}

/// Appends a payload that is at most one byte longer than the chunk, and returns its cost.
///
/// A `report` gets every trial, and then those that were not worth their time.
pub(crate) fn search(
    facts: &mut Facts,
    kinds: Kinds,
    inner: &mut Inner,
    out: &mut Vec<u8>,
    report: Option<&mut Vec<Trial>>,
) -> Result<Cost> {
    let (start, data) = (out.len(), facts.chunk.data);
    let contest = Contest::new(facts.settings.judge(facts.chunk), out);
    let doubted = if facts.tries.doubts { Kinds::ALL } else { Kinds::NONE };
    let mut search = Search { facts, inner, contest, waiting: Vec::new(), doubted, report };
    if !data.is_empty() && !search.gather(kinds)? {
        search.run_promising()?;
    }
    let stored = Cost::new(data.len() + 1, costs::STORE * data.len() as f64);
    let weighs_storage = storage_is_a_rival(search.facts) && search.contest.would_win(stored);
    let best = search.contest.finish().filter(|best| best.bytes < stored.bytes && !weighs_storage);
    if best.is_none() {
        out.truncate(start);
        store::write(data, out);
    }
    Ok(best.unwrap_or(stored))
}

/// Whether storage is a rival like any other, and not only the last resort.
fn storage_is_a_rival(facts: &Facts) -> bool {
    facts.settings.is_free() && facts.settings.effort.weighs_storage
}

/// A recipe that came with an estimate.
struct Waiting {
    estimate: Estimate,
    recipe: Box<dyn Recipe>,
    kind: Kinds,
}

struct Search<'a, 'b, 'c> {
    facts: &'a mut Facts<'b>,
    inner: &'a mut Inner<'c>,
    contest: Contest<'a>,
    waiting: Vec<Waiting>,
    /// The kinds whose estimates get the benefit of the doubt. All schemes that copy rest on rough
    /// estimates of the same matches, so a clear win of one speaks for the rest. Only repeats
    /// after repeats are too slow for that.
    doubted: Kinds,
    report: Option<&'a mut Vec<Trial>>,
}

impl Search<'_, '_, '_> {
    /// Asks each scheme in turn. Returns whether a sure recipe has settled the chunk.
    fn gather(&mut self, kinds: Kinds) -> Result<bool> {
        for scheme in SCHEMES.iter().filter(|scheme| kinds.has(scheme.kind)) {
            for proposal in (scheme.propose)(self.facts, self.inner)? {
                if self.take(proposal, scheme.kind)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Runs a proposal, or lets it wait if it has an estimate. Returns whether it settles the chunk.
    fn take(&mut self, Proposal { recipe, promise }: Proposal, kind: Kinds) -> Result<bool> {
        match promise {
            Promise::Sure => self.run(&*recipe, kind),
            Promise::Due => self.run(&*recipe, kind).map(|_| false),
            Promise::About(estimate) => {
                self.waiting.push(Waiting { estimate, recipe, kind });
                Ok(false)
            }
        }
    }

    /// Takes the waiting recipes in the order of their promise, since each may spare the next.
    fn run_promising(&mut self) -> Result<()> {
        loop {
            let hoped = |place: &usize| self.hoped(&self.waiting[*place]).bytes;
            let next = (0..self.waiting.len()).min_by(|a, b| hoped(a).total_cmp(&hoped(b)));
            let Some(next) = next else { return Ok(()) };
            let next = self.waiting.remove(next);
            let Waiting { ref recipe, kind, .. } = next;
            if self.pays(&next) {
                let before = self.best_bytes();
                self.run(recipe.as_ref(), kind)?;
                if Kinds::COPIES.has(kind) && self.best_bytes() < CLEAR_SHARE * before {
                    self.doubted = self.doubted | Kinds::MATCHES | (Kinds::COPIES - kind);
                }
            } else if let Some(report) = &mut self.report {
                let mut payload = Vec::new();
                let cycles =
                    self.inner.total(|inner| recipe.write(self.facts, inner, &mut payload))?;
                let cost = Cost::new(payload.len(), cycles);
                report.extend((cost.bytes > 0.0).then_some(Trial {
                    payload,
                    cost,
                    was_tried: false,
                }));
            }
        }
    }

    /// The size of the payload that would win now, or of the chunk if that is less.
    fn best_bytes(&self) -> f64 {
        self.contest
            .best()
            .map_or(f64::MAX, |best| best.bytes)
            .min(self.facts.chunk.data.len() as f64)
    }

    fn hoped(&self, &Waiting { estimate, kind, .. }: &Waiting) -> Cost {
        let doubt = if self.doubted.has(kind) { estimate.doubt } else { 0.0 };
        Cost { bytes: (estimate.bytes * (1.0 - doubt)).max(1.0), cycles: estimate.cycles }
    }

    /// Whether a recipe may win, and by enough to pay for the time of its trial.
    fn pays(&self, waiting: &Waiting) -> bool {
        let (hoped, chunk) = (self.hoped(waiting), self.facts.chunk);
        let saving = 1.0 - hoped.bytes / self.best_bytes();
        let time = waiting.estimate.encoding_cycles / costs::planning(self.facts.tries, chunk);
        saving > self.facts.settings.effort.encoding_price * time && self.contest.would_win(hoped)
    }

    /// Returns whether the recipe gave a payload.
    fn run(&mut self, recipe: &dyn Recipe, kind: Kinds) -> Result<bool> {
        let Self { facts, inner, contest, report, .. } = self;
        let cost = contest.enter(|out| {
            let start = out.len();
            let cycles = inner.total(|inner| recipe.write(facts, inner, out))?;
            if let Some(report) = report.as_mut().filter(|_| out.len() > start) {
                let cost = Cost::new(out.len() - start, cycles);
                report.push(Trial { payload: out[start..].into(), cost, was_tried: true });
            }
            Ok(cycles)
        })?;
        let Some(cost) = cost else { return Ok(false) };
        facts.finished(kind, cost);
        if let Some(next) = recipe.follow(facts, cost) {
            self.take(next, kind)?;
        }
        Ok(true)
    }
}
