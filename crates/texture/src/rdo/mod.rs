//! Trades the quality of texture blocks for their size after LZ compression.
//!
//! In raster order, each part of a block becomes the candidate with the least D + λR: itself, an
//! earlier one, or a mix that takes the endpoints or the indices of earlier ones and fits the rest.
//! D is measured against the part as it was. R is the estimated bits of its literals and matches.

mod bc7;
mod choose;
mod distortion;
mod fit;
mod part;
mod pixels;
mod rate;
mod report;
mod window;

pub use report::{Metric, Report};

use crate::{Error, Format};
use choose::Chooser;
use part::Part;

/// Here a bit outweighs any distortion, and costs still fit an `f32`.
const LARGEST_LAMBDA: f64 = 1e9;

/// Rewrites blocks at one λ.
#[derive(Clone, Copy, Debug)]
pub struct Optimizer {
    format: Format,
    lambda: f64,
    metric: Metric,
    is_signed: bool,
}

impl Optimizer {
    /// `lambda` is the distortion that one saved bit may add. At 0 no block changes.
    pub fn new(format: Format, lambda: f64) -> Result<Self, Error> {
        if format == Format::Bc6h {
            Err(Error::Unsupported)
        } else if !(lambda >= 0.0 && lambda.is_finite()) {
            Err(Error::Lambda)
        } else {
            Ok(Self { format, lambda, metric: Metric::default(), is_signed: false })
        }
    }

    /// Sets the distortion.
    #[must_use]
    pub fn metric(self, metric: Metric) -> Self {
        Self { metric, ..self }
    }

    /// Says that BC4 or BC5 holds signed levels. Other formats ignore it.
    #[must_use]
    pub fn signed(self, is_signed: bool) -> Self {
        Self { is_signed, ..self }
    }

    /// Rewrites `blocks`, which lie in rows of `columns`, in place.
    ///
    /// BC1 and BC2 keep their alpha exactly. BC3 and BC7 keep that of wholly opaque and wholly
    /// transparent blocks, and BC4 and BC5 a channel that is at one limit in a whole block. BC7
    /// leaves blocks of the reserved mode alone.
    pub fn optimize(&self, blocks: &mut [u8], columns: usize) -> Result<Report, Error> {
        let size = self.format.block_bytes();
        if !blocks.len().is_multiple_of(size) {
            return Err(Error::Length);
        }
        let (parts, mut report) = (Part::all_of(self.format, self.is_signed), Report::default());
        let (lambda, columns) =
            (self.lambda.min(LARGEST_LAMBDA), columns.min(blocks.len() / size).max(1));
        let mut chooser = Chooser::new(&parts, lambda as f32, self.metric, blocks, columns);
        for (number, block) in blocks.chunks_exact_mut(size).enumerate() {
            chooser.rewrite(number, block, &mut report);
        }
        report.values = 16 * (blocks.len() / size * self.format.channels()) as u64;
        Ok(report)
    }
}
