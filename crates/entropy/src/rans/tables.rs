//! The frequencies of the bins in each context.
//!
//! A table stores the square roots of its counts: a count is only known to within its own root,
//! so finer steps would cost more than they save.

use super::bins::{Bins, MAX_PAIRED};
use super::fields::UNUSED_BINS_ORDER;
use crate::Error;
use crate::bits::{Reader, Writer};
#[cfg(target_os = "none")]
use floatpress_simd::Real as _;

const LARGEST_ROOT: u32 = 1023;

/// The symbol of two bins.
fn pair(row: usize, column: usize) -> usize {
    row * MAX_PAIRED + column
}

/// The pairs that are stored: either order of two bins is equally likely.
fn triangle(bins: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..bins).flat_map(|row| (0..=row).map(move |column| (row, column)))
}

/// Replaces counts by the roots that are stored.
pub(super) fn take_roots(counts: &mut [u32], bins: &Bins, precision: u32) {
    if bins.paired {
        for (row, column) in triangle(bins.len()) {
            let mean = (counts[pair(row, column)] + counts[pair(column, row)]).div_ceil(2);
            (counts[pair(row, column)], counts[pair(column, row)]) = (mean, mean);
        }
    }
    let total: f64 = counts.iter().map(|&count| f64::from(count)).sum();
    let scale = (f64::from(16u32 << precision) / total).min(0.5);
    for count in counts.iter_mut().filter(|count| **count > 0) {
        *count = (((f64::from(*count) * scale).sqrt() + 0.5) as u32).max(1);
    }
}

/// Predicts each root from the one before it, and adapts the code to the size of the misses.
#[derive(Clone, Copy, Default)]
struct Guess {
    root: u32,
    width: u8,
    miss: u32,
}

impl Guess {
    /// The expected root of a bin of this width, and the order of its code.
    fn next(&self, width: u8) -> (i32, u32) {
        let root = match width.cmp(&self.width) {
            core::cmp::Ordering::Less => self.root * 3 / 4,
            core::cmp::Ordering::Equal => self.root,
            core::cmp::Ordering::Greater => self.root * 5 / 4,
        };
        (root as i32, (self.miss.min(2 * self.root) + 1).ilog2())
    }

    fn update(&mut self, root: u32, width: u8, miss: i32) {
        *self = Self { root, width, miss: self.miss / 2 + miss.unsigned_abs().min(self.root) };
    }
}

/// Calls `code` with each stored symbol, its expected root and the order of its code. It returns the root.
fn walk(
    bins: &Bins,
    used: usize,
    mut code: impl FnMut(usize, i32, u32) -> Result<u32, Error>,
) -> Result<(), Error> {
    let mut guess = Guess::default();
    let mut step = |guess: &mut Guess, symbol: usize, width: u8| {
        let (expected, order) = guess.next(width);
        code(symbol, expected, order).map(|root| guess.update(root, width, root as i32 - expected))
    };
    if !bins.paired {
        return (0..used).try_for_each(|bin| step(&mut guess, bin, bins.widths[bin]));
    }
    for row in 0..used {
        step(&mut guess, pair(row, 0), bins.widths[0])?;
        let mut along = guess;
        (1..=row)
            .try_for_each(|column| step(&mut along, pair(row, column), bins.widths[column]))?;
    }
    Ok(())
}

pub(super) fn write(roots: &[u32], bins: &Bins, writer: &mut Writer) {
    let last = roots.iter().rposition(|&root| root > 0).unwrap_or(0);
    let used = if bins.paired { last / MAX_PAIRED } else { last } + 1;
    writer.put_golomb((bins.len() - used) as u32, UNUSED_BINS_ORDER);
    let _infallible = walk(bins, used, |symbol, expected, order| {
        writer.put_signed(roots[symbol] as i32 - expected, order);
        Ok(roots[symbol])
    });
}

pub(super) fn read(roots: &mut [u32], bins: &Bins, reader: &mut Reader) -> Result<(), Error> {
    const BAD: Error = Error::header("a frequency table is invalid");
    roots.fill(0);
    let used = bins.len().checked_sub(reader.golomb(UNUSED_BINS_ORDER)? as usize).ok_or(BAD)?;
    walk(bins, used, |symbol, expected, order| {
        let root = u32::try_from(expected.saturating_add(reader.signed(order)?));
        roots[symbol] = root.ok().filter(|&root| root <= LARGEST_ROOT).ok_or(BAD)?;
        if bins.paired {
            roots[pair(symbol % MAX_PAIRED, symbol / MAX_PAIRED)] = roots[symbol];
        }
        Ok(roots[symbol])
    })?;
    if roots.iter().all(|&root| root == 0) { Err(BAD) } else { Ok(()) }
}

/// Shares out the `2^precision` slots, and calls `visit` with each used symbol's entry and slots.
///
/// An entry holds the symbol in bits 24 up, its first slot in bits 12 to 23, and the slots that it
/// does not have in bits 0 to 11. So an entry of zero leaves a state as it is.
pub(super) fn share_slots(
    roots: &[u32],
    precision: u32,
    mut visit: impl FnMut(u32, core::ops::Range<usize>),
) {
    let slots = 1u64 << precision;
    let total: u64 = roots.iter().map(|&root| u64::from(root * root)).sum();
    // Every used bin has one slot, and the rest go by what its exact share exceeds that by.
    let excess = |root: u32| (u64::from(root * root) * slots).saturating_sub(total);
    let all_excess: u64 = roots.iter().map(|&root| excess(root)).sum();
    let spare = slots - roots.iter().filter(|&&root| root > 0).count() as u64;
    let (mut start, mut used, mut running) = (0, 0, 0);
    for (bin, &root) in roots.iter().enumerate().filter(|(_, root)| **root > 0) {
        used += 1;
        running += excess(root);
        let end = used + (running * spare + all_excess / 2) / all_excess;
        visit(
            (bin as u32) << 24 | (start << 12 | (slots - (end - start))) as u32,
            start as usize..end as usize,
        );
        start = end;
    }
}
