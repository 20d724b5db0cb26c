//! The predictors of pipelines 2 and 14.

use super::element::power_of_two;
use super::input::{Input, order, signed, unfold};
use super::places::{Places, Tap};
use super::{Decoder, huffman, rans};

enum Rule {
    Base(i64),
    Sum { added: usize },
    Median,
    Stencil { is_float: bool, shift: u32, weights: Vec<i64> },
}

struct Predictor {
    rule: Rule,
    taps: Vec<Tap>,
    leads: Vec<bool>,
}

/// The integers of each plane, given the exceptions of each.
pub fn decode(
    decoder: &mut Decoder,
    input: &mut Input,
    exceptions: &[&[Option<u64>]],
    w: u32,
    is_rans: bool,
) -> Vec<Vec<i64>> {
    let places = Places::read(input, exceptions[0].len(), exceptions.len());
    decoder.reach(if places.gap > 0 { "lanes with gaps" } else { "lanes without gaps" });
    decoder.reach(if places.lanes == 32 { "32 lanes" } else { "fewer lanes" });
    let all = || (0..places.steps).flat_map(|step| (0..places.lanes).map(move |lane| (step, lane)));
    let live_in = |exceptions: &&[Option<u64>]| -> Vec<Option<usize>> {
        all()
            .map(|(step, lane)| {
                places.index(step, lane).filter(|&index| exceptions[index].is_none())
            })
            .collect()
    };
    let lives: Vec<_> = exceptions.iter().map(live_in).collect();
    let (mut predictors, mut residuals, mut bins) = (Vec::new(), Vec::new(), Vec::new());
    for (plane, live) in lives.iter().enumerate() {
        let predictor = Predictor::read(decoder, input, w);
        predictor.taps.iter().for_each(|&tap| places.check(tap));
        assert!(predictor.taps.iter().all(|tap| tap.planes <= plane));
        predictors.push(predictor);
        residuals.push(match is_rans {
            true => rans::decode(decoder, input.block(), &places, live, &mut bins, w),
            false => vec![0; live.len()],
        });
    }
    for first in (0..places.steps).step_by(512).filter(|_| !is_rans) {
        decoder.reach_if(first > 0 && lives.len() > 1, "huffman turns in lanes");
        for (live, residuals) in lives.iter().zip(&mut residuals) {
            let turn = first * places.lanes..live.len().min((first + 512) * places.lanes);
            let mut due: Vec<usize> = turn.filter(|&place| live[place].is_some()).collect();
            due.sort_by_key(|&place| live[place]);
            for (place, residual) in due.iter().zip(huffman::run(decoder, input, due.len(), w)) {
                residuals[*place] = residual;
            }
        }
    }
    let (mut held, mut integers) = (Vec::<Vec<i64>>::new(), Vec::new());
    for (plane, exceptions) in exceptions.iter().enumerate() {
        let (predictor, live, residuals) = (&predictors[plane], &lives[plane], &residuals[plane]);
        let mut values = vec![0; exceptions.len()];
        held.push(Vec::new());
        for (place, (step, lane)) in all().enumerate() {
            let at = |tap: Tap| places.tap(&held[plane - tap.planes], tap, step, lane);
            let value = match live[place] {
                Some(index) => {
                    let taps: Vec<i64> = predictor.taps.iter().map(|&tap| at(tap)).collect();
                    values[index] = signed(predictor.restore(&taps, residuals[place], w) as u64, w);
                    values[index]
                }
                None if places.is_before_a_row(step, lane) => at(Tap::UP_RIGHT),
                None => at(Tap::LEFT),
            };
            held[plane].push(value);
        }
        integers.push(values);
    }
    integers
}

impl Predictor {
    fn read(decoder: &mut Decoder, input: &mut Input, w: u32) -> Self {
        let (mut taps, mut leads) = (Vec::new(), Vec::new());
        let mut read_tap = |input: &mut Input| {
            let packed = input.count();
            taps.push(Tap { planes: packed >> 1 & 15, rows: packed >> 5, columns: input.signed() });
            leads.push(packed & 1 == 1);
        };
        let (name, rule) = match input.byte() {
            0 => ("no predictor", Rule::Base(input.signed())),
            1 => {
                let (added, others) = (usize::from(input.byte()), usize::from(input.byte()));
                (0..added + others).for_each(|_| read_tap(input));
                ("sum", Rule::Sum { added })
            }
            2 => {
                (0..3).for_each(|_| read_tap(input));
                ("median", Rule::Median)
            }
            kind @ (3 | 4) => {
                let (is_float, shift) = (kind == 4, u32::from(input.byte()));
                let (most_shift, weight_bits) = match (is_float, w) {
                    (false, 16) => (14, 15),
                    (_, 32) => (23, 24),
                    (false, 64) => (12, 24),
                    (true, 64) => (40, 52),
                    _ => panic!("a float stencil at 16 bits"),
                };
                let mut weights = Vec::new();
                for _ in 0..input.byte() {
                    read_tap(input);
                    weights.push(input.signed());
                }
                assert!(
                    (1..=most_shift).contains(&shift)
                        && weights.iter().all(|weight| weight.unsigned_abs() >> weight_bits == 0)
                );
                assert!(leads[0]);
                (
                    if is_float { "float stencil" } else { "stencil" },
                    Rule::Stencil { is_float, shift, weights },
                )
            }
            kind => panic!("predictor {kind} is reserved"),
        };
        assert!(taps.len() <= 64);
        decoder.reach(format!("{name} at {w} bits"));
        decoder.reach_if(taps.iter().any(|tap| tap.planes > 0), "taps in earlier planes");
        Self { rule, taps, leads }
    }

    /// The integer, of which only the low `w` bits count.
    fn restore(&self, taps: &[i64], residual: u64, w: u32) -> i128 {
        let wide: Vec<i128> = taps.iter().map(|&tap| tap.into()).collect();
        let unfolded = i128::from(unfold(residual));
        let (is_float, shift, weights) = match self.rule {
            Rule::Base(base) => return i128::from(base) + i128::from(residual),
            Rule::Sum { added } => {
                return wide[..added].iter().sum::<i128>() - wide[added..].iter().sum::<i128>()
                    + unfolded;
            }
            Rule::Median => {
                let mut three = [wide[0], wide[1], wide[0] + wide[1] - wide[2]];
                three.sort();
                return three[1] + unfolded;
            }
            Rule::Stencil { is_float, shift, ref weights } => (is_float, shift, weights),
        };
        let scale = power_of_two(-(shift as i32));
        let weights = weights.iter().copied();
        let prediction = match (is_float, w) {
            (false, 16) => {
                let sum: i128 = self
                    .terms(&wide)
                    .zip(weights)
                    .map(|(term, weight)| term * i128::from(weight))
                    .sum();
                let s = sum + (1 << (shift - 1));
                let negates = s & (1 << (shift - 1)) != 0;
                return wide[0] + (s >> shift) + if negates { -unfolded } else { unfolded };
            }
            (false, 32) => {
                let products = self
                    .terms(&wide)
                    .zip(weights)
                    .map(|(term, weight)| term as i32 as f32 * (weight as f32 * scale as f32));
                let sum = products.fold(0.0, |sum, product| sum + product).round_ties_even() as i64;
                wide[0] + i128::from(i32::try_from(sum).unwrap_or(i32::MIN))
            }
            (false, _) => {
                let sum: i128 = self
                    .terms(&wide)
                    .zip(weights)
                    .map(|(term, weight)| term * i128::from(weight))
                    .sum();
                wide[0] + i128::from(sum as i64 >> shift)
            }
            (true, 32) => {
                let floats = taps.iter().map(|&tap| f32::from_bits(order(tap as u64, 32) as u32));
                let floats: Vec<f32> =
                    floats.map(|x| if is_within(x.into(), -80, 88) { x } else { 0.0 }).collect();
                let products = self
                    .terms(&floats)
                    .zip(weights)
                    .map(|(term, weight)| term * (weight as f32 * scale as f32));
                order(
                    (products.fold(0.0, |sum, product| sum + product) + floats[0]).to_bits().into(),
                    32,
                )
                .into()
            }
            (true, _) => {
                let floats = taps.iter().map(|&tap| f64::from_bits(order(tap as u64, 64)));
                let floats: Vec<f64> =
                    floats.map(|x| if is_within(x, -900, 900) { x } else { 0.0 }).collect();
                let products = self
                    .terms(&floats)
                    .zip(weights)
                    .map(|(term, weight)| term * (weight as f64 * scale));
                order((products.fold(0.0, |sum, product| sum + product) + floats[0]).to_bits(), 64)
                    .into()
            }
        };
        prediction + unfolded
    }

    /// What each weight multiplies: a leader's tap, or a tap less that of the last leader.
    fn terms<T: Copy + std::ops::Sub<Output = T>>(&self, taps: &[T]) -> impl Iterator<Item = T> {
        taps.iter().zip(&self.leads).scan(taps[0], |leader, (&tap, &leads)| {
            if leads {
                *leader = tap;
            }
            Some(if leads { tap } else { tap - *leader })
        })
    }
}

fn is_within(value: f64, least: i32, end: i32) -> bool {
    (power_of_two(least)..power_of_two(end)).contains(&value.abs())
}
