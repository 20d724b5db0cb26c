//! The size, alignment and kind of the numbers in records of a known width.

use super::sample::spread;
use alloc::vec::Vec;

/// How the bits of an element are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Number {
    /// An unsigned integer.
    Unsigned,
    /// A two's complement integer.
    Signed,
    /// An IEEE 754 float.
    Float,
    /// The upper half of an `f32`.
    BrainFloat,
}

const RUNS: usize = 16;
const RUN_BYTES: usize = 128;

#[derive(Clone, Copy, Debug)]
pub(super) struct Element {
    pub offset: usize,
    pub size: usize,
    pub number: Number,
}

impl Element {
    /// The reading under which differences from the record before take the fewest bits.
    pub fn find(bytes: &[u8], width: usize) -> Self {
        Self::cheapest::<false>(bytes, width).1
    }

    /// The best big-endian reading, if it beats every little-endian one.
    pub fn find_big_endian(bytes: &[u8], width: usize) -> Option<Self> {
        let (bits, element) = Self::cheapest::<true>(bytes, width);
        (element.size > 1 && bits < Self::cheapest::<false>(bytes, width).0).then_some(element)
    }

    fn cheapest<const BIG: bool>(bytes: &[u8], width: usize) -> (f64, Self) {
        let read = read::<BIG>;
        let reach = width.next_multiple_of(8);
        let len = RUN_BYTES.min((bytes.len() - reach - 16) / 8 * 8);
        let starts: Vec<usize> = spread(reach..bytes.len() - 16, RUNS, len, 8).collect();
        let mut best = (f64::INFINITY, Self { offset: 0, size: 1, number: Number::Unsigned });
        let mut values = Vec::new();
        for size in [8, 4, 2, 1].into_iter().filter(|&size| width.is_multiple_of(size)) {
            for offset in 0..size {
                let mut bits = 0;
                values.clear();
                for &start in &starts {
                    for at in (start + offset..start + offset + len).step_by(size) {
                        let value = read(bytes, at, size);
                        bits += cost(value.wrapping_sub(read(bytes, at - width, size)), size);
                        values.push(value);
                    }
                }
                let is_float = is_wide_float(&values, size, width);
                // Halves of numbers look much like numbers, so larger and likelier readings get a start.
                let mut bits = f64::from(bits) * (1.0 - 0.04 * f64::from(size.ilog2()));
                bits *= if is_float { 0.85 } else { 1.0 } * if offset == 0 { 0.98 } else { 1.0 };
                if bits < best.0 {
                    let number =
                        if is_float { Number::Float } else { narrow_number(&values, size) };
                    best = (bits, Self { offset, size, number });
                }
            }
        }
        best
    }

    /// Whether the two cannot be one array. Only floats are told surely enough for that.
    pub fn conflicts_with(self, other: Self) -> bool {
        let float = |element: Self| {
            (element.number == Number::Float && element.size >= 4)
                .then_some((element.size, element.offset))
        };
        float(self) != float(other)
    }
}

/// The element at `at`, in the top bits.
#[inline]
fn read<const BIG: bool>(bytes: &[u8], at: usize, size: usize) -> u64 {
    let (word, spare) = (*bytes[at..].first_chunk().expect("runs end early enough"), 64 - 8 * size);
    (if BIG { u64::from_be_bytes(word) >> spare } else { u64::from_le_bytes(word) }) << spare
}

/// The price of a difference in sixteenths of a bit. Noise costs its own size at any element size.
#[inline]
fn cost(difference: u64, size: usize) -> u32 {
    let magnitude = (difference as i64).unsigned_abs() >> (64 - 8 * size);
    if magnitude == 0 {
        return 16;
    }
    let zeros = magnitude.trailing_zeros();
    16 * (magnitude.ilog2() + 4 - zeros) + zeros
}

/// Whether nearly all values that are not zero, infinite or NaN have everyday exponents.
fn is_wide_float(values: &[u64], size: usize, width: usize) -> bool {
    let (exponent_bits, everyday) = match size {
        4 => (8, 127 - 40..127 + 40),
        8 => (11, 1023 - 100..1023 + 100),
        _ => return false,
    };
    let is_plausible = |first: usize, step: usize| {
        let (mut ordinary, mut likely) = (0, 0);
        let mut last = 0;
        for &value in values.iter().skip(first).step_by(step) {
            // A fill value may be anything, so a run counts once.
            if core::mem::replace(&mut last, value) == value {
                continue;
            }
            let (exponent, fraction) =
                (value << 1 >> (64 - exponent_bits), value << (2 + exponent_bits));
            let is_special =
                fraction == 0 && (exponent == 0 || exponent == (1 << exponent_bits) - 1);
            ordinary += usize::from(!is_special);
            likely += usize::from(everyday.contains(&exponent));
        }
        likely > 0 && likely * 10 >= ordinary * 9
    };
    // The upper half of an f64 passes for an f32, but the lower half does not.
    if size == 4 && width == 8 {
        is_plausible(0, 2) && is_plausible(1, 2)
    } else {
        is_plausible(0, 1)
    }
}

/// Tells integers and 16-bit floats apart by where the values with the top bit set lie.
fn narrow_number(values: &[u64], size: usize) -> Number {
    let tops = |negative: bool| {
        let side =
            values.iter().filter(move |&&value| (value >> 63 == 1) == negative && value << 1 != 0);
        side.map(|value| (value << 1 >> 49) as u32)
    };
    let [positive, negative] = [false, true].map(|negative| {
        let count = tops(negative).count() as u32;
        (count * 16 > values.len() as u32).then(|| tops(negative).sum::<u32>() / count)
    });
    if let (2, Some(positive), Some(negative)) = (size, positive, negative)
        && positive.abs_diff(negative) < positive.abs_diff(0x8000 - negative).min(0x400)
    {
        // An octave is 0x80 in bfloat16 and 0x400 in half precision.
        let close = tops(false).filter(|top| top.abs_diff(positive) < 0x180).count();
        return if close * 2 > tops(false).count() { Number::BrainFloat } else { Number::Float };
    }
    let near_zero = tops(true).filter(|&top| top >= 0x6000).count();
    if size > 1 && near_zero * 3 > tops(true).count() { Number::Signed } else { Number::Unsigned }
}
