//! A table of many channels, transposed or in bands. In a band each channel has a map, a predictor
//! and a code of its own, and is predicted from the ones before it.

use crate::costs;
use crate::facts::Facts;
use crate::facts::channels::Table;
use crate::inner::Inner;
use crate::kinds::Kinds;
use crate::scheme::{Promise, Proposal, Recipe};
use floatpress_codec::{Chunk, Encode, MOST_CHANNELS, Result, Role, parts, view};

/// The steps of the samples on which bands and the transpose are judged.
const BAND_STEPS: usize = 2048;
const TRANSPOSED_STEPS: usize = 256;
/// A shorter channel does not repay a predictor and a code of its own.
const SHORTEST_IN_A_BAND: usize = 1024;
/// The share of a sample that an arrangement must save to be sure of a gain on the whole.
const CLEAR_GAIN: f64 = 0.035;

pub(super) fn propose(facts: &Facts, inner: &mut Inner) -> Result<Vec<Proposal>> {
    let (chunk, tries) = (facts.chunk, facts.tries);
    let Some(table) = (tries.patience > 0).then(|| Table::find(chunk)).flatten() else {
        return Proposal::none();
    };
    // What a sample takes with its channels last, as a share of what it takes with them first.
    let mut last_to_first = |channels: usize, steps: usize| -> Result<f64> {
        let [last, first] = [false, true].map(|is_channels_first| {
            let (data, shape) = table.sample(chunk, Table { channels, steps, is_channels_first });
            let sample = Chunk::array(&data, chunk.spec.element, &shape);
            inner.scout(|inner, out| inner.encode(sample, Role::Values, out).map(|()| 0.0))
        });
        Ok(last?.bytes / first?.bytes)
    };
    let [short, long] =
        [TRANSPOSED_STEPS, BAND_STEPS].map(|steps| table.steps.min(steps * tries.patience));
    let (least_gain, promise) =
        if tries.doubts { (0.0, Promise::Due) } else { (CLEAR_GAIN, Promise::Sure) };
    let mut proposals = Vec::new();
    // Bands are compared with the channels first, so what they gain comes on top of the transpose.
    if tries.probes_matches
        && table.steps >= SHORTEST_IN_A_BAND
        && last_to_first(MOST_CHANNELS, long)? < 1.0 - least_gain
    {
        proposals.push(Proposal::new(Channels { table, in_bands: true }, promise));
    }
    if !table.is_channels_first
        && (proposals.is_empty() || tries.doubts)
        && 1.0 / last_to_first(table.channels.min(4 * MOST_CHANNELS), short)? < 1.0 - least_gain
    {
        proposals.push(Proposal::new(Channels { table, in_bands: false }, promise));
    }
    Ok(proposals)
}

struct Channels {
    table: Table,
    /// Without bands, the channels are only put first.
    in_bands: bool,
}

impl Recipe for Channels {
    fn write(&self, facts: &Facts, inner: &mut Inner, out: &mut Vec<u8>) -> Result<f64> {
        let (chunk, Table { channels, steps, is_channels_first }) = (facts.chunk, self.table);
        // In a cube each channel is an image.
        let times = match Vec::from_iter(chunk.spec.shape.iter().copied().filter(|&len| len > 1))[..]
        {
            [_, .., row, _] => vec![steps / row, row],
            _ => vec![steps],
        };
        let first = view::Recipe {
            shape: [&[channels], &times[..]].concat(),
            rows: channels,
            swapped: false,
        };
        let bands = |chunk: Chunk, inner: &mut Inner, out: &mut Vec<u8>| {
            write_bands(chunk, &times, inner, out)
        };
        inner.without(Kinds::VIEWS | Kinds::CHANNELS).lend(|scratch, inner| {
            match (self.in_bands, is_channels_first) {
                (false, _) => first.write(scratch, chunk, inner, out),
                (true, true) => bands(chunk, inner, out),
                (true, false) => first.write(scratch, chunk, &mut inner.through(bands), out),
            }
        })?;
        let moves = u8::from(self.in_bands) + u8::from(!is_channels_first);
        Ok(f64::from(moves) * costs::MOVE * facts.count())
    }
}

/// Appends a chunk whose channels come first, each of the shape `times`, as parts of nearly equal
/// width whose channels come last.
fn write_bands(chunk: Chunk, times: &[usize], inner: &mut Inner, out: &mut Vec<u8>) -> Result<()> {
    let steps: usize = times.iter().product();
    let channels = chunk.spec.count() / steps;
    let count = channels.div_ceil(MOST_CHANNELS);
    let lengths = Vec::from_iter((0..count).map(|band| (channels + band) / count * steps));
    let band = |len: &usize| {
        Some(view::Recipe { shape: [times, &[len / steps]].concat(), rows: steps, swapped: false })
    };
    parts::write(
        chunk.cut(&lengths),
        &mut inner.without(Kinds::GROUPS).viewing(lengths.iter().map(band)),
        out,
    )
}
