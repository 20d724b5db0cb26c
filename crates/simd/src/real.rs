//! The methods of floats that `core` lacks, for targets without `std`.

use wide::f64x2;

/// Each method gives the bits that the one of its name in `std` does, but for those of a NaN.
pub trait Real {
    /// The square root.
    fn sqrt(self) -> Self;
    /// The nearest whole number, ties away from zero.
    fn round(self) -> Self;
    /// The nearest whole number, ties to even.
    fn round_ties_even(self) -> Self;
}

impl Real for f64 {
    fn sqrt(self) -> Self {
        f64x2::splat(self).sqrt().to_array()[0]
    }

    fn round(self) -> Self {
        let even = Real::round_ties_even(self);
        if self.abs() - even.abs() == 0.5 { even + 1f64.copysign(self) } else { even }
    }

    fn round_ties_even(self) -> Self {
        /// From here up, every `f64` is whole.
        const WHOLE: f64 = (1u64 << 52) as f64;
        if self.abs() < WHOLE { (self.abs() + WHOLE - WHOLE).copysign(self) } else { self }
    }
}

/// An `f64` has over twice the digits, so rounding a second time changes no result.
impl Real for f32 {
    fn sqrt(self) -> Self {
        Real::sqrt(f64::from(self)) as f32
    }

    fn round(self) -> Self {
        Real::round(f64::from(self)) as f32
    }

    fn round_ties_even(self) -> Self {
        Real::round_ties_even(f64::from(self)) as f32
    }
}

#[test]
fn the_results_are_those_of_std() {
    macro_rules! check {
        ($x:expr; $($method:ident),*) => {$(
            let (ours, theirs) = (Real::$method($x), $x.$method());
            assert!(ours.to_bits() == theirs.to_bits() || ours.is_nan() && theirs.is_nan(), "{}", $x);
        )*};
    }
    let mut random = fastrand::Rng::with_seed(1);
    let ties = (0..60).flat_map(|bit| [-1.5, -1.0, -0.5, 0.5].map(|by| (1u64 << bit) as f64 + by));
    let any = (0..20_000).map(|_| f64::from(f32::from_bits(random.u32(..))));
    for x in ties.chain(any).chain([f64::INFINITY, f64::NAN]) {
        for x in [x, -x, x.next_down(), x.next_up()] {
            check!(x; sqrt, round, round_ties_even);
            check!(x as f32; sqrt, round, round_ties_even);
        }
    }
}
