//! A chunk as the coefficients of the wavelet packets that suit it.

use super::{continuation, tree};
use crate::kept::Kept;
use crate::markers::hide;
use crate::trial::Scratch;
use crate::{gaps, sample};
use floatpress_codec::Chunk;
use floatpress_codec::lossy::doubles::{self, LARGEST_WHOLE, TILE};
use floatpress_codec::lossy::packets::{Axis, Scale, storable, transform};
use floatpress_map::{Curve, convert};
use floatpress_simd::{Simd, Vector, dispatch, update_doubles};
use floatpress_wavelet::packets::Lines;

/// The transform works in `f32`, whose rounding would show beyond so many steps from the centre.
const MOST_STEPS: f64 = (1 << 17) as f64;

/// Under so many steps, a coefficient costs more bits than its error is worth.
pub(crate) const DEAD_ZONE: f64 = 0.62;

/// Gaps that are rarer than one in so many values cost too little to refine.
const RAREST_REFINED: usize = 256;

/// A continued field must leave under this share of the bits, as it gains less from refinements.
const CONTINUED_SHARE: f64 = 0.9;
/// Refinements over so many steps would bring its creases back.
const COARSEST_AFTER_CONTINUING: f32 = 2.0;

/// How hard a transform is sought.
#[derive(Debug)]
pub(crate) struct Analysis {
    pub trees: tree::Search,
    /// How often the tree of each axis is chosen. The first choice cannot see the later axes'.
    pub passes: usize,
    /// For each, gaps take the values that the coefficients of over so many steps give them.
    pub refinements: &'static [f32],
}

/// The coefficients themselves are in `scratch.coefficients`, in steps of `scale.step`.
pub(super) struct Field {
    pub axes: Vec<Axis>,
    /// Its unit is still to be chosen.
    pub scale: Scale,
    /// For each value, 1 if it is kept exactly.
    pub mask: Vec<u8>,
    /// About the bits that the coefficients take at that step.
    pub bits: f64,
}

/// Whether the valid values span few enough steps for packets.
pub(crate) fn is_coarse(kept: &Kept, curve: Curve, step: f64) -> bool {
    let mut ends = kept.range;
    curve.forward(&mut ends);
    let [least, most] = ends.map(|end| end / step);
    storable(step).is_normal() && most - least < MOST_STEPS && most.abs() < LARGEST_WHOLE
}

impl Field {
    /// The values must be [coarse](is_coarse).
    pub fn analyze(
        scratch: &mut Scratch,
        chunk: Chunk,
        kept: &Kept,
        (curve, step): (Curve, f64),
        effort: &Analysis,
    ) -> Self {
        let (shape, count, step) = (chunk.spec.shape, chunk.spec.count(), storable(step));
        let offset = (median_place(chunk, kept, curve) / step).round() as i64;
        let scale = Scale { curve, range: kept.range, unit: step, step, offset, shift: 0.0 };
        let axes = vec![Axis::default(); shape.len()];
        let mut field = Self { axes, scale, mask: vec![0; count], bits: f64::MAX };
        let values = scratch.coefficients.take::<f32>(count);
        let masked = field.load(chunk, kept, values);
        if masked > 0 {
            gaps::fill(values, chunk.spec);
        }
        let is_refined = masked > count / RAREST_REFINED;
        let mut given = if is_refined { values.to_vec() } else { Vec::new() };
        field.choose_trees(scratch, shape, effort);
        let is_continued = is_refined && field.try_continuing(scratch, shape, &given, effort);
        let helps = |&&threshold: &&f32| !is_continued || threshold <= COARSEST_AFTER_CONTINUING;
        for &threshold in effort.refinements.iter().filter(|_| is_refined).filter(helps) {
            let (values, lifting) = (scratch.coefficients.take(count), &mut scratch.codec.lifting);
            values
                .iter_mut()
                .for_each(|c: &mut f32| *c = if c.abs() > threshold { *c } else { 0.0 });
            transform(&field.axes, shape, values, false, lifting);
            for ((given, &smooth), &is_gap) in given.iter_mut().zip(&*values).zip(&field.mask) {
                *given = if is_gap == 1 { smooth } else { *given };
            }
            values.copy_from_slice(&given);
            transform(&field.axes, shape, values, true, lifting);
        }
        (1..effort.passes).for_each(|_| field.choose_trees(scratch, shape, effort));
        field
    }

    /// Continues the `given` values into their gaps, and returns whether that left fewer bits.
    fn try_continuing(
        &mut self,
        scratch: &mut Scratch,
        shape: &[usize],
        given: &[f32],
        effort: &Analysis,
    ) -> bool {
        let is_correlated = |axis: usize| !self.axes[axis].splits.is_empty();
        let Some(weights) = continuation::weights(given, &self.mask, shape, is_correlated) else {
            return false;
        };
        let values = scratch.coefficients.take(given.len());
        let axes = std::mem::replace(&mut self.axes, vec![Axis::default(); shape.len()]);
        let (bits, coefficients) = (self.bits, values.to_vec());
        values.copy_from_slice(given);
        continuation::fill(values, &self.mask, shape, &weights);
        // A solver that went astray must not leave what is not finite.
        let is_sound =
            values.iter().fold(true, |all, value| all & (value.abs() < 2.0 * MOST_STEPS as f32));
        if is_sound {
            self.choose_trees(scratch, shape, effort);
        }
        let is_better = is_sound && self.bits < CONTINUED_SHARE * bits;
        if !is_better {
            (self.axes, self.bits) = (axes, bits);
            scratch.coefficients.take(given.len()).copy_from_slice(&coefficients);
        }
        is_better
    }

    /// Fills `values` and the mask, and returns how many are masked. Gaps are NaN.
    fn load(&mut self, chunk: Chunk, kept: &Kept, values: &mut [f32]) -> usize {
        let (scale, mut tile, mut masked) = (self.scale, [0.0; TILE], 0);
        let (centre, reciprocal) = (scale.centre(), scale.step.recip());
        for (first, len) in doubles::tiles(values.len()) {
            let tile = &mut tile[..len];
            kept.load(chunk, first, tile);
            if doubles::has_nan(tile) || kept.zeros && doubles::has_zero(tile) {
                for (bit, value) in self.mask[first..].iter_mut().zip(&*tile) {
                    *bit = u8::from(value.is_nan() | (kept.zeros & (*value == 0.0)));
                    masked += usize::from(*bit);
                }
                // A zero is a good guess for its own gap, but not on the logarithmic scale.
                if scale.curve != Curve::Linear {
                    hide(tile, 0.0);
                }
            }
            scale.curve.forward(tile);
            update_doubles!(tile, [], |simd, place, []| place
                .fsub::<f64>(simd.splat(centre))
                .fmul::<f64>(simd.splat(reciprocal)));
            convert(tile, &mut values[first..][..len]);
        }
        masked
    }

    /// Transforms each axis anew. The longest goes first, as it gathers the most energy.
    fn choose_trees(&mut self, scratch: &mut Scratch, shape: &[usize], effort: &Analysis) {
        let values = scratch.coefficients.take(self.mask.len());
        let mut order: Vec<usize> = (0..shape.len()).filter(|&axis| shape[axis] > 1).collect();
        order.sort_by_key(|&axis| std::cmp::Reverse(shape[axis]));
        for axis in order {
            let (lines, lifting) = (Lines::along(shape, axis), &mut scratch.codec.lifting);
            self.axes[axis].transform(lines, values, false, lifting);
            (self.axes[axis], self.bits) = tree::choose(values, lines, &effort.trees, lifting);
            self.axes[axis].transform(lines, values, true, lifting);
        }
    }

    /// Puts the coefficients in `scratch.codec.work` as whole units of so many steps, and returns
    /// the scale that goes with them.
    pub fn quantize(&self, scratch: &mut Scratch, steps: f64) -> Scale {
        let scale = Scale { unit: storable(self.scale.step * steps), ..self.scale };
        let vectors = self.mask.len().div_ceil(8);
        let whole = scratch.codec.work.take::<[i32; 8]>(vectors);
        let (coefficients, factor) =
            (scratch.coefficients.take::<[f32; 8]>(vectors), scale.step / scale.unit);
        dispatch!(|simd| for (whole, coefficients) in whole.iter_mut().zip(&*coefficients) {
            let units = simd.load(coefficients).fmul::<f32>(simd.splat(factor as f32));
            let is_dead = (units & simd.splat(i32::MAX)).flt::<f32>(simd.splat(DEAD_ZONE as f32));
            units.f32_to_i32().and_not(is_dead).store(whole);
        });
        scale
    }
}

/// Where the level of a flat background is likely to be, which then needs no coefficients.
fn median_place(chunk: Chunk, kept: &Kept, curve: Curve) -> f64 {
    let mut values = sample::values(chunk, kept);
    values.push(kept.range[0]);
    let middle = values.len() / 2;
    let mut median = [*values.select_nth_unstable_by(middle, f64::total_cmp).1];
    curve.forward(&mut median);
    median[0]
}
