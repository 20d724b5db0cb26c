//! Predictors that change along a signal or across an image, as rivals of those that do not.

mod blockwise;
mod network;

use crate::nested::Inner;
use crate::predictors::Integers;
use floatpress_codec::native::{self, Coder};
use floatpress_codec::{Result, Role};
use floatpress_simd::Word;

/// How a chunk's integers are coded so far.
#[derive(Clone, Copy)]
pub(crate) struct Coded {
    /// Where they start in the output, which they end.
    pub start: usize,
    pub coder: Coder,
    /// The cycles that decoding a record should take.
    pub cycles: f64,
}

#[derive(Default)]
pub(crate) struct Scratch {
    blockwise: native::blockwise::Scratch,
}

impl Scratch {
    /// Replaces the coded integers if an adaptive predictor saves enough to pay for its time.
    pub fn improve<W: Word>(
        &mut self,
        inner: &mut Inner,
        integers: &Integers,
        coded: &mut Coded,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let settings = &inner.settings();
        let Some(effort) = &settings.effort.adaptive else { return Ok(()) };
        if W::BITS > u32::BITS
            || integers.role != Role::Values
            || integers.is_small
            || integers.planes.is_empty()
        {
            return Ok(());
        }
        let values: &[W] = bytemuck::cast_slice(integers.bytes);
        let bits = 8.0 * (out.len() - coded.start) as f64 / values.len() as f64;
        let enter = |coded: &mut Coded, rival: Coded, least_saving: f64, out: &mut Vec<u8>| {
            let (before, after) = (rival.start - coded.start, out.len() - rival.start);
            let price = match settings.time_price {
                Some(price) => price * (rival.cycles - coded.cycles) * integers.count() as f64,
                None => least_saving * before as f64,
            };
            if after > 0 && after as f64 + price < before as f64 {
                out.drain(coded.start..rival.start);
                *coded = Coded { start: coded.start, ..rival };
            } else {
                out.truncate(rival.start);
            }
        };
        let (planes, filters) = (integers.planes.len() as f64, &effort.filters);
        if blockwise::is_promising(values, integers, bits, filters) {
            let start = out.len();
            let cycles = planes
                * blockwise::encode(&mut self.blockwise, inner, values, integers, filters, out)?;
            enter(
                coded,
                Coded { start, coder: Coder::Blockwise, cycles },
                filters.least_saving,
                out,
            );
        }
        if let Some(effort) = &effort.network {
            let (start, bytes) = (out.len(), out.len() - coded.start);
            let cycles = planes * network::encode(values, integers, bytes, effort, out)?;
            enter(coded, Coded { start, coder: Coder::Network, cycles }, effort.least_saving, out);
        }
        Ok(())
    }
}
