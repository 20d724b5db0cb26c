//! Bit packing, behind the rule that packs a sample best.

use crate::costs;
use crate::facts::Facts;
use crate::facts::planes::Planes;
use crate::inner::Inner;
use crate::sampling::SampleSize;
use crate::scheme::{Promise, Proposal, Recipe};
use floatpress_codec::Result;
use floatpress_codec::native::Coder;
use floatpress_codec::native::rows::{self, Rule};
use floatpress_predict::rows::Delta;
use floatpress_simd::{Buffer, Word, by_width, dispatch};

/// The values that share a width, and the groups of them that a rule is judged on.
const GROUP: usize = 16;
const GROUPS: SampleSize = SampleSize { one_in: 32, least: 4, most: 64 };

/// A value beyond the start of a count costs its group the full width, so the start lies this many
/// halvings of the sample's range outside it.
const SLACK_ONE_IN_LOG2: u32 = 4;
/// A sample may still miss such values, so a count must save this many bits for each of its groups.
const COUNT_MARGIN: f64 = 0.4;
/// A running sum takes twice as long to decode as the other rules, and must save this many.
const SUM_MARGIN: f64 = 0.3;
/// In shorter rows, each load from above waits for the store that made it.
const SHORTEST_ROW_BYTES: usize = 64;

pub(super) fn propose(facts: &Facts, _: &mut Inner) -> Result<Vec<Proposal>> {
    match facts.tries.prediction {
        None => Proposal::only(Packed, Promise::Due),
        Some(_) => Proposal::none(),
    }
}

struct Packed;

impl Recipe for Packed {
    fn write(&self, facts: &Facts, inner: &mut Inner, out: &mut Vec<u8>) -> Result<f64> {
        let planes = facts.planes(inner)?;
        let cycles = planes.start(Coder::Packed, out);
        inner.lend(|scratch, _| by_width!(planes.bits, encode(planes, scratch, out)));
        Ok(cycles + costs::PACKED * planes.total() as f64 * f64::from(planes.bits / 8))
    }
}

fn encode<W: Word>(planes: &Planes, scratch: &mut Buffer, out: &mut Vec<u8>) {
    let (values, width) = (planes.values::<W>(), planes.row_width());
    let rules: Vec<Rule> =
        values.chunks_exact(planes.count()).map(|values| choose(values, width)).collect();
    rows::Recipe { width, rules: &rules }.write(values, None, scratch, out);
}

/// The rule that packs some groups into the fewest bits.
fn choose<W: Word>(values: &[W], width: usize) -> Rule {
    // Every sampled group has a row above it. In a signal that is the value before.
    let Some(room @ 1..) = values.len().checked_sub(width + GROUP) else {
        return Rule::Delta(Delta::Left);
    };
    let stride = (room / GROUPS.of(values.len() / GROUP)).max(GROUP);
    let starts = (width + 1 + stride.min(room) / 2..values.len() + 1 - GROUP).step_by(stride);
    let group = |start: usize| -> &[W; GROUP] { values[start..].first_chunk().expect("in range") };
    let sign = W::from_u64(1 << (W::BITS - 1));
    dispatch!(|_simd| {
        let (mut bits, mut own, mut folded) = ([0; 6], [!W::default(), W::default()], W::default());
        for start in starts.clone() {
            let (here, left, up, corner) =
                (group(start), group(start - 1), group(start - width), group(start - width - 1));
            bits[0] += width_of(|i| here[i].fold());
            bits[1] += width_of(|i| here[i].minus(left[i]).fold());
            bits[2] += width_of(|i| here[i].minus(up[i]).fold());
            bits[3] += width_of(|i| here[i].minus(left[i]).minus(up[i]).plus(corner[i]).fold());
            for &value in here {
                (own, folded) = (
                    [own[0].min(value ^ sign), own[1].max(value ^ sign)],
                    folded.max(value.fold()),
                );
            }
        }
        let base = (own[0] ^ sign).minus(own[1].minus(own[0]) >> SLACK_ONE_IN_LOG2);
        let mut deepest = W::default();
        for start in starts.clone() {
            let mut nearest = !W::default();
            for value in group(start) {
                nearest = nearest.min(folded.minus(value.fold()));
            }
            deepest = deepest.max(nearest);
        }
        let top = folded.plus(deepest.min(!folded));
        for start in starts.clone() {
            let here = group(start);
            bits[4] += width_of(|i| here[i].minus(base));
            bits[5] += width_of(|i| top.minus(here[i].fold()));
        }
        let [count, sum] =
            [COUNT_MARGIN, SUM_MARGIN].map(|margin| (starts.len() as f64 * margin) as u32);
        let [zero, left, up, gradient] =
            [Delta::Zero, Delta::Left, Delta::Up, Delta::Gradient].map(Rule::Delta);
        let rules = [
            (zero, 0),
            (left, sum),
            (up, 0),
            (gradient, sum),
            (Rule::Base(base.to_u64()), count),
            (Rule::Top(top.to_u64()), count),
        ];
        let has_rows = width * size_of::<W>() >= SHORTEST_ROW_BYTES;
        let allowed =
            rules.into_iter().zip(bits).filter(|((rule, _), _)| has_rows || !rule.looks_up());
        allowed.min_by_key(|((_, margin), bits)| bits + margin).map_or(left, |((rule, _), _)| rule)
    })
}

/// The bits of the largest residual in a group.
#[inline(always)]
fn width_of<W: Word>(residual: impl Fn(usize) -> W) -> u32 {
    let mut all = W::default();
    for i in 0..GROUP {
        all = all | residual(i);
    }
    u64::BITS - all.to_u64().leading_zeros()
}
