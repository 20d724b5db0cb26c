//! The 9/7 lifting against its plain version.

use floatpress_simd::Tier;
use floatpress_wavelet::cdf97::{Lines, Scratch};

/// The inverse of one line, as the specification words it.
fn plain_inverse(line: &mut [f64], levels: u32) {
    for level in (1..=levels).rev() {
        let [len, smooth] = [level - 1, level].map(|level| line.len().div_ceil(1 << level));
        let dealt = |i: usize| {
            [
                line[i / 2] * 0.869864451624781,
                line[(smooth + i / 2).min(len - 1)] * 1.149604398860241,
            ][i % 2]
        };
        let mut x: Vec<f64> = (0..len).map(dealt).collect();
        let weights =
            [-0.443506852043971, -0.882911075530934, 0.052980118572961, 1.586134342059924];
        for (turn, weight) in weights.into_iter().enumerate() {
            for i in (turn % 2..len).step_by(2) {
                x[i] += (x[i.abs_diff(1)] + x[if i + 1 == len { len - 2 } else { i + 1 }]) * weight;
            }
        }
        line[..len].copy_from_slice(&x);
    }
}

#[test]
fn lifting_equals_its_plain_version_and_inverts() {
    let (mut random, scratch) = (fastrand::Rng::with_seed(1), &mut Scratch::default());
    for (len, stride) in (2..40usize).flat_map(|len| [1, 3, 8, 19].map(|stride| (len, stride))) {
        let lines = Lines { len, stride, levels: random.u32(1..=len.next_power_of_two().ilog2()) };
        let coefficients: Vec<f64> = (0..9 * len * stride).map(|_| random.f64() - 0.5).collect();
        let mut plain = coefficients.clone();
        for start in (0..9 * stride).map(|line| line / stride * stride * len + line % stride) {
            let mut line: Vec<f64> = (0..len).map(|at| plain[start + at * stride]).collect();
            plain_inverse(&mut line, lines.levels);
            (0..len).for_each(|at| plain[start + at * stride] = line[at]);
        }
        for tier in Tier::available() {
            let mut values = coefficients.clone();
            tier.scope(|| lines.transform(&mut values, false, scratch));
            assert!(values == plain, "{len} by {stride} on {tier}");
            tier.scope(|| lines.transform(&mut values, true, scratch));
            assert!(values.iter().zip(&coefficients).all(|(a, b)| (a - b).abs() < 1e-12));
        }
    }
}
