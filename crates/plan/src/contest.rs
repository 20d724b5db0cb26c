//! Runs pipelines on one chunk, and keeps the best.

use crate::settings::{Family, Settings};
use floatpress_codec::{Chunk, Result, describe};

/// Decoding cycles for each byte that is stored.
pub(crate) const STORE_CYCLES: f64 = 0.1;

/// What one pipeline gives for a chunk.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Candidate {
    /// The stages, in one short line.
    pub pipeline: String,
    /// The size of the encoded chunk.
    pub bytes: usize,
    /// The time to decode it, in cycles, from the planner's table of costs.
    pub decode_cycles: f64,
    /// What the planner minimises: `bytes` + time price · `decode_cycles`.
    pub score: f64,
    /// Whether the planner takes this one.
    pub chosen: bool,
}

/// How a pipeline did. One that gave no payload has no bytes.
pub(crate) struct Entry {
    pub bytes: usize,
    pub score: f64,
}

/// The pipelines tried on one chunk. The best so far is in `out`, from `start` on.
pub(crate) struct Contest<'a> {
    pub chunk: Chunk<'a>,
    pub settings: &'a Settings,
    out: &'a mut Vec<u8>,
    start: usize,
    pub score: f64,
    /// The decoding cycles of the best so far.
    cycles: f64,
    /// A payload under this size wins, whatever its score.
    pub always_wins_under: usize,
    /// Present when every pipeline is to be run and reported.
    pub report: Option<Vec<Candidate>>,
}

impl<'a> Contest<'a> {
    pub fn new(chunk: Chunk<'a>, settings: &'a Settings, out: &'a mut Vec<u8>) -> Self {
        let stored = chunk.data.len() as f64 * (1.0 + settings.price() * STORE_CYCLES) + 1.0;
        let score = if settings.family == Family::Any && settings.effort.must_beat_storage {
            stored
        } else {
            f64::INFINITY
        };
        Self {
            chunk,
            settings,
            start: out.len(),
            out,
            score,
            cycles: 0.0,
            always_wins_under: 0,
            report: None,
        }
    }

    /// The size of the best so far.
    pub fn bytes(&self) -> usize {
        match self.out.len() - self.start {
            0 => self.chunk.data.len(),
            len => len.min(self.chunk.data.len()),
        }
    }

    /// The ID of the best so far.
    pub fn pipeline(&self) -> Option<u8> {
        self.out.get(self.start).copied()
    }

    /// Runs a pipeline, which appends its payload or nothing and returns its decoding cycles, and
    /// keeps it if it is the best.
    pub fn enter(&mut self, pipeline: impl FnOnce(&mut Vec<u8>) -> Result<f64>) -> Result<Entry> {
        let end = self.out.len();
        let decode_cycles = pipeline(self.out)?;
        let bytes = self.out.len() - end;
        let score = self.settings.score(bytes, decode_cycles);
        if let (Some(report), 1..) = (&mut self.report, bytes) {
            let pipeline = describe(&self.out[end..], self.chunk.spec)?;
            report.push(Candidate { pipeline, bytes, decode_cycles, score, chosen: false });
        }
        let growth =
            self.settings.effort.most_growth.filter(|_| self.settings.time_price.is_none());
        let rival = end - self.start;
        let outgrows = |own: usize, other: usize| {
            other > 0 && growth.is_some_and(|growth| own as f64 > other as f64 * (1.0 + growth))
        };
        let wins = score < self.score && !outgrows(bytes, rival) || outgrows(rival, bytes);
        if bytes > 0 && (wins || bytes < self.always_wins_under) {
            self.out.drain(self.start..end);
            (self.score, self.cycles) = (score, decode_cycles);
        } else {
            self.out.truncate(end);
        }
        Ok(Entry { bytes, score })
    }

    /// As [`Self::enter`], for the chunk in another form. That is planned at the same price of time
    /// as the best so far, so it counts as taking as long, and so many more cycles for each value.
    pub fn enter_form(
        &mut self,
        cycles: f64,
        pipeline: impl FnOnce(&mut Vec<u8>) -> Result<()>,
    ) -> Result<Entry> {
        let cycles = self.cycles + cycles * self.chunk.spec.count() as f64;
        self.always_wins_under = 0;
        self.enter(|out| pipeline(out).map(|()| cycles))
    }

    /// As [`Self::enter`], for a pipeline that takes so many cycles for each byte.
    pub fn enter_at<T>(
        &mut self,
        cycles: f64,
        pipeline: impl FnOnce(&mut Vec<u8>) -> Result<T>,
    ) -> Result<Entry> {
        let cycles = cycles * self.chunk.data.len() as f64;
        self.enter(|out| pipeline(out).map(|_| cycles))
    }
}
