//! The choice of a filter, from samples.

use crate::repeats::FarRepeats;
use crate::{Backend, SizeEstimator};
use alloc::vec::Vec;
use floatpress_filter::Filter;

/// One record in this many is sampled.
const SAMPLE_SHARE: usize = 64;
const LEAST_SAMPLE_BYTES: usize = 4096;
/// A plane has one byte for each record, and fewer say little of its entropy.
const LEAST_SAMPLE_RECORDS: usize = 256;
/// More runs see more of the data's variety, and longer ones more of its matches.
const RUNS: usize = 8;
const SHORTEST_RUN: usize = 64;
/// About the error of an estimate.
const CLOSE_CALL: f64 = 1.06;

/// A filter, and the size that samples predict for all the data.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The filter.
    pub filter: Filter,
    /// The compressed size in bytes, with each plane compressed on its own.
    pub bytes: f64,
}

/// Ranks filters for a back end. Keep one to rank many inputs without allocating much.
#[derive(Clone, Debug, Default)]
pub struct FilterChooser {
    sizes: SizeEstimator,
    repeats: FarRepeats,
    /// The record width that `repeats` holds for, within one ranking.
    probed_width: Option<usize>,
    filtered: Vec<u8>,
    sample: Vec<u8>,
}

impl FilterChooser {
    /// An estimate for each of `filters`, the most promising first; equal ones keep their order.
    pub fn rank(&mut self, data: &[u8], filters: &[Filter], backend: Backend) -> Vec<Estimate> {
        let mut ranking: Vec<_> =
            filters.iter().map(|&filter| Estimate { filter, bytes: 0.0 }).collect();
        self.probed_width = None;
        for estimate in &mut ranking {
            estimate.bytes = self.size(data, estimate.filter, backend, SAMPLE_SHARE);
        }
        ranking.sort_by(|a, b| a.bytes.total_cmp(&b.bytes));
        // A small sample misses more short matches in whole records than in planes. So a close
        // call between the two sorts is made again on a larger one.
        let is_rival = |estimate: &Estimate| {
            (estimate.filter.planes() == 1) != (ranking[0].filter.planes() == 1)
                && estimate.bytes < ranking[0].bytes * CLOSE_CALL
        };
        if let (Backend::Zstd, Some(rival)) = (backend, ranking.iter().position(is_rival)) {
            let mut finalists = [ranking.remove(rival), ranking.remove(0)];
            for estimate in &mut finalists {
                estimate.bytes = self.size(data, estimate.filter, backend, SAMPLE_SHARE / 4);
            }
            let [rival, first] = finalists;
            let finalists = if rival.bytes < first.bytes { [rival, first] } else { [first, rival] };
            ranking.splice(..0, finalists);
        }
        ranking
    }

    fn size(&mut self, data: &[u8], filter: Filter, backend: Backend, share: usize) -> f64 {
        let (width, planes) = (filter.record_bytes(), filter.planes());
        let (runs, tail) = (Runs::new(data.len() / width, width, share), data.len() % width);
        if runs.records == 0 {
            return tail as f64;
        }
        // lz4 looks back little further than a sample does.
        let sees_further = backend == Backend::Zstd && runs.len < runs.records;
        if sees_further && self.probed_width.replace(width) != Some(width) {
            self.repeats.probe(data, width, runs.len * width);
        }
        let step = width / planes;
        let (run_bytes, plane_bytes) = (runs.len * step, runs.count * runs.len * step);
        // The records before a run that its first residuals depend on.
        let lead = if filter.kind().uses_rows() { filter.row_len().saturating_add(1) } else { 1 };
        self.sample.resize(plane_bytes * planes, 0);
        for run in 0..runs.count {
            let start = runs.start(run);
            let source = &data[start.saturating_sub(lead) * width..(start + runs.len) * width];
            self.filtered.resize(source.len(), 0);
            filter.forward(source, &mut self.filtered);
            let filtered = self.filtered.chunks_exact(source.len() / planes);
            for (from, to) in filtered.zip(self.sample.chunks_exact_mut(plane_bytes)) {
                to[run * run_bytes..][..run_bytes].copy_from_slice(&from[from.len() - run_bytes..]);
            }
        }
        let rates = self.sample.chunks_exact(plane_bytes).map(|plane| {
            let rate = self.sizes.size(plane, backend) / plane_bytes as f64;
            if sees_further { self.repeats.lower(rate, filter) } else { rate }
        });
        rates.sum::<f64>() * (runs.records * step) as f64 + tail as f64
    }
}

/// Runs of records spread over the data.
#[derive(Clone, Copy)]
struct Runs {
    records: usize,
    count: usize,
    len: usize,
}

impl Runs {
    fn new(records: usize, width: usize, share: usize) -> Self {
        let wanted = (records / share).max(LEAST_SAMPLE_BYTES / width).max(LEAST_SAMPLE_RECORDS);
        if wanted >= records {
            return Self { records, count: 1, len: records };
        }
        let count = RUNS.min(wanted / SHORTEST_RUN);
        Self { records, count, len: wanted / count }
    }

    /// One run in each equal stretch, at offsets that no row length keeps in step with.
    fn start(self, run: usize) -> usize {
        let stretch = self.records / self.count;
        run * stretch + scatter(run, stretch - self.len + 1)
    }
}

/// Term `index` of the golden-ratio sequence, scaled to below `range`.
pub(crate) fn scatter(index: usize, range: usize) -> usize {
    let fraction = (index as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    ((u128::from(fraction) * range as u128) >> 64) as usize
}
