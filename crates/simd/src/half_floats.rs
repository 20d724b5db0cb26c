//! Conversions between `f32` and the bits of an `f16`, with the results of x86's F16C.

/// The mantissa bits that an `f32` has more.
const SHIFT: u32 = 13;
/// The difference of the exponents' biases, where an `f32` has its exponent.
const REBIAS: u32 = (127 - 15) << 23;
const SIGN: u32 = 0x8000;
const INFINITY: u32 = 0x7C00;
/// A NaN keeps the top of its payload, and gets this bit.
const QUIET: u32 = 0x0200;
const LEAST_NORMAL: u32 = 0x0400;
/// The last place of this `f32` is worth as much as that of a denormal `f16`.
const DENORMAL_BASE: f32 = 0.5;

#[inline(always)]
pub(crate) fn widen(half: u16) -> f32 {
    let (sign, size) = (u32::from(half) & SIGN, u32::from(half) & !SIGN);
    let size = match size {
        ..LEAST_NORMAL => {
            (f32::from_bits(DENORMAL_BASE.to_bits() + size) - DENORMAL_BASE).to_bits()
        }
        LEAST_NORMAL..INFINITY => (size << SHIFT) + REBIAS,
        INFINITY => f32::INFINITY.to_bits(),
        _ => (size | QUIET) << SHIFT | f32::INFINITY.to_bits(),
    };
    f32::from_bits(sign << 16 | size)
}

/// Rounds to the nearest, ties to even.
#[inline(always)]
pub(crate) fn narrow(single: f32) -> u16 {
    let (sign, size) = (single.to_bits() >> 16 & SIGN, single.abs().to_bits());
    let size = if single.is_nan() {
        size >> SHIFT & !SIGN | INFINITY | QUIET
    } else if size < (LEAST_NORMAL << SHIFT) + REBIAS {
        (single.abs() + DENORMAL_BASE).to_bits() - DENORMAL_BASE.to_bits()
    } else {
        let rounding = (1 << (SHIFT - 1)) - 1 + (size >> SHIFT & 1);
        ((size - REBIAS + rounding) >> SHIFT).min(INFINITY)
    };
    (sign | size) as u16
}

#[test]
fn both_agree_with_the_half_crate_at_every_value_and_tie() {
    use half::f16;
    for bits in 0..=u16::MAX {
        assert_eq!(widen(bits).to_bits(), f16::from_bits(bits).to_f32_const().to_bits());
    }
    for top in 0..1 << (32 - SHIFT) {
        for low in [0, 1, 0xFFF, 0x1000, 0x1001, 0x1FFF] {
            let single = f32::from_bits(top << SHIFT | low);
            assert_eq!(narrow(single), f16::from_f32_const(single).to_bits(), "{single:e}");
        }
    }
}
