//! The frequencies of the bins in each context.
//!
//! A table stores the square roots of its counts: a count is only known to within its own root,
//! so finer steps would cost more than they save.

use super::bins::Bins;
use crate::Error;
use crate::bits::{Reader, Writer};

const LARGEST_ROOT: u32 = 1023;

/// Replaces counts by the roots that are stored.
pub(super) fn take_roots(counts: &mut [u32], precision: u32) {
    let total: f64 = counts.iter().map(|&count| f64::from(count)).sum();
    let scale = (f64::from(16u32 << precision) / total).min(0.5);
    for count in counts.iter_mut().filter(|count| **count > 0) {
        *count = (((f64::from(*count) * scale).sqrt() + 0.5) as u32).max(1);
    }
}

/// Predicts each root from the one before it, and adapts the code to the size of the misses.
#[derive(Default)]
struct Guess {
    root: u32,
    width: u8,
    miss: u32,
}

impl Guess {
    /// The expected root of a bin of this width, and the order of its code.
    fn next(&self, width: u8) -> (i32, u32) {
        let root = match width.cmp(&self.width) {
            std::cmp::Ordering::Less => self.root * 3 / 4,
            std::cmp::Ordering::Equal => self.root,
            std::cmp::Ordering::Greater => self.root * 5 / 4,
        };
        (root as i32, (self.miss.min(2 * self.root) + 1).ilog2())
    }

    fn update(&mut self, root: u32, width: u8, miss: i32) {
        *self = Self { root, width, miss: self.miss / 2 + miss.unsigned_abs().min(self.root) };
    }
}

pub(super) fn write(roots: &[u32], bins: &Bins, writer: &mut Writer) {
    let used = roots.iter().rposition(|&root| root > 0).unwrap_or(0) + 1;
    writer.put_golomb((roots.len() - used) as u32, 2);
    let mut guess = Guess::default();
    for (&root, &width) in roots[..used].iter().zip(&bins.widths) {
        let (expected, order) = guess.next(width);
        writer.put_signed(root as i32 - expected, order);
        guess.update(root, width, root as i32 - expected);
    }
}

pub(super) fn read(roots: &mut [u32], bins: &Bins, reader: &mut Reader) -> Result<(), Error> {
    const BAD: Error = Error("a frequency table is invalid");
    roots.fill(0);
    let used = roots.len().checked_sub(reader.golomb(2)? as usize).ok_or(BAD)?;
    let mut guess = Guess::default();
    for (root, &width) in roots[..used].iter_mut().zip(&bins.widths) {
        let (expected, order) = guess.next(width);
        let miss = reader.signed(order)?;
        *root =
            u32::try_from(expected + miss).ok().filter(|&root| root <= LARGEST_ROOT).ok_or(BAD)?;
        guess.update(*root, width, miss);
    }
    if roots.iter().all(|&root| root == 0) { Err(BAD) } else { Ok(()) }
}

/// Shares out the `2^precision` slots, and calls `visit` with each used bin's entry and slots.
///
/// An entry holds the bin in bits 24 up, its first slot in bits 12 to 23, and the slots that it
/// does not have in bits 0 to 11. So an entry of zero leaves a state as it is.
pub(super) fn share_slots(
    roots: &[u32],
    precision: u32,
    mut visit: impl FnMut(u32, std::ops::Range<usize>),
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
