//! The symbols of predicted pixels: sixteen rANS states, and tables of scores that learn.

use super::input::Input;
use std::collections::HashMap;

const SLOTS: i32 = 8192;
const LAST_STATE: u64 = 65_536;

pub struct Stream<'a> {
    input: Input<'a>,
    states: [u64; 16],
    steps: usize,
}

impl<'a> Stream<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { input: Input(bytes), states: [LAST_STATE; 16], steps: 0 }
    }

    /// A symbol for each lane, given where the slots of its symbols start and the last ones end.
    fn step(&mut self, lanes: &[Vec<i32>]) -> Vec<i32> {
        if self.steps.is_multiple_of(65_536) {
            assert_eq!(self.states, [LAST_STATE; 16]);
            self.states = [(); 16].map(|()| self.input.fixed(4));
            assert!(self.states.iter().all(|&state| state >= LAST_STATE));
        }
        self.steps += 1;
        let symbol = |(bounds, state): (&Vec<i32>, &mut u64)| {
            let slot = (*state % SLOTS as u64) as i32;
            let symbol = bounds.iter().rposition(|&bound| bound <= slot).unwrap();
            let count = (bounds[symbol + 1] - bounds[symbol]) as u64;
            *state = count * (*state / SLOTS as u64) + (slot - bounds[symbol]) as u64;
            if *state < LAST_STATE {
                *state = *state << 16 | self.input.fixed(2);
            }
            symbol as i32
        };
        lanes.iter().zip(&mut self.states).map(symbol).collect()
    }

    /// A number of so many bits for each lane.
    pub fn plain(&mut self, bits: &[i32]) -> Vec<i32> {
        let bounds = |&bits: &i32| (0..=1 << bits).map(|number| (number * SLOTS) >> bits).collect();
        self.step(&bits.iter().map(bounds).collect::<Vec<_>>())
    }

    /// Checks the end, and gives the number of segments.
    pub fn finish(self) -> usize {
        assert!(self.states == [LAST_STATE; 16] && self.input.0.is_empty());
        self.steps.div_ceil(65_536)
    }
}

#[derive(Clone)]
pub struct Table {
    symbols: usize,
    rows: HashMap<(usize, i32), [i32; 8]>,
    lessons: i32,
    rest: i32,
}

impl Table {
    pub fn new(symbols: usize) -> Self {
        Self { symbols, rows: HashMap::new(), lessons: 0, rest: 0 }
    }

    pub fn has_rested(&self) -> bool {
        self.lessons > 512
    }

    /// A symbol for each lane that has keys, and 0 for the others.
    pub fn decode(&mut self, stream: &mut Stream, lanes: &[Option<[i32; 3]>]) -> Vec<i32> {
        let bounds: Vec<_> = lanes
            .iter()
            .map(|keys| keys.map_or(vec![0, SLOTS], |keys| self.bounds(keys)))
            .collect();
        let symbols = stream.step(&bounds);
        if self.rest > 0 {
            self.rest -= 1;
            return symbols;
        }
        let rate = 28 + 114_688 / (512 + self.lessons);
        self.lessons += 1;
        self.rest = 2 * (self.lessons / 512).min(3);
        for ((keys, bounds), &symbol) in lanes.iter().zip(bounds).zip(&symbols) {
            for context in keys.iter().flatten().copied().enumerate() {
                let row = self.rows.entry(context).or_default();
                for (at, score) in row.iter_mut().enumerate().take(self.symbols) {
                    let due = if at as i32 == symbol { SLOTS - self.symbols as i32 } else { 0 };
                    *score = score.wrapping_add(rate * (due - (bounds[at + 1] - bounds[at] - 1)));
                }
            }
        }
        symbols
    }

    fn bounds(&self, keys: [i32; 3]) -> Vec<i32> {
        let rows: Vec<_> =
            keys.into_iter().enumerate().filter_map(|context| self.rows.get(&context)).collect();
        let score = |at: usize| rows.iter().fold(0i32, |sum, row| sum.wrapping_add(row[at]));
        let best = (0..self.symbols).map(score).max().unwrap();
        let (mut sum, mut sums) = (0.0, vec![0.0]);
        for at in 0..self.symbols {
            sum += f32::from_bits((127 << 23) - best.abs_diff(score(at)).min(20 << 23));
            sums.push(sum);
        }
        let scale = (SLOTS - self.symbols as i32) as f32 / sum;
        let starts =
            (0..self.symbols).map(|at| (sums[at] * scale).round_ties_even() as i32 + at as i32);
        starts.chain([SLOTS]).collect()
    }
}
