//! A chunk as planes of integers: a map for each channel, and one width for them all.

mod contexts;
mod maps;
pub mod scores;

pub(crate) use maps::range;

use crate::costs;
use crate::effort::Tries;
use crate::inner::{Inner, Spares};
use crate::sampling::scattered;
use floatpress_codec::native::{Coder, Plane, Recipe, Splitter, narrow, work_bits};
use floatpress_codec::{Chunk, ChunkSpec, Error, Result, Role};
use floatpress_predict::Grid;
use floatpress_simd::lanes::LANES;
use floatpress_simd::{Buffer, Word, by_width};
use maps::Mapped;

/// A last axis that is longer than this may be a row of a small tile, and not a pixel or a vertex.
pub(crate) const MOST_COLOURS: usize = 4;
/// Planes of fewer values do not repay a map, a predictor and a code each.
const SHORTEST_PLANE: usize = 256;

/// The pairs of neighbours that are compared, and the share of equal ones from which there are runs.
const PAIRS: usize = 256;
const LEAST_SHARE_OF_RUNS: f64 = 0.125;
/// Each plane of rANS has tables of its own, which a grid of fewer values than this seldom repays.
const FEWEST_FOR_TABLES: usize = 56 << 10;
/// Nor does a colour image, unless its values take under this many bits.
const LEAST_COLOUR_BITS: f64 = 6.0;
/// Neighbours that save fewer bits than this on a value have nothing to tell of it.
pub(crate) const UNPREDICTABLE_BITS: f64 = 0.3;
/// Of a value with more bits than this, contexts save too small a share.
const WIDE_BITS: f64 = 20.0;
/// Values that take more bits than this are too far from zero to be counts.
const MOST_BITS_OF_A_COUNT: f64 = 5.0;
/// Behind a predictor, a stencil and contexts still gain on the estimate. Counts must take a smaller
/// share of it than they would leave.
const MOST_SHARE_OF_A_COUNT: f64 = 0.85;

#[derive(Default)]
struct Buffers {
    splitter: Splitter,
    mapped: Buffer,
    trial: Buffer,
    narrowed: Buffer,
    /// The start of a payload, up to the integers.
    header: Vec<u8>,
}

/// The planes that vary, ready to be predicted.
pub(crate) struct Planes {
    buffers: Box<Buffers>,
    is_narrowed: bool,
    /// The time to decode the maps and their side arrays.
    map_cycles: f64,
    pub varying: Vec<Plane>,
    /// The width of their integers.
    pub bits: u32,
    /// The shape of each.
    pub shape: Vec<usize>,
    pub role: Role,
    /// Whether they are too small for rANS.
    pub is_small: bool,
    /// About the bits of a value under simple predictors, and the bits that those save.
    pub estimated_bits: f64,
    pub predicted_bits: f64,
    /// The bits of a value that one cycle of decoding it is worth.
    pub bits_per_cycle: f64,
}

impl Planes {
    pub(super) fn new(chunk: Chunk, role: Role, tries: &Tries, inner: &mut Inner) -> Result<Self> {
        by_width!(work_bits(chunk.spec.element), Self::map(chunk, role, tries, inner))
    }

    fn map<E: Word>(chunk: Chunk, role: Role, tries: &Tries, inner: &mut Inner) -> Result<Self> {
        let (ChunkSpec { element, shape }, settings) = (chunk.spec, &inner.settings());
        let (total, mut channels) = (chunk.spec.count(), chunk.spec.channels());
        let is_small = tries.prediction.is_some_and(|it| total / channels <= it.most_for_huffman);
        if is_small && channels > MOST_COLOURS && total / channels < SHORTEST_PLANE {
            channels = 1;
        }
        let (count, shape) = (total / channels, &shape[..shape.len() - usize::from(channels > 1)]);
        let grid = Grid::new(shape, LANES).ok_or_else(too_many_values)?;

        let mut buffers = inner.spares.take::<Buffers>();
        let Buffers { splitter, mapped, trial, narrowed, header } = &mut *buffers;
        let chooser = maps::Chooser { element, grid, role, settings, tries };
        let (mapped, trial) = (mapped.take::<E>(total), trial.take::<E>(count));
        let (mut chosen, mut varying) = (Vec::new(), 0);
        for values in splitter.planes::<E>(chunk, channels).chunks_exact(count) {
            let next = chooser.choose(values, &mut mapped[varying * count..][..count], trial);
            varying += usize::from(next.plane.varies());
            chosen.push(next);
        }
        let bits = chosen.iter().map(Mapped::bits_needed).max().unwrap_or(16);
        let mean =
            |of: fn(&Mapped) -> f64| chosen.iter().map(of).sum::<f64>() / varying.max(1) as f64;
        let (estimated_bits, predicted_bits) = (mean(|it| it.bits), mean(|it| it.predicted_bits));
        let mut planes: Vec<Plane> =
            chosen.into_iter().map(|mapped| mapped.centred(bits, E::BITS)).collect();

        header.clear();
        let map_cycles = inner.total(|inner| {
            Recipe { bits, planes: &planes }.write(chunk.spec, inner, header)?;
            Ok(planes.iter().map(costs::map).sum::<f64>() * count as f64)
        })?;
        planes.retain(Plane::varies);
        let is_narrowed = bits < E::BITS || planes.iter().any(|plane| plane.offset != 0);
        if is_narrowed {
            let plane_bytes = count * bits as usize / 8;
            let targets = narrowed.take::<u8>(varying * plane_bytes).chunks_exact_mut(plane_bytes);
            for ((plane, source), target) in
                planes.iter().zip(mapped.chunks_exact(count)).zip(targets)
            {
                narrow(source, plane.offset, bits, target);
            }
        }
        Ok(Self {
            buffers,
            is_narrowed,
            map_cycles,
            varying: planes,
            bits,
            shape: shape.into(),
            role,
            is_small,
            estimated_bits,
            predicted_bits,
            bits_per_cycle: settings.bits_per_cycle(estimated_bits, total),
        })
    }

    pub(super) fn release(self, spares: &mut Spares) {
        spares.put(self.buffers);
    }

    /// Appends a payload up to its integers, and returns the cycles that decoding that takes.
    pub fn start(&self, coder: Coder, out: &mut Vec<u8>) -> f64 {
        out.push(coder as u8);
        out.extend_from_slice(&self.buffers.header);
        self.map_cycles
    }

    /// The integers of one plane after another. `W` has [`Self::bits`].
    pub fn values<W: Word>(&self) -> &[W] {
        let buffer = if self.is_narrowed { &self.buffers.narrowed } else { &self.buffers.mapped };
        buffer.get(self.total())
    }

    /// The values in each plane.
    pub fn count(&self) -> usize {
        self.shape.iter().product()
    }

    /// The values in all.
    pub fn total(&self) -> usize {
        self.varying.len() * self.count()
    }

    /// The length of a row, or 1 if the planes are not grids.
    pub fn row_width(&self) -> usize {
        self.shape.last().copied().filter(|&len| len < self.count()).unwrap_or(1)
    }

    /// Whether the integers are too noisy or too few for contexts to gain much. Nor do those gain
    /// on the codes of repeats, whose runs a Huffman code's sparse form takes.
    pub fn need_no_contexts(&self) -> bool {
        let (count, bits) = (self.count(), self.estimated_bits);
        let is_signal = self.row_width() == 1;
        let is_rough = self.predicted_bits < UNPREDICTABLE_BITS || bits > WIDE_BITS;
        let has_much_setup =
            count < FEWEST_FOR_TABLES || self.varying.len() > 2 && bits > LEAST_COLOUR_BITS;
        self.is_small
            || self.role == Role::Codes
            || (is_signal || is_rough || has_much_setup)
                && by_width!(self.bits, Self::share_of_runs(self)) <= LEAST_SHARE_OF_RUNS
    }

    /// Whether contexts make more of the integers as they are than of what a predictor leaves.
    pub fn are_counts(&self) -> bool {
        fn mean<W: Word>(planes: &Planes) -> f64 {
            let each = planes.values::<W>().chunks_exact(planes.count());
            let bits =
                each.map(|values| contexts::unpredicted_bits(values, planes.row_width().max(2)));
            bits.sum::<f64>() / planes.varying.len() as f64
        }
        self.estimated_bits < MOST_BITS_OF_A_COUNT
            && by_width!(self.bits, mean(self)) < MOST_SHARE_OF_A_COUNT * self.estimated_bits
    }

    /// The share of the values that equal the next one. Holes do too, but cost nothing.
    fn share_of_runs<W: Word>(&self) -> f64 {
        let values = self.values::<W>();
        let holes: usize = self.varying.iter().map(|plane| plane.holes.count()).sum();
        let equal = scattered(values.len() - 1, PAIRS).filter(|&at| values[at] == values[at + 1]);
        equal.count() as f64 / PAIRS as f64 - holes as f64 / values.len() as f64
    }
}

/// The error for a chunk that no layout of lanes holds.
pub(crate) fn too_many_values() -> Error {
    Error::usage("a chunk has too many values")
}
