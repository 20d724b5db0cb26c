//! The judge, and the contest that holds payloads for it.

use super::support::*;
use crate::contest::Contest;
use crate::judge::{Cost, Judge};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// Costs that lie close enough together for margins and ties to matter, in two orders.
fn costs() -> impl Strategy<Value = (Vec<Cost>, Vec<Cost>)> {
    let cost = (95..115usize, 0..40u32)
        .prop_map(|(bytes, time)| Cost::new(bytes, f64::from(time * time * time)));
    prop::collection::vec(cost, 1..9)
        .prop_flat_map(|costs| (Just(costs.clone()), Just(costs).prop_shuffle()))
}

fn judges() -> impl Strategy<Value = Judge> {
    prop::sample::select(
        LEVELS.iter().flat_map(|level| [level.judge, level.judge_of_bytes]).collect::<Vec<_>>(),
    )
}

fn picked(judge: Judge, costs: &[Cost]) -> Cost {
    costs[judge.pick(costs.iter().copied()).unwrap()]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_pick_is_the_same_in_any_order_and_within_the_margin((costs, shuffled) in costs(), judge in judges()) {
        let (pick, smallest) = (picked(judge, &costs), costs.iter().map(|cost| cost.bytes).fold(f64::MAX, f64::min));
        prop_assert_eq!(pick, picked(judge, &shuffled));
        let is_within = |cost: &&Cost| cost.bytes - smallest <= judge.margin * smallest;
        prop_assert!(is_within(&&pick));
        prop_assert!(costs.iter().filter(is_within).all(|&cost| judge.score(cost) >= judge.score(pick)));
    }

    #[test]
    fn a_contest_keeps_the_payload_that_the_judge_picks((costs, _) in costs(), judge in judges()) {
        let mut out = vec![0xFF];
        let mut contest = Contest::new(judge, &mut out);
        for (place, cost) in costs.iter().enumerate() {
            let write = |out: &mut Vec<u8>| {
                out.resize(out.len() + cost.bytes as usize, place as u8);
                Ok(cost.cycles)
            };
            prop_assert_eq!(contest.enter(write).unwrap(), Some(*cost));
        }
        let (cost, place) = (contest.finish(), judge.pick(costs.iter().copied()).unwrap());
        prop_assert_eq!(cost, Some(costs[place]));
        prop_assert_eq!(out, [vec![0xFF], vec![place as u8; costs[place].bytes as usize]].concat());
    }
}

#[test]
fn margins_do_not_add_up_along_a_chain_of_quicker_payloads() {
    let costs = [Cost::new(100, 2000.0), Cost::new(103, 1000.0), Cost::new(106, 0.0)];
    assert_eq!(picked(DEFAULT.judge, &costs), costs[1]);
}

#[test]
fn an_analysis_has_the_costs_that_decided() {
    let mut random = fastrand::Rng::with_seed(1);
    let table: Vec<f64> = (0..2000).map(|_| random.f64()).collect();
    let data = elements(ElementType::F64, 20_000, |at| table[at % table.len()]);
    let (chunk, settings) =
        (Chunk::array(&data, ElementType::F64, &[20_000]), &Settings::new(DEFAULT));
    let candidates = Planner::default().analyze(chunk, settings).unwrap();
    let (tried, others): (Vec<_>, Vec<_>) =
        candidates.iter().partition(|candidate| candidate.tried);
    let costs = tried.iter().map(|candidate| Cost::new(candidate.bytes, candidate.decode_cycles));
    let winner = tried[DEFAULT.judge.pick(costs).unwrap()];
    assert!(winner.chosen && winner.bytes == round_trip(chunk, settings).len());
    assert!(tried.len() > 1 && others.iter().any(|other| other.pipeline == "store"));
    assert_eq!(candidates.iter().filter(|candidate| candidate.chosen).count(), 1);
}

#[test]
fn the_time_of_an_inner_array_counts() {
    let mut random = fastrand::Rng::with_seed(2);
    let singles = elements(ElementType::F32, 20_000, |_| random.f64());
    let doubles: Vec<f64> =
        singles.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes).into()).collect();
    let cycles = |data: &[u8], element| {
        let (chunk, settings) = (Chunk::array(data, element, &[20_000]), &Settings::new(DEFAULT));
        Planner::default()
            .trials(chunk, settings.kinds(chunk, floatpress_codec::Role::Values), settings)
            .unwrap()
            .0
            .cost
            .cycles
    };
    let (inside, whole) = (
        cycles(&singles, ElementType::F32),
        cycles(bytemuck::cast_slice(&doubles), ElementType::F64),
    );
    assert_eq!(whole, inside + crate::costs::MOVE * 20_000.0);
}
