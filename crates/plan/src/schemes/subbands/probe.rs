//! Judges from a few scattered values whether subbands are worth coding, and along which axes.
//!
//! A value's place says at which level and along which axis it becomes a detail, and that detail
//! is nearly the value less the mean of two others. So three loads stand in for the transform.

use floatpress_codec::wavelet::integers::is_unsigned;
use floatpress_codec::{Chunk, ChunkSpec};
use floatpress_simd::log2;
use std::ops::Range;

/// Levels beyond these hold too few values to matter.
const LEVELS: u32 = 4;

/// A chunk's shape in at most four axes, and those along which to lift.
pub(crate) struct Axes {
    pub shape: Vec<usize>,
    pub lifted: Range<usize>,
}

/// Of the last one, two or three axes before the channels, those that promise the fewest bits for
/// each value, with that number.
pub(crate) fn promising_axes(chunk: Chunk, samples: usize) -> Option<(f64, Axes)> {
    let (shape, spatial) = squeeze(chunk.spec);
    let estimates = (0..spatial).rev().map(|first| {
        let axes = Axes { shape: shape.clone(), lifted: first..spatial };
        (bits_per_value(chunk, &axes, samples), axes)
    });
    estimates.min_by(|a, b| a.0.total_cmp(&b.0))
}

/// The shape without axes of 1 and with its leading axes merged, and how many are not channels.
fn squeeze(spec: ChunkSpec) -> (Vec<usize>, usize) {
    let mut shape: Vec<usize> = spec.shape.iter().copied().filter(|&len| len > 1).collect();
    let channel_axes = usize::from(shape.len() > 1 && spec.channels() > 1);
    while shape.len() - channel_axes > 3 {
        let first = shape.remove(0);
        shape[0] *= first;
    }
    let spatial = shape.len() - channel_axes;
    (shape, spatial)
}

/// The entropy of the details' lengths in bits, and the bits below their leading one.
fn bits_per_value(chunk: Chunk, axes: &Axes, samples: usize) -> f64 {
    let mut lengths = [0u32; 67];
    let mut state = 0x9E37_79B9_7F4A_7C15u64;
    for _ in 0..samples {
        // The finest level at which the value is a detail: its stride, and the place on its axis.
        let mut finest: Option<(u32, usize, usize, usize)> = None;
        let (mut index, mut stride) = (0, 1);
        for (axis, &len) in axes.shape.iter().enumerate().rev() {
            state = state.wrapping_mul(0x5851_F42D_4C95_7F2D).wrapping_add(1);
            let at = ((u128::from(state) * len as u128) >> 64) as usize;
            let level = at.trailing_zeros();
            if axes.lifted.contains(&axis) && at > 0 && finest.is_none_or(|(best, ..)| level < best)
            {
                finest = Some((level, stride, at, len));
            }
            (index, stride) = (index + at * stride, stride * len);
        }
        let Some((level, stride, at, len)) = finest else { continue };
        let step = 1 << level.min(LEVELS);
        let before = index - step * stride;
        let after = if at + step < len { index + step * stride } else { before };
        let detail = value(chunk, index) - ((value(chunk, before) + value(chunk, after)) >> 1);
        lengths[(i128::BITS - detail.unsigned_abs().leading_zeros()) as usize] += 1;
    }
    let total = f64::from(lengths.iter().sum::<u32>());
    let costs =
        lengths.iter().zip(0u32..).filter(|&(&count, _)| count > 0).map(|(&count, length)| {
            let share = f64::from(count) / total;
            share * (f64::from(length) - log2(share))
        });
    costs.sum()
}

/// One element as an integer, floats in order.
fn value(chunk: Chunk, index: usize) -> i128 {
    let element = chunk.spec.element;
    let bytes = &chunk.data[index * element.size()..][..element.size()];
    let bits = bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | i128::from(byte));
    let sign = 1 << (8 * bytes.len() - 1);
    match bits & sign != 0 && !is_unsigned(element) {
        false => bits,
        true if element.is_float() => sign - bits - 1,
        true => bits - 2 * sign,
    }
}
