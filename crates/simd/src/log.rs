//! Logarithms that are the same on every machine.

use crate::dispatch;

/// The base-2 logarithm of a positive, normal `x`, to within 1e-7 and exact at powers of two.
///
/// Unlike `f64::log2` it calls no library, so a choice that rests on it is the same everywhere.
#[inline]
pub const fn log2(x: f64) -> f64 {
    // x = 2^exponent · m, with m between √½ and √2, where the series of atanh converges fast.
    let exponent = (x.to_bits() as i64 - core::f64::consts::FRAC_1_SQRT_2.to_bits() as i64) >> 52;
    let m = f64::from_bits((x.to_bits() as i64 - (exponent << 52)) as u64);
    let t = (m - 1.0) / (m + 1.0);
    let square = t * t;
    let series = t * (2.0 + square * (2.0 / 3.0 + square * (2.0 / 5.0 + square * (2.0 / 7.0))));
    exponent as f64 + series * core::f64::consts::LOG2_E
}

/// The bits that an ideal code needs for symbols with these counts, to about six digits, and the
/// number of symbols that occur. The counts add up to less than 2^31.
#[allow(unsafe_code, reason = "that of `dispatch!` on x86-64")]
pub fn entropy_bits(counts: &[u32]) -> (f64, u32) {
    const LANES: usize = 8;
    let (whole, rest) = counts.as_chunks::<LANES>();
    let mut last = [0; LANES];
    last[..rest.len()].copy_from_slice(rest);
    dispatch!(|_simd| {
        let (mut total, mut used) = (0u32, 0);
        for &count in counts {
            (total, used) = (total.wrapping_add(count), used + u32::from(count > 0));
        }
        let (each, mut sums) = (1.0 / total.max(1) as f32, [0f32; LANES]);
        for counts in [whole, &[last]] {
            for counts in counts {
                for (sum, &count) in sums.iter_mut().zip(counts) {
                    let count = count as i32 as f32;
                    *sum -= count * log2_single(count * each);
                }
            }
        }
        (sums.into_iter().map(f64::from).sum(), used)
    })
}

/// As [`log2`], and finite for zero.
#[inline(always)]
fn log2_single(x: f32) -> f32 {
    let exponent = (x.to_bits() as i32 - core::f32::consts::FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let m = f32::from_bits((x.to_bits() as i32).wrapping_sub(exponent << 23) as u32);
    let t = (m - 1.0) / (m + 1.0);
    let series = t * (2.0 + t * t * (2.0 / 3.0 + t * t * (2.0 / 5.0)));
    exponent as f32 + series * core::f32::consts::LOG2_E
}

#[test]
fn entropy_is_that_of_the_plain_formula_on_every_tier() {
    for len in 0..40 {
        let counts: Vec<u32> = (0..len).map(|i| i * i * i % 1013 * (i % 3)).collect();
        let total = f64::from(counts.iter().sum::<u32>());
        let used = counts.iter().filter(|&&count| count > 0).map(|&count| f64::from(count));
        let plain: f64 = used.clone().map(|count| count * (total / count).log2()).sum();
        let first = entropy_bits(&counts);
        assert!((first.0 - plain).abs() <= 1e-5 * total && first.1 as usize == used.count());
        for tier in crate::Tier::available() {
            assert_eq!(tier.scope(|| entropy_bits(&counts)), first);
        }
    }
}

#[test]
fn close_to_the_library_logarithm() {
    for x in (1..5000).map(|i| f64::from(i).powi(3) / 1000.0) {
        assert!((log2(x) - x.log2()).abs() < 1e-7, "{x}");
    }
    assert_eq!([log2(1.0), log2(0.25), log2(1024.0)], [0.0, -2.0, 10.0]);
}
