//! What the search saw of a chunk, beside what it passed over.

use crate::kinds::Kinds;
use crate::planner::Planner;
use crate::schemes::lz;
use crate::search::Trial;
use crate::settings::Settings;
use floatpress_codec::{Chunk, Result, Role, describe};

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
    /// Whether the planner tries this one when it compresses. The others were run only to compare.
    pub tried: bool,
}

impl Planner {
    /// The trials of the search on this chunk, with the costs that the judge saw. For comparison it
    /// adds those that were not worth their time, storage, prediction, and every byte filter.
    pub fn analyze(&mut self, chunk: Chunk, settings: &Settings) -> Result<Vec<Candidate>> {
        let (winner, mut trials) =
            self.trials(chunk, settings.kinds(chunk, Role::Values), settings)?;
        let mut others = vec![self.trials(chunk, Kinds::NONE, settings)?.0];
        others.extend(self.trials(chunk, Kinds::PREDICTORS, settings)?.1);
        for (payload, cost) in self.inside(*settings, |inner| lz::every_filter(chunk, inner))? {
            others.push(Trial { payload, cost, was_tried: false });
        }
        trials.extend(others.into_iter().map(|other| Trial { was_tried: false, ..other }));

        let mut candidates: Vec<Candidate> = Vec::new();
        trials.sort_by_key(|trial| !trial.was_tried);
        for (place, Trial { payload, cost, was_tried }) in
            [winner].into_iter().chain(trials).enumerate()
        {
            let (pipeline, bytes) = (describe(&payload, chunk.spec)?, payload.len());
            if !candidates.iter().any(|known| known.pipeline == pipeline && known.bytes == bytes) {
                let (decode_cycles, score) = (cost.cycles, settings.judge(chunk).score(cost));
                let (chosen, tried) = (place == 0, was_tried);
                candidates.push(Candidate { pipeline, bytes, decode_cycles, score, chosen, tried });
            }
        }
        candidates
            .sort_by(|a, b| a.score.total_cmp(&b.score).then_with(|| a.pipeline.cmp(&b.pipeline)));
        Ok(candidates)
    }
}
