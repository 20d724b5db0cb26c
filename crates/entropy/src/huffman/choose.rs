//! Chooses how the values of a run are split into symbols and low bits.

use super::groups::symbols_of;
use super::run::{CODES, ESCAPE, LONGEST_SPAN_LOG2, SCALED, Split, UNIFORM, UNSHIFTED_SCALES};
use super::tally::{Prices, Tally};
use crate::packing::GROUP;
use alloc::vec::Vec;
use floatpress_simd::{Simd, Vector, Word, dispatch};

/// Splits are judged on about so many groups.
const SAMPLED_GROUPS: usize = 96;

/// Levels count octaves in so many parts.
const OCTAVE: i32 = 256;
/// The last scale without low bits starts at this level. Symbols then average two to four, which
/// is enough for the low bits to be nearly even.
const LAST_UNSHIFTED_LEVEL: i32 = OCTAVE / 2;
/// A span keeps the scale of the one before unless it is so far outside it.
const HYSTERESIS: i32 = OCTAVE / 5;

/// The bits of a span's scale if it stays, and for each step that it changes by.
const STAY_BITS: f64 = 0.7;
const CHANGE_BITS: f64 = 2.0;
/// The headers of the run of scales.
const SCALES_BITS: f64 = 40.0;
/// Decoding cycles for each scale.
const SCALE_CYCLES: f64 = 4.0;
/// With fewer groups, scales cannot repay their header.
const FEWEST_SCALED_GROUPS: usize = 6;

/// One value in so many may lie beyond the finest symbols that are tried.
const OUTLIERS_ONE_IN: usize = 48;
/// If one value in so many falls in the first of those, smaller shifts are tried too.
const CROWDED_ONE_IN: u32 = 4;

/// The form of a run, and its parameter.
#[derive(Clone, Copy)]
pub(super) struct Form(pub u8, pub u32);

#[derive(Clone, Debug, Default)]
pub(super) struct Chooser {
    tally: Tally,
    roots: Vec<f32>,
    trial: Vec<u8>,
    sample: [Vec<u8>; CODES],
    /// The scale of each span, if the form has any.
    pub scales: Vec<u8>,
}

impl Chooser {
    /// The best form for `groups`, whose last is filled up with zeros. Unless it `may_nest`, that
    /// is one that needs no other run.
    pub fn choose<W: Word>(
        &mut self,
        groups: &[[W; GROUP]],
        len: usize,
        bits_per_cycle: f64,
        may_nest: bool,
    ) -> Form {
        if !may_nest {
            let all = groups.as_flattened().iter().fold(0, |all, value| all | value.to_u64());
            return Form(UNIFORM, bit_len(all).saturating_sub(u8::BITS - 1));
        }
        let stride = (groups.len() / SAMPLED_GROUPS) | 1;
        let sampled = groups.len().div_ceil(stride);
        let missing =
            if (groups.len() - 1).is_multiple_of(stride) { GROUP * groups.len() - len } else { 0 };
        let prices =
            Prices { bits_per_cycle, weight: len as f64 / (GROUP * sampled - missing) as f64 };
        let sample = Sample { groups, stride, missing, prices };
        let (shift, uniform_bits) = self.best_shift(&sample);
        if groups.len() >= FEWEST_SCALED_GROUPS {
            let (span_log2, side_bits) = self.best_spans(groups, bits_per_cycle);
            let splits = self.scales.iter().any(|&scale| scale != self.scales[0]);
            if splits && side_bits + self.scaled_bits(&sample, span_log2) < uniform_bits {
                return Form(SCALED, span_log2);
            }
        }
        Form(UNIFORM, shift)
    }

    /// The shift for all values, and about their bits under it.
    fn best_shift<W: Word>(&mut self, sample: &Sample<W>) -> (u32, f64) {
        let mut lengths = [0; u64::BITS as usize + 1];
        let values = sample.values();
        let few = values.iter().step_by((values.len() / 128) | 1);
        let count = few.len();
        few.for_each(|value| lengths[bit_len(value.to_u64()) as usize] += 1);
        let quantile = |rank: usize| {
            let mut seen = 0;
            lengths
                .iter()
                .position(|count| {
                    seen += count;
                    seen > rank
                })
                .unwrap_or(0) as u32
        };
        let finest = quantile(count - 1 - count / OUTLIERS_ONE_IN).saturating_sub(u8::BITS);
        let (best, is_crowded) = self.coarsen(sample, finest);
        let smaller = quantile(count / 4).saturating_sub(2);
        if is_crowded && smaller < finest {
            let (other, _) = self.coarsen(sample, smaller);
            return if other.1 < best.1 { other } else { best };
        }
        best
    }

    /// The best shift from `finest` on with its bits, and whether the first symbol was crowded.
    fn coarsen<W: Word>(&mut self, sample: &Sample<W>, finest: u32) -> ((u32, f64), bool) {
        let mut excess_bits = self.collect(sample, |_| Split::uniform(finest as u8));
        let symbols = &self.sample[CODES - 1];
        self.tally.count(symbols);
        let is_crowded = self.tally.counts[0] * CROWDED_ONE_IN > symbols.len() as u32;
        let (mut best, escapes) = ((finest, f64::MAX), self.tally.counts[usize::from(ESCAPE)]);
        for shift in finest..W::BITS {
            self.tally.excess_bits = excess_bits;
            let low_bits = f64::from(shift) * symbols.len() as f64 * sample.prices.weight;
            let is_too_fine = self.tally.is_too_fine(sample.prices.weight);
            let bits = if is_too_fine {
                f64::MAX
            } else {
                self.tally.best_cap(sample.prices).1 + low_bits
            };
            if bits <= best.1 {
                best = (shift, bits);
            } else if shift > best.0 + 1 {
                break;
            }
            if !self.tally.has_choice() {
                break;
            }
            self.tally.halve();
            excess_bits = excess_bits.saturating_sub(escapes);
        }
        (best, is_crowded)
    }

    /// About the bits of the values under `self.scales`.
    fn scaled_bits<W: Word>(&mut self, sample: &Sample<W>, span_log2: u32) -> f64 {
        let scales = core::mem::take(&mut self.scales);
        let split = |group: usize| Split::of_scale(scales[group >> span_log2]);
        let excess_bits = self.collect(sample, split);
        let shifts: u32 = (0..sample.groups.len())
            .step_by(sample.stride)
            .map(|group| u32::from(split(group).shift))
            .sum();
        let mut bits =
            (GROUP as f64 * f64::from(shifts) + f64::from(excess_bits)) * sample.prices.weight;
        for symbols in self.sample[1..].iter().filter(|symbols| !symbols.is_empty()) {
            self.tally.count(symbols);
            bits += self.tally.best_cap(sample.prices).1;
        }
        self.scales = scales;
        bits
    }

    /// Sorts the symbols of the sample by code, and returns the bits of its escapes beyond eight.
    fn collect<W: Word>(&mut self, sample: &Sample<W>, split: impl Fn(usize) -> Split) -> u32 {
        self.sample.iter_mut().for_each(Vec::clear);
        let mut excess_bits = 0;
        dispatch!(|simd| for (number, group) in
            sample.groups.iter().enumerate().step_by(sample.stride)
        {
            let Split { code, shift } = split(number);
            let symbols = symbols_of(simd, group, shift.into());
            if simd.splat(symbols).eq::<u8>(simd.splat(ESCAPE)).top_bits::<u8>() != 0 {
                let excess = |value: &W| bit_len(value.to_u64() >> shift >> u8::BITS);
                excess_bits += group.iter().map(excess).sum::<u32>();
            }
            self.sample[usize::from(code)].extend_from_slice(&symbols);
        });
        let last = &mut self.sample[usize::from(split(sample.groups.len() - 1).code)];
        last.truncate(last.len() - sample.missing);
        excess_bits
    }

    /// Leaves the scales of the best spans in `self.scales`, and returns the logarithm of the
    /// groups in each and about the bits of the scales.
    fn best_spans<W: Word>(&mut self, groups: &[[W; GROUP]], bits_per_cycle: f64) -> (u32, f64) {
        self.roots.resize(groups.len(), 0.0);
        dispatch!(|simd| for (root, group) in self.roots.iter_mut().zip(groups) {
            *root = mean_root(simd, group);
        });
        let (mut best, mut least) = ((0, 0.0), f64::MAX);
        for span_log2 in 0..=LONGEST_SPAN_LOG2 {
            let (levels, changes) = scales_of(&self.roots, W::BITS, &mut self.trial);
            let spans = self.roots.len() as f64;
            let side_bits = SCALES_BITS
                + spans * (STAY_BITS + SCALE_CYCLES * bits_per_cycle)
                + f64::from(changes) * CHANGE_BITS;
            let bits = side_bits
                + f64::from(levels) / f64::from(OCTAVE) / spans * (GROUP * groups.len()) as f64;
            if bits >= least {
                break;
            }
            (best, least) = ((span_log2, side_bits), bits);
            core::mem::swap(&mut self.scales, &mut self.trial);
            let (len, halved) = (self.roots.len(), self.roots.len().div_ceil(2));
            (0..halved).for_each(|at| {
                self.roots[at] = 0.5 * (self.roots[2 * at] + self.roots[(2 * at + 1).min(len - 1)])
            });
            self.roots.truncate(halved);
        }
        best
    }
}

/// Every `stride`th group. The last of those lacks so many values.
struct Sample<'a, W> {
    groups: &'a [[W; GROUP]],
    stride: usize,
    missing: usize,
    prices: Prices,
}

impl<W> Sample<'_, W> {
    /// The values of all groups, the sampled and the others.
    fn values(&self) -> &[W] {
        &self.groups.as_flattened()[..GROUP * self.groups.len() - self.missing]
    }
}

fn bit_len(value: u64) -> u32 {
    u64::BITS - value.leading_zeros()
}

/// About the mean of the values' square roots, which an outlier moves less than their own mean.
#[inline(always)]
fn mean_root<S: Simd, W: Word>(simd: S, group: &[W; GROUP]) -> f32 {
    let halves = match W::BITS {
        16 => simd.load(group).widen::<u16>(),
        32 => [simd.load(group), simd.load(&group[8..])],
        _ => [simd.zero(); 2],
    };
    let mut sums = simd.zero();
    for (half, values) in halves.into_iter().enumerate() {
        let floats = match W::BITS {
            64 => simd.load(&core::array::from_fn::<f32, 8, _>(|at| {
                group[8 * half + at].to_u64().min(i64::MAX as u64) as i64 as f32
            })),
            _ => values.min::<u32>(simd.splat(i32::MAX)).i32_to_f32(),
        };
        // Halving the bits of a float halves its exponent.
        let roots = floats.shr::<u32>(1).add::<u32>(simd.splat(1f32.to_bits() / 2));
        sums = sums.fadd::<f32>(roots.and_not(floats.eq::<u32>(simd.zero())));
    }
    sums = sums.fadd::<f32>(sums.slide_in_halves::<8>(sums));
    let sums: [f32; 8] = sums.fadd::<f32>(sums.slide_in_halves::<4>(sums)).to_array();
    (sums[0] + sums[4]) / GROUP as f32
}

/// About the logarithm of a number above zero, in parts of an octave.
fn level_of(number: f32) -> i32 {
    (number.to_bits() as i32 - 1f32.to_bits() as i32) >> (f32::MANTISSA_DIGITS - 1 - OCTAVE.ilog2())
}

/// Gives each mean root a scale. Returns the sum of levels that grow as the bits of a value do,
/// and the steps by which the scales change.
fn scales_of(roots: &[f32], bits: u32, scales: &mut Vec<u8>) -> (i32, u32) {
    let (first_shifted, last) =
        (i32::from(UNSHIFTED_SCALES), bits as i32 - 1 + i32::from(UNSHIFTED_SCALES));
    const BLOCK: usize = 64;
    let (mut levels, mut changes, mut scale) = (0, 0, 0);
    scales.resize(roots.len(), 0);
    for (roots, scales) in roots.chunks(BLOCK).zip(scales.chunks_mut(BLOCK)) {
        // Each span's own scale, and the least and the most that it keeps from the span before.
        let [mut own, mut least, mut most] = [[0; BLOCK]; 3];
        dispatch!(|_simd| for (((&root, own), least), most) in
            roots.iter().zip(&mut own).zip(&mut least).zip(&mut most)
        {
            let level = level_of(root * root) - LAST_UNSHIFTED_LEVEL + first_shifted * OCTAVE;
            let scale = |slack: i32| {
                ((level + slack) >> OCTAVE.ilog2()).min(last).max(1) * i32::from(root != 0.0)
            };
            (*own, *least, *most) = (scale(0), scale(-HYSTERESIS), scale(HYSTERESIS));
            levels += level_of(root * (root + 1.0) + 0.5);
        });
        for (((place, own), least), most) in scales.iter_mut().zip(own).zip(least).zip(most) {
            let next =
                core::hint::select_unpredictable((least <= scale) & (scale <= most), scale, own);
            (changes, scale, *place) = (changes + next.abs_diff(scale), next, next as u8);
        }
    }
    (levels, changes)
}
