//! Maps that find exact structure in numbers: a common multiplier, shared trailing zeros, a few
//! decimal digits, or few distinct values.
//!
//! [`Mapped`] takes floats there and back, and loses nothing.
//!
//! A [`Map`] alone works on the bits of the values, as `u16`, `u32` or `u64`, and gives signed
//! integers of the same width. **A value that does not fit comes back from [`Map::invert`] as
//! another.** It is an exception, which the caller must find and keep aside.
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

mod affine;
mod detect;
mod kernels;
mod mapped;
mod rank;

pub use mapped::Mapped;
pub use rank::{rank, unrank, unrank_from};

use floatpress_simd::Word;
use kernels::{Affine, Divide, Order, Pass, Round, Same, Scale, Shift, Unshift, Zeros};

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
    /// An `f32` or `f64` that is `(q · step + base) / 10^digits`, worked out in `f64`.
    Affine {
        /// A normal number.
        step: f64,
        /// A finite number.
        base: f64,
        /// At most [`Map::MAX_DIGITS`].
        digits: u32,
    },
}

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
            Self::Affine { step, base, digits } => {
                base.is_finite()
                    && Self::Multiple(step).is_valid(bits)
                    && digits <= Self::MAX_DIGITS
            }
        }
    }

    /// Whether every value fits.
    pub fn is_total(self) -> bool {
        matches!(self, Self::Linear { step: 1, .. } | Self::Ordered(0))
    }

    /// Replaces each value by its integer. One that has none gets some integer, and is lost unless
    /// it is kept aside, as [`Mapped`] does.
    ///
    /// # Panics
    /// May panic if the map is not [valid](Self::is_valid).
    pub fn apply<W: Word>(self, values: &mut [W]) {
        in_place(values, |values, integers| self.apply_to(values, integers));
    }

    /// As [`Self::apply`], from `values` to `integers` of the same length.
    pub fn apply_to<W: Word>(self, values: &[W], integers: &mut [W]) {
        self.apply_pass(&mut Pass::new(values, 0, integers));
    }

    fn apply_pass(self, pass: &mut Pass) {
        match self {
            Self::Linear { base, step: 1 } => pass.plus(base.wrapping_neg()).run(Same),
            Self::Linear { base, step } => pass.plus(base.wrapping_neg()).run(Divide::new(step)),
            Self::Ordered(0) => pass.run(Order),
            Self::Ordered(zeros) => pass.run(Zeros::<true>(zeros)),
            Self::Decimal(digits) => pass.run(Round(power_of_ten(digits))),
            Self::Multiple(step) => pass.run(Round(1.0 / step)),
            Self::Affine { step, base, digits } => {
                let power = power_of_ten(digits);
                pass.run(Unshift { base: base / power, round: Round(power / step) })
            }
        }
    }

    /// Replaces each integer by its value.
    ///
    /// # Panics
    /// May panic if the map is not [valid](Self::is_valid).
    pub fn invert<W: Word>(self, values: &mut [W]) {
        in_place(values, |integers, values| self.invert_from(integers, 0, values));
    }

    /// Fills `values` from `integers` of the same or a smaller width, each sign-extended and with
    /// `offset` added.
    ///
    /// # Panics
    /// If there are too few integers, or they are wider. May panic if the map is not valid.
    pub fn invert_from<A: Word, W: Word>(self, integers: &[A], offset: u64, values: &mut [W]) {
        self.invert_pass(&mut Pass::new(integers, offset, values));
    }

    fn invert_pass(self, pass: &mut Pass) {
        match self {
            Self::Linear { base, step: 1 } => pass.plus(base).run(Same),
            Self::Linear { base, step } => pass.run(Affine(base, step)),
            Self::Ordered(0) => pass.run(Order),
            Self::Ordered(zeros) => pass.run(Zeros::<false>(zeros)),
            Self::Decimal(digits) => pass.run(Scale::<true>(power_of_ten(digits))),
            Self::Multiple(step) => pass.run(Scale::<false>(step)),
            Self::Affine { step, base, digits } => {
                pass.run(Shift { step, base, power: power_of_ten(digits) })
            }
        }
    }
}

/// Runs `convert` from a copy of each block of `values` back into it.
fn in_place<W: Word>(values: &mut [W], convert: impl Fn(&[W], &mut [W])) {
    let mut copy = [W::default(); 256];
    for block in values.chunks_mut(copy.len()) {
        copy[..block.len()].copy_from_slice(block);
        convert(&copy[..block.len()], block);
    }
}
