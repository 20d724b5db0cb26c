//! Least squares that picks its own columns.

use floatpress_simd::{Simd, Vector, dispatch, log2};

/// The products of all pairs of `columns`, each `len` long, a multiple of 8. The sums have a
/// fixed order, so they are the same on every tier.
pub(crate) fn gram(columns: &[f64], len: usize) -> Vec<f64> {
    let count = columns.len() / len;
    let mut products = vec![0.0; count * count];
    // Blocks of rows keep all columns in the first-level cache.
    for start in (0..len).step_by(256) {
        let block = |column: usize| &columns[column * len..][start..len.min(start + 256)];
        dispatch!(|simd| {
            for i in 0..count {
                for j in 0..=i {
                    products[i * count + j] += dot(simd, block(i), block(j));
                    products[j * count + i] = products[i * count + j];
                }
            }
        });
    }
    products
}

#[inline(always)]
fn dot<S: Simd>(simd: S, a: &[f64], b: &[f64]) -> f64 {
    let mut sums = [simd.zero(); 2];
    for (a, b) in a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0) {
        sums[0] = sums[0].fadd::<f64>(simd.load(a).fmul::<f64>(simd.load(b)));
        sums[1] = sums[1].fadd::<f64>(simd.load(&a[4..]).fmul::<f64>(simd.load(&b[4..])));
    }
    let [a, b, c, d] = sums[0].fadd::<f64>(sums[1]).to_array::<[f64; 4]>();
    (a + b) + (c + d)
}

/// Fits the last column from the others, given their [`gram`] matrix. It keeps the columns that
/// each save `price` bits a value, at most `most` of them, and returns all weights.
pub(crate) fn select(mut matrix: Vec<f64>, count: usize, price: f64, most: usize) -> Vec<f64> {
    let target = count - 1;
    let scale: Vec<f64> = (0..count).map(|i| matrix[i * count + i]).collect();
    let mut chosen = vec![false; target];
    // All columns enter before the useless ones leave: a signal's taps may only help together.
    loop {
        let gain = |i: usize| {
            matrix[i * count + target] * matrix[i * count + target] / matrix[i * count + i]
        };
        let independent =
            (0..target).filter(|&i| !chosen[i] && matrix[i * count + i] > scale[i] * 1e-14);
        let Some(best) = independent.max_by(|&a, &b| gain(a).total_cmp(&gain(b))) else { break };
        sweep(&mut matrix, count, best);
        chosen[best] = true;
    }
    loop {
        let error = matrix[target * count + target].max(scale[target] * 1e-15);
        let loss = |i: usize| {
            (matrix[i * count + target] * matrix[i * count + target] / matrix[i * count + i]).abs()
        };
        let Some(worst) =
            (0..target).filter(|&i| chosen[i]).min_by(|&a, &b| loss(a).total_cmp(&loss(b)))
        else {
            break;
        };
        let ratio = 1.0 + loss(worst) / error;
        if ratio.is_finite()
            && 0.5 * log2(ratio) > price
            && chosen.iter().filter(|&&chosen| chosen).count() <= most
        {
            break;
        }
        sweep(&mut matrix, count, worst);
        chosen[worst] = false;
    }
    let weight = |i: usize| {
        Some(matrix[i * count + target]).filter(|weight| chosen[i] && weight.is_finite())
    };
    (0..target).map(|i| weight(i).unwrap_or(0.0)).collect()
}

/// The sweep operator, which is its own inverse: it moves column `pivot` into the fit or out of it.
fn sweep(matrix: &mut [f64], count: usize, pivot: usize) {
    let inverse = 1.0 / matrix[pivot * count + pivot];
    matrix[pivot * count + pivot] = 1.0;
    let row: Vec<f64> =
        matrix[pivot * count..][..count].iter().map(|value| value * inverse).collect();
    for (i, other) in matrix.chunks_exact_mut(count).enumerate() {
        if i == pivot {
            other.copy_from_slice(&row);
        } else {
            let factor = std::mem::take(&mut other[pivot]);
            other
                .iter_mut()
                .zip(&row)
                .for_each(|(value, pivot_value)| *value -= factor * pivot_value);
        }
    }
}
