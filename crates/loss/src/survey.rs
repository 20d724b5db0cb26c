//! How the valid values of a whole array are spread.

use crate::classes::Classes;
use crate::kept::Kept;
use crate::markers::{Ends, Scrutiny};
use crate::mode::Mode;
use floatpress_codec::Chunk;
use floatpress_codec::lossy::doubles::{self, TILE};
use floatpress_container::ElementType;

/// Half as many give the deviation of a field within a few per cent.
const MOST_SAMPLED: usize = 8192;

/// A look at all of an array, a block at a time, in memory that does not grow with it.
pub struct Survey {
    element: ElementType,
    kept: Kept,
    ends: Ends,
    /// About one in `stride` of the values so far.
    sample: Vec<f64>,
    stride: u64,
    /// How many values are still to come before the next that is sampled.
    gap: u64,
}

/// What a [`Survey`] found.
pub struct Spread {
    /// The least and the greatest valid value.
    pub range: [f64; 2],
    /// The values that were taken to mean "missing".
    pub markers: Vec<f64>,
    /// Whether the loss would leave next to nothing of the valid values.
    pub is_flattened: bool,
}

impl Survey {
    /// A survey that has seen nothing yet.
    pub fn new(element: ElementType, classes: &Classes) -> Self {
        let (kept, ends) = (Kept::declared(element, classes), Ends::default());
        Self { element, kept, ends, sample: Vec::new(), stride: 1, gap: 0 }
    }

    /// Takes in more of the array: whole items, little-endian, at any alignment.
    pub fn include(&mut self, elements: &[u8]) {
        let (shape, mut tile) = ([elements.len() / self.element.size()], [0.0; TILE]);
        let chunk = Chunk::array(&elements[..shape[0] * self.element.size()], self.element, &shape);
        for (first, len) in doubles::tiles(shape[0]) {
            let tile = &mut tile[..len];
            self.kept.load(chunk, first, tile);
            self.kept.hide_zeros(tile);
            self.sample_from(tile);
            self.ends.include(tile);
        }
    }

    fn sample_from(&mut self, values: &[f64]) {
        while self.gap < values.len() as u64 {
            self.sample.extend(Some(values[self.gap as usize]).filter(|value| !value.is_nan()));
            if self.sample.len() == MOST_SAMPLED {
                self.sample = self.sample.iter().copied().step_by(2).collect();
                self.stride *= 2;
            }
            // Uneven gaps do not fall into step with the rows.
            let hash = (self.sample.len() as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 16;
            self.gap += 1 + hash % (2 * self.stride - 1);
        }
        self.gap -= values.len() as u64;
    }

    /// What it comes to for a loss of this `mode`, unless no value is valid.
    pub fn finish(mut self, mode: Mode) -> Option<Spread> {
        let (markers, range @ [least, most]) = self.ends.split(Scrutiny::of(mode))?;
        self.sample.retain(|value| (least..=most).contains(value));
        let count = self.sample.len() as f64;
        let mean = self.sample.iter().map(|value| value / count).sum::<f64>();
        // A constant would keep an rms error that is over the deviation.
        let is_under = |bound: f64| {
            let deviations = self.sample.iter().map(|value| (value - mean) / bound);
            deviations.map(|deviation| deviation * deviation).sum::<f64>() < count
        };
        Some(Spread {
            range,
            markers: markers.into_iter().map(|(marker, _)| marker).collect(),
            is_flattened: mode.flattens(range)
                || matches!(mode, Mode::Rms(bound) if is_under(bound)),
        })
    }
}
