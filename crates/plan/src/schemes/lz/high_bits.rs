//! zstd without a filter, on doubles that recur but for their last bits, as the results of the same
//! sum in another order do. No match of whole values shows those.

use super::choose::fixed;
use super::classic::{Classic, DOUBT};
use crate::facts::Facts;
use crate::facts::seen::Seen;
use crate::inner::Inner;
use crate::scheme::Proposal;
use floatpress_codec::{Result, Role};
use floatpress_container::ElementType;
use floatpress_filter::Kind;

/// The high bytes that must recur: the shortest match of zstd 3. It costs about this many bytes.
const HIGH_BYTES: u32 = 5;
const MATCH_BYTES: f64 = 2.0;

pub(crate) fn propose(facts: &Facts, _: &mut Inner) -> Result<Vec<Proposal>> {
    let (chunk, numbers, backend) = (facts.chunk, facts.numbers, facts.settings.backend());
    let saved = f64::from(HIGH_BYTES) - MATCH_BYTES;
    let may_gain = facts.predicted_bits() > 8.0 * (8.0 - saved);
    if chunk.spec.element != ElementType::F64
        || facts.role != Role::Values
        || backend.is_lz4()
        || !may_gain
    {
        return Proposal::none();
    }
    let sample = facts.tries.census.of(numbers.count()).min(numbers.count());
    let (mut seen, start) = (Seen::new(sample), (numbers.count() - sample) / 2);
    let recurs = |&at: &usize| seen.insert(numbers.bits(at) >> (u64::BITS - 8 * HIGH_BYTES));
    let share = (start..start + sample).filter(recurs).count() as f64 / sample as f64;
    // The whole chunk has more history, and is taken to match as large a share again.
    let bytes = facts.count() * (8.0 - saved * share * (2.0 - share));
    Ok(vec![Classic::new(fixed(chunk, Kind::NoFilter, backend), facts).about(bytes, DOUBT, facts)])
}
