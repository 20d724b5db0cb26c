//! Pipeline 18: networks in lanes, and rANS under their keys.

use super::Decoder;
use super::element::nearest_i32;
use super::input::{Bits, Input, signed, unfold};
use super::places::{Places, Tap};

struct Unit {
    weights: Vec<i64>,
    bias: i32,
    outputs: [i32; 2],
}

struct Network {
    terms: Vec<(Tap, i32)>,
    shown: usize,
    errors: Vec<(Tap, u8)>,
    spread: u8,
    centre: i32,
    biases: [i32; 2],
    units: Vec<Unit>,
}

/// The integers of each plane, given the exceptions of each.
pub fn decode(
    decoder: &mut Decoder,
    input: &mut Input,
    exceptions: &[&[Option<u64>]],
    w: u32,
) -> Vec<Vec<i64>> {
    assert!(w <= 32);
    let places = Places::read(input, exceptions[0].len(), exceptions.len());
    decoder.reach(format!("network at {w} bits"));
    let (mut values, mut errors, mut integers) =
        (Vec::<Vec<f32>>::new(), Vec::<Vec<f32>>::new(), Vec::new());
    for (plane, exceptions) in exceptions.iter().enumerate() {
        let network = Network::read(input);
        for tap in network
            .terms
            .iter()
            .map(|term| term.0)
            .chain(network.errors.iter().map(|error| error.0))
        {
            places.check(tap);
            assert!(tap.planes <= plane);
            decoder.reach_if(tap.planes > 0, "network that sees earlier planes");
        }
        let (mut residuals, mut own) =
            (Residuals::read(decoder, input.block()), vec![0; exceptions.len()]);
        values.push(Vec::new());
        errors.push(Vec::new());
        for (step, lane) in
            (0..places.steps).flat_map(|step| (0..places.lanes).map(move |lane| (step, lane)))
        {
            let value_at = |tap: Tap| places.tap(&values[plane - tap.planes], tap, step, lane);
            let error_at = |tap: Tap| places.tap(&errors[plane - tap.planes], tap, step, lane);
            let (value, error) =
                match places.index(step, lane).filter(|&index| exceptions[index].is_none()) {
                    Some(index) => {
                        let (s, guess, level) = network.predict(&value_at, &error_at);
                        let rest = guess - guess.round_ties_even();
                        let miss =
                            unfold(residuals.next(level, nearest_i32(14.0 * rest.abs()) as usize));
                        let x = (i64::from(nearest_i32(guess))
                            + if rest > 0.0 { -miss } else { miss })
                            as i32;
                        own[index] = signed(x as u64, w);
                        (x as f32, x as f32 - s)
                    }
                    None if places.is_before_a_row(step, lane) => {
                        (value_at(Tap::UP_RIGHT), error_at(Tap::UP_RIGHT))
                    }
                    None => (value_at(Tap::LEFT), error_at(Tap::LEFT)),
                };
            values[plane].push(value);
            errors[plane].push(error);
        }
        residuals.finish();
        integers.push(own);
    }
    integers
}

/// `number / 2^shift`.
fn scaled(number: i32, shift: i32) -> f32 {
    number as f32 / (1u64 << shift) as f32
}

fn octaves(x: f32) -> i32 {
    (x.abs().to_bits() >> 16) as i32 - 0x3F80
}

fn squash(x: f32) -> i64 {
    let size = i64::from(octaves(x.abs() + 1.0));
    if x.is_sign_negative() { -1 - size } else { size }
}

impl Network {
    fn read(input: &mut Input) -> Self {
        let number =
            |input: &mut Input| i32::try_from(input.signed()).expect("a weight is too large");
        let tap = |input: &mut Input| {
            let packed = input.count();
            Tap { planes: packed >> 1 & 15, rows: packed >> 5, columns: input.signed() }
        };
        let [terms, shown, errors, units] = [(); 4].map(|()| usize::from(input.byte()));
        assert!(terms <= 96 && shown <= terms && shown + errors + 2 <= 48 && units <= 64);
        let unit = |input: &mut Input| Unit {
            weights: (0..shown + errors + 2).map(|_| signed(input.byte().into(), 8)).collect(),
            bias: number(input),
            outputs: [number(input), number(input)],
        };
        Self {
            terms: (0..terms).map(|_| (tap(input), number(input))).collect(),
            shown,
            errors: (0..errors).map(|_| (tap(input), input.byte())).collect(),
            spread: Some(input.byte())
                .filter(|&spread| spread < 32)
                .expect("the spread is too large"),
            centre: number(input),
            biases: [number(input), number(input)],
            units: (0..units).map(|_| unit(input)).collect(),
        }
    }

    /// The stencil's sum, the guess and the level.
    fn predict(&self, value: &dyn Fn(Tap) -> f32, error: &dyn Fn(Tap) -> f32) -> (f32, f32, usize) {
        let s = self
            .terms
            .iter()
            .fold(0.0, |sum, &(tap, weight)| sum + value(tap) * scaled(weight, 14));
        let a = self
            .errors
            .iter()
            .fold(0.125, |sum, &(tap, weight)| sum + error(tap).abs() * scaled(weight.into(), 8));
        let inputs: Vec<i64> =
            (self.terms[..self.shown].iter().map(|&(tap, _)| (value(tap) - s) * (1.0 / a)))
                .chain(self.errors.iter().map(|&(tap, _)| error(tap) * (1.0 / a)))
                .chain([8.0 * a, (s - self.centre as f32) * scaled(1, self.spread.into())])
                .map(squash)
                .collect();
        let [moved, level] = [0, 1].map(|output| {
            self.units.iter().fold(scaled(self.biases[output], 10), |sum, unit| {
                let products =
                    inputs.iter().zip(&unit.weights).map(|(input, weight)| input * weight);
                let h = ((i64::from(unit.bias) + products.sum::<i64>()) as i32).max(0);
                sum + h as f32 * scaled(unit.outputs[output], 26)
            })
        });
        let level = nearest_i32(octaves(a) as f32 * (3.0 / 128.0) + level).clamp(0, 127);
        (s, s + a * moved, level as usize)
    }
}

struct Level {
    split: u32,
    shift: u32,
    /// For each table, the slot at which each symbol ends.
    tables: Vec<Vec<u64>>,
}

struct Residuals<'a> {
    first: usize,
    levels: Vec<Level>,
    states: [u64; 4],
    words: Input<'a>,
    raw: Bits<'a>,
    count: usize,
}

fn golomb(bits: &mut Bits, k: u32) -> u64 {
    let z = bits.zeros();
    assert!(z + k <= 30);
    bits.take(z + k) + (1 << (z + k)) - (1 << k)
}

fn read_table(bits: &mut Bits) -> Vec<u64> {
    let (mut roots, mut before) = ([0u64; 32], 0u64);
    for root in roots[..golomb(bits, 2) as usize].iter_mut().rev() {
        let change = unfold(golomb(bits, (before / 2).max(1).ilog2()));
        before = before
            .checked_add_signed(change)
            .filter(|&root| root < 1 << 16)
            .expect("a root is out of range");
        *root = before;
    }
    roots[0] += u64::from(roots == [0; 32]);
    let squares = |end: usize| roots[..end].iter().map(|root| root * root).sum::<u64>();
    let used = |end: usize| roots[..end].iter().filter(|&&root| root > 0).count() as u64;
    (1..=32).map(|end| used(end) + squares(end) * (32768 - used(32)) / squares(32)).collect()
}

impl<'a> Residuals<'a> {
    fn read(decoder: &mut Decoder, block: &'a [u8]) -> Self {
        let mut bits = Bits::new(block);
        let (first, more, mut shift) = (bits.take(7), bits.take(7), 0);
        assert!(first + more < 128);
        let mut levels = Vec::new();
        for _ in 0..=more {
            let split = bits.take(2) as u32;
            shift += unfold(golomb(&mut bits, 0));
            assert!((0..=28).contains(&shift));
            decoder.reach_if(split > 0, "keys with classes");
            let tables = (0..1 << split).map(|_| read_table(&mut bits)).collect();
            levels.push(Level { split, shift: shift as u32, tables });
        }
        let words = golomb(&mut bits, 8) as usize;
        let mut input = Input(bits.rest());
        let states = [(); 4].map(|()| input.fixed(8));
        let words = Input(input.take(4 * words));
        Self {
            first: first as usize,
            levels,
            states,
            words,
            raw: Bits::new(input.rest()),
            count: 0,
        }
    }

    fn next(&mut self, level: usize, class: usize) -> u64 {
        let level = &self.levels[level.saturating_sub(self.first).min(self.levels.len() - 1)];
        let (ends, x) =
            (&level.tables[class >> (3 - level.split)], &mut self.states[self.count % 4]);
        let symbol = ends.iter().position(|&end| *x % 32768 < end).unwrap();
        let s = if symbol == 0 { 0 } else { ends[symbol - 1] };
        *x = (ends[symbol] - s) * (*x / 32768) + (*x % 32768 - s);
        if *x < 1 << 31 {
            *x = (*x << 32) + self.words.fixed(4);
        }
        self.count += 1;
        let widths = [&[0; 16][..], &[1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 4, 5, 7, 9, 12]].concat();
        let Some(width) = widths.get(symbol) else { return self.raw.take(32) };
        let start: u64 = widths[..symbol].iter().map(|width| 1 << width).sum();
        ((start << level.shift) + self.raw.take((width + level.shift).min(32))) % (1 << 32)
    }

    fn finish(self) {
        assert!(
            self.states == [1 << 31; 4] && self.words.0.is_empty() && self.raw.rest().is_empty()
        );
    }
}
