//! From bins and their raw bits to values.

use super::bins::{Bins, MAX_BINS};
use crate::bits::{padded, peek};
use floatpress_simd::lanes::LANES;
use floatpress_simd::{Simd, Vector, Word};

/// With more bins than this, byte shuffles lose to plain loads.
const MOST_SHUFFLED: usize = 112;

/// The most raw bits that a 32-bit lane can fetch in one piece.
const WIDEST_IN_32: u8 = 25;

/// Each bin's width and the two bytes of its prefix (its base, for 16-bit values).
#[derive(Clone, Debug)]
pub(super) struct Lookup {
    columns: [[u8; MAX_BINS]; 3],
    bases: [u64; MAX_BINS],
    bins: usize,
}

impl Default for Lookup {
    fn default() -> Self {
        Self { columns: [[0; MAX_BINS]; 3], bases: [0; MAX_BINS], bins: 0 }
    }
}

impl Lookup {
    pub fn fill(&mut self, bins: &Bins, bits: u32) {
        self.bins = bins.len();
        for bin in 0..bins.len() {
            self.bases[bin] = bins.base(bin);
            let start = if bits == 16 { bins.base(bin) as u16 } else { bins.prefixes[bin] };
            self.columns[0][bin] = bins.widths[bin];
            [self.columns[1][bin], self.columns[2][bin]] = start.to_le_bytes();
        }
    }

    #[inline(always)]
    fn of<S: Simd>(&self, simd: S, bins: &[u8; LANES]) -> [S::V; 3] {
        let mut found = [simd.zero(); 3];
        if self.bins > MOST_SHUFFLED {
            let mut bytes = [[0; LANES]; 3];
            for (lane, &bin) in bins.iter().enumerate() {
                for (bytes, column) in bytes.iter_mut().zip(&self.columns) {
                    bytes[lane] = column[usize::from(bin)];
                }
            }
            return [simd.load(&bytes[0]), simd.load(&bytes[1]), simd.load(&bytes[2])];
        }
        let mut rest = simd.load(bins);
        for slice in 0..self.bins.div_ceil(16) {
            // An index outside 0..16 gets its top bit set, and so picks zero.
            let index = rest | rest.gt::<i8>(simd.splat(15u8));
            for (found, column) in found.iter_mut().zip(&self.columns) {
                *found =
                    *found | simd.splat(column.as_chunks::<16>().0[slice]).shuffle_bytes(index);
            }
            rest = rest.sub::<u8>(simd.splat(16u8));
        }
        found
    }

    /// Joins the bins of some steps with their raw bits, read from bit `at` of `stream` on.
    /// Returns the position after them.
    #[inline(always)]
    pub fn join<S: Simd, W: Word>(
        &self,
        simd: S,
        bins: &[u8],
        live: &[u32],
        stream: &[u8],
        mut at: usize,
        values: &mut [W],
    ) -> usize {
        let mut spare = [0; STEP_BYTES];
        let steps = bins.as_chunks::<LANES>().0.iter().zip(values.as_chunks_mut::<LANES>().0);
        for ((bins, values), &live) in steps.zip(live) {
            let (bytes, bit) = (padded(stream, at / 8, &mut spare), at % 8);
            at -= bit;
            if S::FAST_SHUFFLES && W::BITS < 64 {
                let [mut widths, low, high] = self.of(simd, bins);
                if live != u32::MAX {
                    widths = widths
                        & simd.mask::<u16>(live).unzip::<u8>(simd.mask::<u16>(live >> 16))[0];
                }
                let starts = low.zip::<u8>(high);
                if W::BITS == 16 {
                    at +=
                        join_16(simd, widths, starts, bytes, bit, bytemuck::cast_slice_mut(values));
                    continue;
                }
                if widths.gt::<i8>(simd.splat(WIDEST_IN_32)).is_zero() {
                    at +=
                        join_32(simd, widths, starts, bytes, bit, bytemuck::cast_slice_mut(values));
                    continue;
                }
            }
            at += self.join_one_by_one(bins, live, bytes, bit, values);
        }
        at
    }

    #[inline(always)]
    fn join_one_by_one<W: Word>(
        &self,
        bins: &[u8; LANES],
        live: u32,
        bytes: &[u8; STEP_BYTES],
        mut at: usize,
        values: &mut [W; LANES],
    ) -> usize {
        for (lane, (&bin, value)) in bins.iter().zip(values).enumerate() {
            let width = u32::from(self.columns[0][usize::from(bin)]) * (live >> lane & 1);
            let raw = if W::BITS == 64 && width > 56 {
                peek(bytes, at, 32) | peek(bytes, at + 32, width - 32) << 32
            } else {
                peek(bytes, at & 2047, width)
            };
            *value = W::from_u64(self.bases[usize::from(bin)] | raw);
            at += width as usize;
        }
        at
    }
}

/// What one step may read, with the rest of its last load.
const STEP_BYTES: usize = 8 * LANES + 16;

/// For groups of lanes of `G` bytes: the running sums of `widths` within each, and the bit at
/// which each group starts, the end last.
#[inline(always)]
fn positions<V: Vector, G: Word>(widths: V, first: usize) -> (V, [usize; 9]) {
    let mut sums = widths.add::<u8>(widths.shl::<G>(8));
    sums = sums.add::<u8>(sums.shl::<G>(16));
    if G::BITS == 64 {
        sums = sums.add::<u8>(sums.shl::<G>(32));
    }
    let (totals, size) = (sums.to_bytes(), size_of::<G>());
    let mut starts = [first; 9];
    for group in 0..LANES / size {
        starts[group + 1] = starts[group] + usize::from(totals[group * size + size - 1]);
    }
    (sums.sub::<u8>(widths), starts)
}

/// The 16 bytes that hold each of two groups, and each group's first bit in them, in 32-bit lanes.
#[inline(always)]
fn fetch<S: Simd>(
    simd: S,
    bytes: &[u8; STEP_BYTES],
    low: usize,
    high: usize,
    repeat: u32,
) -> [S::V; 2] {
    let bit = |start: usize| [(start % 8) as u32 * repeat; 4];
    [
        simd.load_halves(&bytes[(low / 8) & 255..], &bytes[(high / 8) & 255..]),
        simd.load_halves(&bit(low), &bit(high)),
    ]
}

#[inline(always)]
fn join_16<S: Simd>(
    simd: S,
    widths: S::V,
    bases: [S::V; 2],
    bytes: &[u8; STEP_BYTES],
    first: usize,
    values: &mut [u16],
) -> usize {
    if widths.is_zero() {
        bases[0].store(values);
        bases[1].store(&mut values[16..]);
        return first;
    }
    let (offsets, starts) = positions::<_, u64>(widths, first);
    let (offsets, widths) = (offsets.widen::<u8>(), widths.widen::<u8>());
    let halving = simd.splat([128u8, 64, 32, 16, 8, 4, 2, 1, 0, 0, 0, 0, 0, 0, 0, 0]);
    let ones = simd.splat([0u8, 0, 0, 0, 0, 0, 0, 0, 0, 1, 3, 7, 15, 31, 63, 127]);
    for half in 0..2 {
        let [source, bit] = fetch(simd, bytes, starts[2 * half], starts[2 * half + 1], 0x0001_0001);
        let offset = offsets[half].add::<u16>(bit);
        let byte = offset.shr::<u16>(3).mul::<u16>(simd.splat(0x0101u16));
        // Shifts by lane are multiplications here: by 2^(7 - bit), so that the factor fits a byte.
        let factor = halving.shuffle_bytes(offset & simd.splat(7u16) | simd.splat(0x8000u16));
        let factor = factor.add::<u16>(factor);
        let head = source.shuffle_bytes(byte | simd.splat(0x0080u16)).mul_high_u16(factor);
        let tail = source.shuffle_bytes(byte.add::<u8>(simd.splat(0x0201u16))).mul::<u16>(factor);
        let width = widths[half].mul::<u16>(simd.splat(0x0101u16)).add::<u8>(simd.splat(0x0008u16));
        let mask = ones.shuffle_bytes(width) | width.gt::<i8>(simd.splat(15u8));
        ((head | tail) & mask | bases[half]).store(&mut values[16 * half..]);
    }
    starts[4]
}

#[inline(always)]
fn join_32<S: Simd>(
    simd: S,
    widths: S::V,
    prefixes: [S::V; 2],
    bytes: &[u8; STEP_BYTES],
    first: usize,
    values: &mut [u32],
) -> usize {
    let (offsets, starts) = positions::<_, u32>(widths, first);
    let (offsets, widths) = (offsets.widen::<u8>(), widths.widen::<u8>());
    let repeat_low_byte = simd.splat([0u32, 0x0404_0404, 0x0808_0808, 0x0C0C_0C0C]);
    for half in 0..2 {
        let (offsets, widths) = (offsets[half].widen::<u16>(), widths[half].widen::<u16>());
        for (quarter, prefix) in prefixes[half].widen::<u16>().into_iter().enumerate() {
            let group = 4 * half + 2 * quarter;
            let [source, bit] = fetch(simd, bytes, starts[group], starts[group + 1], 1);
            let offset = offsets[quarter].add::<u32>(bit);
            let byte = offset
                .shr::<u32>(3)
                .shuffle_bytes(repeat_low_byte)
                .add::<u8>(simd.splat(0x0302_0100u32));
            let raw = source.shuffle_bytes(byte).shr_each::<u32>(offset & simd.splat(7u32));
            // 2^width, from the exponent of a float: shifts by lane are slow on some CPUs.
            let size = widths[quarter].shl::<u32>(23).add::<u32>(simd.splat(1f32)).f32_to_i32();
            let base = prefix.shl_each::<u32>(widths[quarter]);
            (raw & size.sub::<u32>(simd.splat(1u32)) | base).store(&mut values[4 * group..]);
        }
    }
    starts[8]
}
