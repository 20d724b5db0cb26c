//! Finds an axis of many channels: series that keep differing from their neighbours in level or in
//! scale, as the rows and columns of an image do not.

use super::numbers::{Numbers, cost};
use crate::sampling::scattered;
use floatpress_codec::{Chunk, MOST_CHANNELS, boxes};

/// The channels that are looked at, each in two windows of this many steps.
const CHANNELS: usize = 24;
const WINDOW: usize = 12;
/// A series of fewer steps has no two windows that are far apart.
const FEWEST_STEPS: usize = 128;

/// The neighbouring channels that a sample takes together.
const RUN: usize = 8;

/// The bits by which a channel must resemble itself at another time more than its neighbours then:
/// in its level, or in the size of its steps.
const LEAST_LEVEL_BITS: f32 = 0.75;
const LEAST_SCALE_SHARE: f32 = 0.3;

/// The chunk as a table of channels and steps of time.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Table {
    pub channels: usize,
    pub steps: usize,
    /// Whether the channels are the first axis, and not the last.
    pub is_channels_first: bool,
}

impl Table {
    /// The last axis, or else the first of two, if it holds channels.
    pub fn find(chunk: Chunk) -> Option<Self> {
        let (numbers, mut axes) =
            (Numbers::of(chunk), chunk.spec.shape.iter().filter(|&&len| len > 1));
        let (&last, others) = (axes.next_back()?, axes.count());
        let (channels, steps) = (last, numbers.count() / last);
        let tables = [
            Self { channels, steps, is_channels_first: false },
            Self { channels: steps, steps: channels, is_channels_first: true },
        ];
        let suits = |table: &Self| table.channels > MOST_CHANNELS && table.steps >= FEWEST_STEPS;
        let tables =
            tables.into_iter().take(if others == 1 { 2 } else { others.min(1) }).filter(suits);
        let scored = tables.map(|table| (table.distinctness(numbers), table));
        scored
            .filter(|(score, _)| *score > 1.0)
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, table)| table)
    }

    /// The data and the shape of a smaller table: from the middle in time, and with runs of
    /// neighbouring channels from all over.
    pub fn sample(self, chunk: Chunk, sample: Self) -> (Vec<u8>, [usize; 2]) {
        let (size, runs) = (chunk.spec.element.size(), sample.channels.div_ceil(RUN));
        let (mut data, first) =
            (vec![0; sample.channels * sample.steps * size], (self.steps - sample.steps) / 2);
        let strides = [self, sample].map(|table| table.place(0, 1) * size);
        for channel in 0..sample.channels {
            let source = channel
                + (self.channels - sample.channels) * (2 * (channel / RUN) + 1) / (2 * runs);
            let (from, to) = (self.place(source, first) * size, sample.place(channel, 0) * size);
            boxes::copy_rows(
                &chunk.data[from..],
                strides[0],
                &mut data[to..],
                strides[1],
                size,
                sample.steps,
            );
        }
        let shape = [sample.steps, sample.channels];
        (data, if sample.is_channels_first { [shape[1], shape[0]] } else { shape })
    }

    /// The place of a value in the chunk.
    fn place(self, channel: usize, step: usize) -> usize {
        if self.is_channels_first {
            channel * self.steps + step
        } else {
            step * self.channels + channel
        }
    }

    /// How clearly the channels differ, as a multiple of the least that counts.
    fn distinctness(self, numbers: Numbers) -> f32 {
        let (mut level, mut own_scale, mut other_scale) = (0.0, 0.0, 0.0);
        let (half, count) = (self.steps / 2, CHANNELS.min(self.channels - 2));
        let starts =
            scattered(half - WINDOW, count).map(|start| (start + half / 3) % (half - WINDOW));
        for (channel, early) in scattered(self.channels - 2, count).map(|at| at + 1).zip(starts) {
            let value = |channel: usize, step: usize| numbers.get(self.place(channel, step));
            // A slope across the channels is no difference between them.
            let bend = |step: usize| {
                let [before, own, after] =
                    [channel - 1, channel, channel + 1].map(|at| value(at, step));
                own.wrapping_sub(before).wrapping_sub(after.wrapping_sub(own))
            };
            let scale = |channel: usize, start: usize| {
                let steps = (start..start + WINDOW)
                    .map(|at| value(channel, at + 1).wrapping_sub(value(channel, at)));
                steps.map(cost).sum::<f32>()
            };
            let (late, first) = (early + half, scale(channel, early));
            level += cost(bend(early)) - cost(bend(early).wrapping_sub(bend(late)));
            own_scale += (first - scale(channel, late)).abs();
            other_scale += (first - scale(channel + 1, late)).abs();
        }
        let scale = (other_scale - own_scale) / other_scale.max(1.0);
        (level / count as f32 / LEAST_LEVEL_BITS).max(scale / LEAST_SCALE_SHARE)
    }
}
