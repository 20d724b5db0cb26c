//! The Lagrangian allocator against the greedy method and against plain search.

use fastrand::Rng;
use floatpress_estimate::lagrange::{Allocator, Candidate, cheapest, convex_front, pareto_front};

/// By falling rate, each step steeper than the last.
fn convex_curve(random: &mut Rng) -> Vec<Candidate> {
    let (mut rate, mut distortion, mut slope) = (100.0, 0.0, 0.0);
    let mut curve = vec![Candidate::new(rate, distortion)];
    for _ in 0..random.usize(..8) {
        let saved = f64::from(random.u8(1..10));
        slope += 0.01 + random.f64();
        (rate, distortion) = (rate - saved, distortion + slope * saved);
        curve.push(Candidate::new(rate, distortion));
    }
    curve
}

fn allocator_of(blocks: &[Vec<Candidate>]) -> Allocator {
    let mut allocator = Allocator::default();
    blocks.iter().for_each(|block| allocator.add_block(block).unwrap());
    allocator
}

#[test]
fn it_equals_the_greedy_method_on_convex_curves() {
    let mut random = Rng::with_seed(1);
    let curves: Vec<_> = (0..40).map(|_| convex_curve(&mut random)).collect();
    let allocator = allocator_of(&curves);
    let mut choices = vec![0; curves.len()];
    loop {
        let rate = curves.iter().zip(&choices).map(|(curve, &at)| curve[at].rate).sum();
        assert_eq!(allocator.within_rate(rate).choices, choices);
        let slopes = curves.iter().zip(&choices).enumerate().filter_map(|(block, (curve, &at))| {
            let (now, next) = (curve[at], curve.get(at + 1)?);
            Some(((next.distortion - now.distortion) / (now.rate - next.rate), block))
        });
        let Some((_, gentlest)) = slopes.min_by(|a, b| a.0.total_cmp(&b.0)) else { break };
        choices[gentlest] += 1;
    }
    assert_eq!(allocator.within_rate(0.0).choices, choices);
}

#[test]
fn any_candidates_get_the_least_cost_and_a_larger_lambda_never_raises_the_rate() {
    let mut random = Rng::with_seed(2);
    let mut candidate = || Candidate::new(random.u8(..30).into(), random.u8(..30).into());
    let blocks: Vec<Vec<_>> =
        (0..100).map(|block| (0..=block % 20).map(|_| candidate()).collect()).collect();
    let allocator = allocator_of(&blocks);
    let mut last_rate = f64::INFINITY;
    for lambda in (0..300).map(|sixteenths| f64::from(sixteenths) / 16.0) {
        let allocation = allocator.allocate(lambda);
        for (block, &choice) in blocks.iter().zip(&allocation.choices) {
            assert_eq!(cheapest(block.iter().copied(), lambda), Some(choice));
        }
        assert!(allocation.rate <= last_rate);
        last_rate = allocation.rate;
    }
    assert!(last_rate < allocator.allocate(0.0).rate);
}

#[test]
fn pruning_drops_beaten_concave_and_unusable_candidates() {
    let figures = [(4.0, 0.0), (2.0, 9.0), (0.0, 10.0), (3.0, 9.5), (1.0, f64::NAN), (4.0, 0.0)];
    let candidates = figures.map(|(rate, distortion)| Candidate::new(rate, distortion));
    assert_eq!(pareto_front(&candidates), [2, 1, 0]);
    assert_eq!(convex_front(&candidates), [2, 0]);
    assert_eq!(cheapest([candidates[4]], 1.0), None);
    assert!(Allocator::default().add_block(&candidates[4..5]).is_err());
    assert!(Allocator::default().within_rate(1.0).choices.is_empty());
}
