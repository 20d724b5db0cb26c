//! One level of lifting, on lines that lie side by side.

use super::bank::{Band, Real, Wavelet};
use super::fused;
use floatpress_simd::{Buffer, Simd, Vector};

/// Copies a matrix between arrays with these distances between rows.
#[inline(always)]
pub(super) fn copy_rows<S: Simd, R: Real>(
    simd: S,
    source: &[R],
    source_stride: usize,
    target: &mut [R],
    target_stride: usize,
    [rows, columns]: [usize; 2],
) {
    // The usual widths are spelled out, so that a row is a few moves and no loop.
    macro_rules! copy {
        ($columns:expr) => {
            for row in 0..rows {
                let to = &mut target[row * target_stride..][..$columns];
                to.copy_from_slice(&source[row * source_stride..][..$columns]);
            }
        };
    }
    match columns {
        1 => copy!(1),
        _ if columns == 2 * R::LANES => copy!(2 * R::LANES),
        _ if (R::LANES..4 * R::LANES).contains(&columns) => {
            for column in (0..columns).step_by(R::LANES).map(|at| at.min(columns - R::LANES)) {
                for row in 0..rows {
                    let vector = simd.load(&source[row * source_stride + column..]);
                    vector.store(&mut target[row * target_stride + column..]);
                }
            }
        }
        _ => copy!(columns),
    }
}

#[inline(always)]
fn scale<S: Simd, R: Real>(simd: S, source: &[R], gain: f64, target: &mut [R]) {
    let (gain, whole) = (R::of(gain), source.len() - source.len() % R::LANES);
    for (target, source) in target.chunks_exact_mut(R::LANES).zip(source.chunks_exact(R::LANES)) {
        simd.load(source).fmul::<R>(simd.splat(gain)).store(target);
    }
    for (target, &source) in target[whole..].iter_mut().zip(&source[whole..]) {
        *target = source * gain;
    }
}

/// Adds to each of `target` the weighted sum of two of `source`, which are `width` apart.
#[inline(always)]
fn lift<S: Simd, R: Real>(simd: S, target: &mut [R], source: &[R], width: usize, weight: f64) {
    let (weight, len) = (simd.splat(R::of(weight)), target.len());
    let [before, after] = [0, width].map(|first| source[first..][..len].chunks_exact(R::LANES));
    for (target, (before, after)) in target.chunks_exact_mut(R::LANES).zip(before.zip(after)) {
        let sum = simd.load(before).fadd::<R>(simd.load(after));
        simd.load(target).fadd::<R>(sum.fmul::<R>(weight)).store(target);
    }
}

/// Copies the row at `from` to `to`.
#[inline(always)]
fn mirror<S: Simd, R: Real>(simd: S, rows: &mut [R], from: usize, to: usize, width: usize) {
    let (low, high) = rows.split_at_mut(from.max(to));
    let (source, target) = if from < to { (&low[from..], high) } else { (&*high, &mut low[to..]) };
    copy_rows(simd, source, 0, target, 0, [1, width]);
}

#[inline(always)]
pub(super) fn one_level<S: Simd, R: Real, const FORWARD: bool>(
    simd: S,
    rows: &mut [R],
    width: usize,
    wavelet: &Wavelet,
    band: Band,
    halves: &mut [Buffer; 2],
) {
    assert!(band.len > 1, "a band of one value has no halves");
    match (width * size_of::<R>(), FORWARD) {
        (fused::ROW_BYTES, true) => return fused::split(simd, rows, wavelet, band, halves),
        (fused::ROW_BYTES, false) => return fused::join(simd, rows, wavelet, band, halves),
        _ => {}
    }
    let rows = &mut rows[band.start * width..][..band.len * width];
    let shapes = [[band.len.div_ceil(2), width], [band.len / 2, width]];
    let [evens, odds] = shapes.map(|[rows, width]| rows * width);
    let [smooth, detail] = if band.mirrored { [odds, 0] } else { [0, evens] };
    // Each half has room for the mirrored neighbours of the other's ends, and for whole vectors.
    let room = evens + 2 * width + R::LANES;
    let [even, odd] = halves.each_mut().map(|half| half.take::<R>(room));
    if FORWARD {
        copy_rows(simd, rows, 2 * width, even, width, shapes[0]);
        copy_rows(simd, &rows[width..], 2 * width, &mut odd[width..], width, shapes[1]);
    } else {
        scale(simd, &rows[smooth..][..evens], wavelet.gains[1], even);
        scale(simd, &rows[detail..][..odds], wavelet.gains[0], &mut odd[width..]);
    }
    let steps = wavelet.weights.len();
    for turn in 0..steps {
        let (step, sign) = if FORWARD { (turn, 1.0) } else { (steps - 1 - turn, -1.0) };
        let weight = sign * wavelet.weights[step];
        if step % 2 == 0 {
            mirror(simd, even, evens - width, evens, width);
            lift(simd, &mut odd[width..][..odds.next_multiple_of(R::LANES)], even, width, weight);
        } else {
            mirror(simd, odd, width, 0, width);
            mirror(simd, odd, odds, odds + width, width);
            lift(simd, &mut even[..evens.next_multiple_of(R::LANES)], odd, width, weight);
        }
    }
    if FORWARD {
        scale(simd, &even[..evens], wavelet.gains[0], &mut rows[smooth..]);
        scale(simd, &odd[width..][..odds], wavelet.gains[1], &mut rows[detail..]);
    } else {
        copy_rows(simd, even, width, rows, 2 * width, shapes[0]);
        copy_rows(simd, &odd[width..], width, &mut rows[width..], 2 * width, shapes[1]);
    }
}
