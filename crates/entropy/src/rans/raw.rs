//! From bins and their raw bits to values.

use super::bins::{Bins, MAX_BINS};
use crate::bits::{padded, peek};
use alloc::vec::Vec;
use floatpress_simd::lanes::LANES;
use floatpress_simd::{Simd, Vector, Word, dispatch};

/// The indices of a byte shuffle reach this many bins.
const MOST_SHUFFLED: usize = 128;

/// The most raw bits that a 32-bit lane can fetch in one piece.
const WIDEST_IN_32: u8 = 25;

/// Values with raw bits are joined one by one while a step has at most this many on average.
const FEW_PER_STEP: usize = 3;

/// What one step may read, with the rest of its last load.
const STEP_BYTES: usize = 8 * LANES + 32;

/// What each bin stands for.
#[derive(Clone, Debug)]
pub(super) struct Lookup {
    widths: [u8; MAX_BINS],
    bases: [u64; MAX_BINS],
    /// For each 16 bins: the widths and the two bytes of the prefixes (the bases, for 16-bit
    /// values), each XORed with those of the 16 bins before.
    slices: Vec<[[u8; 16]; 3]>,
    /// The leading bins that have no raw bits, and so are their own values.
    direct: usize,
    /// Whether no prefix needs its high byte.
    short: bool,
    /// Steps and their lanes whose bins are not direct.
    others: Vec<(u32, u32)>,
}

impl Default for Lookup {
    fn default() -> Self {
        let (widths, bases) = ([0; MAX_BINS], [0; MAX_BINS]);
        Self { widths, bases, slices: Vec::new(), direct: 0, short: false, others: Vec::new() }
    }
}

impl Lookup {
    pub fn fill(&mut self, bins: &Bins, bits: u32) {
        self.slices.clear();
        self.slices.resize(bins.len().div_ceil(16), [[0; 16]; 3]);
        let (mut before, mut largest) = ([[0; 3]; 16], 0);
        for bin in 0..bins.len() {
            (self.widths[bin], self.bases[bin]) = (bins.widths[bin], bins.base(bin));
            let start = if bits == 16 { bins.base(bin) as u16 } else { bins.prefixes[bin] };
            let own = [bins.widths[bin], start as u8, (start >> 8) as u8];
            for (column, slice) in self.slices[bin / 16].iter_mut().enumerate() {
                slice[bin % 16] = own[column] ^ before[bin % 16][column];
            }
            (before[bin % 16], largest) = (own, largest.max(start));
        }
        self.direct = (0..bins.len())
            .take_while(|&bin| bins.last(bin) == bin as u64 && bins.widths[bin] == 0)
            .count();
        self.short = largest < 256;
    }

    /// Joins the bins of some steps with their raw bits, read from bit `at` of `stream` on.
    /// Returns the position after them. The bins of dead lanes are zero.
    pub fn join<W: Word>(
        &mut self,
        bins: &[[u8; LANES]],
        live: &[u32],
        stream: &[u8],
        at: usize,
        values: &mut [[W; LANES]],
    ) -> usize {
        if self.direct > 0
            && dispatch!(list_others: |simd| self.list_others(simd, bins))
                <= FEW_PER_STEP * bins.len()
        {
            dispatch!(few: |simd| self.join_few(simd, bins, stream, at, values))
        } else {
            dispatch!(all: |simd| self.join_all(simd, bins, live, stream, at, values))
        }
    }

    /// Lists the lanes whose bins are not direct, and returns their number.
    #[inline(always)]
    fn list_others<S: Simd>(&mut self, simd: S, bins: &[[u8; LANES]]) -> usize {
        let last = simd.splat((self.direct - 1) as u8);
        let (mut listed, mut count) = (0, 0);
        self.others.resize(bins.len(), (0, 0));
        for (step, bins) in bins.iter().enumerate() {
            let lanes = simd.load(bins).gt::<u8>(last).top_bits::<u8>();
            self.others[listed] = (step as u32, lanes);
            listed += usize::from(lanes != 0);
            count += lanes.count_ones() as usize;
        }
        self.others.truncate(listed);
        count
    }

    #[inline(always)]
    fn join_few<S: Simd, W: Word>(
        &self,
        simd: S,
        bins: &[[u8; LANES]],
        stream: &[u8],
        mut at: usize,
        values: &mut [[W; LANES]],
    ) -> usize {
        let per_vector = 32 / size_of::<W>();
        for (bins, values) in bins.iter().zip(&mut *values) {
            for lane in (0..size_of::<W>()).map(|i| i * per_vector) {
                (simd.load_resized::<u8, W>(&bins[lane..]) & simd.splat(W::from_u64(255)))
                    .store(&mut values[lane..]);
            }
        }
        let mut spare = [0; 32];
        for &(step, mut lanes) in &self.others {
            let (bins, values) = (&bins[step as usize], &mut values[step as usize]);
            while lanes != 0 {
                let lane = lanes.trailing_zeros() as usize % LANES;
                let (bytes, bin) = (padded(stream, at / 8, &mut spare), usize::from(bins[lane]));
                values[lane] = self.value(bin, bytes, at % 8);
                at += usize::from(self.widths[bin]);
                lanes &= lanes - 1;
            }
        }
        at
    }

    /// The value of `bin` whose raw bits start at bit `at` of `bytes`.
    #[inline(always)]
    fn value<W: Word>(&self, bin: usize, bytes: &[u8], at: usize) -> W {
        let width = u32::from(self.widths[bin]);
        let raw = if W::BITS == 64 && width > 56 {
            peek(bytes, at, 32) | peek(bytes, at + 32, width - 32) << 32
        } else {
            peek(bytes, at, width)
        };
        W::from_u64(self.bases[bin] | raw)
    }

    #[inline(always)]
    fn join_all<S: Simd, W: Word>(
        &self,
        simd: S,
        bins: &[[u8; LANES]],
        live: &[u32],
        stream: &[u8],
        mut at: usize,
        values: &mut [[W; LANES]],
    ) -> usize {
        let mut spare = [0; STEP_BYTES];
        let only_slice = self.slices.len() == 1;
        let first = [
            simd.splat(self.slices[0][0]),
            simd.splat(self.slices[0][1]),
            simd.splat(self.slices[0][2]),
        ];
        let zero_has_bits = self.direct == 0;
        for ((bins, values), &live) in bins.iter().zip(values).zip(live) {
            let (bytes, mut bit) = (padded(stream, at / 8, &mut spare), at % 8);
            at -= bit;
            if S::FAST_SHUFFLES && W::BITS < 64 {
                let [mut widths, low, high] = if only_slice {
                    let bins = simd.load(bins);
                    [
                        first[0].shuffle_bytes(bins),
                        first[1].shuffle_bytes(bins),
                        first[2].shuffle_bytes(bins),
                    ]
                } else {
                    self.columns(simd, bins)
                };
                if live != u32::MAX && zero_has_bits {
                    widths = widths & simd.mask::<u8>(live);
                }
                let (starts, values) =
                    (low.zip_in_halves::<u8>(high), bytemuck::cast_slice_mut(values));
                at += match W::BITS {
                    16 => join_16(simd, widths, starts, bytes, bit, values),
                    _ => join_32(simd, widths, starts, bytes, bit, values),
                };
            } else if live == u32::MAX {
                for (&bin, value) in bins.iter().zip(values) {
                    *value = self.value(bin.into(), bytes, bit & 2047);
                    bit += usize::from(self.widths[usize::from(bin)]);
                }
                at += bit;
            } else {
                for (lane, (&bin, value)) in bins.iter().zip(values).enumerate() {
                    *value = self.value(bin.into(), bytes, bit & 2047);
                    bit += usize::from(self.widths[usize::from(bin)]) * (live as usize >> lane & 1);
                }
                at += bit;
            }
        }
        at
    }

    /// The width and the two bytes of the prefix for each of `bins`.
    #[inline(always)]
    fn columns<S: Simd>(&self, simd: S, bins: &[u8; LANES]) -> [S::V; 3] {
        let (mut found, bins) = ([simd.zero(); 3], simd.load(bins));
        if let Some((low, high)) = self.slices.split_at_checked(MOST_SHUFFLED / 16) {
            // A bin of 128 or more passes through all the low slices, and no other through a high one.
            let last = simd.splat(0xF0u8);
            let upper = simd.zero().gt::<i8>(bins);
            self.pass(
                simd,
                low,
                upper.select((bins | last) ^ simd.splat(0x80u8), bins),
                &mut found,
            );
            self.pass(simd, high, upper.select(bins ^ simd.splat(0x80u8), last), &mut found);
        } else {
            self.pass(simd, &self.slices, bins, &mut found);
        }
        found
    }

    /// An index passes through every slice up to its own; after that it is negative, and picks zero.
    #[inline(always)]
    fn pass<S: Simd>(
        &self,
        simd: S,
        slices: &[[[u8; 16]; 3]],
        mut index: S::V,
        found: &mut [S::V; 3],
    ) {
        for [widths, low, high] in slices {
            found[0] = found[0] ^ simd.splat(*widths).shuffle_bytes(index);
            found[1] = found[1] ^ simd.splat(*low).shuffle_bytes(index);
            if !self.short {
                found[2] = found[2] ^ simd.splat(*high).shuffle_bytes(index);
            }
            index = index.sub::<u8>(simd.splat(16u8));
        }
    }
}

/// Where the raw bits of each lane lie, for groups of lanes of `G` bytes that each load 16 bytes.
struct Places<V> {
    /// For each lane, the byte in its group's load, and the bit in that.
    bytes: V,
    bits: V,
    /// The first byte of each group's load, in 32-bit lanes.
    loads: [u32; 8],
    /// The bit after the step, counted from its first byte.
    end: usize,
}

impl<V: Vector> Places<V> {
    #[inline(always)]
    fn new<S: Simd<V = V>, G: Word>(simd: S, widths: V, first: usize) -> Self {
        let zero = simd.zero();
        let mut sums = widths.add::<u8>(widths.shl::<G>(8));
        sums = sums.add::<u8>(sums.shl::<G>(16));
        if G::BITS == 64 {
            sums = sums.add::<u8>(sums.shl::<G>(32));
        }
        let totals = sums.shr::<G>(G::BITS - 8);
        let mut ends = totals;
        if G::BITS == 32 {
            ends = ends.add::<u32>(zero.slide_in_halves::<12>(ends));
        }
        ends = ends.add::<u32>(zero.slide_in_halves::<8>(ends));
        let last = if G::BITS == 64 { 0x0B0A_0908u32 } else { 0x0F0E_0D0C };
        let [carry, end] =
            simd.splat(first as u32).add_across_halves::<u32>(ends.shuffle_bytes(simd.splat(last)));
        let starts = ends.sub::<u32>(totals).add::<u32>(carry);
        let own = if G::BITS == 64 { [0, 0, 8, 8] } else { [0u32, 4, 8, 12] };
        let shared = (starts & simd.splat(7u32))
            .shuffle_bytes(simd.splat(own.map(|byte| byte * 0x0101_0101)));
        let offsets = sums.sub::<u8>(widths).add::<u8>(shared);
        Self {
            bytes: offsets.shr::<u8>(3),
            bits: offsets & simd.splat(7u8),
            loads: starts.shr::<u32>(3).to_array(),
            end: end.to_array::<[u32; 8]>()[0] as usize,
        }
    }

    /// The loads of the groups at these 32-bit lanes of the low and the high half.
    #[inline(always)]
    fn load<S: Simd<V = V>>(&self, simd: S, bytes: &[u8; STEP_BYTES], lane: usize) -> V {
        let from = |lane: usize| &bytes[usize::from(self.loads[lane] as u8)..];
        simd.load_halves(from(lane), from(lane + 4))
    }
}

/// Vector `i` takes lanes `8i..8i + 8` in its low half, and those 16 further on in its high half.
#[inline(always)]
fn join_16<S: Simd>(
    simd: S,
    widths: S::V,
    bases: [S::V; 2],
    bytes: &[u8; STEP_BYTES],
    first: usize,
    values: &mut [u8],
) -> usize {
    let places = Places::new::<S, u64>(simd, widths, first);
    // Shifts by lane are multiplications here: by 2^(7 - bit), so that the factor fits a byte.
    let halving = simd.splat([128u8, 64, 32, 16, 8, 4, 2, 1, 0, 0, 0, 0, 0, 0, 0, 0]);
    let low_ones =
        simd.splat([0u8, 1, 3, 7, 15, 31, 63, 127, 255, 255, 255, 255, 255, 255, 255, 255]);
    let high_ones = simd.splat([0u8, 0, 0, 0, 0, 0, 0, 0, 0, 1, 3, 7, 15, 31, 63, 127]);
    let factors = halving.shuffle_bytes(places.bits).zip_in_halves::<u8>(simd.zero());
    let masks = low_ones.shuffle_bytes(widths).zip_in_halves::<u8>(high_ones.shuffle_bytes(widths));
    for (i, byte) in places.bytes.zip_in_halves::<u8>(places.bytes).into_iter().enumerate() {
        let (source, factor) = (places.load(simd, bytes, 2 * i), factors[i].add::<u16>(factors[i]));
        let head = source.shuffle_bytes(byte | simd.splat(0x0080u16)).mul_high_u16(factor);
        let tail = source.shuffle_bytes(byte.add::<u8>(simd.splat(0x0201u16))).mul::<u16>(factor);
        let joined = (head | tail) & masks[i] | bases[i];
        joined.store_low(&mut values[16 * i..]);
        joined.store_high(&mut values[32 + 16 * i..]);
    }
    places.end
}

/// Vector `i` takes lanes `4i..4i + 4` in its low half, and those 16 further on in its high half.
#[inline(always)]
fn join_32<S: Simd>(
    simd: S,
    widths: S::V,
    prefixes: [S::V; 2],
    bytes: &[u8; STEP_BYTES],
    first: usize,
    values: &mut [u8],
) -> usize {
    let places = &Places::new::<S, u32>(simd, widths, first);
    let in_five_bytes = widths.gt::<i8>(simd.splat(WIDEST_IN_32)).top_bits::<u8>() != 0;
    let (low, high) = (
        prefixes[0].zip_in_halves::<u16>(simd.zero()),
        prefixes[1].zip_in_halves::<u16>(simd.zero()),
    );
    // Written out, as the optimiser would keep a loop and build its shuffles at run time.
    join_quarter::<S, 0>(simd, places, widths, low[0], in_five_bytes, bytes, values);
    join_quarter::<S, 1>(simd, places, widths, low[1], in_five_bytes, bytes, values);
    join_quarter::<S, 2>(simd, places, widths, high[0], in_five_bytes, bytes, values);
    join_quarter::<S, 3>(simd, places, widths, high[1], in_five_bytes, bytes, values);
    places.end
}

#[inline(always)]
fn join_quarter<S: Simd, const I: usize>(
    simd: S,
    places: &Places<S::V>,
    widths: S::V,
    prefix: S::V,
    in_five_bytes: bool,
    bytes: &[u8; STEP_BYTES],
    values: &mut [u8],
) {
    let lanes = [0u32, 1, 2, 3].map(|lane| 4 * I as u32 + lane);
    let widen = simd.splat(lanes.map(|lane| 0x8080_8000 | lane));
    let byte = places.bytes.shuffle_bytes(simd.splat(lanes.map(|lane| lane * 0x0101_0101)));
    let (source, bit) = (places.load(simd, bytes, I), places.bits.shuffle_bytes(widen));
    let mut raw =
        source.shuffle_bytes(byte.add::<u8>(simd.splat(0x0302_0100u32))).shr_within_byte(bit);
    if in_five_bytes {
        let later = source.shuffle_bytes(byte.add::<u8>(simd.splat(0x0403_0201u32)));
        raw = raw | later.shl_each::<u32>(simd.splat(8u32).sub::<u32>(bit));
    }
    let width = widths.shuffle_bytes(widen);
    let size = width.powers_of_two();
    let joined = raw & size.sub::<u32>(simd.splat(1u32)) | prefix.shl_each::<u32>(width);
    joined.store_low(&mut values[16 * I..]);
    joined.store_high(&mut values[64 + 16 * I..]);
}
