//! Deltas in memory order and bit packing: the fastest way to code the integers.

use super::assemble::Output;
use crate::budget::Budget;
use crate::wire::{Input, put_varint};
use crate::{Error, Result};
use floatpress_entropy::packing::{pack, unpack};
use floatpress_predict::rows::{self, Delta};
use floatpress_simd::{Buffer, Word};

/// The planes take turns, this many values at a time.
const BLOCK: usize = 2048;

/// By their IDs.
const DELTAS: [(Delta, &str); 4] = [
    (Delta::Zero, "none"),
    (Delta::Left, "delta"),
    (Delta::Up, "up"),
    (Delta::Gradient, "gradient"),
];

/// How to pack the integers.
#[derive(Clone, Copy)]
pub struct Recipe<'a> {
    /// The values in a row.
    pub width: usize,
    /// What predicts each plane that varies.
    pub deltas: &'a [Delta],
}

impl Recipe<'_> {
    /// Appends the integers of the planes that vary, which lie one after another in `values`.
    pub fn write<W: Word>(&self, values: &[W], out: &mut Vec<u8>) {
        let (Self { width, deltas }, count) = (*self, values.len() / self.deltas.len());
        let id = |delta: &Delta| DELTAS.iter().position(|(known, _)| known == delta);
        put_varint(out, width as u64);
        out.extend(deltas.iter().map(|delta| id(delta).expect("every delta has an ID") as u8));
        let mut residuals = [W::default(); BLOCK];
        for start in (0..count).step_by(BLOCK) {
            let residuals = &mut residuals[..BLOCK.min(count - start)];
            for (values, &delta) in values.chunks_exact(count).zip(deltas) {
                rows::residuals(delta, width, values, start, residuals);
                pack(residuals, out);
            }
        }
    }
}

fn read_deltas(input: &mut Input, planes: usize) -> Result<Vec<(Delta, &'static str)>> {
    let known = |&id: &u8| {
        DELTAS
            .get(usize::from(id))
            .copied()
            .ok_or_else(|| Error::unsupported(format_args!("delta {id}")))
    };
    input.take(planes)?.iter().map(known).collect()
}

pub(super) fn describe(input: &mut Input, planes: usize) -> Result<Vec<String>> {
    input.varint()?;
    Ok(read_deltas(input, planes)?.into_iter().map(|(_, name)| name.into()).collect())
}

pub(super) fn read<W: Word>(
    scratch: &mut Buffer,
    input: &mut Input,
    planes: usize,
    count: usize,
    budget: &mut Budget,
    output: &mut Output,
) -> Result<()> {
    let width = input.count(count)?.max(1);
    let deltas = read_deltas(input, planes)?;
    // Each plane keeps the row before its block, and slides when its room is used up.
    let history = (width + 1).next_multiple_of(16);
    let stride = history + (2 * width).next_multiple_of(BLOCK);
    budget.spend(planes * stride * size_of::<W>())?;
    let windows = scratch.take::<W>(planes * stride);
    windows.chunks_exact_mut(stride).for_each(|window| window[..history].fill(W::default()));
    let mut at = history;
    for start in (0..count).step_by(BLOCK) {
        if at == stride {
            windows
                .chunks_exact_mut(stride)
                .for_each(|window| window.copy_within(stride - history.., 0));
            at = history;
        }
        let len = BLOCK.min(count - start);
        for (window, &(delta, _)) in windows.chunks_exact_mut(stride).zip(&deltas) {
            let used =
                unpack(input.clone().rest(), &mut window[at..at + len]).map_err(Error::damaged)?;
            input.take(used)?;
            rows::restore(delta, width, &mut window[..at + len], at);
        }
        output.put(bytemuck::cast_slice(&windows[at..]), stride * size_of::<W>(), start, len);
        at += len;
    }
    Ok(())
}
