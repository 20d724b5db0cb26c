//! Fixed point, by a step or within a bounding box.

use crate::number::TILE;
use crate::{Number, OutOfDomain, convert};
use alloc::vec::Vec;
use floatpress_simd::{Simd, Vector, dispatch};

/// The most channels that a box can have.
const MAX_CHANNELS: usize = 16;

/// Evenly spaced values, numbered by integers. Arithmetic is in `f64`, and halves round up.
///
/// ```
/// use floatpress_map::FixedPoint;
///
/// let grid = FixedPoint::in_box(&[[0.0, 10.0], [-1.0, 1.0]], 8).unwrap();
/// let (mut codes, mut points) = ([0u8; 4], [0f32; 4]);
/// grid.quantize(&[2.0f32, -1.0, 10.0, 1.0], &mut codes)?;
/// assert_eq!(codes, [51, 0, 255, 255]);
/// grid.dequantize(&codes, &mut points);
/// assert_eq!(points, [2.0, -1.0, 10.0, 1.0]);
/// # Ok::<(), floatpress_map::OutOfDomain>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct FixedPoint(Spacing);

#[derive(Clone, Debug, PartialEq)]
enum Spacing {
    Step(f64),
    /// The ends of each lane of as many vectors as there are channels, and the largest code.
    Box(Vec<[[f64; 4]; 2]>, f64),
}

impl FixedPoint {
    /// The multiples of `step`, if that is finite and above zero. Code `q` stands for `q · step`,
    /// and its magnitude is under 2^51.
    pub fn with_step(step: f64) -> Option<Self> {
        (step > 0.0 && step.is_finite()).then_some(Self(Spacing::Step(step)))
    }

    /// 2^`bits` values from the least to the greatest of each interleaved channel. With
    /// `t = q / (2^bits - 1)`, code `q` stands for `least · (1 - t) + greatest · t`.
    ///
    /// It needs 1 to 32 bits, and 1 to 16 channels whose ends are finite and in order.
    pub fn in_box(ends: &[[f64; 2]], bits: u32) -> Option<Self> {
        let is_range =
            |&[least, most]: &[f64; 2]| f64::MIN <= least && least <= most && most <= f64::MAX;
        let lanes = |vector: usize| {
            [0, 1]
                .map(|end| core::array::from_fn(|lane| ends[(4 * vector + lane) % ends.len()][end]))
        };
        ((1..=32).contains(&bits)
            && (1..=MAX_CHANNELS).contains(&ends.len())
            && ends.iter().all(is_range))
        .then(|| {
            Self(Spacing::Box((0..ends.len()).map(lanes).collect(), ((1u64 << bits) - 1) as f64))
        })
    }

    /// The code of each value; the first is of channel 0. A value is outside the domain if it is
    /// NaN, lies outside the box, or has a code that `I` cannot hold.
    ///
    /// # Panics
    /// If the lengths differ.
    pub fn quantize<F: Number, I: Number>(
        &self,
        values: &[F],
        codes: &mut [I],
    ) -> Result<(), OutOfDomain> {
        assert_eq!(values.len(), codes.len(), "the slices differ in length");
        let (mut wanted, mut held, each) = ([0.0; TILE], [0.0; TILE], self.tile());
        for (tile, (values, codes)) in values.chunks(each).zip(codes.chunks_mut(each)).enumerate() {
            let len = values.len();
            convert(values, &mut wanted[..len]);
            self.to_codes(&mut wanted[..len.next_multiple_of(4)]);
            convert(&wanted[..len], codes);
            convert(codes, &mut held[..len]);
            let differs = |at: usize| wanted[at] != held[at];
            if (0..len).fold(false, |any, at| any | differs(at)) {
                let at = (0..len).take_while(|&at| !differs(at)).count();
                return Err(OutOfDomain { index: tile * each + at });
            }
        }
        Ok(())
    }

    /// The value of each code, rounded as [`convert`] does.
    ///
    /// # Panics
    /// If the lengths differ.
    pub fn dequantize<I: Number, F: Number>(&self, codes: &[I], values: &mut [F]) {
        assert_eq!(values.len(), codes.len(), "the slices differ in length");
        let mut doubles = [0.0; TILE];
        for (codes, values) in codes.chunks(self.tile()).zip(values.chunks_mut(self.tile())) {
            convert(codes, &mut doubles[..codes.len()]);
            self.to_values(&mut doubles[..codes.len().next_multiple_of(4)]);
            convert(&doubles[..codes.len()], values);
        }
    }

    /// Whole records, and whole vectors.
    fn tile(&self) -> usize {
        match &self.0 {
            Spacing::Step(_) => TILE,
            Spacing::Box(ends, _) => TILE - TILE % (4 * ends.len()),
        }
    }

    /// Gives NaN for a value outside the domain.
    fn to_codes(&self, values: &mut [f64]) {
        let vectors = values.as_chunks_mut::<4>().0;
        dispatch!(|simd| {
            let (half, nan) = (simd.splat(0.5f64), simd.splat(f64::NAN));
            match &self.0 {
                Spacing::Step(step) => {
                    for four in vectors {
                        let code = round_up(simd, simd.load(four).fdiv::<f64>(simd.splat(*step)));
                        let size = code & simd.splat(i64::MAX);
                        size.flt::<f64>(simd.splat((1u64 << 51) as f64))
                            .select(code, nan)
                            .store(four);
                    }
                }
                Spacing::Box(ends, top) => {
                    for (four, [least, most]) in vectors.iter_mut().zip(ends.iter().cycle()) {
                        let (value, least, most) =
                            (simd.load(four), simd.load(least), simd.load(most));
                        let outside = value.flt::<f64>(least) | most.flt::<f64>(value);
                        // The width of a box may overflow, and half of it cannot.
                        let is_narrow =
                            most.fsub::<f64>(least).flt::<f64>(simd.splat(f64::INFINITY));
                        let scale = is_narrow.select(simd.splat(1.0f64), half);
                        let start = least.fmul::<f64>(scale);
                        let width = most.fmul::<f64>(scale).fsub::<f64>(start);
                        let width = simd.zero().flt::<f64>(width).select(width, half);
                        let share = value.fmul::<f64>(scale).fsub::<f64>(start).fdiv::<f64>(width);
                        outside
                            .select(nan, round_up(simd, share.fmul::<f64>(simd.splat(*top))))
                            .store(four);
                    }
                }
            }
        });
    }

    fn to_values(&self, codes: &mut [f64]) {
        let vectors = codes.as_chunks_mut::<4>().0;
        dispatch!(|simd| match &self.0 {
            Spacing::Step(step) => {
                for four in vectors {
                    simd.load(four).fmul::<f64>(simd.splat(*step)).store(four);
                }
            }
            Spacing::Box(ends, top) => {
                for (four, [least, most]) in vectors.iter_mut().zip(ends.iter().cycle()) {
                    let share = simd.load(four).fdiv::<f64>(simd.splat(*top));
                    let low = simd.load(least).fmul::<f64>(simd.splat(1.0f64).fsub::<f64>(share));
                    low.fadd::<f64>(simd.load(most).fmul::<f64>(share)).store(four);
                }
            }
        });
    }
}

/// floor(x + 0.5).
#[inline(always)]
fn round_up<S: Simd>(simd: S, doubles: S::V) -> S::V {
    doubles.fadd::<f64>(simd.splat(0.5f64)).ffloor::<f64>()
}
