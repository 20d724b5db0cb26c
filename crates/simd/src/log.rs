//! A logarithm that is the same on every machine.

/// The base-2 logarithm of a positive, normal `x`, to within 1e-7 and exact at powers of two.
///
/// Unlike `f64::log2` it calls no library, so a choice that rests on it is the same everywhere.
#[inline]
pub fn log2(x: f64) -> f64 {
    // x = 2^exponent · m, with m between √½ and √2, where the series of atanh converges fast.
    let exponent = (x.to_bits() as i64 - std::f64::consts::FRAC_1_SQRT_2.to_bits() as i64) >> 52;
    let m = f64::from_bits((x.to_bits() as i64 - (exponent << 52)) as u64);
    let t = (m - 1.0) / (m + 1.0);
    let square = t * t;
    let series = t * (2.0 + square * (2.0 / 3.0 + square * (2.0 / 5.0 + square * (2.0 / 7.0))));
    exponent as f64 + series * std::f64::consts::LOG2_E
}

#[test]
fn close_to_the_library_logarithm() {
    for x in (1..5000).map(|i| f64::from(i).powi(3) / 1000.0) {
        assert!((log2(x) - x.log2()).abs() < 1e-7, "{x}");
    }
    assert_eq!([log2(1.0), log2(0.25), log2(1024.0)], [0.0, -2.0, 10.0]);
}
