//! Compares what wavelet packets give with the chunk, and corrects what misses the tolerance.

use crate::report::LossReport;
use crate::tolerance::Tolerance;
use floatpress_codec::Chunk;
use floatpress_codec::lossy::doubles::{self, TILE};
use floatpress_codec::lossy::packets::Scale;
use floatpress_simd::doubles::magnitude;
use floatpress_simd::{Simd, Vector, dispatch};

/// What it takes to make an approximation good.
#[derive(Default)]
pub(super) struct Verdict {
    /// Indices, and the steps that are added there.
    pub corrections: Vec<(usize, i32)>,
    /// The indices that no correction helps, and that the mask does not hold yet.
    pub missed: Vec<usize>,
    /// The error that is left.
    pub report: LossReport,
}

/// Judges the transform's `output`, except where `mask` is set.
pub(super) fn check(
    chunk: Chunk,
    mask: &[u8],
    output: &[f32],
    scale: Scale,
    tolerance: Tolerance,
) -> Verdict {
    let (element, mut verdict) = (chunk.spec.element, Verdict::default());
    let (mut values, mut back) = ([0.0; TILE], [0.0; TILE]);
    let (mut misses, mut wanted, mut places, mut steps) = (vec![], vec![], vec![], vec![]);
    let (mut outputs, mut targets) = (vec![], vec![]);
    for (first, len) in doubles::tiles(output.len()) {
        let (values, back, output) =
            (&mut values[..len], &mut back[..len], &output[first..][..len]);
        tolerance.kept.load(chunk, first, values);
        scale.values(output, back);
        if !tolerance.judge(element, values, back, &mut verdict.report) {
            continue;
        }
        find_misses(values, back, &mut misses);
        misses.retain(|&at| mask[first + at] == 0);
        if !misses.is_empty() {
            replace(&mut wanted, misses.iter().map(|&at| values[at]));
            replace(&mut outputs, misses.iter().map(|&at| output[at]));
            places.resize(misses.len(), 0.0);
            scale.places(&outputs, &mut places);
            targets.clone_from(&wanted);
            scale.curve.forward(&mut targets);
            let apart = targets.iter().zip(&places).map(|(to, from)| (to - from) / scale.step);
            replace(&mut steps, apart.map(|steps| (steps + 0.5f64.copysign(steps)) as i32));
            places.iter_mut().zip(&steps).for_each(|(at, &own)| *at = scale.corrected(*at, own));
            scale.finish(&mut places);
            tolerance.judge(element, &wanted, &mut places, &mut verdict.report);
            for ((&at, &steps), &corrected) in misses.iter().zip(&steps).zip(&places) {
                match corrected.is_nan() {
                    true => verdict.missed.push(first + at),
                    false => verdict.corrections.push((first + at, steps)),
                }
            }
        }
    }
    verdict
}

fn replace<T>(list: &mut Vec<T>, items: impl Iterator<Item = T>) {
    list.clear();
    list.extend(items);
}

/// Lists where a value is valid and has come `back` as NaN.
fn find_misses(values: &[f64], back: &[f64], misses: &mut Vec<usize>) {
    misses.clear();
    let ((values, rest), (back, back_rest)) = (values.as_chunks::<32>(), back.as_chunks::<32>());
    dispatch!(|simd| for (number, (values, back)) in values.iter().zip(back).enumerate() {
        let (infinity, mut bits) = (simd.splat(f64::INFINITY), 0);
        for at in (0..32).step_by(4) {
            let is_valid = magnitude(simd, simd.load(&values[at..])).flt::<f64>(infinity);
            let is_met = magnitude(simd, simd.load(&back[at..])).flt::<f64>(infinity);
            bits |= is_valid.and_not(is_met).top_bits::<u64>() << at;
        }
        while bits != 0 {
            misses.push(32 * number + bits.trailing_zeros() as usize);
            bits &= bits - 1;
        }
    });
    let is_miss = |&at: &usize| !rest[at].is_nan() && back_rest[at].is_nan();
    misses.extend((0..rest.len()).filter(is_miss).map(|at| 32 * values.len() + at));
}
