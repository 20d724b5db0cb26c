//! Holds rival payloads until the judge has picked one.

use crate::judge::{Cost, Judge};
use floatpress_codec::Result;

/// The payloads that may still win. They lie one after another at the end of `out`.
pub(crate) struct Contest<'a> {
    judge: Judge,
    out: &'a mut Vec<u8>,
    start: usize,
    costs: Vec<Cost>,
}

impl<'a> Contest<'a> {
    pub fn new(judge: Judge, out: &'a mut Vec<u8>) -> Self {
        Self { judge, start: out.len(), out, costs: Vec::new() }
    }

    /// Runs `write`, which appends a payload or nothing, and returns the cycles to decode it.
    pub fn enter(
        &mut self,
        write: impl FnOnce(&mut Vec<u8>) -> Result<f64>,
    ) -> Result<Option<Cost>> {
        let end = self.out.len();
        let cycles = write(self.out)?;
        let cost = Cost::new(self.out.len() - end, cycles);
        if self.out.len() == end || self.rules_out(cost) {
            let has_payload = self.out.len() > end;
            self.out.truncate(end);
            return Ok(has_payload.then_some(cost));
        }
        let judge = self.judge;
        self.costs.push(cost);
        self.retain(|_, other| !judge.rules_out(other, cost));
        Ok(Some(cost))
    }

    /// Whether a payload of this cost would surely lose.
    pub fn rules_out(&self, cost: Cost) -> bool {
        self.costs.iter().any(|&other| self.judge.rules_out(cost, other))
    }

    /// The cost of the payload that would win now.
    pub fn best(&self) -> Option<Cost> {
        self.judge.pick(self.costs.iter().copied()).map(|place| self.costs[place])
    }

    /// Whether a payload of this cost would win now.
    pub fn would_win(&self, cost: Cost) -> bool {
        self.judge.pick(self.costs.iter().copied().chain([cost])) == Some(self.costs.len())
    }

    /// Leaves only the winner in the output, and returns its cost.
    pub fn finish(mut self) -> Option<Cost> {
        let winner = self.judge.pick(self.costs.iter().copied())?;
        self.retain(|place, _| place == winner);
        self.costs.pop()
    }

    fn retain(&mut self, keep: impl Fn(usize, Cost) -> bool) {
        let (mut place, mut from, mut to) = (0, self.start, self.start);
        self.costs.retain(|&cost| {
            let (len, stays) = (cost.bytes as usize, keep(place, cost));
            if stays && from > to {
                self.out.copy_within(from..from + len, to);
            }
            (place, from, to) = (place + 1, from + len, if stays { to + len } else { to });
            stays
        });
        self.out.truncate(to);
    }
}
