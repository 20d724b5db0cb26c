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

/// Patterns are judged on so many windows of so many records.
const WINDOWS: usize = 4;
const WINDOW: usize = 1024;

/// With a larger share of new records, the codes have too few patterns to pay for themselves.
const MOST_NEW_IN_PATTERNS: f64 = 0.75;

/// zstd 19 gains at most about one byte in so many on a scout's trial of patterns.
const GAIN_ON_SCOUT_ONE_IN: usize = 7;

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
    widths.iter().try_for_each(|&channels| trials.cheaper(contest, channels))?;
    widths.iter().try_for_each(|&channels| trials.nearest(contest, channels))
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
    /// Enters the repeats that cost less than new records, if a probe finds enough of them.
    fn cheaper(&mut self, contest: &mut Contest, channels: usize) -> Result<()> {
        let (Chunk { data, spec, .. }, effort) = (self.chunk, self.effort);
        let literal_bits = 8.0 * self.native_bytes / (spec.count() / channels) as f64;
        let (size, period) = (channels * spec.element.size(), spec.channels() / channels);
        let saving = self.scratch.finder.probe(data, size, period, literal_bits);
        let saved_already = 1.0 - contest.bytes() as f64 / self.native_bytes;
        if saving < effort.least_saving + effort.saved_weight * saved_already {
            return Ok(());
        }
        // What a new record is worth, once the easy ones are gone, only trials can show.
        let first = self.enter(contest, channels, Parse::Cheaper(literal_bits))?;
        let ladders =
            if data.len() > effort.longest_without_ladders { effort.ladders } else { &[] };
        let mut least = first;
        for ladder in ladders {
            for factor in *ladder {
                if least > contest.score && !effort.climbs_from_behind {
                    break;
                }
                let score = self.enter(contest, channels, Parse::Cheaper(literal_bits * factor))?;
                let gained = score < least * effort.rung_share;
                least = least.min(score);
                if !gained {
                    break;
                }
            }
            if least < first {
                break;
            }
        }
        Ok(())
    }

    /// Enters the nearest repeats, if samples promise a gain.
    fn nearest(&mut self, contest: &mut Contest, channels: usize) -> Result<()> {
        let room = contest.score * self.effort.pattern_share;
        if !self.patterns_score_under(room, channels, contest.settings)? {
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

    /// Whether samples put the score of the nearest repeats under `room`.
    fn patterns_score_under(
        &mut self,
        room: f64,
        channels: usize,
        settings: &Settings,
    ) -> Result<bool> {
        let size = channels * self.chunk.spec.element.size();
        let records = self.chunk.data.len() / size;
        // A code is no smaller than a byte, and LZ finds the patterns of bytes by itself.
        // Taking records out of a grid would cost the rest the row above them.
        if size == 1 || self.chunk.spec.is_grid() {
            return Ok(false);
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
        let new = sample.iter().filter(|&&code| code == 0).count() as f64 / sample.len() as f64;
        let without_codes = new * self.native_bytes + settings.price() * self.cycles(channels, new);
        if new > MOST_NEW_IN_PATTERNS || without_codes > room {
            return Ok(false);
        }
        let (shape, mut packed) = ([sample.len()], Vec::new());
        let sample = Chunk::array(&sample, ElementType::U8, &shape);
        self.planner.filters().write(sample, Kind::NoFilter, Backend::Zstd(1), &mut packed)?;
        Ok(without_codes + packed.len() as f64 * records as f64 / (shape[0] as f64) < room)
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
