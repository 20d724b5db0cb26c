//! Trading distortion D against rate R: every block takes its candidate with the least D + λR.
//!
//! One λ serves all blocks. It says how much distortion one saved unit of rate may add, so blocks
//! decide alone, and rate still goes where it buys most. D and R are in the caller's units; D may
//! as well be a decoding time.
//!
//! ```
//! use floatpress_estimate::lagrange::{Allocator, Candidate};
//!
//! let mut allocator = Allocator::default();
//! allocator.add_block(&[Candidate::new(8.0, 0.0), Candidate::new(4.0, 1.0)])?;
//! allocator.add_block(&[Candidate::new(8.0, 0.0), Candidate::new(4.0, 100.0)])?;
//! assert_eq!(allocator.allocate(1.0).choices, [1, 0]);
//! assert_eq!(allocator.within_rate(12.0).distortion, 1.0);
//! # Ok::<(), floatpress_estimate::lagrange::NoCandidate>(())
//! ```

use alloc::vec::Vec;
use core::fmt;

/// One way to code a block. One whose rate or distortion is not finite is never chosen.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Candidate {
    /// What it costs to store.
    pub rate: f64,
    /// The harm that it does.
    pub distortion: f64,
}

impl Candidate {
    /// The candidate with this rate and distortion.
    pub const fn new(rate: f64, distortion: f64) -> Self {
        Self { rate, distortion }
    }

    /// D + λR.
    #[inline]
    pub fn cost(self, lambda: f64) -> f64 {
        self.distortion + lambda * self.rate
    }

    #[inline]
    fn is_usable(self) -> bool {
        self.rate.is_finite() && self.distortion.is_finite()
    }

    /// The λ from which `self` is at least as good as `dearer`, which has the higher rate.
    fn slope_from(self, dearer: Self) -> f64 {
        (self.distortion - dearer.distortion) / (dearer.rate - self.rate)
    }
}

/// The index of the candidate with the least D + λR, for a block that decides on its own.
/// A tie goes to the lower rate, then to the earlier candidate.
pub fn cheapest(candidates: impl IntoIterator<Item = Candidate>, lambda: f64) -> Option<usize> {
    let usable = candidates.into_iter().enumerate().filter(|(_, candidate)| candidate.is_usable());
    let ranked = usable.map(|(index, candidate)| (candidate.cost(lambda), candidate.rate, index));
    ranked.reduce(|best, next| if next < best { next } else { best }).map(|(.., index)| index)
}

/// The indices of the candidates that no other beats in both figures, by rising rate.
pub fn pareto_front(candidates: &[Candidate]) -> Vec<usize> {
    let mut front: Vec<_> = (0..candidates.len()).filter(|&i| candidates[i].is_usable()).collect();
    let figures = |index: usize| (candidates[index].rate, candidates[index].distortion);
    front.sort_by(|&a, &b| figures(a).partial_cmp(&figures(b)).expect("both are finite"));
    front.dedup_by(|next, kept| candidates[*next].distortion >= candidates[*kept].distortion);
    front
}

/// The indices of the candidates that some λ chooses, by rising rate: the convex part of the
/// [`pareto_front`].
pub fn convex_front(candidates: &[Candidate]) -> Vec<usize> {
    let mut hull: Vec<usize> = Vec::new();
    for next in pareto_front(candidates) {
        while let [.., first, middle] = hull[..] {
            let [first, middle, next] = [first, middle, next].map(|index| candidates[index]);
            if first.slope_from(middle) > middle.slope_from(next) {
                break;
            }
            hull.pop();
        }
        hull.push(next);
    }
    hull
}

/// A block has no candidate with a finite rate and distortion.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NoCandidate;

impl fmt::Display for NoCandidate {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a block has no candidate with a finite rate and distortion")
    }
}

impl core::error::Error for NoCandidate {}

/// A choice for every block.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Allocation {
    /// The λ that gives these choices.
    pub lambda: f64,
    /// For each block, the index of its candidate.
    pub choices: Vec<usize>,
    /// The total rate.
    pub rate: f64,
    /// The total distortion.
    pub distortion: f64,
}

#[derive(Clone, Copy, Debug)]
struct Step {
    index: usize,
    candidate: Candidate,
    /// The least λ that chooses this step over the next dearer one.
    from_lambda: f64,
}

/// The pruned candidates of many blocks, ready for any λ or budget.
#[derive(Clone, Debug, Default)]
pub struct Allocator {
    blocks: Vec<Vec<Step>>,
}

impl Allocator {
    /// Adds a block with these candidates, in any order.
    pub fn add_block(&mut self, candidates: &[Candidate]) -> Result<(), NoCandidate> {
        let front = convex_front(candidates);
        if front.is_empty() {
            return Err(NoCandidate);
        }
        let steps = front.iter().enumerate().map(|(place, &index)| {
            let candidate = candidates[index];
            let dearer = front.get(place + 1).map(|&next| candidates[next]);
            let from_lambda = dearer.map_or(0.0, |dearer| candidate.slope_from(dearer));
            Step { index, candidate, from_lambda }
        });
        self.blocks.push(steps.collect());
        Ok(())
    }

    /// The choices at `lambda`. A larger one never gives any block a higher rate, rounding included.
    pub fn allocate(&self, lambda: f64) -> Allocation {
        let mut total = Allocation { lambda, choices: Vec::new(), rate: 0.0, distortion: 0.0 };
        for steps in &self.blocks {
            let step = steps.iter().find(|step| lambda >= step.from_lambda);
            let step = step.unwrap_or(&steps[steps.len() - 1]);
            total.choices.push(step.index);
            total.rate += step.candidate.rate;
            total.distortion += step.candidate.distortion;
        }
        total
    }

    /// The choices at the least λ whose total rate is at most `budget`, or else the lowest rate.
    pub fn within_rate(&self, budget: f64) -> Allocation {
        let steps = self.blocks.iter().flatten();
        let mut lambdas: Vec<f64> = steps.map(|step| step.from_lambda).chain([0.0]).collect();
        lambdas.sort_by(f64::total_cmp);
        let first_fit = lambdas.partition_point(|&lambda| self.allocate(lambda).rate > budget);
        self.allocate(lambdas[first_fit.min(lambdas.len() - 1)])
    }
}
