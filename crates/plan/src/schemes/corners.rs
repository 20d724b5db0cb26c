//! Records that recur soon and in a pattern, as the corners of a mesh's triangles do. Every near
//! repeat is taken, so that the codes repeat that pattern for zstd to find.

use super::lz;
use crate::costs;
use crate::facts::Facts;
use crate::inner::{Inner, Task};
use crate::judge::Cost;
use crate::kinds::Kinds;
use crate::scheme::{Estimate, Promise, Proposal, Recipe};
use crate::settings::{FilterSettings, Settings};
use floatpress_codec::classic::Backend;
use floatpress_codec::{Chunk, Result, Role, repeats};
use floatpress_container::ElementType;
use floatpress_filter::Kind;
use floatpress_predict::repeats::Finder;

/// How many records back a repeat may lie: about the corners that pass through a vertex cache.
const REACH: usize = 64;

/// The codes of a new record, and of one at distance 1.
const NEW: u8 = 0;
const SAME_AS_BEFORE: u8 = 2;

/// The estimate looks at this many windows of this many records.
const WINDOWS: usize = 4;
const WINDOW: usize = 1024;

/// With a larger share of new records, the codes have too few patterns to pay for themselves.
const MOST_NEW: f64 = 0.75;
/// The factor by which the size tends to exceed the estimate. But patterns can pack far better in
/// the whole chunk than in windows.
const OPTIMISM: f64 = 1.15;
const DOUBT: f64 = 0.28;

/// The levels of zstd for the codes and for the new records: at first, and if that may pay.
const LEVELS: [[i32; 2]; 2] = [[7, 3], [19, 19]];
/// About the least share of the first trial's size that the second takes.
const SHARE_AT_BEST: f64 = 0.85;

pub(super) fn propose(facts: &Facts, inner: &mut Inner) -> Result<Vec<Proposal>> {
    let (spec, mut proposals) = (facts.chunk.spec, Vec::new());
    for &channels in &[spec.channels(), 1][..spec.channels().min(2)] {
        // A code is no smaller than a byte, and LZ finds the patterns of bytes by itself.
        // Taking records out of a grid would cost the rest the row above them.
        if channels * spec.element.size() == 1 || spec.is_grid() || !facts.may_repeat(inner) {
            continue;
        }
        let corners = Corners { channels, levels: LEVELS[0] };
        if let Some(bytes) = corners.probe(facts, inner)? {
            let estimate = corners.estimate(facts, OPTIMISM * bytes, DOUBT);
            proposals.push(Proposal::new(corners, Promise::About(estimate)));
        }
    }
    Ok(proposals)
}

#[derive(Clone, Copy)]
struct Corners {
    channels: usize,
    levels: [i32; 2],
}

impl Corners {
    /// The size that windows promise, unless the records are mostly new.
    fn probe(self, facts: &Facts, inner: &mut Inner) -> Result<Option<f64>> {
        let (data, size) = (facts.chunk.data, self.channels * facts.chunk.spec.element.size());
        let (records, mut sample) = (data.len() / size, Vec::new());
        let (mut codes, mut literals) = (Vec::new(), Vec::new());
        for part in data.chunks(records.div_ceil(WINDOWS).max(WINDOW) * size) {
            let window = &part[..part.len().min(WINDOW * size)];
            inner.lend(|finder: &mut Finder, _| {
                finder.find_nearest(window, size, REACH, &mut codes, &mut literals)
            });
            sample.extend(codes.iter().map(|&code| code as u8));
        }
        let share = |code: u8| {
            sample.iter().filter(|&&own| own == code).count() as f64 / sample.len() as f64
        };
        // A record that equals the one before costs prediction little, so its bytes are the others'.
        let new = share(NEW) / (1.0 - share(SAME_AS_BEFORE));
        if new > MOST_NEW {
            return Ok(None);
        }
        let (shape, mut packed) = ([sample.len()], Vec::new());
        let sample = Chunk::array(&sample, ElementType::U8, &shape);
        lz::write_unfiltered(sample, Backend::Zstd(1), inner, &mut packed)?;
        Ok(Some(new * facts.predicted_bytes() + (packed.len() * records) as f64 / shape[0] as f64))
    }

    fn estimate(self, facts: &Facts, bytes: f64, doubt: f64) -> Estimate {
        let (records, backend) =
            (facts.numbers.count() / self.channels, Backend::Zstd(self.levels[0]));
        Estimate {
            bytes,
            doubt,
            cycles: costs::REPEAT * records as f64 + costs::lz(backend, records),
            encoding_cycles: costs::lz_encoding(backend, records, bytes)
                + costs::PLANNING * facts.count(),
        }
    }
}

impl Recipe for Corners {
    fn write(&self, facts: &Facts, inner: &mut Inner, out: &mut Vec<u8>) -> Result<f64> {
        let (Chunk { data, spec, .. }, channels) = (facts.chunk, self.channels);
        let (size, mut codes, mut literals) =
            (channels * spec.element.size(), Vec::new(), Vec::new());
        inner.lend(|finder: &mut Finder, _| {
            finder.find_nearest(data, size, REACH, &mut codes, &mut literals)
        });
        // The differences of the new records often repeat too.
        let code = &mut |chunk: Chunk, role: Role, out: &mut Vec<u8>| {
            let (level, kind, kinds) = match role {
                Role::Codes => (self.levels[0], Some(Kind::Deinterleaved), Kinds::FILTERED),
                _ => (self.levels[1], None, Kinds::FILTERED | Kinds::PREDICTORS),
            };
            let filter = FilterSettings { kind, ..FilterSettings::default() };
            let settings = Settings { zstd_level: Some(level), filter, ..facts.settings };
            inner.with(settings).encode_by(Task { chunk, role, kinds }, out)
        };
        let (codes, literals) = (&codes, &literals);
        repeats::Recipe { element: spec.element, channels, codes, literals }.write(code, out)?;
        Ok(costs::REPEAT * codes.len() as f64)
    }

    fn follow(&self, facts: &Facts, cost: Cost) -> Option<Proposal> {
        let next = Self { levels: LEVELS[1], ..*self };
        let estimate = next.estimate(facts, SHARE_AT_BEST * cost.bytes, 0.0);
        (self.levels != next.levels).then(|| Proposal::new(next, Promise::About(estimate)))
    }
}
