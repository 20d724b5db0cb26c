//! The element types, and arithmetic on their bits.

/// An element type, by its stored ID.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Element(pub u8);

impl Element {
    pub const U8: Self = Self(0);
    pub const U16: Self = Self(1);
    pub const U32: Self = Self(2);
    pub const F16: Self = Self(8);

    pub fn signed(bits: u32) -> Self {
        Self(4 + (bits / 8).ilog2() as u8)
    }

    pub fn size(self) -> usize {
        [1, 2, 4, 8, 1, 2, 4, 8, 2, 2, 4, 8][usize::from(self.0)]
    }

    pub fn bits(self) -> u32 {
        8 * self.size() as u32
    }

    pub fn is_float(self) -> bool {
        self.0 >= 8
    }

    /// The mantissa bits and the exponent's bias of a float type.
    pub fn float_format(self) -> (u32, i32) {
        [(10, 15), (7, 127), (23, 127), (52, 1023)][usize::from(self.0) - 8]
    }

    /// The pattern of a float type's infinity.
    pub fn infinity(self) -> u64 {
        let (mantissa, bias) = self.float_format();
        (2 * bias as u64 + 1) << mantissa
    }

    /// The value of a float type's pattern.
    pub fn value(self, pattern: u64) -> f64 {
        let ((mantissa, bias), sign) = (self.float_format(), 1 << (self.bits() - 1));
        let (exponent, fraction) = ((pattern & !sign) >> mantissa, pattern % (1 << mantissa));
        let digits = if exponent == 0 { fraction } else { fraction + (1 << mantissa) };
        let magnitude = match (pattern & !sign).cmp(&self.infinity()) {
            std::cmp::Ordering::Less => {
                digits as f64
                    * power_of_two(-(mantissa as i32))
                    * power_of_two(exponent.max(1) as i32 - bias)
            }
            std::cmp::Ordering::Equal => f64::INFINITY,
            std::cmp::Ordering::Greater => f64::NAN,
        };
        if pattern & sign == 0 { magnitude } else { -magnitude }
    }

    /// The value of an integer type's bits.
    pub fn integer(self, bits: u64) -> i128 {
        if self.0 < 4 { bits.into() } else { super::input::signed(bits, self.bits()).into() }
    }

    /// The bits of the nearest value of this type, ties to even.
    pub fn store(self, value: f64) -> u64 {
        if !self.is_float() {
            let least = if self.0 < 4 { 0 } else { -1i128 << (self.bits() - 1) };
            return (value.round_ties_even() as i128).clamp(least, least + (1 << self.bits()) - 1)
                as u64;
        }
        let (mantissa, bias) = self.float_format();
        if value.is_nan() {
            return self.infinity() | 1 << (mantissa - 1);
        }
        if self.bits() == 64 {
            return value.to_bits();
        }
        let exponent = ((value.abs().to_bits() >> 52) as i32 - 1023).clamp(1 - bias, bias + 1);
        let digits =
            (value.abs() * power_of_two(mantissa as i32 - exponent)).round_ties_even() as u64;
        let pattern = digits.saturating_add(((exponent + bias - 1) as u64) << mantissa);
        pattern.min(self.infinity()) | u64::from(value.is_sign_negative()) << (self.bits() - 1)
    }
}

/// For the exponents of normal `f64` values.
pub fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

/// The nearest integer, ties to even, or -2^31 if that is out of range.
pub fn nearest_i32(x: f32) -> i32 {
    i32::try_from(x.round_ties_even() as i64).unwrap_or(i32::MIN)
}
