//! Byte filters before lz4 and zstd, and when they are worth a trial beside another pipeline.

mod choose;
pub(crate) mod patterns;

use crate::contest::Contest;
use crate::numbers::Numbers;
use crate::sampling::scattered;
use choose::Chooser;
use floatpress_codec::classic::{Backend, Recipe, Writer};
use floatpress_codec::{Chunk, Result};
use floatpress_container::ElementType;
use floatpress_filter::Kind;
use floatpress_map::exact::{self, Map};

/// Decoding cycles for each byte of a chunk.
pub(crate) const LZ4_CYCLES: f64 = 1.2;
const ZSTD_CYCLES: f64 = 3.5;

/// Up to this many bytes, a search for a filter takes longer than the coding, and saves little.
const SMALL_CHUNK: usize = 64 << 10;

/// Numbers that keep this share of their size are noise in which repeats found nothing. Up to this
/// many bytes, the search for a filter takes a seventh of their time, and is left out.
const NOISE_PERCENT: usize = 70;
const MEDIUM_CHUNK: usize = 512 << 10;

/// Whatever its time, zstd wins if it saves one byte in so many: we must not be much larger.
const ZSTD_WINS_BY_ONE_IN: usize = 50;

/// What packs this many times may be one short pattern, which no estimate from samples shows.
const RATIO_OF_A_PATTERN: usize = 64;

/// An estimate under this share of the chunk rests on matches, and is rough.
const PACKS_WELL_QUARTERS: usize = 3;

/// lz4 decodes slower than packed integers, so its estimate must save one byte in so many.
const LZ4_SAVES_ONE_IN: usize = 4;
/// A rough estimate of plain zstd, which we must not be much larger than, may lose one byte in so many, and still earn a trial.
const ROUGH_ZSTD_LOSES_ONE_IN: usize = 32;
/// Any other must save one byte in so many.
const ZSTD_SAVES_ONE_IN: usize = 32;

/// The levels of zstd that are tried in turn. Level 19 gains at most about one part in so many on
/// each: of what that level saved, or of its size if that is less.
const ZSTD_LADDER: [(i32, usize); 3] = [(3, 4), (9, 6), (19, 1)];
/// The next level is tried only if it may come under this share of the rival's size.
const WORTH_CLIMBING_PERCENT: usize = 98;

/// The places at which doubles are checked for being decimal.
const DECIMAL_PLACES: usize = 32;

/// Whether the chunk holds doubles of a few decimal places. Their low bytes recur at distances that
/// no sample spans, in matches too short for the estimate's probe, so only a trial shows what zstd
/// makes of them without a filter.
fn is_decimal(chunk: Chunk) -> bool {
    let numbers = Numbers::of(chunk);
    let sample = || {
        scattered(numbers.count(), DECIMAL_PLACES).map(|at| numbers.bits(at)).collect::<Vec<_>>()
    };
    chunk.spec.element == ElementType::F64
        && matches!(Map::detect(exact::Kind::Float, &sample())[..], [_, Map::Decimal(1..)])
}

/// Lets what is clearly smaller than the best so far win, unless the caller has priced time.
fn favour_zstd(contest: &mut Contest) {
    if contest.settings.time_price.is_none() {
        contest.always_wins_under = contest.bytes() - contest.bytes() / ZSTD_WINS_BY_ONE_IN;
    }
}

/// Chooses filters and writes with them, keeping its scratch space between chunks.
#[derive(Default)]
pub(crate) struct Filters {
    pub chooser: Chooser,
    pub writer: Writer,
}

impl Filters {
    /// Appends a payload with a filter that needs no choosing.
    pub fn write(
        &mut self,
        chunk: Chunk,
        kind: Kind,
        backend: Backend,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        self.writer.write(&choose::fixed(chunk, kind, backend), chunk.data, out)
    }

    /// Enters a recipe, and returns its size.
    pub fn enter(&mut self, contest: &mut Contest, recipe: &Recipe) -> Result<usize> {
        let cycles = if recipe.backend == Backend::Lz4 { LZ4_CYCLES } else { ZSTD_CYCLES };
        let data = contest.chunk.data;
        contest
            .enter_at(cycles, |out| self.writer.write(recipe, data, out))
            .map(|entry| entry.bytes)
    }

    pub fn enter_unfiltered(&mut self, contest: &mut Contest, backend: Backend) -> Result<usize> {
        self.enter(contest, &choose::fixed(contest.chunk, Kind::NoFilter, backend))
    }

    /// Enters the caller's filter, or the one that samples favour.
    pub fn enter_likeliest(&mut self, contest: &mut Contest, backend: Backend) -> Result<usize> {
        let choice = self.chooser.choose(contest.chunk, backend, &contest.settings.filter);
        let size = self.enter(contest, &choice.recipe)?;
        let is_chosen =
            contest.settings.filter.kind.is_none() && !choice.recipe.filter.is_identity();
        if is_chosen && backend != Backend::Lz4 && is_decimal(contest.chunk) {
            return Ok(size.min(self.enter_unfiltered(contest, backend)?));
        }
        Ok(size)
    }

    /// Enters zstd, and favours it for that entry alone.
    fn enter_decisive(
        &mut self,
        contest: &mut Contest,
        enter: impl FnOnce(&mut Self, &mut Contest) -> Result<usize>,
    ) -> Result<()> {
        favour_zstd(contest);
        let entered = enter(self, contest);
        contest.always_wins_under = 0;
        entered.map(drop)
    }

    /// Enters the likeliest filter, if its estimate comes near the best so far. That takes a chunk
    /// that `may_match`, and a small one gets no filter.
    pub fn enter_if_promising(&mut self, contest: &mut Contest, may_match: bool) -> Result<()> {
        let (chunk, settings, rival) = (contest.chunk, contest.settings, contest.bytes());
        let (backend, len) = (settings.backend(), chunk.data.len());
        if backend != Backend::Lz4 {
            favour_zstd(contest);
        }
        if !may_match {
            return Ok(());
        } else if len <= SMALL_CHUNK {
            return self.enter_unfiltered(contest, backend).map(drop);
        }
        let is_noise = chunk.spec.element.size() > 1 && 100 * rival > NOISE_PERCENT * len;
        if backend != Backend::Lz4 && is_noise && len <= MEDIUM_CHUNK {
            return Ok(());
        }
        if backend != Backend::Lz4 && rival < len / RATIO_OF_A_PATTERN {
            self.enter_unfiltered(contest, backend)?;
            contest.always_wins_under = contest.always_wins_under.min(contest.bytes());
        }
        let choice = self.chooser.choose(chunk, backend, &settings.filter);
        let estimate = choice.estimated_bytes;
        let worth_trying = match (backend, estimate < len * PACKS_WELL_QUARTERS / 4) {
            (Backend::Lz4, packs_well) => packs_well && estimate < rival - rival / LZ4_SAVES_ONE_IN,
            (_, true) if choice.recipe.filter.is_identity() => {
                estimate < rival + rival / ROUGH_ZSTD_LOSES_ONE_IN
            }
            _ => estimate < rival - rival / ZSTD_SAVES_ONE_IN,
        };
        if worth_trying {
            self.enter(contest, &choice.recipe)?;
        }
        Ok(())
    }

    /// Enters zstd without a filter and, for an array, with the likeliest one.
    pub fn climb_zstd(&mut self, contest: &mut Contest) -> Result<()> {
        self.climb(contest, Self::enter_unfiltered)?;
        if contest.chunk.is_plain_bytes {
            Ok(())
        } else {
            self.climb(contest, Self::enter_likeliest)
        }
    }

    /// Enters zstd at ever slower levels, for as long as the slowest may still win.
    fn climb(
        &mut self,
        contest: &mut Contest,
        enter: fn(&mut Self, &mut Contest, Backend) -> Result<usize>,
    ) -> Result<()> {
        let (rival, len) = (contest.bytes(), contest.chunk.data.len());
        for (level, gains_one_in) in ZSTD_LADDER {
            let size = enter(self, contest, Backend::Zstd(level))?;
            let at_best = size - size.min(len.saturating_sub(size)) / gains_one_in;
            if at_best > rival * WORTH_CLIMBING_PERCENT / 100 {
                break;
            }
        }
        Ok(())
    }
}
