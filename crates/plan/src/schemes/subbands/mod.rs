//! Wavelet subbands. The chunk is lifted one level at a time, for as long as its real size falls.

mod probe;

pub(crate) use probe::Axes;

use crate::costs;
use crate::facts::Facts;
use crate::inner::Inner;
use crate::scheme::{Estimate, Promise, Proposal, Recipe};

use floatpress_codec::wavelet::subbands::{self, signed};
use floatpress_codec::wavelet::{Scratch, integers};
use floatpress_codec::{Chunk, Encode, Result, Role, by_signed};
use floatpress_wavelet::{Sample, Transform};

/// A smooth band with fewer values is not split: the headers of its parts would cost more.
const SMALLEST_TO_SPLIT: usize = 512;

/// About the bytes of the bands' headers and tables.
const HEADER_BYTES: f64 = 1000.0;
/// The factor by which the size tends to exceed what the probe sees. But the bands' own predictors
/// can gain much that it does not see.
const OPTIMISM: f64 = 1.35;
const DOUBT: f64 = 0.55;
/// Each level gains less than the one before, so a first level that takes this many times the size
/// of prediction is given up.
const HOPELESS: f64 = 1.03;

pub(super) fn propose(facts: &Facts, _: &mut Inner) -> Result<Vec<Proposal>> {
    let samples = facts.tries.subband_sample.of(facts.numbers.count());
    let may_gain = facts.predicted_bytes() > 2.0 * HEADER_BYTES;
    let Some((bits, axes)) =
        may_gain.then(|| probe::promising_axes(facts.chunk, samples)).flatten()
    else {
        return Proposal::none();
    };
    let estimate = Estimate {
        bytes: OPTIMISM * bits * facts.count() / 8.0,
        doubt: DOUBT,
        cycles: (costs::LIFTING + costs::USUAL) * facts.count(),
        encoding_cycles: 2.0 * costs::PLANNING * facts.count(),
    };
    Proposal::only(axes, Promise::About(estimate))
}

impl Recipe for Axes {
    fn write(&self, facts: &Facts, inner: &mut Inner, out: &mut Vec<u8>) -> Result<f64> {
        let (chunk, most) = (facts.chunk, (HOPELESS * facts.predicted_bytes()) as usize);
        inner.lend(|scratch, inner| {
            by_signed!(chunk.spec.element, encode(inner, scratch, chunk, self, most, out))
        })
    }
}

/// Appends a payload unless the first level takes `to_beat` bytes, and returns its cycles.
pub(crate) fn encode<T: Sample>(
    inner: &mut Inner,
    scratch: &mut Scratch,
    chunk: Chunk,
    axes: &Axes,
    mut to_beat: usize,
    out: &mut Vec<u8>,
) -> Result<f64> {
    let (count, element) = (chunk.spec.count(), chunk.spec.element);
    let (mut values, spare) = (scratch.values.take::<T>(count), scratch.spare.take::<T>(count));
    let offset = integers::load(chunk.data, element, true, values);
    let one_level: Vec<u32> =
        (0..axes.shape.len()).map(|axis| axes.lifted.contains(&axis).into()).collect();
    // The coded smooth band, and the coded details of each level from the finest on.
    let (mut smooth, mut details) = (Vec::new(), Vec::new());
    let (mut shape, mut cycles) = (axes.shape.clone(), [0.0; 2]);
    'levels: while values.len() >= SMALLEST_TO_SPLIT {
        let transform = Transform::per_axis(&shape, &one_level);
        let [smooth_band, _, ..] = transform.subbands() else { break };
        transform.forward(values, spare);
        let (mut new_smooth, mut new_details) = (Vec::new(), Vec::new());
        // Those of the details so far, and of the smooth band.
        let mut new_cycles = [cycles[0], 0.0];
        for band in transform.subbands() {
            let data = bytemuck::cast_slice(&values[band.range.clone()]);
            let coded = if band.detail_axes == 0 { &mut new_smooth } else { &mut new_details };
            let array = Chunk::array(data, signed(element), &band.shape);
            new_cycles[usize::from(band.detail_axes == 0)] +=
                inner.total(|inner| inner.put(array, Role::Side, coded).map(|()| 0.0))?;
            if new_smooth.len() + new_details.len() >= to_beat {
                break 'levels;
            }
        }
        (to_beat, smooth, cycles) = (new_smooth.len(), new_smooth, new_cycles);
        details.push(new_details);
        (values, shape) = (&mut values[smooth_band.range.clone()], smooth_band.shape.clone());
    }
    if !details.is_empty() {
        let levels: Vec<u32> =
            one_level.iter().map(|lifted| lifted * details.len() as u32).collect();
        let bands: Vec<_> = [smooth].into_iter().chain(details.into_iter().rev()).collect();
        subbands::Recipe { offset, shape: &axes.shape, levels: &levels, bands: &bands }.write(out);
    }
    Ok(costs::LIFTING * count as f64 + cycles[0] + cycles[1])
}
