//! lz4 or zstd behind the byte filter that samples favour, as a rival of prediction. Bytes can have
//! a structure that values lack, such as bit fields.

use super::choose::Chooser;
use super::classic::{Classic, DOUBT};
use crate::facts::Facts;
use crate::inner::Inner;
use crate::scheme::Proposal;
use floatpress_codec::{Result, Role};

/// Where prediction leaves a smaller share of the chunk, the values have the structure.
const LEAST_SHARE_LEFT: f64 = 0.4;
/// The share of a census that must lie in matches for lz4 to have a chance.
const LEAST_IN_MATCHES: f64 = 0.4;

pub(crate) fn propose(facts: &Facts, inner: &mut Inner) -> Result<Vec<Proposal>> {
    let (chunk, settings) = (facts.chunk, &facts.settings);
    let may_gain = match settings.backend().is_lz4() {
        // lz4 has no entropy coder, so it gains only by matches.
        true => {
            facts.tries.probes_matches
                || facts.tries.patience > 0 && facts.census(inner).in_matches() > LEAST_IN_MATCHES
        }
        false => {
            facts.tries.probes_matches
                && facts.predicted_bytes() > LEAST_SHARE_LEFT * chunk.data.len() as f64
        }
    };
    if facts.role != Role::Values || !may_gain {
        return Proposal::none();
    }
    let choice = inner.lend(|chooser: &mut Chooser, _| {
        chooser.choose_rival(chunk, settings.backend(), &settings.filter)
    });
    Ok(vec![Classic::new(choice.recipe, facts).about(choice.estimated_bytes as f64, DOUBT, facts)])
}
