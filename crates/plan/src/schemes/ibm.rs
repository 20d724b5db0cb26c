//! IBM's hexadecimal floats, by their values or by their patterns.
//!
//! Values win by far where they are whole numbers or otherwise coarse. Where every bit of the
//! fraction is used, an `f32` has up to three bits more that say nothing, and patterns often win.

use crate::costs;
use crate::facts::Facts;
use crate::inner::Inner;
use crate::judge::Cost;
use crate::sampling::SampleSize;
use crate::scheme::{Promise, Proposal, Recipe};
use floatpress_codec::{Chunk, Result, ibm, parts};
use floatpress_container::ElementType;

/// Enough values for tables to pay, at a small share of the time.
const SAMPLE: SampleSize = SampleSize { one_in: 16, least: 8192, most: 65_536 };

pub(super) fn propose(facts: &Facts, inner: &mut Inner) -> Result<Vec<Proposal>> {
    let chunk = facts.chunk;
    let (count, width) = (chunk.spec.count(), chunk.spec.shape.last().copied().unwrap_or(1));
    let columns = width.min(SAMPLE.of(count));
    let shape = [(SAMPLE.of(count) / columns).min(count / columns), columns];
    // The traces at the edges of a survey are often dead.
    let first = (count / columns - shape[0]) / 2 * columns;
    let sample = &chunk.data[4 * first..][..4 * shape[0] * columns];
    let sample = Chunk::array(sample, ElementType::U32, &shape);
    let (forms, mut costs) = ([Ibm::Values, Ibm::Patterns], Vec::new());
    for form in forms {
        let mut payload = Vec::new();
        let cycles = inner.total(|inner| form.encode(sample, inner, &mut payload))?;
        costs.push(Cost::new(payload.len(), cycles));
    }
    Proposal::only(
        forms[facts.settings.judge(chunk).pick(costs.into_iter()).unwrap_or(0)],
        Promise::Sure,
    )
}

#[derive(Clone, Copy)]
enum Ibm {
    Values,
    /// They are a sign and a magnitude, so they are in order when they are read as `f32`.
    Patterns,
}

impl Ibm {
    fn encode(self, chunk: Chunk, inner: &mut Inner, out: &mut Vec<u8>) -> Result<f64> {
        let (count, width) = (chunk.spec.count(), chunk.spec.shape.last().copied().unwrap_or(1));
        match self {
            Self::Values => ibm::write(chunk, inner, out).map(|()| costs::MOVE * count as f64),
            Self::Patterns => {
                let shape = [count / width, width];
                let floats = Chunk::array(chunk.data, ElementType::F32, &shape);
                parts::write([floats].into_iter(), inner, out).map(|()| 0.0)
            }
        }
    }
}

impl Recipe for Ibm {
    fn write(&self, facts: &Facts, inner: &mut Inner, out: &mut Vec<u8>) -> Result<f64> {
        self.encode(facts.chunk, inner, out)
    }
}
