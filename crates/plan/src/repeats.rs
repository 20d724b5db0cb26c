//! Finds out whether repeats pay, and how eagerly to take them.

use crate::contest::Contest;
use crate::effort::Repeats;
use crate::nested::{Plan, Search};
use crate::settings::Settings;
use floatpress_codec::classic::Backend;
use floatpress_codec::repeats::Recipe;
use floatpress_codec::{Chunk, Result, Role};
use floatpress_container::ElementType;
use floatpress_filter::Kind;
use floatpress_predict::repeats::Finder;

/// The cycles for each record, and about those that the native codec takes for each new value.
const RECORD_CYCLES: f64 = 9.0;
const NATIVE_CYCLES: f64 = 6.0;

/// Under so many bytes, a second header and table cost more than repeats save.
const SMALLEST_RIVAL: usize = 256;

/// How far back [`Parse::Nearest`] looks: about the corners that pass through a vertex cache.
const REACH: usize = 64;

/// The codes of a new record, and of one at distance 1.
const NEW: u8 = 0;
const SAME_AS_BEFORE: u8 = 2;

/// Patterns are judged on so many windows of so many records.
const WINDOWS: usize = 4;
const WINDOW: usize = 1024;

/// With a larger share of new records, the codes have too few patterns to pay for themselves.
const MOST_NEW_IN_PATTERNS: f64 = 0.75;

/// zstd 19 gains at most about one byte in so many on a scout's trial of patterns.
const GAIN_ON_SCOUT_ONE_IN: usize = 7;

/// A ladder that saves this share of the score leads the right way, and the next is not climbed.
const LADDER_GAIN: f64 = 0.01;

/// Which repeats to take.
#[derive(Clone, Copy)]
enum Parse {
    /// Those that cost less than a new record, which takes about so many bits.
    Cheaper(f64),
    /// All that are near, so that their codes form patterns for zstd at these levels.
    Nearest([i32; 2]),
}

#[derive(Default)]
pub(crate) struct Scratch {
    finder: Finder,
    codes: Vec<u32>,
    literals: Vec<u8>,
}

/// Enters each kind of repeats for which a probe promises a gain on the native codec, which is
/// the best so far.
pub(crate) fn enter(
    scratch: &mut Scratch,
    planner: &mut dyn Plan,
    contest: &mut Contest,
) -> Result<()> {
    let (chunk, native_bytes) = (contest.chunk, contest.bytes());
    let Some(effort) =
        contest.settings.effort.repeats.as_ref().filter(|_| native_bytes >= SMALLEST_RIVAL)
    else {
        return Ok(());
    };
    let mut trials = Trials { scratch, planner, chunk, effort, native_bytes: native_bytes as f64 };
    let widths = &[chunk.spec.channels(), 1][..chunk.spec.channels().min(2)];
    let mut promises = Vec::new();
    for &channels in widths {
        let (saving, patterns) =
            (trials.probe(channels), trials.patterns_score(contest, channels)?);
        promises.push((channels, saving, patterns));
    }
    // Patterns that promise far more than any other repeats go first, which may spare the others.
    let most_saved = promises.iter().map(|promise| promise.1).fold(0.0, f64::max);
    let by_far = contest.score * (1.0 - most_saved) * effort.pattern_share.min(1.0);
    for (channels, _, patterns) in promises.iter_mut().filter(|promise| promise.2 < by_far) {
        trials.nearest(contest, *channels, std::mem::replace(patterns, f64::INFINITY))?;
    }
    promises
        .iter()
        .try_for_each(|&(channels, saving, _)| trials.cheaper(contest, channels, saving))?;
    promises
        .iter()
        .try_for_each(|&(channels, _, patterns)| trials.nearest(contest, channels, patterns))
}

/// The trials on one chunk. Each takes records of so many `channels`.
struct Trials<'a> {
    scratch: &'a mut Scratch,
    planner: &'a mut dyn Plan,
    chunk: Chunk<'a>,
    effort: &'a Repeats,
    native_bytes: f64,
}

impl Trials<'_> {
    /// What a record costs in the native codec.
    fn literal_bits(&self, channels: usize) -> f64 {
        8.0 * self.native_bytes / (self.chunk.spec.count() / channels) as f64
    }

    /// About the share of that which repeats would save.
    fn probe(&mut self, channels: usize) -> f64 {
        let (Chunk { data, spec, .. }, bits) = (self.chunk, self.literal_bits(channels));
        self.scratch.finder.probe(
            data,
            channels * spec.element.size(),
            spec.channels() / channels,
            bits,
        )
    }

    /// Enters the repeats that cost less than new records, if their probed `saving` is enough.
    fn cheaper(&mut self, contest: &mut Contest, channels: usize, saving: f64) -> Result<()> {
        let (effort, bits) = (self.effort, self.literal_bits(channels));
        let saved_already = 1.0 - contest.bytes() as f64 / self.native_bytes;
        if saving < effort.least_saving + effort.saved_weight * saved_already {
            return Ok(());
        }
        // What a new record is worth, once the easy ones are gone, only trials can show.
        let first = self.enter(contest, channels, Parse::Cheaper(bits * effort.first_rung))?;
        let mut least = first;
        for ladder in effort.ladders {
            for factor in *ladder {
                match self.enter(contest, channels, Parse::Cheaper(bits * factor))? {
                    score if score < least => least = score,
                    _ => break,
                }
            }
            if least < first * (1.0 - LADDER_GAIN) {
                break;
            }
        }
        Ok(())
    }

    /// Enters the nearest repeats, if the `score` that samples promise is a gain.
    fn nearest(&mut self, contest: &mut Contest, channels: usize, score: f64) -> Result<()> {
        if score >= contest.score * self.effort.pattern_share {
            return Ok(());
        }
        if let Some(effort) = self.effort.pattern_scout
            && let Some(scout) = &effort.repeats
        {
            let (settings, mut trial) = (Settings { effort, ..*contest.settings }, Vec::new());
            self.write(channels, Parse::Nearest(scout.pattern_levels), &settings, &mut trial)?;
            if trial.len() - trial.len() / GAIN_ON_SCOUT_ONE_IN >= contest.bytes() {
                return Ok(());
            }
        }
        self.enter(contest, channels, Parse::Nearest(self.effort.pattern_levels)).map(drop)
    }

    /// The score that samples promise for the nearest repeats, or infinity if those are hopeless.
    fn patterns_score(&mut self, contest: &Contest, channels: usize) -> Result<f64> {
        let (room, settings) = (contest.score * self.effort.pattern_share, contest.settings);
        let size = channels * self.chunk.spec.element.size();
        let records = self.chunk.data.len() / size;
        // A code is no smaller than a byte, and LZ finds the patterns of bytes by itself.
        // Taking records out of a grid would cost the rest the row above them.
        if size == 1 || self.chunk.spec.is_grid() {
            return Ok(f64::INFINITY);
        }
        let (Scratch { finder, codes, literals }, mut sample) = (&mut *self.scratch, Vec::new());
        for part in self.chunk.data.chunks(records.div_ceil(WINDOWS).max(WINDOW) * size) {
            literals.clear();
            finder.find_nearest(
                &part[..part.len().min(WINDOW * size)],
                size,
                REACH,
                codes,
                literals,
            );
            sample.extend(codes.iter().map(|&code| code as u8));
        }
        let share = |code: u8| {
            sample.iter().filter(|&&own| own == code).count() as f64 / sample.len() as f64
        };
        // A record that equals the one before costs the native codec little, so its bytes are the others'.
        let (new, changing) = (share(NEW), 1.0 - share(SAME_AS_BEFORE));
        let without_codes =
            new / changing * self.native_bytes + settings.price() * self.cycles(channels, new);
        if new > MOST_NEW_IN_PATTERNS || without_codes > room {
            return Ok(f64::INFINITY);
        }
        let (shape, mut packed) = ([sample.len()], Vec::new());
        let sample = Chunk::array(&sample, ElementType::U8, &shape);
        self.planner.filters().write(sample, Kind::NoFilter, Backend::Zstd(1), &mut packed)?;
        Ok(without_codes + packed.len() as f64 * records as f64 / shape[0] as f64)
    }

    /// Enters a parse, and returns its score.
    fn enter(&mut self, contest: &mut Contest, channels: usize, parse: Parse) -> Result<f64> {
        let settings = contest.settings;
        contest.enter(|out| self.write(channels, parse, settings, out)).map(|entry| entry.score)
    }

    /// Appends a payload, and returns the cycles that decoding it should take.
    fn write(
        &mut self,
        channels: usize,
        parse: Parse,
        settings: &Settings,
        out: &mut Vec<u8>,
    ) -> Result<f64> {
        let Scratch { finder, codes, literals } = &mut *self.scratch;
        let (data, element) = (self.chunk.data, self.chunk.spec.element);
        let size = channels * element.size();
        literals.clear();
        match parse {
            Parse::Cheaper(bits) => finder.find(data, size, bits, codes, literals),
            Parse::Nearest(_) => finder.find_nearest(data, size, REACH, codes, literals),
        }
        let inner = &mut |chunk: Chunk, role: Role, out: &mut Vec<u8>| {
            let search = match (parse, role) {
                (Parse::Cheaper(_), _) => Search::For(role),
                (Parse::Nearest([level, _]), Role::Codes) => Search::Patterns(level),
                (Parse::Nearest([_, level]), _) => Search::BetweenPatterns(level),
            };
            self.planner.search(search, chunk, settings, out)
        };
        Recipe { element, channels, codes, literals }.write(inner, out)?;
        let new = (literals.len() / size) as f64 / codes.len() as f64;
        Ok(self.cycles(channels, new))
    }

    /// The cycles to decode the chunk as repeats, of which a share is `new`.
    fn cycles(&self, channels: usize, new: f64) -> f64 {
        let count = self.chunk.spec.count() as f64;
        count / channels as f64 * RECORD_CYCLES + new * count * NATIVE_CYCLES
    }
}
