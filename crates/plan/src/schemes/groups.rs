//! The stretches of a chunk, sorted by the precision of their floats, so that each kind gets its map.

use crate::costs;
use crate::facts::Facts;
use crate::facts::grains::{self, WINDOW};
use crate::facts::numbers::Numbers;
use crate::inner::Inner;
use crate::kinds::Kinds;
use crate::sampling::scattered;
use crate::scheme::{Promise, Proposal, Recipe};
use floatpress_codec::{Chunk, Result, groups};
use floatpress_map::exact::Map;
use floatpress_simd::Word;

/// Short items are judged in blocks of about this many values.
const BLOCK: usize = 16;
/// Longer items than this are judged one by one.
const LONG_ITEM: usize = 4 * WINDOW;
/// The windows in which maps are sought once they are known to differ.
const WINDOWS: usize = 256;
/// The most maps for blocks, each of which takes a pass over the chunk, and for long items.
const MOST_MAPS: [usize; 2] = [24, 255];
/// About the bits of a run, with the poor prediction at its start, and of a group's headers.
const RUN_BITS: f32 = 32.0;
const GROUP_BITS: f32 = 1200.0;

/// Values that take fewer bits than this have no precision that a map could still take away.
const LEAST_BITS: f64 = 2.0;

/// Proposes groups if the precision changes along the chunk.
pub(super) fn propose(facts: &Facts, _: &mut Inner) -> Result<Vec<Proposal>> {
    let (chunk, effort) = (facts.chunk, facts.tries);
    if !effort.doubts && facts.predicted_bits() < LEAST_BITS {
        return Proposal::none();
    }
    let (count, windows) = (chunk.spec.count(), grains::window_count(chunk, effort));
    // In a volume, slices may differ; rows cannot be taken out of them without loss.
    let axes = chunk.spec.shape.iter().position(|&len| len > 1).unwrap_or(0) + 1;
    let starts = scattered(count.saturating_sub(WINDOW), windows);
    if windows == 0 || !grains::differ(chunk, starts, effort) {
        return Proposal::none();
    }
    let recipe = match chunk.spec.element.size() {
        4 => sort::<u32>(chunk, axes),
        _ => sort::<u64>(chunk, axes),
    };
    match recipe.groups.len() > 1 {
        true => Proposal::only(Groups(recipe), Promise::Due),
        false => Proposal::none(),
    }
}

struct Groups(groups::Recipe);

impl Recipe for Groups {
    fn write(&self, facts: &Facts, inner: &mut Inner, out: &mut Vec<u8>) -> Result<f64> {
        let inner = &mut inner.without(Kinds::ARRANGEMENTS);
        inner.lend(|scratch, inner| self.0.write(scratch, facts.chunk, inner, out))?;
        Ok(costs::MOVE * facts.count())
    }
}

fn sort<W: Word>(chunk: Chunk, axes: usize) -> groups::Recipe {
    let (numbers, item) = (Numbers::of(chunk), chunk.spec.shape[axes..].iter().product::<usize>());
    let (count, items_in_a_unit) = (numbers.count(), BLOCK.div_ceil(item));
    let (unit, is_long) = (items_in_a_unit * item, item > LONG_ITEM);
    let units = count.div_ceil(unit);
    // A long unit is judged by a window in its middle.
    let first_judged = |at: usize| at * unit + unit.saturating_sub(WINDOW) / 2;
    let window = |at: usize| grains::window::<W>(numbers, first_judged(at).min(count - WINDOW));
    let windows: Vec<_> = scattered(units, WINDOWS).map(window).collect();
    let maps = grains::find_maps(&windows, MOST_MAPS[usize::from(is_long)]);
    let mut costs = Vec::with_capacity(units * maps.len());
    for at in 0..units {
        let (values, judged) = (window(at), unit.min(WINDOW));
        costs.extend(
            maps.iter()
                .map(|&map: &Map| grains::bits(map, &values[..judged]) * (unit / judged) as f32),
        );
    }
    let mut recipe = groups::Recipe { axes, groups: Vec::new(), lengths: Vec::new() };
    let (mut seen, mut items_left) = (Vec::new(), count / item);
    for run in choose(&costs, maps.len()).chunk_by(|a, b| a == b) {
        let group = seen.iter().position(|&map| map == run[0]).unwrap_or(seen.len());
        seen.extend((group == seen.len()).then_some(run[0]));
        let items = (run.len() * items_in_a_unit).min(items_left);
        items_left -= items;
        recipe.groups.push(group as u8);
        recipe.lengths.push(items as u32);
    }
    recipe
}

/// A map for each unit, given the costs of all `maps` in each. Maps that do not repay a group go.
fn choose(costs: &[f32], maps: usize) -> Vec<u8> {
    let mut allowed: Vec<usize> = (0..maps).collect();
    loop {
        let path = cheapest_path(costs, maps, &allowed);
        let mut savings = vec![0.0; maps];
        for (costs, &map) in costs.chunks_exact(maps).zip(&path) {
            let map = usize::from(map);
            let others = allowed.iter().filter(|&&other| other != map).map(|&other| costs[other]);
            savings[map] += others.fold(f32::INFINITY, f32::min) - costs[map];
        }
        // Two maps that stand in for each other both save little, so only the poorer half goes.
        allowed.sort_by(|&a, &b| savings[b].total_cmp(&savings[a]));
        let poor = allowed.iter().filter(|&&map| savings[map] < GROUP_BITS).count();
        if poor == 0 {
            return path;
        }
        allowed.truncate(allowed.len() - poor.div_ceil(2));
    }
}

/// The maps that cost least in all, when each change costs a run.
fn cheapest_path(costs: &[f32], maps: usize, allowed: &[usize]) -> Vec<u8> {
    // How far the best path that ends in each map lies behind the best of all.
    let (mut behind, mut leader) = (vec![0f32; maps], allowed[0]);
    let mut came_from = vec![0u8; costs.len()];
    for (costs, came_from) in costs.chunks_exact(maps).zip(came_from.chunks_exact_mut(maps)) {
        for &map in allowed {
            came_from[map] = if behind[map] > RUN_BITS { leader } else { map } as u8;
            behind[map] = behind[map].min(RUN_BITS) + costs[map];
        }
        leader = allowed
            .iter()
            .copied()
            .min_by(|&a, &b| behind[a].total_cmp(&behind[b]))
            .unwrap_or(leader);
        let least = behind[leader];
        allowed.iter().for_each(|&map| behind[map] -= least);
    }
    let step_back = |came_from: &[u8]| {
        let before = came_from[leader].into();
        std::mem::replace(&mut leader, before) as u8
    };
    let mut path: Vec<u8> = came_from.chunks_exact(maps).rev().map(step_back).collect();
    path.reverse();
    path
}
