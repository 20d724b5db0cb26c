//! Fills the gaps in a field smoothly, so that a wavelet spends few bits on them.

use floatpress_codec::ChunkSpec;
use floatpress_wavelet::packets::{Lines, Real};

/// Replaces each NaN by a value that follows from those around it, along every axis.
///
/// The field is halved along its longest axis, that is filled, and the gaps take their values from
/// it. So short axes, which are the least likely to be correlated, are crossed last.
pub(crate) fn fill<R: Real>(values: &mut [R], spec: ChunkSpec) {
    let spatial = spec.shape.len() - usize::from(spec.channels() > 1);
    fill_along(values, spec.shape, spatial);
}

fn fill_along<R: Real>(values: &mut [R], shape: &[usize], spatial: usize) {
    if !values.chunks(256).any(|values| values.iter().fold(false, |any, &x| any | is_gap(x))) {
        return;
    }
    let Some(axis) = (0..spatial).filter(|&axis| shape[axis] > 1).max_by_key(|&axis| shape[axis])
    else {
        return values.iter_mut().filter(|x| is_gap(**x)).for_each(|gap| *gap = R::of(0.0));
    };
    let Lines { len, stride } = Lines::along(shape, axis);
    let (mut half_shape, half_len) = (shape.to_vec(), len.div_ceil(2));
    half_shape[axis] = half_len;
    let mut half = Vec::with_capacity(values.len() / len * half_len);
    for slab in values.chunks(len * stride) {
        let (pairs, rest) = slab.split_at(len / 2 * 2 * stride);
        if stride == 1 {
            half.extend(pairs.as_chunks().0.iter().map(|&[a, b]| mean(a, b)));
        } else {
            for (first, second) in pairs.chunks(2 * stride).map(|pair| pair.split_at(stride)) {
                half.extend(first.iter().zip(second).map(|(&a, &b)| mean(a, b)));
            }
        }
        half.extend(rest);
    }
    fill_along(&mut half, &half_shape, spatial);
    for (slab, half) in values.chunks_mut(len * stride).zip(half.chunks(half_len * stride)) {
        for (index, gap) in slab.iter_mut().enumerate().filter(|(_, x)| is_gap(**x)) {
            let (at, column) = (index / stride, index % stride);
            let next = if at % 2 == 0 { at.saturating_sub(1) } else { (at + 1).min(len - 1) };
            let [near, far]: [f64; 2] = [at, next].map(|at| half[at / 2 * stride + column].into());
            *gap = R::of(0.75 * near + 0.25 * far);
        }
    }
}

#[inline(always)]
fn is_gap<R: Real>(value: R) -> bool {
    value.partial_cmp(&value).is_none()
}

/// The mean of those that are no gap.
#[inline(always)]
fn mean<R: Real>(a: R, b: R) -> R {
    let (a, b) = (if is_gap(a) { b } else { a }, if is_gap(b) { a } else { b });
    a * R::of(0.5) + b * R::of(0.5)
}
