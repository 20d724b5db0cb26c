//! Maps that find exact structure in numbers: a common multiplier, shared trailing zeros, a few
//! decimal digits, or few distinct values.
//!
//! They work on the bits of the values, as `u16`, `u32` or `u64`, and give signed integers of the
//! same width. A value that does not fit a map does not come back from [`Map::invert`]; it is an
//! exception, which the caller keeps aside.
//!
//! ```
//! use floatpress_map::exact::{Kind, Map};
//!
//! let prices = [19.99f64, 5.25, 0.1, 7.0].map(f64::to_bits);
//! let map = Map::detect(Kind::Float, &prices)[1];
//! let mut values = prices;
//! map.apply(&mut values);
//! assert_eq!(values, [1999, 525, 10, 700]);
//! map.invert(&mut values);
//! assert_eq!(values, prices);
//! ```

mod detect;
mod rank;

pub use rank::{rank, unrank};

use floatpress_simd::{Simd, Vector, Word, dispatch};

/// How the bits of a value are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// An unsigned integer.
    Unsigned,
    /// A two's complement integer.
    Signed,
    /// A float; of 16 bits, either layout.
    Float,
}

/// How a value follows from its integer `q`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Map {
    /// `base + q · step`, wrapping.
    Linear {
        /// The value of zero.
        base: u64,
        /// The common multiplier.
        step: u64,
    },
    /// A float in ordered form, without this many trailing zero bits.
    Ordered(u32),
    /// An `f32` or `f64` that is `q / 10^digits`, for at most [`Map::MAX_DIGITS`].
    Decimal(u32),
    /// An `f32` or `f64` that is `q` times this finite step.
    Multiple(f64),
}

/// Adding this leaves a whole number under 2^51 in the low bits of an `f64`.
const MAGIC: f64 = (3u64 << 51) as f64;

fn power_of_ten(digits: u32) -> f64 {
    (0..digits).fold(1.0, |power, _| power * 10.0)
}

impl Map {
    /// The largest power of ten that an `f64` holds exactly.
    pub const MAX_DIGITS: u32 = 22;

    /// Whether it is defined for values of `bits` bits.
    pub fn is_valid(self, bits: u32) -> bool {
        match self {
            Self::Linear { step, .. } => step > 0 && step >> (bits - 1) == 0,
            Self::Ordered(zeros) => zeros < bits,
            Self::Decimal(digits) => bits >= 32 && digits <= Self::MAX_DIGITS,
            Self::Multiple(step) => bits >= 32 && step.is_normal(),
        }
    }

    /// Whether every value fits.
    pub fn is_total(self) -> bool {
        matches!(self, Self::Linear { step: 1, .. } | Self::Ordered(0))
    }

    /// Replaces each value by its integer, or by some integer if it has none.
    ///
    /// # Panics
    /// May panic if the map is not [valid](Self::is_valid).
    pub fn apply<W: Word>(self, values: &mut [W]) {
        dispatch!(|simd| match self {
            Self::Linear { base, step: 1 } => each(values, |value| value.minus(W::from_u64(base))),
            Self::Linear { base, step } => {
                // Multiplying by the inverse divides exactly where the division leaves no remainder.
                let (zeros, odd) = (step.trailing_zeros(), step >> step.trailing_zeros());
                let inverse =
                    (0..6).fold(odd, |x, _| x.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(x))));
                let most = (u64::MAX >> (65 - W::BITS)) / step;
                each(values, |value| {
                    let shifted = value.minus(W::from_u64(base)).to_i64() >> zeros;
                    let q = W::from_u64((shifted as u64).wrapping_mul(inverse));
                    if q.to_i64().unsigned_abs() <= most { q } else { W::default() }
                });
            }
            Self::Ordered(zeros) => vectors(simd, values, Order(zeros, true)),
            Self::Decimal(digits) => vectors(simd, values, Round(power_of_ten(digits))),
            Self::Multiple(step) => vectors(simd, values, Round(1.0 / step)),
        });
    }

    /// Replaces each integer by its value.
    ///
    /// # Panics
    /// May panic if the map is not [valid](Self::is_valid).
    pub fn invert<W: Word>(self, values: &mut [W]) {
        dispatch!(|simd| match self {
            Self::Linear { base: 0, step: 1 } => {}
            Self::Linear { base, step } => vectors(simd, values, Affine(base, step)),
            Self::Ordered(zeros) => vectors(simd, values, Order(zeros, false)),
            Self::Decimal(digits) => vectors(simd, values, Scale::<true>(power_of_ten(digits))),
            Self::Multiple(step) => vectors(simd, values, Scale::<false>(step)),
        });
    }
}

#[inline(always)]
fn each<W: Word>(values: &mut [W], map: impl Fn(W) -> W) {
    for value in values {
        *value = map(*value);
    }
}

trait Kernel: Copy {
    fn run<S: Simd, W: Word>(self, simd: S, vector: S::V) -> S::V;
}

#[inline(always)]
fn vectors<S: Simd, W: Word>(simd: S, values: &mut [W], kernel: impl Kernel) {
    let (whole, rest) = bytemuck::cast_slice_mut::<W, u8>(values).as_chunks_mut::<32>();
    for place in whole {
        kernel.run::<S, W>(simd, simd.load(place)).store(place);
    }
    if !rest.is_empty() {
        let mut last = [0; 32];
        last[..rest.len()].copy_from_slice(rest);
        rest.copy_from_slice(&kernel.run::<S, W>(simd, simd.load(&last)).to_bytes()[..rest.len()]);
    }
}

#[derive(Clone, Copy)]
struct Affine(u64, u64);

impl Kernel for Affine {
    #[inline(always)]
    fn run<S: Simd, W: Word>(self, simd: S, q: S::V) -> S::V {
        let scaled = if self.1 == 1 { q } else { q.mul::<W>(simd.splat(W::from_u64(self.1))) };
        scaled.add::<W>(simd.splat(W::from_u64(self.0)))
    }
}

/// The trailing zeros, and whether they are being removed.
#[derive(Clone, Copy)]
struct Order(u32, bool);

impl Kernel for Order {
    #[inline(always)]
    fn run<S: Simd, W: Word>(self, _: S, vector: S::V) -> S::V {
        match self {
            Self(0, _) => vector.order_floats::<W>(),
            Self(zeros, true) => vector.order_floats::<W>().shr::<W::Signed>(zeros),
            Self(zeros, false) => {
                vector.shl::<W>(zeros).order_floats::<W>().shr::<W>(zeros).shl::<W>(zeros)
            }
        }
    }
}

/// Multiplies floats by a factor and rounds them; what is not finite or too large gives zero.
#[derive(Clone, Copy)]
struct Round(f64);

impl Round {
    #[inline(always)]
    fn doubles<S: Simd>(self, simd: S, values: S::V, limit: f64) -> S::V {
        let scaled = values.fmul::<f64>(simd.splat(self.0));
        let inside = (scaled & simd.splat(u64::MAX >> 1)).flt::<f64>(simd.splat(limit));
        scaled.fadd::<f64>(simd.splat(MAGIC)).sub::<u64>(simd.splat(MAGIC)) & inside
    }
}

impl Kernel for Round {
    #[inline(always)]
    fn run<S: Simd, W: Word>(self, simd: S, values: S::V) -> S::V {
        if W::BITS == 64 {
            return self.doubles(simd, values, MAGIC / 4.0);
        }
        let [low, high] = values.f32_to_f64();
        self.doubles(simd, low, 2e9).unzip::<u32>(self.doubles(simd, high, 2e9))[0]
    }
}

/// Divides or multiplies integers, in `f64`. A 64-bit integer counts modulo 2^52.
#[derive(Clone, Copy)]
struct Scale<const DIVIDE: bool>(f64);

impl<const DIVIDE: bool> Scale<DIVIDE> {
    #[inline(always)]
    fn doubles<S: Simd>(self, simd: S, q: S::V) -> S::V {
        if DIVIDE { q.fdiv::<f64>(simd.splat(self.0)) } else { q.fmul::<f64>(simd.splat(self.0)) }
    }
}

impl<const DIVIDE: bool> Kernel for Scale<DIVIDE> {
    #[inline(always)]
    fn run<S: Simd, W: Word>(self, simd: S, q: S::V) -> S::V {
        if W::BITS == 64 {
            let biased = q & simd.splat((1u64 << 52) - 1) ^ simd.splat(MAGIC);
            return self.doubles(simd, biased.fsub::<f64>(simd.splat(MAGIC)));
        }
        let [low, high] = q.i32_to_f64();
        self.doubles(simd, low).f64_to_f32(self.doubles(simd, high))
    }
}
