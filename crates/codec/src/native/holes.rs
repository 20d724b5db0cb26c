//! Values that are kept aside: fill values, and exceptions to a map. Prediction skips their places.

use crate::{Error, Result};
use floatpress_simd::Word;
use std::ops::Range;

/// The values of one plane that are kept aside.
#[derive(Default)]
pub struct Holes {
    /// Sorted and disjoint.
    pub runs: Vec<Range<usize>>,
    /// The elements in the runs.
    pub values: Vec<u8>,
}

impl Holes {
    /// The values in all runs.
    pub fn count(&self) -> usize {
        self.runs.iter().map(Range::len).sum()
    }

    /// Sets aside the `values` from `at` on, which are after all others, as elements of `size` bytes.
    pub(super) fn push<E: Word>(&mut self, at: usize, values: &[E], size: usize) {
        match self.runs.last_mut() {
            Some(run) if run.end == at => run.end += values.len(),
            _ => self.runs.push(at..at + values.len()),
        }
        match size {
            1 => self.values.extend(values.iter().map(|value| value.to_u64() as u8)),
            _ => self.values.extend_from_slice(bytemuck::cast_slice(values)),
        }
    }

    /// Gives each hole a neighbour's integer, so that it widens no range and misleads no sample.
    pub(super) fn smooth<E: Word>(&self, integers: &mut [E]) {
        for run in &self.runs {
            let neighbour =
                integers.get(if run.start > 0 { run.start - 1 } else { run.end }).copied();
            integers[run.clone()].fill(neighbour.unwrap_or_default());
        }
    }

    /// For each run, the values between it and the one before, then its length.
    pub(super) fn edges(&self) -> Vec<u32> {
        let mut end = 0;
        self.runs
            .iter()
            .flat_map(|run| [run.start - std::mem::replace(&mut end, run.end), run.len()])
            .map(|len| len as u32)
            .collect()
    }

    /// The inverse of [`Self::edges`], with room for the values.
    pub(super) fn from_edges(edges: &[u32], count: usize, size: usize) -> Result<Self> {
        let (mut runs, mut end, mut total) = (Vec::new(), 0usize, 0);
        for &[gap, len] in edges.as_chunks().0 {
            let start = end.saturating_add(gap as usize);
            end = start.saturating_add(len as usize);
            if end > count {
                return Err(Error::damaged("an exception lies outside its chunk"));
            }
            runs.push(start..end);
            total += len as usize;
        }
        Ok(Self { runs, values: vec![0; total * size] })
    }

    /// Writes the values into one channel of `records`.
    pub(super) fn restore(&self, records: &mut [u8], size: usize, channel: usize, channels: usize) {
        let mut values = self.values.as_slice();
        for run in &self.runs {
            let (these, rest) = values.split_at(run.len() * size);
            let records = &mut records[run.start * channels * size..run.end * channels * size];
            if channels == 1 {
                records.copy_from_slice(these);
            } else {
                for (record, value) in
                    records.chunks_exact_mut(channels * size).zip(these.chunks_exact(size))
                {
                    record[channel * size..][..size].copy_from_slice(value);
                }
            }
            values = rest;
        }
    }
}
