//! Deltas in memory order, and then bit packing or Huffman codes: the fastest ways to code integers.

use super::assemble::Output;
use crate::budget::Budget;
use crate::wire::{Input, put_signed, put_varint};
use crate::{Error, Result};
use floatpress_entropy::{huffman, packing};
use floatpress_predict::rows::{self, Delta};
use floatpress_simd::{Buffer, Word, dispatch};

/// Packed planes take turns, this many values at a time. Those with Huffman codes take a run.
const PACKED_TURN: usize = 2048;

/// By their IDs.
const DELTAS: [(Delta, &str); 4] = [
    (Delta::Zero, "none"),
    (Delta::Left, "delta"),
    (Delta::Up, "up"),
    (Delta::Gradient, "gradient"),
];

/// The IDs of [`Rule::Base`] and [`Rule::Top`].
const BASE: u8 = 4;
const TOP: u8 = 5;

/// How the residuals of a plane follow from its integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// They are folded differences.
    Delta(Delta),
    /// They count up from this.
    Base(u64),
    /// They count down from this to the folded integers. That suits noisy floats of either sign,
    /// whose magnitudes lie within a few octaves of the largest.
    Top(u64),
}

impl Rule {
    /// Whether it needs the row above.
    pub fn looks_up(self) -> bool {
        matches!(self, Self::Delta(Delta::Up | Delta::Gradient))
    }
}

/// How to write the integers.
#[derive(Clone, Copy)]
pub struct Recipe<'a> {
    /// The values in a row.
    pub width: usize,
    /// One for each plane that varies.
    pub rules: &'a [Rule],
}

impl Recipe<'_> {
    /// Appends the integers of the planes that vary, which lie one after another in `values`.
    /// Without a `huffman` coder they are packed.
    pub fn write<W: Word>(
        &self,
        values: &[W],
        mut huffman: Option<&mut huffman::Encoder>,
        scratch: &mut Buffer,
        out: &mut Vec<u8>,
    ) {
        let (Self { width, rules }, count) = (*self, values.len() / self.rules.len());
        let width = if rules.iter().any(|rule| rule.looks_up()) { width } else { 1 };
        put_varint(out, width as u64);
        for rule in rules {
            match *rule {
                Rule::Delta(delta) => out.extend(
                    DELTAS.iter().position(|&(known, _)| known == delta).map(|id| id as u8),
                ),
                Rule::Base(start) | Rule::Top(start) => {
                    out.push(if matches!(rule, Rule::Base(_)) { BASE } else { TOP });
                    put_signed(out, W::from_u64(start).to_i64());
                }
            }
        }
        let turn = turn(huffman.is_some(), count);
        for start in (0..count).step_by(turn) {
            let residuals = scratch.take::<W>(turn.min(count - start));
            for (values, rule) in values.chunks_exact(count).zip(rules) {
                match *rule {
                    Rule::Delta(delta) => rows::residuals(delta, width, values, start, residuals),
                    Rule::Base(base) => {
                        residuals.copy_from_slice(&values[start..][..residuals.len()]);
                        update(residuals, move |value| value.minus(W::from_u64(base)));
                    }
                    Rule::Top(top) => {
                        residuals.copy_from_slice(&values[start..][..residuals.len()]);
                        update(residuals, move |value| W::from_u64(top).minus(value.fold()));
                    }
                }
                match &mut huffman {
                    Some(huffman) => huffman.encode(residuals, out),
                    None => packing::pack(residuals, out),
                }
            }
        }
    }
}

fn turn(is_huffman: bool, count: usize) -> usize {
    count.min(if is_huffman { huffman::RUN } else { PACKED_TURN })
}

fn update<W: Word>(values: &mut [W], change: impl Fn(W) -> W) {
    dispatch!(|_simd| {
        for value in values {
            *value = change(*value);
        }
    });
}

fn read_rule(input: &mut Input) -> Result<(Rule, &'static str)> {
    match input.byte()? {
        BASE => Ok((Rule::Base(input.signed()? as u64), "base")),
        TOP => Ok((Rule::Top(input.signed()? as u64), "top")),
        id => match DELTAS.get(usize::from(id)) {
            Some(&(delta, name)) => Ok((Rule::Delta(delta), name)),
            None => Err(Error::unsupported(format_args!("delta {id}"))),
        },
    }
}

pub(super) fn describe(input: &mut Input, planes: usize) -> Result<Vec<String>> {
    input.varint()?;
    (0..planes).map(|_| Ok(read_rule(input)?.1.into())).collect()
}

#[derive(Default)]
pub(super) struct Reader {
    windows: Buffer,
    rules: Vec<Rule>,
}

impl Reader {
    /// Without a `huffman` coder the integers are packed.
    pub fn read<W: Word>(
        &mut self,
        input: &mut Input,
        mut huffman: Option<&mut huffman::Decoder>,
        budget: &mut Budget,
        output: &mut Output,
    ) -> Result<()> {
        let (planes, count) = (output.varying().count(), output.records());
        let width = input.count(count)?.max(1);
        self.rules.clear();
        for _ in 0..planes {
            self.rules.push(read_rule(input)?.0);
        }
        // Each plane keeps the row before its turn, and slides when its room is used up.
        let (turn, history) = (turn(huffman.is_some(), count), (width + 1).next_multiple_of(16));
        let room = (2 * width).next_multiple_of(turn);
        let stride = history + room.next_multiple_of(16);
        budget.spend(planes * stride * size_of::<W>())?;
        let windows = self.windows.take::<W>(planes * stride);
        windows.chunks_exact_mut(stride).for_each(|window| window[..history].fill(W::default()));
        let mut at = history;
        for start in (0..count).step_by(turn) {
            if at == history + room {
                windows.chunks_exact_mut(stride).for_each(|window| window.copy_within(room..at, 0));
                at = history;
            }
            let len = turn.min(count - start);
            for (window, rule) in windows.chunks_exact_mut(stride).zip(&self.rules) {
                let (coded, residuals) = (input.clone().rest(), &mut window[at..at + len]);
                let used = match &mut huffman {
                    Some(huffman) => huffman.decode(coded, residuals),
                    None => packing::unpack(coded, residuals),
                };
                input.take(used.map_err(Error::damaged)?)?;
                match *rule {
                    Rule::Delta(delta) => rows::restore(delta, width, &mut window[..at + len], at),
                    Rule::Base(base) => {
                        update(residuals, move |residual| residual.plus(W::from_u64(base)))
                    }
                    Rule::Top(top) => {
                        update(residuals, move |residual| W::from_u64(top).minus(residual).unfold())
                    }
                }
            }
            output.put(bytemuck::cast_slice(&windows[at..]), stride * size_of::<W>(), start, len);
            at += len;
        }
        Ok(())
    }
}
