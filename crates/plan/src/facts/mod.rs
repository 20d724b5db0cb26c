//! What is known of a chunk. Each fact is measured once, and only when a scheme asks for it.

pub mod axes;
mod census;
mod changes;
pub mod channels;
pub mod grains;
pub mod numbers;
pub mod periods;
pub mod phases;
pub mod planes;
pub mod seen;

use crate::effort::Tries;
use crate::inner::{Inner, Spares};
use crate::judge::Cost;
use crate::kinds::Kinds;
use crate::settings::Settings;
use census::{Census, Counter, Prices};
use changes::Changes;
use floatpress_codec::fields::Field;
use floatpress_codec::{Chunk, Result, Role};
use floatpress_predict::repeats::Finder;
use numbers::Numbers;
use planes::Planes;
use std::cell::OnceCell;

/// The share of a census that must recur for repeats to have a chance.
const LEAST_RECURRING: f64 = 0.03;

pub(crate) struct Facts<'a> {
    pub chunk: Chunk<'a>,
    pub role: Role,
    /// The fields of its records, if it has any.
    pub fields: &'a [Field],
    pub numbers: Numbers<'a>,
    pub settings: Settings,
    /// The effort's row for a chunk of its size.
    pub tries: &'static Tries,
    planes: OnceCell<Planes>,
    changes: OnceCell<Changes<'a>>,
    census: OnceCell<Census>,
    repeats: [OnceCell<f64>; 2],
    trials: Vec<(Kinds, Cost)>,
}

impl<'a> Facts<'a> {
    pub fn new(chunk: Chunk<'a>, role: Role, fields: &'a [Field], settings: Settings) -> Self {
        Self {
            chunk,
            role,
            fields,
            numbers: Numbers::of(chunk),
            settings,
            tries: settings.effort.tries(chunk.data.len()),
            planes: OnceCell::new(),
            changes: OnceCell::new(),
            census: OnceCell::new(),
            repeats: Default::default(),
            trials: Vec::new(),
        }
    }

    /// Gives back the scratch space that the facts hold.
    pub fn release(self, spares: &mut Spares) {
        if let Some(planes) = self.planes.into_inner() {
            planes.release(spares);
        }
    }

    /// Records a trial of a scheme of this kind.
    pub fn finished(&mut self, kind: Kinds, cost: Cost) {
        self.trials.push((kind, cost));
    }

    pub fn has_tried(&self, kinds: Kinds) -> bool {
        self.trials.iter().any(|trial| kinds.has(trial.0))
    }

    /// The size of the smallest finished trial of these kinds, or of the chunk if that is less.
    pub fn bytes_under(&self, kinds: Kinds) -> f64 {
        let sizes =
            self.trials.iter().filter(|trial| kinds.has(trial.0)).map(|trial| trial.1.bytes);
        sizes.fold(self.chunk.data.len() as f64, f64::min)
    }

    /// What the numbers take in the order that they have, without any matches.
    pub fn predicted_bytes(&self) -> f64 {
        self.bytes_under(Kinds::PREDICTORS | Kinds::ADAPTIVE | Kinds::TRANSFORMS | Kinds::SPARSE)
    }

    /// The same for each value, in bits.
    pub fn predicted_bits(&self) -> f64 {
        8.0 * self.predicted_bytes() / self.count()
    }

    /// The number of values, to multiply costs by.
    pub fn count(&self) -> f64 {
        self.numbers.count() as f64
    }

    /// The chunk as planes of integers.
    pub fn planes(&self, inner: &mut Inner) -> Result<&Planes> {
        if let Some(planes) = self.planes.get() {
            return Ok(planes);
        }
        let planes = Planes::new(self.chunk, self.role, self.tries, inner)?;
        Ok(self.planes.get_or_init(|| planes))
    }

    /// The values that prediction has to pay for.
    pub fn changes(&self) -> &Changes<'a> {
        self.changes.get_or_init(|| Changes::of(self.chunk))
    }

    /// The matches among a sample of the values.
    pub fn census(&self, inner: &mut Inner) -> Census {
        *self.census.get_or_init(|| {
            // Packing, which lz4 competes with, pays for most values that do not change too.
            let (prices, changes) = match self.settings.backend().is_lz4() {
                true => (Prices::LZ4, None),
                false => (Prices::ZSTD, Some(self.changes())),
            };
            let (sample, bits) =
                (self.tries.census.of(self.numbers.count()), self.predicted_bits());
            inner.lend(|counter: &mut Counter, _| {
                counter.count(self.chunk, changes, sample, bits, prices)
            })
        })
    }

    /// Whether repeats are worth a closer probe. A census may miss far ones in a larger chunk.
    pub fn may_repeat(&self, inner: &mut Inner) -> bool {
        self.tries.probes_matches || self.census(inner).recurring() >= LEAST_RECURRING
    }

    /// About the share of the predicted size that copies of earlier records would save, where a
    /// record is so many `channels`: one, or all.
    pub fn saving_of_repeats(&self, channels: usize, inner: &mut Inner) -> f64 {
        *self.repeats[usize::from(channels > 1)].get_or_init(|| {
            let Chunk { data, spec, .. } = self.chunk;
            let (size, period) = (channels * spec.element.size(), spec.channels() / channels);
            let bits = self.predicted_bits() * channels as f64;
            inner.lend(|finder: &mut Finder, _| finder.probe(data, size, period, bits))
        })
    }
}
