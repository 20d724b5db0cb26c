//! Chooses the axes that the 9/7 wavelet runs along, and quantizes its coefficients.

use crate::gaps;
use crate::kept::Kept;
use crate::packets::DEAD_ZONE;
use crate::trial::Scratch;
use floatpress_codec::lossy::doubles::LARGEST_WHOLE;
use floatpress_codec::lossy::subbands::{Axis, Subbands, WHOLE_AXIS};
use floatpress_codec::{Chunk, Encode, MOST_CHANNELS, Result};
use floatpress_map::Curve;
use floatpress_simd::doubles::{magnitude, under, update};
use floatpress_simd::{Simd, Vector, dispatch, update_doubles};
use floatpress_wavelet::packets::Lines;

/// A value of more steps than this is a fill value: its coefficients would not stay whole.
const MOST_STEPS: f64 = (1u64 << 34) as f64;

/// A smooth part of this length is not split again.
const SHORTEST_SMOOTH: usize = 4;

/// Each axis is another pass for the decoder, so it must save one part in so many.
const AXIS_SAVES_ONE_IN: u64 = 64;

/// The whole number of steps that a coefficient of so many `steps` is stored as.
#[inline(always)]
pub(crate) fn round_steps<S: Simd>(simd: S, steps: S::V) -> S::V {
    steps.fround::<f64>().and_not(magnitude(simd, steps).flt::<f64>(simd.splat(DEAD_ZONE)))
}

/// Leaves the chunk's coefficients in `scratch`, transformed along those axes where that saves
/// bits at steps of `judged_at`. They are good for steps from about `step` up.
pub(crate) fn analyze(
    scratch: &mut Scratch,
    chunk: Chunk,
    kept: &Kept,
    curve: Curve,
    step: f64,
    judged_at: f64,
) -> Subbands {
    let (spec, count) = (chunk.spec, chunk.spec.count());
    let values = scratch.coefficients.take(count);
    kept.load(chunk, 0, values);
    curve.forward(values);
    update_doubles!(values, [], |simd, value, []| under(simd, value, step * MOST_STEPS));
    gaps::fill(values, spec);

    let axes = spec.shape.iter().map(|&len| Axis { len, levels: 0, block: WHOLE_AXIS }).collect();
    let mut subbands = Subbands { axes, steps: Vec::new() };
    let mut order: Vec<usize> = (0..spec.shape.len() - usize::from(spec.channels() > 1)).collect();
    order.sort_by_key(|&axis| std::cmp::Reverse(spec.shape[axis]));
    let mut least = u64::MAX;
    for axis in order.into_iter().filter(|&axis| spec.shape[axis] > 1) {
        subbands.axes[axis].levels =
            spec.shape[axis].div_ceil(SHORTEST_SMOOTH).next_power_of_two().ilog2().max(1);
        let trial = scratch.codec.work.take(count);
        trial.copy_from_slice(scratch.coefficients.get(count));
        subbands.transform(axis, trial, true, &mut scratch.codec.lifting);
        let cost = rough_cost(trial, judged_at);
        if cost < least - least / AXIS_SAVES_ONE_IN {
            least = cost;
            std::mem::swap(&mut scratch.codec.work, &mut scratch.coefficients);
        } else {
            subbands.axes[axis].levels = 0;
        }
    }
    subbands
}

/// The stored form of the coefficients in `scratch`, if they fit integers. Leaves the
/// approximation in `scratch.codec.work`.
pub(crate) fn encode(
    subbands: &Subbands,
    inner: &mut dyn Encode,
    scratch: &mut Scratch,
) -> Result<Option<Vec<u8>>> {
    let whole = scratch.codec.work.take(subbands.count());
    whole.copy_from_slice(scratch.coefficients.get(subbands.count()));
    subbands.scale(whole, f64::recip);
    update_doubles!(whole, [], |simd, steps, []| round_steps(simd, steps));
    if !whole.iter().fold(true, |all, steps| all & (steps.abs() < LARGEST_WHOLE)) {
        return Ok(None);
    }
    let (kept, mut out) = (kept_shape(subbands, whole), Vec::new());
    subbands.write(&kept, &mut scratch.codec, inner, &mut out)?;
    Ok(Some(out))
}

/// The corner of the coefficients outside which all are zero.
fn kept_shape(subbands: &Subbands, whole: &[f64]) -> Vec<usize> {
    let mut kept: Vec<usize> = (0..subbands.axes.len())
        .map(|axis| {
            let Lines { len, stride } = subbands.lines(axis);
            whole.chunks(len * stride).fold(1, |kept, slab| {
                let last = slab[kept * stride..].iter().rposition(|&steps| steps != 0.0);
                last.map_or(kept, |last| kept + last / stride + 1)
            })
        })
        .collect();
    // A short last axis would be coded as so many channels.
    if let (Some(kept), Some(axis)) = (kept.last_mut(), subbands.axes.last()) {
        *kept = axis.len.min(MOST_CHANNELS + 1).max(*kept);
    }
    kept
}

/// A figure that grows as the bits of `coefficients` do: the sum of log(1 + 4 (c / step)²).
fn rough_cost(coefficients: &mut [f64], step: f64) -> u64 {
    let sums: [u64; 4] = dispatch!(|simd| {
        let mut sums = simd.zero();
        update(
            simd,
            coefficients,
            [],
            #[inline(always)]
            |coefficient, []| {
                let steps = coefficient.fmul::<f64>(simd.splat(2.0 / step));
                // A float's bits are nearly its logarithm.
                let energy = steps.fmul::<f64>(steps).fadd::<f64>(simd.splat(1.0f64));
                let is_finite = energy.flt::<f64>(simd.splat(f64::MAX));
                let logarithm =
                    is_finite.select(energy, simd.splat(f64::MAX)).sub::<u64>(simd.splat(1.0f64));
                sums = sums.add::<u64>(logarithm.shr::<u64>(32));
                coefficient
            },
        );
        sums.to_array()
    });
    sums.iter().sum()
}
