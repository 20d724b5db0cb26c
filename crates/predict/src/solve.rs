//! Least squares that picks its own columns.

use alloc::vec;
use alloc::vec::Vec;
use floatpress_simd::{Simd, Vector, dispatch, log2};

/// The products of all pairs of `columns`, each `len` long, a multiple of 8. The sums have a
/// fixed order, so they are the same on every tier.
pub(crate) fn gram(columns: &[f64], len: usize) -> Vec<f64> {
    let count = columns.len() / len;
    let mut products = vec![0.0; count * count];
    // Blocks of rows keep all columns in the first-level cache.
    for start in (0..len).step_by(256) {
        let block =
            |column: usize| &columns[column.min(count - 1) * len..][start..len.min(start + 256)];
        dispatch!(|simd| {
            for i in 0..count {
                for first in (0..=i).step_by(AT_ONCE) {
                    let sums = dots(
                        simd,
                        block(i),
                        [block(first), block(first + 1), block(first + 2), block(first + 3)],
                    );
                    for (j, sum) in (first..=i).zip(sums) {
                        products[i * count + j] += sum;
                        products[j * count + i] = products[i * count + j];
                    }
                }
            }
        });
    }
    products
}

/// The products that share each load of a column, and hide each other's latency.
const AT_ONCE: usize = 4;

#[inline(always)]
fn dots<S: Simd>(simd: S, column: &[f64], others: [&[f64]; AT_ONCE]) -> [f64; AT_ONCE] {
    let (column, mut sums) = (column.as_chunks::<4>().0, [simd.zero(); AT_ONCE]);
    let [a, b, c, d] = others;
    let others = [a.as_chunks::<4>().0, b.as_chunks().0, c.as_chunks().0, d.as_chunks().0];
    assert!(others.iter().all(|other| other.len() == column.len()));
    for (at, own) in column.iter().enumerate() {
        for (sum, other) in sums.iter_mut().zip(others) {
            *sum = sum.fadd::<f64>(simd.load(own).fmul::<f64>(simd.load(&other[at])));
        }
    }
    let mut products = [0.0; AT_ONCE];
    for (product, sum) in products.iter_mut().zip(sums) {
        let [a, b, c, d] = sum.to_array::<[f64; 4]>();
        *product = (a + b) + (c + d);
    }
    products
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
    let (above, rest) = matrix.split_at_mut(pivot * count);
    let (row, below) = rest.split_at_mut(count);
    row.iter_mut().for_each(|value| *value *= inverse);
    for other in above.chunks_exact_mut(count).chain(below.chunks_exact_mut(count)) {
        // Storing the pivot's place last keeps the loads of whole vectors from waiting for it.
        let factor = other[pivot];
        other.iter_mut().zip(&*row).for_each(|(value, pivot_value)| *value -= factor * pivot_value);
        other[pivot] = -factor * inverse;
    }
}
