//! The values that differ from the record before and from the row above. Prediction spends its bits
//! on those and next to none on the others, so they tell how much of a chunk a stretch stands for.

use super::numbers::Numbers;
use crate::sampling::scattered;
use floatpress_codec::Chunk;
use std::ops::Range;

/// The places that are looked at in the whole chunk.
const PLACES: usize = 64;

#[derive(Clone, Copy)]
pub(crate) struct Changes<'a> {
    numbers: Numbers<'a>,
    lags: [usize; 2],
    /// About their share of all values. It is never zero.
    pub share: f64,
}

impl<'a> Changes<'a> {
    pub fn of(chunk: Chunk<'a>) -> Self {
        let (numbers, shape, channels) =
            (Numbers::of(chunk), chunk.spec.shape, chunk.spec.channels());
        let axes = shape.len() - usize::from(channels > 1);
        let row = if axes > 1 { shape[axes - 1] * channels } else { channels };
        let changes = Self { numbers, lags: [channels, row], share: 0.0 };
        let places = PLACES.min(numbers.count());
        let seen = scattered(numbers.count(), places).filter(|&at| changes.is_one(at)).count();
        Self { share: (seen + 1) as f64 / (places + 1) as f64, ..changes }
    }

    /// About their number among these values.
    pub fn among(&self, values: Range<usize>) -> f64 {
        if self.share == 1.0 {
            return values.len() as f64;
        }
        let places = values.len().min(2 * PLACES);
        let seen =
            scattered(values.len(), places).filter(|at| self.is_one(values.start + at)).count();
        (seen * values.len()) as f64 / places as f64
    }

    fn is_one(&self, at: usize) -> bool {
        let differs = |lag: usize| at < lag || self.numbers.bits(at) != self.numbers.bits(at - lag);
        differs(self.lags[0]) & differs(self.lags[1])
    }
}
