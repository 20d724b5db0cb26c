//! Lifts a whole chunk, one level at a time, for as long as its real size falls.

mod probe;

pub(crate) use probe::Axes;

use crate::contest::Contest;
use floatpress_codec::wavelet::subbands::{Recipe, signed};
use floatpress_codec::wavelet::{Scratch, integers};
use floatpress_codec::{Chunk, Encode, Result, Role, by_signed};
use floatpress_wavelet::{Sample, Transform};

/// Decoding cycles for each value: the bands' own pipelines, and the lifting.
const CYCLES: f64 = 11.0;

/// A smooth band with fewer values is not split: the headers of its parts would cost more.
const SMALLEST_TO_SPLIT: usize = 512;

/// Each level gains less than the one before, so a first level that is over this many hundredths
/// of the rival's size is given up.
const HOPELESS_PERCENT: usize = 103;

/// Enters subbands, if a sample shows that they may beat the best so far.
pub(crate) fn enter(
    scratch: &mut Scratch,
    inner: &mut dyn Encode,
    contest: &mut Contest,
) -> Result<()> {
    let (chunk, rival, effort) =
        (contest.chunk, contest.bytes(), &contest.settings.effort.subbands);
    let Some(axes) = effort.as_ref().and_then(|effort| probe::promising_axes(chunk, rival, effort))
    else {
        return Ok(());
    };
    let write = |out: &mut Vec<u8>| {
        by_signed!(chunk.spec.element, encode(inner, scratch, chunk, &axes, rival, out))?;
        Ok(CYCLES * chunk.spec.count() as f64)
    };
    contest.enter(write).map(drop)
}

/// Appends a payload, ID included, or nothing if it is hopeless.
pub(crate) fn encode<T: Sample>(
    inner: &mut dyn Encode,
    scratch: &mut Scratch,
    chunk: Chunk,
    axes: &Axes,
    rival_bytes: usize,
    out: &mut Vec<u8>,
) -> Result<()> {
    let (count, element) = (chunk.spec.count(), chunk.spec.element);
    let (mut values, spare) = (scratch.values.take::<T>(count), scratch.spare.take::<T>(count));
    let offset = integers::load(chunk.data, element, true, values);
    let one_level: Vec<u32> =
        (0..axes.shape.len()).map(|axis| axes.lifted.contains(&axis).into()).collect();
    // The coded smooth band, and the coded details of each level from the finest on.
    let (mut smooth, mut details) = (Vec::new(), Vec::new());
    let (mut shape, mut to_beat) = (axes.shape.clone(), rival_bytes / 100 * HOPELESS_PERCENT);
    'levels: while values.len() >= SMALLEST_TO_SPLIT {
        let transform = Transform::per_axis(&shape, &one_level);
        let [smooth_band, _, ..] = transform.subbands() else { break };
        transform.forward(values, spare);
        let (mut new_smooth, mut new_details) = (Vec::new(), Vec::new());
        for band in transform.subbands() {
            let data = bytemuck::cast_slice(&values[band.range.clone()]);
            let coded = if band.detail_axes == 0 { &mut new_smooth } else { &mut new_details };
            inner.put(Chunk::array(data, signed(element), &band.shape), Role::Side, coded)?;
            if new_smooth.len() + new_details.len() >= to_beat {
                break 'levels;
            }
        }
        (to_beat, smooth) = (new_smooth.len(), new_smooth);
        details.push(new_details);
        (values, shape) = (&mut values[smooth_band.range.clone()], smooth_band.shape.clone());
    }
    if !details.is_empty() {
        let levels: Vec<u32> =
            one_level.iter().map(|lifted| lifted * details.len() as u32).collect();
        let bands: Vec<_> = [smooth].into_iter().chain(details.into_iter().rev()).collect();
        Recipe { offset, shape: &axes.shape, levels: &levels, bands: &bands }.write(out);
    }
    Ok(())
}
