//! Chooses the wavelet of one axis and the bands that it splits, from a sample of the lines.

use floatpress_codec::lossy::packets::{Axis, MOST_SPLITS};
use floatpress_plan::sampling::SampleSize;
use floatpress_simd::{Simd, Vector, dispatch, log2};
use floatpress_wavelet::packets::{self, Band, Lines, WAVELETS, Wavelet};

const LANES: usize = 8;

/// A coefficient of c steps is taken to cost log2(1 + this · c²) / 2 bits.
const SHARPNESS: f32 = 4.0;
/// That ranks trees well, but leaves out signs, contexts that err, and corrections.
const REAL_PER_ESTIMATED: f64 = 2.0;
/// What a split adds to the tree, and what the coder loses at the start of a band.
const SPLIT_BITS: f64 = 3.0;
/// Splitting a detail must also save this share of it. The estimate does not see that contexts
/// find the places where details are large, and the least of many noisy estimates is too low.
const DETAIL_MARGIN: f64 = 0.02;
/// A detail with fewer values in the sample is too small to judge.
const FEWEST_TO_SPLIT: usize = 16;

/// The wavelet between the two others, for when only one is tried.
const MIDDLE_WAVELET: usize = 1;

/// How widely trees are searched.
#[derive(Debug)]
pub(crate) struct Search {
    /// The values of the sample. It has whole lines, and at least a vector of them if there are any.
    pub sample: SampleSize,
    /// All wavelets are tried while the sample has at most this share of the values.
    pub share_for_all_wavelets: f64,
    /// A longer wavelet is slower, and must leave under this share of the bits.
    pub longer_wavelet_share: f64,
    /// A band is given up after so many splits in a row that do not pay.
    pub patience: u32,
}

/// The transform that suits these lines of `values`, which are in steps, and about the bits that
/// it leaves.
pub(super) fn choose(
    values: &[f32],
    lines: Lines,
    search: &Search,
    scratch: &mut packets::Scratch,
) -> (Axis, f64) {
    let wanted = (search.sample.of(values.len()) / lines.len).max(1).next_multiple_of(2 * LANES);
    let (starts, mut weights) = pick(values, lines, wanted);
    let width = match starts.len() {
        ..LANES => starts.len().next_power_of_two(),
        _ => starts.len().next_multiple_of(LANES),
    };
    weights.resize(width, 0.0);
    let weights = weights.repeat((LANES / width).max(1));
    let mut sample = vec![0.0; lines.len * width];
    for (at, row) in sample.chunks_mut(width).enumerate() {
        row.iter_mut().zip(&starts).for_each(|(x, start)| *x = values[start + at * lines.stride]);
    }
    let tries_all = sample.len() as f64 <= search.share_for_all_wavelets * values.len() as f64;
    let mut best = (Axis::default(), f64::MAX);
    for number in (0..WAVELETS.len()).filter(|&number| tries_all || number == MIDDLE_WAVELET) {
        let (rows, wavelet, splits) = (sample.clone(), &WAVELETS[number], Vec::new());
        let mut grower =
            Grower { rows, width, weights: &weights, wavelet, splits, search, scratch };
        let whole = Band::whole(lines.len);
        let bits = grower.grow(whole, grower.bits(whole), 0);
        if bits < best.1 * search.longer_wavelet_share {
            best = (Axis { wavelet: number, splits: grower.splits }, bits);
        }
    }
    (best.0, REAL_PER_ESTIMATED * best.1)
}

/// The starts of about `wanted` lines, and how many lines each stands for. Once other axes are
/// transformed, few lines hold nearly all bits, so a line's chance follows its energy.
fn pick(values: &[f32], lines: Lines, wanted: usize) -> (Vec<usize>, Vec<f32>) {
    let count = values.len() / lines.len;
    if count <= wanted {
        return ((0..count).map(|line| lines.start(line)).collect(), vec![1.0; count]);
    }
    let bits = |energy: f32| log2(1.0 + f64::from(SHARPNESS * energy) / lines.len as f64);
    let shares: Vec<f64> = energies(values, lines).into_iter().map(bits).collect();
    let each = (shares.iter().sum::<f64>() / wanted as f64).max(f64::MIN_POSITIVE);
    let (mut starts, mut weights, mut owed) = (Vec::new(), Vec::new(), 0.5);
    for (line, share) in shares.into_iter().enumerate() {
        let chance = (share / each).min(1.0);
        owed += chance;
        if owed >= 1.0 {
            owed -= 1.0;
            starts.push(lines.start(line));
            weights.push(chance.recip() as f32);
        }
    }
    (starts, weights)
}

/// The sum of the squares in each line.
fn energies(values: &[f32], Lines { len, stride }: Lines) -> Vec<f32> {
    let mut energies = vec![0.0; values.len() / len];
    dispatch!(|simd| for (slab, sums) in
        values.chunks(len * stride).zip(energies.chunks_mut(stride))
    {
        if let [sum] = sums {
            let ((vectors, rest), mut sums) = (slab.as_chunks::<LANES>(), simd.zero());
            for vector in vectors {
                sums = sums.fadd::<f32>(simd.load(vector).fmul::<f32>(simd.load(vector)));
            }
            let sums: [f32; LANES] = sums.to_array();
            *sum = sums.into_iter().chain(rest.iter().map(|x| x * x)).sum();
        } else {
            for row in slab.chunks(stride) {
                sums.iter_mut().zip(row).for_each(|(sum, x)| *sum += x * x);
            }
        }
    });
    energies
}

/// Finds the best tree for one wavelet.
struct Grower<'a> {
    /// The sample's lines, side by side.
    rows: Vec<f32>,
    width: usize,
    /// For each line, repeated to fill a vector.
    weights: &'a [f32],
    wavelet: &'a Wavelet,
    splits: Vec<Band>,
    search: &'a Search,
    scratch: &'a mut packets::Scratch,
}

impl Grower<'_> {
    /// Notes the splits that pay in a band of so many `bits`, and returns the bits that they leave.
    /// It spoils the band.
    fn grow(&mut self, band: Band, bits: f64, disappointments: u32) -> f64 {
        let is_detail = band.start > 0;
        if band.len < 2
            || bits < SPLIT_BITS
            || is_detail && band.len * self.width < FEWEST_TO_SPLIT
            || self.splits.len() == MOST_SPLITS
        {
            return bits;
        }
        let price = SPLIT_BITS + if is_detail { DETAIL_MARGIN * bits } else { 0.0 };
        packets::split(&mut self.rows, self.width, self.wavelet, band, self.scratch);
        let halves = band.halves().map(|half| (half, self.bits(half)));
        let pays = halves[0].1 + halves[1].1 + price < bits;
        let disappointments = if pays { 0 } else { disappointments + 1 };
        if disappointments == self.search.patience {
            return bits;
        }
        let count = self.splits.len();
        self.splits.push(band);
        let [low, high] = halves.map(|(half, bits)| self.grow(half, bits, disappointments));
        if low + high + price >= bits {
            self.splits.truncate(count);
        }
        bits.min(low + high + price)
    }

    fn bits(&self, band: Band) -> f64 {
        let values = &self.rows[band.start * self.width..][..band.len * self.width];
        let ((vectors, rest), mut last) = (values.as_chunks::<LANES>(), [0.0; LANES]);
        last[..rest.len()].copy_from_slice(rest);
        let weights = self.weights.as_chunks::<LANES>().0;
        let sums: [f32; LANES] = dispatch!(|simd| {
            let mut sums = logarithm(simd, &last).fmul::<f32>(simd.load(self.weights));
            for row in vectors.chunks(weights.len()) {
                for (vector, weights) in row.iter().zip(weights) {
                    sums =
                        sums.fadd::<f32>(logarithm(simd, vector).fmul::<f32>(simd.load(weights)));
                }
            }
            sums.to_array()
        });
        sums.iter().map(|&sum| f64::from(sum)).sum::<f64>() / f64::from(2 << 23)
    }
}

/// About 2^23 log2(1 + [`SHARPNESS`] c²): a float's bits are nearly its logarithm.
#[inline(always)]
fn logarithm<S: Simd>(simd: S, coefficients: &[f32; LANES]) -> S::V {
    let (c, one) = (simd.load(coefficients), simd.splat(1.0f32));
    c.fmul::<f32>(c)
        .fmul::<f32>(simd.splat(SHARPNESS))
        .fadd::<f32>(one)
        .sub::<u32>(one)
        .i32_to_f32()
}
