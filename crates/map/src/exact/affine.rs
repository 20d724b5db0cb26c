//! Finds floats that lie on an even lattice which need not pass through zero, and the very
//! arithmetic that put them there.

use super::detect::{RARE, common_step, epsilon, linear, number};
use super::{Kind, Map, power_of_ten};
use alloc::vec;
use alloc::vec::Vec;
#[cfg(target_os = "none")]
use floatpress_simd::Real as _;
use floatpress_simd::Word;

/// The values that a lattice is sought in, and the fewer that each candidate is first tried on.
const VALUES: usize = 128;
const FEW: [usize; 2] = [8, 32];
/// Near zero, the rounding of a large base is many units in the last place. More than so many are no rounding.
const FAR: u64 = 16;
/// A step must be so many times the rounding error, or anything would fit.
const LEAST_STEP: f64 = 16.0;
/// A number counts as decimal only if its last digit is so many times its error.
const SUREST_DIGIT: f64 = 32.0;
/// Of the bases that are equally round, so many on either side of the values are tried.
const BASES: i64 = 12;

/// The points `anchor + q · step`.
struct Lattice {
    step: f64,
    step_error: f64,
    anchor: f64,
    anchor_error: f64,
}

impl Map {
    /// A map that is coarser or more exact on `sample`, of `f32` or `f64`, than the `scaled` one
    /// that [`Self::detect`] gave, if there is one. It may be a few units in the last place off.
    pub fn refine<W: Word>(sample: &[W], scaled: Option<Self>) -> Option<Self> {
        let some = &sample[..sample.len().min(VALUES)];
        let misses = |map: Self| map.misses(sample, 0);
        let (mut best, mut lattice) = (None, None);
        if let Some(decimal @ Self::Decimal(digits)) = scaled {
            let (mut integers, power) = (some.to_vec(), power_of_ten(digits));
            decimal.apply(&mut integers);
            let (step, anchor) = match linear(Kind::Signed, &integers) {
                Self::Linear { base, step: step @ 2.. } => {
                    (step as i64, W::from_u64(base).to_i64())
                }
                _ => (1, integers.first()?.to_i64()),
            };
            let ticks =
                Self::Affine { step: step as f64, base: anchor.rem_euclid(step) as f64, digits };
            // Rare values may have more digits than the rest.
            let is_shorter =
                |&zeros: &u32| power_of_ten(zeros) == step as f64 && anchor % step == 0;
            best = Some(
                (0..=digits).find(is_shorter).map_or(ticks, |zeros| Self::Decimal(digits - zeros)),
            );
            let [step, anchor] = [step, anchor].map(|integer| integer as f64 / power);
            let [step_error, anchor_error] = [step, anchor].map(|x| x.abs() * f64::EPSILON);
            lattice = Some(Lattice { step, step_error, anchor, anchor_error });
        } else if W::BITS == 64 && scaled.is_none() {
            // In `f32`, so few values cannot tell a step from the rounding.
            lattice = Lattice::through(some);
        }
        let mut least = best.map_or(usize::MAX, misses);
        let far_misses = |map: Self| map.misses(sample, FAR);
        // Values that are off the lattice fit no better under other arithmetic.
        if least > 0 && best.is_none_or(|map| far_misses(map) < least) {
            for map in lattice?.maps().filter(|map| map.is_valid(W::BITS)) {
                // Most candidates miss as often as the best, which a few values show.
                let may_gain = |few: &usize| {
                    let few = &sample[..sample.len().min(*few)];
                    2 * map.misses(few, 0).saturating_sub(1) * sample.len()
                        <= least.min(sample.len()) * few.len()
                };
                if FEW.iter().all(may_gain) && misses(map) < least {
                    (best, least) = (Some(map), misses(map));
                }
                if least == 0 {
                    break;
                }
            }
        }
        best.filter(|&map| Some(map) != scaled && far_misses(map) <= sample.len() / RARE)
    }
}

impl Lattice {
    fn through<W: Word>(sample: &[W]) -> Option<Self> {
        let mut values: Vec<f64> =
            sample.iter().map(|&bits| number(bits)).filter(|x| x.is_finite()).collect();
        values.sort_unstable_by(f64::total_cmp);
        values.dedup();
        let (&least, &greatest) = (values.first()?, values.last()?);
        let noise = 2.0 * epsilon::<W>() * greatest.max(-least);
        let gaps = values.windows(2).map(|pair| pair[1] - pair[0]);
        let reaches =
            values.iter().skip(2).step_by(4).chain([&greatest]).map(|value| value - least);
        let spans =
            gaps.chain(reaches).filter(|&span| span > LEAST_STEP * noise).map(|span| (span, noise));
        let (step, step_error) = common_step(spans.collect())?;
        let anchor = values[values.len() / 2];
        // Unless the longest span has refined the step, some value was off the lattice.
        let is_sharp = step_error * (greatest - least) <= 4.0 * noise * step;
        (is_sharp && step > LEAST_STEP * noise).then_some(Self {
            step,
            step_error,
            anchor,
            anchor_error: noise,
        })
    }

    /// The maps that may have made the lattice, the likeliest first. The step and the base of a
    /// packed array are often round numbers, and only with those does each value round as it did.
    fn maps(&self) -> impl Iterator<Item = Map> {
        let near = |step: &f64| (step - self.step).abs() <= 2.0 * self.step_error;
        let step_digits = digits(self.step, self.step_error);
        let decimal = step_digits.map(|digits| {
            (self.step * power_of_ten(digits)).round_ties_even() / power_of_ten(digits)
        });
        let others = [f64::from(self.step as f32), 1.0 / (1.0 / self.step).round_ties_even()];
        let step = decimal.into_iter().chain(others).find(near).unwrap_or(self.step);
        let both = step_digits.zip(digits(self.anchor, self.anchor_error)).map(|(a, b)| a.max(b));
        let round = both.map(|digits| self.round_bases(digits)).unwrap_or_default();
        // A base may itself be the result of arithmetic.
        let nudged = round.into_iter().flat_map(|base| [base, base.next_down(), base.next_up()]);
        let bases = nudged.chain([self.anchor]).filter(|base| base.is_normal());
        [Map::Multiple(step)].into_iter().chain(bases.map(move |base| Map::Affine {
            step,
            base,
            digits: 0,
        }))
    }

    /// Points with fewer than so many `digits`, the roundest first.
    fn round_bases(&self, digits: u32) -> Vec<f64> {
        let power = power_of_ten(digits);
        let [step, anchor] =
            [self.step, self.anchor].map(|x| (x * power).round_ties_even() as i64 as i128);
        // The points that end in ever more zeros form ever coarser lattices.
        let (mut lattices, mut unit) = (vec![(anchor, step)], 10);
        while let Some(&(point, step)) =
            lattices.last().filter(|_| unit <= 1 << f64::MANTISSA_DIGITS)
        {
            let Some(times) = (0..10).find(|times| (point + times * step) % unit == 0) else {
                break;
            };
            let period = (1..=10).find(|times| times * step % unit == 0).unwrap_or(10);
            lattices.push((point + times * step, period * step));
            unit *= 10;
        }
        // A base lies within a few thousand million steps of the values, or there is none.
        lattices.retain(|&(_, period)| period <= step << 31);
        let around = |&(point, period): &(i128, i128)| {
            let nearest = anchor + (point - anchor).rem_euclid(period.max(1));
            let reach = if period > step << 20 { 1 } else { BASES };
            (-reach..reach).map(move |times| (nearest + i128::from(times) * period) as f64 / power)
        };
        lattices.iter().rev().flat_map(around).collect()
    }
}

/// The decimal places of `number`, if it has so few that its `error` leaves no doubt.
fn digits(number: f64, error: f64) -> Option<u32> {
    let powers = (0..=Map::MAX_DIGITS).map(|digits| (digits, power_of_ten(digits)));
    let mut sure = powers.take_while(|&(_, power)| error * power * SUREST_DIGIT < 1.0);
    let is_whole = |&(_, power): &(u32, f64)| {
        (number * power - (number * power).round_ties_even()).abs() <= 2.0 * error * power
    };
    sure.find(is_whole).map(|(digits, _)| digits)
}
