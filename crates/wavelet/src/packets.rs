//! Wavelet packets along one axis of an array of floats: any band may be split again.
//!
//! The wavelets are nearly orthonormal, so an error in a coefficient is about that much error in
//! the values.

use bytemuck::{cast_slice, cast_slice_mut};
use floatpress_simd::{Buffer, Float, Simd, VECTOR_BYTES, Vector, dispatch, transpose};
use std::ops::{Add, Mul};

/// The type that a transform works in.
pub trait Real: Float + Into<f64> + Add<Output = Self> + Mul<Output = Self> {
    /// The values in a vector.
    const LANES: usize = VECTOR_BYTES / size_of::<Self>();

    /// The nearest to `value`.
    fn of(value: f64) -> Self;
}

impl Real for f32 {
    #[inline(always)]
    fn of(value: f64) -> Self {
        value as f32
    }
}

impl Real for f64 {
    #[inline(always)]
    fn of(value: f64) -> Self {
        value
    }
}

/// A symmetric wavelet, as lifting steps.
#[derive(Debug)]
pub struct Wavelet {
    /// Forward, these change the odd and the even values in turn, by their two neighbours.
    weights: &'static [f64],
    /// Forward, the factors of the smooth and of the detail half.
    gains: [f64; 2],
}

/// The 9/7 wavelet of Cohen, Daubechies and Feauveau, then a 13/11 and a 17/15.
///
/// The longer ones part frequencies more sharply, and spread edges further. Their weights maximise
/// the coding gain over model spectra (power laws, with and without a Gaussian cutoff), less a
/// penalty for not being orthogonal.
pub static WAVELETS: [Wavelet; 3] = [
    Wavelet {
        weights: &[-1.586134342059924, -0.052980118572961, 0.882911075530934, 0.443506852043971],
        gains: [1.149604398860241, 0.869864451624781],
    },
    Wavelet {
        weights: &[-2.355725, 0.344374, -0.045932, -0.392049, 1.43683255, 0.41390935],
        gains: [1.13885155, 0.87807757],
    },
    Wavelet {
        weights: &[
            -2.438216, 0.615484, 0.262431, -0.065679, -0.408979, -0.626828, 1.34915802, 0.40221442,
        ],
        gains: [1.12230122, 0.89102639],
    },
];

/// A run of a line's coefficients. Bands lie in the order of their frequencies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Band {
    /// Its first place in the line.
    pub start: usize,
    /// Its length.
    pub len: usize,
    /// Whether its frequencies are mirrored, so that its detail is the lower half.
    pub mirrored: bool,
}

impl Band {
    /// A line that is not yet split.
    pub fn whole(len: usize) -> Self {
        Self { start: 0, len, mirrored: false }
    }

    /// The bands that splitting gives.
    pub fn halves(self) -> [Self; 2] {
        let first = (self.len + usize::from(!self.mirrored)) / 2;
        [
            Self { start: self.start, len: first, mirrored: false },
            Self { start: self.start + first, len: self.len - first, mirrored: true },
        ]
    }
}

/// For lines up to each length, the bytes in a row of a strip. A strip should stay in the cache.
const ROW_BYTES: [(usize, usize); 2] = [(256, 128), (8192, 64)];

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
        2 * self.len * self.width::<R>(count / self.len)
    }

    /// Where the line of this number starts.
    pub fn start(self, line: usize) -> usize {
        line / self.stride * self.stride * self.len + line % self.stride
    }

    /// How many of so many `lines` go side by side.
    fn width<R: Real>(self, lines: usize) -> usize {
        match ROW_BYTES.iter().find(|(longest, _)| self.len <= *longest) {
            Some((_, bytes)) => lines.min(bytes / size_of::<R>()),
            None => lines.min(self.stride).min(R::LANES),
        }
    }

    /// The runs of adjacent lines among `width` from the `first` on: the start of each in the
    /// array, its column in a strip, and its width.
    fn runs(self, first: usize, width: usize) -> impl Iterator<Item = (usize, usize, usize)> {
        let mut column = 0;
        std::iter::from_fn(move || {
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

/// Copies a matrix between arrays with these distances between rows.
#[inline(always)]
fn copy_rows<S: Simd, R: Real>(
    simd: S,
    source: &[R],
    source_stride: usize,
    target: &mut [R],
    target_stride: usize,
    [rows, columns]: [usize; 2],
) {
    // The usual widths are spelled out, so that a row is a few moves and no loop.
    macro_rules! copy {
        ($columns:expr) => {
            for row in 0..rows {
                let to = &mut target[row * target_stride..][..$columns];
                to.copy_from_slice(&source[row * source_stride..][..$columns]);
            }
        };
    }
    match columns {
        1 => copy!(1),
        _ if columns == 2 * R::LANES => copy!(2 * R::LANES),
        _ if columns == 4 * R::LANES => copy!(4 * R::LANES),
        _ if columns == R::LANES => {
            for row in 0..rows {
                simd.load(&source[row * source_stride..]).store(&mut target[row * target_stride..]);
            }
        }
        _ => copy!(columns),
    }
}

#[inline(always)]
fn scale<S: Simd, R: Real>(simd: S, source: &[R], gain: f64, target: &mut [R]) {
    let (gain, whole) = (R::of(gain), source.len() - source.len() % R::LANES);
    for (target, source) in target.chunks_exact_mut(R::LANES).zip(source.chunks_exact(R::LANES)) {
        simd.load(source).fmul::<R>(simd.splat(gain)).store(target);
    }
    for (target, &source) in target[whole..].iter_mut().zip(&source[whole..]) {
        *target = source * gain;
    }
}

/// Adds to each of `target` the weighted sum of two of `source`, which are `width` apart.
#[inline(always)]
fn lift<S: Simd, R: Real>(simd: S, target: &mut [R], source: &[R], width: usize, weight: f64) {
    let (weight, len) = (simd.splat(R::of(weight)), target.len());
    let [before, after] = [0, width].map(|first| source[first..][..len].chunks_exact(R::LANES));
    for (target, (before, after)) in target.chunks_exact_mut(R::LANES).zip(before.zip(after)) {
        let sum = simd.load(before).fadd::<R>(simd.load(after));
        simd.load(target).fadd::<R>(sum.fmul::<R>(weight)).store(target);
    }
}

/// Copies the row at `from` to `to`.
#[inline(always)]
fn mirror<S: Simd, R: Real>(simd: S, rows: &mut [R], from: usize, to: usize, width: usize) {
    let (low, high) = rows.split_at_mut(from.max(to));
    let (source, target) = if from < to { (&low[from..], high) } else { (&*high, &mut low[to..]) };
    copy_rows(simd, source, 0, target, 0, [1, width]);
}

#[inline(always)]
fn one_level<S: Simd, R: Real, const FORWARD: bool>(
    simd: S,
    rows: &mut [R],
    width: usize,
    wavelet: &Wavelet,
    band: Band,
    [even, odd]: &mut [Buffer; 2],
) {
    assert!(band.len > 1, "a band of one value has no halves");
    let rows = &mut rows[band.start * width..][..band.len * width];
    let shapes = [[band.len.div_ceil(2), width], [band.len / 2, width]];
    let [evens, odds] = shapes.map(|[rows, width]| rows * width);
    let [smooth, detail] = if band.mirrored { [odds, 0] } else { [0, evens] };
    // Each half has room for the mirrored neighbours of the other's ends, and for whole vectors.
    let room = evens + 2 * width + R::LANES;
    let (even, odd) = (even.take::<R>(room), odd.take::<R>(room));
    if FORWARD {
        copy_rows(simd, rows, 2 * width, even, width, shapes[0]);
        copy_rows(simd, &rows[width..], 2 * width, &mut odd[width..], width, shapes[1]);
    } else {
        scale(simd, &rows[smooth..][..evens], wavelet.gains[1], even);
        scale(simd, &rows[detail..][..odds], wavelet.gains[0], &mut odd[width..]);
    }
    let steps = wavelet.weights.len();
    for turn in 0..steps {
        let (step, sign) = if FORWARD { (turn, 1.0) } else { (steps - 1 - turn, -1.0) };
        let weight = sign * wavelet.weights[step];
        if step % 2 == 0 {
            mirror(simd, even, evens - width, evens, width);
            lift(simd, &mut odd[width..][..odds.next_multiple_of(R::LANES)], even, width, weight);
        } else {
            mirror(simd, odd, width, 0, width);
            mirror(simd, odd, odds, odds + width, width);
            lift(simd, &mut even[..evens.next_multiple_of(R::LANES)], odd, width, weight);
        }
    }
    if FORWARD {
        scale(simd, &even[..evens], wavelet.gains[0], &mut rows[smooth..]);
        scale(simd, &odd[width..][..odds], wavelet.gains[1], &mut rows[detail..]);
    } else {
        copy_rows(simd, even, width, rows, 2 * width, shapes[0]);
        copy_rows(simd, &odd[width..], width, &mut rows[width..], 2 * width, shapes[1]);
    }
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
