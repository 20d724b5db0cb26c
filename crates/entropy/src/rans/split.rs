//! From values to their bins and raw bits.

use super::Plane;
use super::bins::Bins;
use super::choose::{Cells, Chooser, direct_limit};
use crate::bits::Writer;
use alloc::vec::Vec;
use floatpress_simd::lanes::LANES;
use floatpress_simd::{Buffer, Simd, Vector, Word, dispatch};

/// What each bin adds to the decoding time of a value, and what pairing saves, in cycles.
const BIN_CYCLES: f64 = 0.01;
const PAIR_CYCLES: f64 = 2.0;

/// Coarse bins would undo what any coder without a predictor achieves, so their price has a cap.
const MOST_BIN_PRICE: f64 = 0.1;

/// Pairing must not cost more than this share of the size, however much time it saves.
const MOST_PAIR_LOSS: f64 = 0.015;

/// Fewer values than this cannot pay for the tables of pairs.
const FEWEST_PAIRED: usize = 30_000;

#[derive(Clone, Debug, Default)]
pub(super) struct Splitter {
    pub bins: Bins,
    cell_counts: Vec<u32>,
    cell_entries: Vec<u32>,
    value_bins: Buffer,
    len: usize,
    raw: Buffer,
    raw_len: usize,
}

impl Splitter {
    /// The bin of each place; zero where it is dead.
    pub fn value_bins(&self) -> &[u8] {
        self.value_bins.get(self.len)
    }

    pub fn raw(&self) -> &[u8] {
        self.raw.get(self.raw_len)
    }

    /// Chooses bins, and splits each value into its bin and raw bits.
    pub fn split<W: Word>(&mut self, plane: &Plane, values: &mut [u8]) {
        self.len = plane.live.len() * LANES;
        let values: &mut [W] = bytemuck::cast_slice_mut(values);
        let largest = dispatch!(clear_dead: |simd| clear_dead(simd, plane.live, values));
        self.choose_bins(plane, values, largest.to_u64());
        self.raw_len = dispatch!(values: |simd| self.split_values(simd, plane, values));
    }

    fn choose_bins<W: Word>(&mut self, plane: &Plane, values: &[W], largest: u64) {
        let cells = Cells::new(W::BITS, plane.layout.count());
        let counts = &mut self.cell_counts;
        counts.clear();
        counts.resize(cells.cell(largest) + 2, 0);
        let stride = if plane.thorough { 1 } else { (plane.live.len() / 384) | 1 };
        for (step, &live) in values.chunks_exact(LANES).zip(plane.live).step_by(stride) {
            step.iter().for_each(|value| counts[cells.cell(value.to_u64()) + 1] += 1);
            counts[1] -= live.count_zeros();
        }
        let mut total = 0;
        for count in counts.iter_mut() {
            total += *count;
            *count = total;
        }
        let tables = (plane.layout.count() / 4000).clamp(1, 8) as f64;
        let time = f64::from(total) * BIN_CYCLES * plane.bits_per_cycle.min(MOST_BIN_PRICE);
        let price = 2.0 + (2.0 + 5.0 * tables) / stride as f64 + time;
        let per_octave = if plane.thorough { 8 } else { 2 };
        let direct = if plane.thorough { 0 } else { direct_limit(counts, plane.layout.count()) };
        let mut chooser = Chooser {
            cells,
            cumulative: counts,
            largest,
            bits: W::BITS,
            price,
            per_octave,
            direct,
        };
        chooser.choose(&mut self.bins);
        if plane.layout.count() >= FEWEST_PAIRED && !plane.thorough && !plane.codes {
            let (paired, bits) = chooser.pair(&self.bins);
            let single = chooser.bits_each(&self.bins);
            let saved = PAIR_CYCLES + self.bins.len() as f64 * BIN_CYCLES;
            if bits - single < (saved * plane.bits_per_cycle).min(single * MOST_PAIR_LOSS) {
                self.bins = paired;
            }
        }

        self.cell_entries.resize(cells.cell(largest) + 1, 0);
        for bin in (0..self.bins.len()).rev() {
            let range =
                cells.cell(self.bins.base(bin))..=cells.cell(self.bins.last(bin).min(largest));
            self.cell_entries[range].fill(u32::from(self.bins.widths[bin]) << 16 | bin as u32);
        }
    }

    #[inline(always)]
    fn split_values<S: Simd, W: Word>(&mut self, simd: S, plane: &Plane, values: &[W]) -> usize {
        let live = plane.live;
        let (cells, table) =
            (Cells::new(W::BITS, plane.layout.count()), self.cell_entries.as_slice());
        let mut writer = Writer::new(self.raw.take(size_of_val(values) + 16));
        let bins = self.value_bins.take::<u8>(self.len).as_chunks_mut::<LANES>().0;
        for ((values, bins), &live) in values.as_chunks::<LANES>().0.iter().zip(bins).zip(live) {
            if W::BITS == 64 {
                for (lane, (value, bin)) in values.iter().zip(bins).enumerate() {
                    let entry = table[cells.cell(value.to_u64())] * (live >> lane & 1);
                    *bin = entry as u8;
                    writer.put_wide(value.to_u64() & ((1 << (entry >> 16)) - 1), entry >> 16);
                }
                continue;
            }
            let (mut entries, mut wide) = ([simd.zero(); 4], [simd.zero(); 4]);
            for i in 0..4 {
                let values = &values[8 * i..];
                wide[i] = if W::BITS == 16 {
                    simd.load_widened::<u16>(values)
                } else {
                    simd.load(values)
                };
                entries[i] = simd.gather(table, cells.of_lanes::<S, W>(simd, wide[i]));
                if live != u32::MAX {
                    entries[i] = entries[i] & simd.mask::<u32>(live >> (8 * i));
                }
            }
            let ([low, low_widths], [high, high_widths]) =
                (entries[0].unzip::<u16>(entries[1]), entries[2].unzip::<u16>(entries[3]));
            low.unzip::<u8>(high)[0].store(bins);
            if !(low_widths | high_widths).is_zero() {
                for i in 0..4 {
                    put_raw::<S, W>(simd, &mut writer, wide[i], entries[i].shr::<u32>(16));
                }
            }
        }
        writer.finish().len()
    }
}

/// Zeroes the dead places, and returns the largest value.
#[inline(always)]
fn clear_dead<S: Simd, W: Word>(simd: S, live: &[u32], values: &mut [W]) -> W {
    let per_vector = 32 / size_of::<W>();
    let mut largest = simd.zero();
    for (step, &live) in values.as_chunks_mut::<LANES>().0.iter_mut().zip(live) {
        for (i, place) in step.chunks_exact_mut(per_vector).enumerate() {
            if live != u32::MAX {
                (simd.load(place) & simd.mask::<W>(live >> (i * per_vector))).store(place);
            }
            largest = largest.max::<W>(simd.load(place));
        }
    }
    let mut lanes = [W::default(); 16];
    largest.store(&mut lanes);
    lanes.into_iter().max().unwrap_or_default()
}

/// Writes the low `widths` bits of eight values, joined in pairs or fours first.
#[inline(always)]
fn put_raw<S: Simd, W: Word>(simd: S, writer: &mut Writer, values: S::V, widths: S::V) {
    let size = widths.powers_of_two();
    let raw = values & size.sub::<u32>(simd.splat(1u32));
    let low = simd.splat(0xFFFF_FFFFu64);
    let mut joined = raw & low | raw.shr::<u64>(32).shl_each::<u64>(widths & low);
    let mut widths = (widths & low).add::<u64>(widths.shr::<u64>(32));
    if W::BITS == 16 {
        joined = joined | joined.slide_in_halves::<8>(joined).shl_each::<u64>(widths);
        widths = widths.add::<u64>(widths.slide_in_halves::<8>(widths));
    }
    let (joined, widths): ([u64; 4], [u64; 4]) = (joined.to_array(), widths.to_array());
    if W::BITS == 16 {
        writer.put_wide(joined[0], widths[0] as u32);
        writer.put_wide(joined[2], widths[2] as u32);
    } else {
        for i in 0..4 {
            writer.put_wide(joined[i], widths[i] as u32);
        }
    }
}
