//! Bins: aligned ranges of a power-of-two size that tile the values from zero up.

use crate::Error;
use crate::bits::{Reader, Writer};
use floatpress_simd::{Simd, Vector, Word, log2};

pub(super) const MAX_BINS: usize = 256;

/// A value is `(prefix << width) + raw bits`.
#[derive(Clone, Debug, Default)]
pub(super) struct Bins {
    pub widths: Vec<u8>,
    pub prefixes: Vec<u16>,
}

/// The most raw bits in a bin; 16-bit kernels read eight values from 16 bytes.
fn widest(bits: u32) -> u32 {
    bits - 2
}

impl Bins {
    pub fn len(&self) -> usize {
        self.widths.len()
    }

    pub fn base(&self, bin: usize) -> u64 {
        u64::from(self.prefixes[bin]) << self.widths[bin]
    }

    fn clear(&mut self) {
        self.widths.clear();
        self.prefixes.clear();
    }

    fn push(&mut self, base: u64, width: u32) {
        self.widths.push(width as u8);
        self.prefixes.push((base >> width) as u16);
    }

    pub fn write(&self, writer: &mut Writer) {
        writer.put(self.len() as u64 - 1, 8);
        let mut previous = 0;
        for &width in &self.widths {
            writer.put_signed(i32::from(width) - previous, 0);
            previous = width.into();
        }
    }

    pub fn read(&mut self, reader: &mut Reader, bits: u32) -> Result<(), Error> {
        self.clear();
        let (mut base, mut width) = (0u128, 0u32);
        for _ in 0..=reader.take(8)? {
            width = width.wrapping_add_signed(reader.signed(0)?);
            if width > widest(bits)
                || base % (1 << width) != 0
                || base >> width > 0xFFFF
                || base >> bits != 0
            {
                return Err(Error("a bin is out of range"));
            }
            self.push(base as u64, width);
            base += 1 << width;
        }
        Ok(())
    }
}

/// The finest ranges that the encoder counts: a value's leading `mantissa + 1` bits.
#[derive(Clone, Copy)]
pub(super) struct Cells {
    mantissa: u32,
}

impl Cells {
    pub fn of_width(bits: u32) -> Self {
        Self { mantissa: if bits == 16 { 10 } else { 8 } }
    }

    #[inline(always)]
    pub fn cell(self, value: u64) -> usize {
        let width = self.width(value);
        ((width as usize) << self.mantissa) + (value >> width) as usize
    }

    #[inline(always)]
    fn width(self, value: u64) -> u32 {
        (value | 1 << self.mantissa).ilog2() - self.mantissa
    }

    /// The cells of 32-bit lanes, read from the exponent and mantissa of a float.
    #[inline(always)]
    pub fn of_lanes<S: Simd, W: Word>(self, simd: S, values: S::V) -> S::V {
        let mut exact = values;
        let mut bias = simd.splat((126 + self.mantissa) << self.mantissa);
        if W::BITS > 16 {
            let small = values.shr::<u32>(24).eq::<u32>(simd.zero());
            exact = small.select(values, values.shr::<u32>(8));
            bias = bias.sub::<u32>(simd.splat(8u32 << self.mantissa).and_not(small));
        }
        let logarithmic = exact.i32_to_f32().shr::<u32>(23 - self.mantissa).sub::<u32>(bias);
        // The two forms agree in one octave; below it the value is the larger, above it the smaller.
        logarithmic.max::<i32>(values.min::<u32>(simd.splat(1u32 << self.mantissa)))
    }
}

/// Chooses bins by pruning the binary tree of ranges.
pub(super) struct Chooser<'a> {
    pub cells: Cells,
    /// The sampled values in all cells before each one, with the total at the end.
    pub cumulative: &'a [u32],
    pub largest: u64,
    pub bits: u32,
    /// What a further bin must save, in bits of the sample.
    pub price: f64,
    /// Keep at least this many bins to an octave where values are common. Contexts need them even
    /// where the mixture of all contexts looks flat.
    pub per_octave: u64,
}

impl Chooser<'_> {
    pub fn choose(mut self, bins: &mut Bins) {
        loop {
            bins.clear();
            self.cover(0, 64 - self.largest.leading_zeros(), bins);
            if bins.len() <= MAX_BINS {
                return;
            }
            self.price *= 1.6;
            self.per_octave /= 2;
        }
    }

    /// Appends the best bins for `base..base + 2^width`, and returns their cost less a constant.
    fn cover(&self, base: u64, width: u32, bins: &mut Bins) -> f64 {
        if base > self.largest {
            return 0.0;
        }
        let last = (base + ((1u128 << width) - 1) as u64).min(self.largest);
        let count =
            self.cumulative[self.cells.cell(last) + 1] - self.cumulative[self.cells.cell(base)];
        let count = f64::from(count);
        let whole = self.price + count * (f64::from(width) - log2(count.max(1.0)));
        let total = f64::from(self.cumulative[self.cumulative.len() - 1]);
        let needed = base >> width.min(63) < self.per_octave
            && count > self.price * 8.0
            && count > total / 256.0;
        let forced = width > widest(self.bits);
        let splits =
            width > self.cells.width(base) && count * f64::from(width) > self.price && count >= 4.0;
        if forced || splits {
            let mark = bins.len();
            let half = width - 1;
            let parts = self.cover(base, half, bins) + self.cover(base + (1 << half), half, bins);
            if forced || needed || parts < whole {
                // A split that is merely imposed must not make its parents look worse than they are.
                return if forced { parts } else { parts.min(whole) };
            }
            bins.widths.truncate(mark);
            bins.prefixes.truncate(mark);
        }
        bins.push(base, width);
        whole
    }
}
