//! Finds the maps that a sample fits.

use super::{Kind, Map};
use alloc::vec;
use alloc::vec::Vec;
#[cfg(target_os = "none")]
use floatpress_simd::Real as _;
use floatpress_simd::Word;

/// A map may miss one value in this many.
pub(super) const RARE: usize = 24;

/// Rounding errors of this many units in the last place still count as fitting.
const NEAR: u64 = 4;

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

impl Map {
    /// The maps worth trying on values like `sample`: first one that needs no float arithmetic,
    /// then at most one scaled one. That one may be a few units in the last place off.
    pub fn detect<W: Word>(kind: Kind, sample: &[W]) -> Vec<Self> {
        if kind != Kind::Float {
            return vec![linear(kind, sample)];
        }
        let mut zeros: Vec<u32> =
            sample.iter().map(|value| value.to_u64().trailing_zeros()).collect();
        zeros.retain(|&zeros| zeros < W::BITS - 1);
        let rank = zeros.len() / 256;
        let ordered =
            Self::Ordered(if zeros.is_empty() { 0 } else { *zeros.select_nth_unstable(rank).1 });
        let sizes = (W::BITS >= 32).then(|| magnitudes(sample));
        let scaled =
            sizes.and_then(|sizes| decimal(sample, &sizes).or_else(|| multiple(sample, &sizes)));
        [ordered].into_iter().chain(scaled).collect()
    }

    /// How many of `sample` come back more than `tolerance` units in the last place off.
    pub fn misses<W: Word>(self, sample: &[W], tolerance: u64) -> usize {
        const BLOCK: usize = 64;
        let (mut integers, mut back, mut misses) =
            ([W::default(); BLOCK], [W::default(); BLOCK], 0);
        for values in sample.chunks(BLOCK) {
            self.apply_to(values, &mut integers[..values.len()]);
            self.invert_from(&integers, 0, &mut back[..values.len()]);
            let is_miss =
                |&(value, &back): &(&W, &W)| value.minus(back).to_i64().unsigned_abs() > tolerance;
            misses += values.iter().zip(&back).filter(is_miss).count();
        }
        misses
    }
}

pub(super) fn linear<W: Word>(kind: Kind, sample: &[W]) -> Map {
    let plain = Map::Linear { base: u64::from(kind == Kind::Unsigned) << (W::BITS - 1), step: 1 };
    // An odd value spoils only its own group, and the groups' common divisors are then tried on all.
    let mut found: Vec<(u64, u64)> = (sample.chunks(16).take(8))
        .map(|group| {
            let gaps = group.iter().map(|value| value.minus(group[0]).to_i64().unsigned_abs());
            (
                gaps.fold(0, |step, gap| if step == 1 { 1 } else { gcd(gap, step) }),
                group[0].to_u64(),
            )
        })
        .filter(|&(step, _)| step > 1)
        .collect();
    found.sort_unstable_by(|a, b| b.cmp(a));
    found.dedup_by_key(|(step, _)| *step);
    let mut maps = found.into_iter().map(|(step, base)| Map::Linear { base, step });
    maps.find(|map| map.is_valid(W::BITS) && map.misses(sample, 0) <= sample.len() / 128)
        .unwrap_or(plain)
}

pub(super) fn number<W: Word>(bits: W) -> f64 {
    if W::BITS == 32 {
        f32::from_bits(bits.to_u64() as u32).into()
    } else {
        f64::from_bits(bits.to_u64())
    }
}

/// The finite magnitudes above zero, sorted and distinct.
fn magnitudes<W: Word>(sample: &[W]) -> Vec<f64> {
    let mut sizes: Vec<f64> = sample.iter().map(|&bits| number(bits).abs()).collect();
    sizes.retain(|size| size.is_normal());
    sizes.sort_unstable_by_key(|size| size.to_bits());
    sizes.dedup();
    sizes
}

pub(super) fn epsilon<W: Word>() -> f64 {
    if W::BITS == 32 { f32::EPSILON.into() } else { f64::EPSILON }
}

fn decimal<W: Word>(sample: &[W], sizes: &[f64]) -> Option<Map> {
    let typical = *sizes.get(sizes.len() / 2)?;
    let few = &sample[..sample.len().min(32)];
    // With a step near the floats' own spacing, anything would fit.
    let coarse = |digits: u32, units: f64| {
        typical * epsilon::<W>() * units * super::power_of_ten(digits) < 1.0
    };
    (0..=Map::MAX_DIGITS).take_while(|&digits| coarse(digits, 2.0)).find_map(|digits| {
        let (map, tolerance) =
            (Map::Decimal(digits), if coarse(digits, 6.0 * NEAR as f64) { NEAR } else { 1 });
        let tolerance = if coarse(digits, 6.0) { tolerance } else { 0 };
        (map.misses(few, tolerance) <= few.len() / 4
            && map.misses(sample, tolerance) <= sample.len() / RARE)
            .then_some(map)
    })
}

/// The step that `spans` are multiples of, and its error, given theirs. It is Euclid's algorithm on
/// the shortest, refined on ever longer ones.
pub(super) fn common_step(mut spans: Vec<(f64, f64)>) -> Option<(f64, f64)> {
    spans.sort_unstable_by_key(|span| span.0.to_bits());
    let (mut step, mut error) = *spans.first()?;
    for &(span, span_error) in &spans[1..] {
        let (mut other, mut other_error) = (span, span_error);
        loop {
            let times = (other / step).round_ties_even();
            let (rest, rest_error) = ((other - times * step).abs(), other_error + times * error);
            if rest_error * 4.0 > step || !rest_error.is_finite() {
                break;
            }
            if rest <= rest_error {
                if other_error < error * times {
                    (step, error) = (other / times, other_error / times);
                }
                break;
            }
            (other, other_error, step, error) = (step, error, rest, rest_error);
        }
    }
    Some((step, error))
}

fn multiple<W: Word>(sample: &[W], sizes: &[f64]) -> Option<Map> {
    let noise = epsilon::<W>() * 2.0;
    let gaps = sizes.windows(2).map(|pair| (pair[1] - pair[0], pair[1] * noise));
    let mut spans = Vec::with_capacity(2 * sizes.len());
    spans.extend(gaps.filter(|&(gap, error)| gap > 8.0 * error));
    spans.extend(sizes.iter().map(|&size| (size, size * noise)));
    let (step, error) = common_step(spans)?;
    // The step that made the data is often a round number near the estimate.
    let steps = [1.0 / (1.0 / step).round_ties_even(), f64::from(step as f32), step];
    let maps =
        steps.into_iter().filter(|&near| (near - step).abs() <= 2.0 * error).map(Map::Multiple);
    let coarse = step > sizes[sizes.len() / 2] * noise * 4.0 * NEAR as f64;
    maps.filter(|map| {
        coarse && map.is_valid(W::BITS) && map.misses(sample, NEAR) <= sample.len() / RARE
    })
    .min_by_key(|map| map.misses(sample, 0))
}
