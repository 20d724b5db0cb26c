//! What a mapped plane will cost, in bits and in time.

use crate::costs;
use crate::sampling::SampleSize;
use floatpress_codec::Role;
use floatpress_codec::native::{Plane, Source};
use floatpress_predict::{Fixed, Grid, Predictor, Sample};
use floatpress_simd::{Lane, Word, dispatch, log2};

/// The bits of a run of exceptions, and of each of their bytes that differs from the one before.
const RUN_BITS: f64 = 12.0;
const CHANGE_BITS: f64 = 8.0;
/// The bits that the side array of ranks takes before its first value.
const RANKS_HEADER_BITS: f64 = 400.0;
/// The distance between the corrections that are looked at.
const CORRECTION_STEP: usize = 16;

/// A plane whose map is chosen.
pub(crate) struct Mapped {
    pub plane: Plane,
    /// The least and the greatest integer.
    range: [i64; 2],
    /// About what a value will cost.
    pub bits: f64,
    /// What simple predictors save of that.
    pub predicted_bits: f64,
}

impl Mapped {
    pub(super) fn unjudged(plane: Plane, range: [i64; 2]) -> Self {
        Self { plane, range, bits: 0.0, predicted_bits: 0.0 }
    }

    /// Estimates the bits of a value under the best of a few simple predictors, with its share of
    /// the side arrays.
    pub(super) fn judged<E: Word>(
        plane: Plane,
        integers: &[E],
        grid: Grid,
        role: Role,
        size: SampleSize,
    ) -> Self {
        let (range, planes) = (range(integers), [integers]);
        let sample = Sample::new(grid, &planes, &plane.holes.runs, size.of(integers.len()));
        let simple =
            [Fixed::Delta, Fixed::Median.on(&grid).map_or(Fixed::Delta2, |_| Fixed::Median)];
        let predicted = simple
            .into_iter()
            .filter_map(|fixed| fixed.on(&grid))
            .map(|predictor| sample.bits(&predictor));
        let (alone, each) = match role {
            Role::Magnitudes | Role::Codes => [sample.magnitude_bits(); 2].into(),
            _ => {
                let alone = sample.bits(&Predictor::None(range[0] as u64));
                (alone, predicted.fold(alone, f64::min))
            }
        };
        let (count, holes) = (integers.len() as f64, plane.holes.count() as f64);
        let bits = (each * (count - holes) + side_bits::<E>(&plane)) / count;
        Self { plane, range, bits, predicted_bits: alone - each }
    }

    /// The bits of a value, and the price of its time. Each byte of width takes about a cycle.
    pub(super) fn cost(&self, bits_per_cycle: f64) -> f64 {
        self.bits + (costs::map(&self.plane) + f64::from(self.bits_needed()) / 8.0) * bits_per_cycle
    }

    /// Whether at most so many values need a correction or are set aside.
    pub(super) fn is_nearly_exact(&self, most: usize) -> bool {
        self.plane.corrections.is_empty() && self.plane.holes.count() <= most
    }

    /// The distance from the least integer to the greatest.
    pub(super) fn span(&self) -> u64 {
        self.range[1].abs_diff(self.range[0])
    }

    /// The narrowest width that holds the integers.
    pub fn bits_needed(&self) -> u32 {
        (u64::BITS - self.span().leading_zeros()).next_power_of_two().max(16)
    }

    /// The plane, with its integers centred if they do not fit `bits` as they are. Otherwise zero
    /// keeps its meaning, which floats need.
    pub fn centred(mut self, bits: u32, work_bits: u32) -> Plane {
        let [least, greatest] = self.range;
        if bits < work_bits && (least >> (bits - 1) < -1 || greatest >> (bits - 1) > 0) {
            self.plane.offset = (least as u64).wrapping_add(self.span().div_ceil(2));
        }
        self.plane
    }
}

/// The least and the greatest of `values`, read as signed.
pub(crate) fn range<E: Word>(values: &[E]) -> [i64; 2] {
    let signed: &[E::Signed] = bytemuck::cast_slice(values);
    let first = signed.first().copied().unwrap_or_default();
    let ends = dispatch!(|_simd| {
        let mut ends = (first, first);
        for &value in signed {
            ends = (ends.0.min(value), ends.1.max(value));
        }
        ends
    });
    [ends.0.to_u64() as i64, ends.1.to_u64() as i64]
}

/// About the bits of a plane's exceptions, ranks and corrections.
fn side_bits<E: Word>(plane: &Plane) -> f64 {
    let values = &plane.holes.values;
    let size = values.len() / plane.holes.count().max(1);
    let changes = values.iter().zip(&values[size..]).filter(|(a, b)| a != b).count();
    let mut side = RUN_BITS * plane.holes.runs.len() as f64 + CHANGE_BITS * changes as f64;
    if let Source::Ranks(distinct, len) = &plane.source {
        let gaps = distinct
            .get::<E>(*len)
            .windows(2)
            .map(|pair| pair[1].minus(pair[0]).to_i64().unsigned_abs());
        side +=
            RANKS_HEADER_BITS + gaps.map(|gap| f64::from(gap.max(1).ilog2()) + 1.0).sum::<f64>();
    }
    let corrections = plane
        .corrections
        .iter()
        .step_by(CORRECTION_STEP)
        .map(|&miss| log2(1.0 + 2.0 * f64::from((miss as i8).unsigned_abs())));
    side + CORRECTION_STEP as f64 * corrections.sum::<f64>()
}
