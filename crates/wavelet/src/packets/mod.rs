//! Wavelet packets along one axis of an array of floats: any band may be split again.
//!
//! The wavelets are nearly orthonormal, so an error in a coefficient is about that much error in
//! the values.

mod bank;
mod fused;
mod level;

pub use bank::{Band, Real, WAVELETS, Wavelet};

use bytemuck::{cast_slice, cast_slice_mut};
use floatpress_simd::{Buffer, Simd, VECTOR_BYTES, Vector, dispatch, transpose};
use level::{copy_rows, one_level};

/// Longer lines do not go side by side in a strip, which should stay in the cache.
const LONGEST_IN_A_STRIP: usize = 8192;

/// Space that a transform reuses.
#[derive(Debug, Default)]
pub struct Scratch {
    strip: Buffer,
    halves: [Buffer; 2],
}

/// The lines of an array along one axis.
#[derive(Clone, Copy, Debug)]
pub struct Lines {
    /// The values in a line.
    pub len: usize,
    /// The distance between neighbours in a line.
    pub stride: usize,
}

impl Lines {
    /// The lines along an axis of an array in C order.
    pub fn along(shape: &[usize], axis: usize) -> Self {
        Self { len: shape[axis], stride: shape[axis + 1..].iter().product() }
    }

    /// Splits these bands of each line, in order; or joins them again, in reverse.
    ///
    /// # Panics
    /// If a band lies outside a line or has fewer than two values.
    pub fn transform<R: Real>(
        self,
        values: &mut [R],
        wavelet: &Wavelet,
        splits: &[Band],
        forward: bool,
        scratch: &mut Scratch,
    ) {
        if splits.is_empty() {
            return;
        }
        let (count, mut done) = (values.len() / self.len, 0);
        while done < count {
            let width = self.width::<R>(count - done);
            let (rows, halves) = (scratch.strip.take::<R>(self.len * width), &mut scratch.halves);
            self.gather(values, done, rows);
            // Lines of zeros are common among coefficients, and stay as they are.
            if !is_zero(cast_slice(rows)) {
                dispatch!(|simd| if forward {
                    for &band in splits {
                        one_level::<_, R, true>(simd, rows, width, wavelet, band, halves);
                    }
                } else {
                    for &band in splits.iter().rev() {
                        one_level::<_, R, false>(simd, rows, width, wavelet, band, halves);
                    }
                });
                self.scatter(rows, done, values);
            }
            done += width;
        }
    }

    /// About the values of scratch space that transforming an array of `count` values takes.
    pub fn scratch_values<R: Real>(self, count: usize) -> usize {
        3 * self.len * self.width::<R>(count / self.len)
    }

    /// Where the line of this number starts.
    pub fn start(self, line: usize) -> usize {
        line / self.stride * self.stride * self.len + line % self.stride
    }

    /// How many of so many `lines` go side by side.
    fn width<R: Real>(self, lines: usize) -> usize {
        match self.len {
            ..=LONGEST_IN_A_STRIP => lines.min(fused::ROW_BYTES / size_of::<R>()),
            _ => lines.min(self.stride).min(R::LANES),
        }
    }

    /// The runs of adjacent lines among `width` from the `first` on: the start of each in the
    /// array, its column in a strip, and its width.
    fn runs(self, first: usize, width: usize) -> impl Iterator<Item = (usize, usize, usize)> {
        let mut column = 0;
        core::iter::from_fn(move || {
            let run = (width - column).min(self.stride - (first + column) % self.stride);
            column += run;
            (run > 0).then(|| (self.start(first + column - run), column - run, run))
        })
    }

    fn gather<R: Real>(self, values: &[R], first: usize, strip: &mut [R]) {
        let (len, width) = (self.len, strip.len() / self.len);
        if self.stride == 1 && width > 1 {
            let lines = cast_slice::<R, R::Bits>(&values[first * len..]);
            return transpose(lines, len, cast_slice_mut(strip), width, [width, len]);
        }
        dispatch!(|simd| for (start, column, run) in self.runs(first, width) {
            copy_rows(simd, &values[start..], self.stride, &mut strip[column..], width, [len, run]);
        });
    }

    fn scatter<R: Real>(self, strip: &[R], first: usize, values: &mut [R]) {
        let (len, width) = (self.len, strip.len() / self.len);
        if self.stride == 1 && width > 1 {
            let lines = cast_slice_mut::<R, R::Bits>(&mut values[first * len..]);
            return transpose(cast_slice(strip), width, lines, len, [len, width]);
        }
        dispatch!(|simd| for (start, column, run) in self.runs(first, width) {
            copy_rows(simd, &strip[column..], width, &mut values[start..], self.stride, [len, run]);
        });
    }
}

/// Splits one band of `width` lines that lie side by side, so that row `i` holds value `i` of each.
///
/// # Panics
/// As [`Lines::transform`].
pub fn split(rows: &mut [f32], width: usize, wavelet: &Wavelet, band: Band, scratch: &mut Scratch) {
    let halves = &mut scratch.halves;
    dispatch!(|simd| one_level::<_, f32, true>(simd, rows, width, wavelet, band, halves));
}

fn is_zero(bytes: &[u8]) -> bool {
    let (vectors, rest) = bytes.as_chunks::<VECTOR_BYTES>();
    dispatch!(|simd| {
        for vector in vectors {
            if !simd.load(vector).is_zero() {
                return false;
            }
        }
        rest.iter().all(|&byte| byte == 0)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use floatpress_simd::Tier;

    /// Joins one band of one line, as the specification words it.
    fn plain_join(line: &mut [f32], wavelet: &Wavelet, band: Band) {
        let (line, len) = (&mut line[band.start..][..band.len], band.len);
        let firsts = if band.mirrored { [len / 2, 0] } else { [0, len.div_ceil(2)] };
        let dealt = |i: usize| line[firsts[i % 2] + i / 2] * wavelet.gains[1 - i % 2] as f32;
        let mut x: Vec<f32> = (0..len).map(dealt).collect();
        for (turn, &weight) in wavelet.weights.iter().rev().enumerate() {
            for i in (turn % 2..len).step_by(2) {
                let after = if i + 1 == len { len - 2 } else { i + 1 };
                x[i] += (x[i.abs_diff(1)] + x[after]) * -weight as f32;
            }
        }
        line.copy_from_slice(&x);
    }

    fn any_splits(random: &mut fastrand::Rng, band: Band, splits: &mut Vec<Band>) {
        if band.len > 1 && (splits.is_empty() || random.u8(..3) > 0) {
            splits.push(band);
            band.halves().into_iter().for_each(|half| any_splits(random, half, splits));
        }
    }

    #[test]
    fn lifting_equals_its_plain_version_and_inverts() {
        let (mut random, scratch) = (fastrand::Rng::with_seed(1), &mut Scratch::default());
        let lengths = (2..40).chain([300, 8200]);
        for (len, stride) in lengths.flat_map(|len| [1, 3, 8, 19].map(|stride| (len, stride))) {
            let (lines, wavelet) = (Lines { len, stride }, &WAVELETS[random.usize(..3)]);
            let (count, mut splits) = (stride * if len < 1000 { 35 } else { 1 }, Vec::new());
            any_splits(&mut random, Band::whole(len), &mut splits);
            let coefficients: Vec<f32> = (0..count * len).map(|_| random.f32() - 0.5).collect();
            let mut plain = coefficients.clone();
            for start in (0..count).map(|line| lines.start(line)) {
                let mut line: Vec<f32> = (0..len).map(|at| plain[start + at * stride]).collect();
                splits.iter().rev().for_each(|&band| plain_join(&mut line, wavelet, band));
                (0..len).for_each(|at| plain[start + at * stride] = line[at]);
            }
            for tier in Tier::available() {
                let mut values = coefficients.clone();
                tier.scope(|| lines.transform(&mut values, wavelet, &splits, false, scratch));
                assert!(values == plain, "{len} by {stride} on {tier}");
                tier.scope(|| lines.transform(&mut values, wavelet, &splits, true, scratch));
                assert!(values.iter().zip(&coefficients).all(|(a, b)| (a - b).abs() < 1e-4));
            }
        }
    }

    #[test]
    fn a_constant_has_no_detail() {
        for wavelet in &WAVELETS {
            let mut line = [1.0; 20];
            split(&mut line, 1, wavelet, Band::whole(20), &mut Scratch::default());
            assert!(line[..10].iter().all(|smooth| (smooth - 2f32.sqrt()).abs() < 1e-5));
            assert!(line[10..].iter().all(|detail| detail.abs() < 1e-5));
        }
    }
}
