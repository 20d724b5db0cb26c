//! Which filters suit a chunk's shape. `floatpress-estimate` ranks them.

use crate::settings::FilterSettings;
use floatpress_codec::classic::{Backend, MAX_CHANNELS, Recipe};
use floatpress_codec::{Chunk, ChunkSpec, MOST_CHANNELS};
use floatpress_estimate::{self as estimate, FilterChooser};
use floatpress_filter::{Filter, Kind, Sign};

/// The gradient costs a further step to decode, so it must be this much smaller to be chosen.
const GRADIENT_MARGIN: f64 = 1.02;
/// With fewer rows, filtering the row above each sample takes too much of the whole.
const LEAST_ROWS: usize = 64;
/// A last axis of up to this many bytes may be a record even where it is no pixel.
const WIDE_RECORD_BYTES: usize = 256;
/// About what a stream's framing and code tables add.
const STREAM_OVERHEAD: usize = 16;
/// lz4 is fast enough to wait on memory, so its blocks fit the second-level cache.
const LZ4_BLOCK_BYTES: usize = 256 << 10;
/// A shorter plane would leave too much of lz4's window unused.
const LZ4_LEAST_RECORDS: usize = 32 << 10;
/// zstd gains from far matches, and is too slow to gain from the cache.
const ZSTD_BLOCK_BYTES: usize = 16 << 20;
/// A shorter plane does not repay a stream of its own.
const SHORTEST_PLANE: usize = 256;
/// Stored bytes cost no time to decode, so a stream must save its framing and one byte in this many.
const FRAMING_BYTES: usize = 4;
const LZ4_SAVES_ONE_IN: usize = 32;
const ZSTD_SAVES_ONE_IN: usize = 512;

/// A recipe, with the size that samples predict for the whole chunk.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Choice {
    pub estimated_bytes: usize,
    pub recipe: Recipe,
}

/// The recipe for `len` bytes, with blocks of nearly equal size.
fn recipe(filter: Filter, backend: Backend, len: usize) -> Recipe {
    let (zstd, width) = (!backend.is_lz4(), filter.record_bytes());
    let records = (len / width).max(1);
    let longest = if zstd || filter.is_identity() {
        ZSTD_BLOCK_BYTES / width
    } else {
        (LZ4_BLOCK_BYTES / width).max(LZ4_LEAST_RECORDS)
    };
    let block_records = records.div_ceil(records.div_ceil(longest));
    let least_gain: fn(usize) -> usize = match zstd {
        true => |len| FRAMING_BYTES + len / ZSTD_SAVES_ONE_IN,
        false => |len| FRAMING_BYTES + len / LZ4_SAVES_ONE_IN,
    };
    let joined = block_records < SHORTEST_PLANE;
    let backend = if zstd || joined || filter.planes() == 1 { backend } else { Backend::Lz4Planes };
    Recipe { filter, backend, joined, block_records, least_gain }
}

/// The recipe with a filter of this kind, on the records of the chunk's shape and with no rows.
pub(crate) fn fixed(chunk: Chunk, kind: Kind, backend: Backend) -> Recipe {
    let filter = base_filter(chunk.spec, chunk.spec.channels()).with_row_len(0);
    recipe(filter.with_kind(kind), backend, chunk.data.len())
}

#[derive(Default)]
pub(crate) struct Chooser(FilterChooser);

impl Chooser {
    /// The most promising filter, from samples. With a forced one, the estimate is the chunk's size.
    pub fn choose(&mut self, chunk: Chunk, backend: Backend, settings: &FilterSettings) -> Choice {
        self.choose_among(Kind::ALL, chunk, backend, settings)
    }

    /// The same beside packing or prediction. Where a cleverer filter would help lz4, packing wins.
    pub fn choose_rival(
        &mut self,
        chunk: Chunk,
        backend: Backend,
        settings: &FilterSettings,
    ) -> Choice {
        let simple = &[Kind::NoFilter, Kind::Dpcm, Kind::Deinterleaved, Kind::DpcmDeinterleaved];
        self.choose_among(
            if backend.is_lz4() { simple } else { Kind::ALL },
            chunk,
            backend,
            settings,
        )
    }

    fn choose_among(
        &mut self,
        kinds: &[Kind],
        chunk: Chunk,
        backend: Backend,
        settings: &FilterSettings,
    ) -> Choice {
        let Chunk { spec, data, .. } = chunk;
        let tune = |filter: Filter| {
            let float_map = settings.float_map && spec.element.is_float();
            filter.with_sign(settings.sign).with_float_map(float_map)
        };
        if let Some(kind) = settings.kind {
            let filter = tune(base_filter(spec, spec.channels()).with_kind(kind));
            return Choice {
                estimated_bytes: data.len(),
                recipe: recipe(filter, backend, data.len()),
            };
        }
        let mut filters: Vec<Filter> = suitable_filters(spec).into_iter().map(tune).collect();
        filters.retain(|filter| {
            let row_bytes = filter.row_len() * filter.record_bytes();
            let is_cheap = filter.kind().makes_planes() && row_bytes <= data.len() / LEAST_ROWS;
            kinds.contains(&filter.kind()) && (is_cheap || !filter.kind().uses_rows())
        });
        self.rank(data, &filters, backend)[0]
    }

    /// Every filter that suits the chunk, the most promising first. The unfiltered one is always
    /// among them.
    pub fn choices(&mut self, chunk: Chunk, backend: Backend) -> Vec<Choice> {
        let mut filters = Vec::new();
        for filter in suitable_filters(chunk.spec) {
            filters.push(filter);
            if filter.kind().differences_elements() && filter.planes() > 1 {
                let float_map = chunk.spec.element.is_float();
                filters.push(filter.with_sign(Sign::Fold).with_float_map(float_map));
            }
        }
        self.rank(chunk.data, &filters, backend)
    }

    fn rank(&mut self, data: &[u8], filters: &[Filter], backend: Backend) -> Vec<Choice> {
        let model = if backend.is_lz4() { estimate::Backend::Lz4 } else { estimate::Backend::Zstd };
        let choice = |estimate: &estimate::Estimate| {
            let recipe = recipe(estimate.filter, backend, data.len());
            let overhead = recipe.streams(data.len()) * STREAM_OVERHEAD;
            Choice { estimated_bytes: estimate.bytes as usize + overhead, recipe }
        };
        let mut choices: Vec<_> = self.0.rank(data, filters, model).iter().map(choice).collect();
        if let [first, second, ..] = &mut choices[..]
            && first.recipe.filter.kind().uses_rows()
            && !second.recipe.filter.kind().uses_rows()
            && first.estimated_bytes as f64 * GRADIENT_MARGIN > second.estimated_bytes as f64
        {
            std::mem::swap(first, second);
        }
        choices
    }
}

/// No filter, with the records and rows of this spec.
fn base_filter(spec: ChunkSpec, channels: usize) -> Filter {
    let row_len = match *spec.shape {
        [_, .., row, last] if last == channels => row,
        [_, .., row] if channels == 1 && row > 1 => row,
        _ => 0,
    };
    let filter = Filter::new(Kind::NoFilter, spec.element.size(), channels);
    filter.expect("a spec has valid records").with_row_len(row_len)
}

/// The filters that differ on this spec, the cheapest to decode first.
fn suitable_filters(spec: ChunkSpec) -> Vec<Filter> {
    let base = base_filter(spec, spec.channels());
    let suits = |kind: &&Kind| match kind {
        _ if kind.uses_rows() && base.row_len() == 0 => false,
        Kind::Deinterleaved | Kind::Dpcm | Kind::Gradient => base.record_bytes() > 1,
        Kind::DeinterleavedByteDelta => spec.element.size() > 1,
        _ => true,
    };
    let mut filters: Vec<_> = Kind::ALL.iter().filter(suits).map(|&k| base.with_kind(k)).collect();
    if let [_, .., last @ ..=MAX_CHANNELS] = *spec.shape
        && last > MOST_CHANNELS
        && last * spec.element.size() <= WIDE_RECORD_BYTES
    {
        let wide = base_filter(spec, last);
        filters.extend([Kind::Deinterleaved, Kind::DpcmDeinterleaved].map(|k| wide.with_kind(k)));
    }
    filters
}
