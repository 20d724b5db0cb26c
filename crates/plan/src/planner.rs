//! Which parts of the planner a chunk is offered to, and in what order.

use crate::contest::{Candidate, Contest, STORE_CYCLES};
use crate::filters::{Filters, LZ4_CYCLES, patterns};
use crate::forms::views::View;
use crate::forms::{groups, narrowed, strips};
use crate::nested::{Inner, Plan, Search};
use crate::settings::{Family, FilterSettings, Settings};
use crate::{
    census, fields, fixed_point, ibm, native, repeats, sparse, structure, subbands, texture,
};
use floatpress_codec::classic::Backend;
use floatpress_codec::fields::Field;
use floatpress_codec::{
    Chunk, MAX_NESTING, Result, Role, bwt, describe, ids, lzma, store, view, wavelet,
};
use floatpress_filter::Kind;
use floatpress_simd::Buffer;

/// Decoding cycles for each byte of parts that are not in lz4, and of the BWT.
const PARTS_CYCLES: f64 = 5.0;
const BWT_CYCLES: f64 = 200.0;
/// Those of LZMA.
const LZMA_CYCLES: f64 = 60.0;
/// The search and the models that xz has by default.
const LZMA_PRESET: u32 = 6;
const LZMA: lzma::Recipe = lzma::Recipe { literal_context: 3, literal_place: 0, match_place: 2 };
/// LZMA is tried if zstd 3 takes less than so many times the best so far.
const LZMA_GAIN: f64 = 1.8;
/// It is also tried where zstd 3 packs so many times, as it is quick there and may gain far more.
const LZMA_QUICK_RATIO: usize = 8;
/// LZMA takes ten times as long as the BWT. Where that leads on so many bytes, as it does on text,
/// LZMA must first come within this factor of it on a sample.
const SHORTEST_SCOUTED_FOR_LZMA: usize = 1 << 20;
const LZMA_MAY_TRAIL: f64 = 1.02;
const LZMA_SAMPLE: usize = 64 << 10;
/// Decoding cycles for each value of the published wavelet codec.
const TRACES_CYCLES: f64 = 20.0;

/// Under this many bytes, the tables of the other pipelines cost more than they save.
const SMALLEST_WORTH_CODING: usize = 24;

/// A side array that packs into so many bytes has too little left for zstd to save.
const SMALLEST_SIDE_FOR_ZSTD: usize = 200;

/// Encodes chunks, keeping its scratch space between them.
#[derive(Default)]
pub struct Planner {
    bwt: bwt::Writer,
    filters: Filters,
    fields: Spare<floatpress_codec::fields::Writer>,
    native: Spare<native::Scratch>,
    repeats: Spare<repeats::Scratch>,
    texture: Spare<Vec<u8>>,
    views: Spare<view::Scratch>,
    buffers: Spare<Buffer>,
    wavelet: Spare<wavelet::Scratch>,
    depth: usize,
}

/// Sets of scratch space for a part whose inner arrays may come back to it.
type Spare<T> = Vec<Box<T>>;

impl Planner {
    /// Appends the chunk's payload, which is at most one byte longer than its data.
    pub fn encode(&mut self, chunk: Chunk, settings: &Settings, out: &mut Vec<u8>) -> Result<()> {
        self.search(Search::For(Role::Values), chunk, settings, out)
    }

    /// As [`Self::encode`], for a chunk of bytes whose last axis is a record of these fields.
    pub fn encode_records(
        &mut self,
        chunk: Chunk,
        fields: &[Field],
        settings: &Settings,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        self.lend(
            |planner| &mut planner.fields,
            settings,
            |writer, inner| fields::encode(writer, inner, chunk, fields, out),
        )
    }

    /// Lets `write` make a payload of its own, and codes the arrays inside it.
    pub fn inside<R>(&mut self, settings: Settings, write: impl FnOnce(&mut Inner) -> R) -> R {
        self.depth += 1;
        let result = write(&mut Inner { planner: self, settings });
        self.depth -= 1;
        result
    }

    /// Encodes the chunk with every pipeline that suits it, and marks the planner's choice.
    pub fn analyze(&mut self, chunk: Chunk, settings: &Settings) -> Result<Vec<Candidate>> {
        let (mut chosen, mut out) = (Vec::new(), Vec::new());
        self.encode(chunk, settings, &mut chosen)?;
        let mut contest = Contest::new(chunk, settings, &mut out);
        contest.report = Some(Vec::new());
        contest.enter_at(STORE_CYCLES, |out| {
            store::write(chunk.data, out);
            Ok(())
        })?;
        if !chunk.data.is_empty() {
            self.values(&mut contest)?;
            self.native(&mut contest, Role::Values)?;
            for backend in [Backend::Lz4, Backend::Zstd(3)] {
                for choice in self.filters.chooser.choices(chunk, backend) {
                    self.filters.enter(&mut contest, &choice.recipe)?;
                }
            }
        }
        let mut candidates = contest.report.unwrap_or_default();
        candidates
            .sort_by(|a, b| a.score.total_cmp(&b.score).then_with(|| a.pipeline.cmp(&b.pipeline)));
        candidates.dedup_by(|a, b| a.pipeline == b.pipeline && a.bytes == b.bytes);
        let pipeline = describe(&chosen, chunk.spec)?;
        candidates.iter_mut().for_each(|candidate| {
            candidate.chosen = candidate.pipeline == pipeline && candidate.bytes == chosen.len()
        });
        Ok(candidates)
    }

    /// Runs a part of the planner with its scratch space, and with the rest for its inner arrays.
    fn lend<T: Default, R>(
        &mut self,
        spare: fn(&mut Self) -> &mut Spare<T>,
        settings: &Settings,
        part: impl FnOnce(&mut T, &mut Inner) -> R,
    ) -> R {
        let mut scratch = spare(self).pop().unwrap_or_default();
        let result = part(&mut scratch, &mut Inner { planner: self, settings: *settings });
        spare(self).push(scratch);
        result
    }

    /// Offers a chunk of any kind to the pipelines that the settings allow.
    fn values(&mut self, contest: &mut Contest) -> Result<()> {
        let (chunk, settings) = (contest.chunk, contest.settings);
        let backend = match settings.family {
            Family::Store => return Ok(()),
            Family::Bwt => return self.bwt(contest),
            Family::Traces => return self.traces(contest),
            Family::Native => {
                return self.native(contest, Role::Values).and_then(|()| self.repeats(contest));
            }
            _ => settings.backend(),
        };
        let forces_filter = settings.filter.kind.is_some();
        let is_free = settings.family == Family::Any && !forces_filter;
        if is_free && self.texture(contest)? {
            return self.filters.enter_unfiltered(contest, backend).map(drop);
        }
        if is_free && self.nesting(contest, ibm::encode)? {
            return Ok(());
        }
        let has_parts = !forces_filter && self.nesting(contest, structure::encode)?;
        if is_free && chunk.is_plain_bytes && settings.effort.bwt {
            // zstd 19 takes longer than the BWT, and seldom beats it unless zstd 3 comes close.
            self.bwt(contest)?;
            self.filters.climb_zstd(contest)?;
            self.lzma(contest)
        } else if has_parts {
            Ok(())
        } else if !is_free || chunk.is_plain_bytes {
            self.filters.enter_likeliest(contest, backend).map(drop)
        } else {
            self.in_any_form(contest)
        }
    }

    /// Runs a part of the planner that needs one buffer.
    fn with_buffer<R>(
        &mut self,
        contest: &mut Contest,
        part: fn(&mut Buffer, &mut Inner, &mut Contest) -> R,
    ) -> R {
        self.lend(
            |planner| &mut planner.buffers,
            contest.settings,
            |buffer, inner| part(buffer, inner, contest),
        )
    }

    /// The free choice for an array of numbers, in whatever type, shape and order suits them.
    fn in_any_form(&mut self, contest: &mut Contest) -> Result<()> {
        if self.with_buffer(contest, narrowed::enter_singles)? {
            return Ok(());
        }
        let Some(view) = View::find(contest) else { return self.arranged(contest) };
        if !view.is_sure {
            self.arranged(contest)?;
        }
        self.lend(
            |planner| &mut planner.views,
            contest.settings,
            |scratch, inner| view.enter(scratch, inner, contest),
        )
    }

    /// The free choice for an array in the shape and order that it has.
    fn arranged(&mut self, contest: &mut Contest) -> Result<()> {
        self.array(contest)?;
        self.with_buffer(contest, narrowed::enter_integers)?;
        self.with_buffer(contest, groups::enter)?;
        self.with_buffer(contest, strips::enter)
    }

    /// The free choice for an array of numbers as a whole.
    fn array(&mut self, contest: &mut Contest) -> Result<()> {
        let (chunk, settings) = (contest.chunk, contest.settings);
        if chunk.data.len() < SMALLEST_WORTH_CODING {
            return Ok(());
        }
        self.native(contest, Role::Values)?;
        sparse::enter(&mut Inner { planner: self, settings: *settings }, contest)?;
        let may_match = census::may_match(contest);
        if may_match {
            self.repeats(contest)?;
        }
        self.with_buffer(contest, fixed_point::enter)?;
        self.lend(
            |planner| &mut planner.wavelet,
            settings,
            |scratch, inner| subbands::enter(scratch, inner, contest),
        )?;
        if settings.effort.zstd_trials {
            self.filters.climb_zstd(contest)
        } else {
            self.filters.enter_if_promising(contest, may_match)?;
            patterns::enter(&mut self.filters, contest)
        }
    }

    /// The choice for an array that a pipeline made. It is not searched for repeats again.
    fn side(&mut self, contest: &mut Contest, role: Role) -> Result<()> {
        let (len, effort) = (contest.chunk.data.len(), contest.settings.effort);
        if len < SMALLEST_WORTH_CODING {
            return Ok(());
        }
        self.native(contest, role)?;
        if contest.bytes() > SMALLEST_SIDE_FOR_ZSTD
            && len <= effort.longest_side_for_zstd
            && census::may_match(contest)
        {
            self.filters.enter_unfiltered(contest, Backend::Zstd(1))?;
        }
        Ok(())
    }

    fn native(&mut self, contest: &mut Contest, role: Role) -> Result<()> {
        let (chunk, settings) = (contest.chunk, contest.settings);
        contest.enter(|out| self.write_native(chunk, role, settings, out)).map(drop)
    }

    fn write_native(
        &mut self,
        chunk: Chunk,
        role: Role,
        settings: &Settings,
        out: &mut Vec<u8>,
    ) -> Result<f64> {
        self.lend(
            |planner| &mut planner.native,
            settings,
            |scratch, inner| scratch.encode(inner, chunk, role, out),
        )
    }

    fn repeats(&mut self, contest: &mut Contest) -> Result<()> {
        self.lend(
            |planner| &mut planner.repeats,
            contest.settings,
            |scratch, inner| repeats::enter(scratch, inner.planner, contest),
        )
    }

    /// Whether the chunk is a texture.
    fn texture(&mut self, contest: &mut Contest) -> Result<bool> {
        let Some(surface) = texture::surface(contest.chunk) else { return Ok(false) };
        let blocks = contest.chunk.data;
        self.lend(
            |planner| &mut planner.texture,
            contest.settings,
            |split, inner| contest.enter(|out| texture::encode(split, inner, surface, blocks, out)),
        )?;
        Ok(true)
    }

    /// Whether the chunk suits a pipeline that only hands arrays on to the others.
    fn nesting(
        &mut self,
        contest: &mut Contest,
        encode: impl FnOnce(&mut Inner, Chunk, &mut Vec<u8>) -> Result<()>,
    ) -> Result<bool> {
        let (chunk, settings) = (contest.chunk, contest.settings);
        let cycles = if settings.backend() == Backend::Lz4 { LZ4_CYCLES } else { PARTS_CYCLES };
        let inner = &mut Inner { planner: self, settings: *settings };
        Ok(contest.enter_at(cycles, |out| encode(inner, chunk, out))?.bytes > 0)
    }

    fn bwt(&mut self, contest: &mut Contest) -> Result<()> {
        let data = contest.chunk.data;
        contest.enter_at(BWT_CYCLES, |out| self.bwt.write(data, out)).map(drop)
    }

    fn lzma(&mut self, contest: &mut Contest) -> Result<()> {
        let (data, zstd) =
            (contest.chunk.data, self.filters.enter_unfiltered(contest, Backend::Zstd(3))?);
        let is_near = zstd < data.len() && (zstd as f64) < LZMA_GAIN * contest.bytes() as f64;
        if !is_near && zstd >= data.len() / LZMA_QUICK_RATIO {
            return Ok(());
        }
        if contest.pipeline() == Some(ids::BWT) && data.len() >= SHORTEST_SCOUTED_FOR_LZMA {
            let sample = &data[data.len() / 2..][..LZMA_SAMPLE];
            let (mut sorted, mut matched) = (Vec::new(), Vec::new());
            self.bwt.write(sample, &mut sorted)?;
            LZMA.write(LZMA_PRESET, sample, &mut matched)?;
            if matched.len() as f64 > LZMA_MAY_TRAIL * sorted.len() as f64 {
                return Ok(());
            }
        }
        contest.enter_at(LZMA_CYCLES, |out| LZMA.write(LZMA_PRESET, data, out)).map(drop)
    }

    fn traces(&mut self, contest: &mut Contest) -> Result<()> {
        let (chunk, settings) = (contest.chunk, contest.settings);
        let write = |out: &mut Vec<u8>| {
            self.lend(
                |planner| &mut planner.wavelet,
                settings,
                |scratch, _| wavelet::traces::write(scratch, chunk, out),
            );
            Ok(TRACES_CYCLES * chunk.spec.count() as f64)
        };
        contest.enter(write).map(drop)
    }

    /// Appends a payload, or nothing if the chunk is best stored.
    fn run(
        &mut self,
        search: Search,
        chunk: Chunk,
        settings: &Settings,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        match search {
            Search::For(Role::Values) => self.values(&mut Contest::new(chunk, settings, out)),
            Search::For(Role::Magnitudes) => {
                self.write_native(chunk, Role::Magnitudes, settings, out).map(drop)
            }
            Search::For(role) => self.side(&mut Contest::new(chunk, settings, out), role),
            Search::Arranged => self.arranged(&mut Contest::new(chunk, settings, out)),
            Search::Uniform => self.array(&mut Contest::new(chunk, settings, out)),
            Search::Native => self.write_native(chunk, Role::Values, settings, out).map(drop),
            Search::Patterns(level) => {
                self.filters.write(chunk, Kind::Deinterleaved, Backend::Zstd(level), out)
            }
            Search::BetweenPatterns(level) => {
                let settings = &Settings { filter: FilterSettings::default(), ..*settings };
                let contest = &mut Contest::new(chunk, settings, out);
                self.native(contest, Role::Side)?;
                self.filters.enter_likeliest(contest, Backend::Zstd(level)).map(drop)
            }
        }
    }
}

impl Plan for Planner {
    fn search(
        &mut self,
        search: Search,
        chunk: Chunk,
        settings: &Settings,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let start = out.len();
        // The last level is kept for storage.
        if !chunk.data.is_empty() && self.depth + 1 < MAX_NESTING {
            self.depth += 1;
            let result = self.run(search, chunk, settings, out);
            self.depth -= 1;
            result?;
        }
        if out.len() == start || out.len() - start > chunk.data.len() {
            out.truncate(start);
            store::write(chunk.data, out);
        }
        Ok(())
    }

    fn filters(&mut self) -> &mut Filters {
        &mut self.filters
    }

    fn depth(&mut self) -> &mut usize {
        &mut self.depth
    }
}
