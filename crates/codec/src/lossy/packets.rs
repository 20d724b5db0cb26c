//! Values as quantized wavelet packets, with corrections where those miss a bound.

use super::doubles::{self, TILE};
use super::scratch::Scratch;
use super::subbands::MOST_VALUES;
use super::{form, range};
use crate::nested::Decode;
use crate::wire::{Input, put_signed, put_stream, put_varint};
use crate::{Chunk, ChunkSpec, ElementType, Encode, Error, Result, Role, ids};
use floatpress_entropy::adaptive::{Reader, integers};
use floatpress_map::{Curve, convert};
use floatpress_simd::{Simd, Vector, dispatch, update_doubles};
use floatpress_wavelet::packets::{self, Band, Lines, WAVELETS};

/// The flags of a body. Corrections are either listed or dense.
const LOGARITHMIC: u8 = 1;
const LISTED: u8 = 2;
const DENSE: u8 = 4;
const NESTED: u8 = 8;
const SHIFTED: u8 = 16;

/// The bits that name an axis' wavelet.
const WAVELET_BITS: usize = 2;

/// The most bands of one axis that may be split, which bounds the memory that a tree takes.
pub const MOST_SPLITS: usize = 16_383;

/// How one axis is transformed.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Axis {
    /// An index into [`WAVELETS`].
    pub wavelet: usize,
    /// The bands that are split, each before its halves and the lower half first.
    pub splits: Vec<Band>,
}

impl Axis {
    /// Transforms the lines of `values`, forward or back.
    pub fn transform(
        &self,
        lines: Lines,
        values: &mut [f32],
        forward: bool,
        scratch: &mut packets::Scratch,
    ) {
        lines.transform(values, &WAVELETS[self.wavelet], &self.splits, forward, scratch);
    }

    /// Calls `visit` with each band of the tree, in order, and with whether it is split.
    fn walk(&self, len: usize, mut visit: impl FnMut(Band, bool)) {
        let (mut waiting, mut splits) = (vec![Band::whole(len)], self.splits.iter().peekable());
        while let Some(band) = waiting.pop() {
            let is_split = splits.next_if_eq(&&band).is_some();
            visit(band, is_split);
            if is_split {
                waiting.extend(band.halves().into_iter().rev());
            }
        }
    }
}

/// Transforms an array along all its axes: forward from the last, or back from the first.
pub fn transform(
    axes: &[Axis],
    shape: &[usize],
    values: &mut [f32],
    forward: bool,
    scratch: &mut packets::Scratch,
) {
    for turn in 0..axes.len() {
        let axis = if forward { axes.len() - 1 - turn } else { turn };
        axes[axis].transform(Lines::along(shape, axis), values, forward, scratch);
    }
}

/// The lengths of the bands along each axis.
fn bands(axes: &[Axis], shape: &[usize]) -> Vec<Vec<usize>> {
    let lengths = |(axis, &len): (&Axis, &usize)| {
        let mut lengths = Vec::new();
        axis.walk(len, |band, is_split| lengths.extend((!is_split).then_some(band.len)));
        lengths
    };
    axes.iter().zip(shape).map(lengths).collect()
}

fn unsplit(shape: &[usize]) -> Vec<Vec<usize>> {
    shape.iter().map(|&len| vec![len]).collect()
}

/// The nearest step towards zero that can be stored: the top 32 bits of an `f64`.
pub fn storable(step: f64) -> f64 {
    f64::from_bits(step.to_bits() >> 32 << 32)
}

/// How the transform's output becomes values.
#[derive(Clone, Copy)]
pub struct Scale {
    /// The scale on which the transform works.
    pub curve: Curve,
    /// The values stay within these elements.
    pub range: [f64; 2],
    /// The step of the coefficients, which is [`storable`].
    pub unit: f64,
    /// The step of the corrections, which is [`storable`].
    pub step: f64,
    /// The place of the output 0, in those steps.
    pub offset: i64,
    /// The share of a step that is added to that.
    pub shift: f32,
}

impl Scale {
    /// The place of the output 0.
    pub fn centre(&self) -> f64 {
        (self.offset as f64 + f64::from(self.shift)) * self.step
    }

    /// The places on the curve that the transform's `output` stands for.
    pub fn places(&self, output: &[f32], places: &mut [f64]) {
        convert(output, places);
        let (centre, unit) = (self.centre(), self.unit);
        update_doubles!(places, [], |simd, units, []| units
            .fmul::<f64>(simd.splat(unit))
            .fadd::<f64>(simd.splat(centre)));
    }

    /// What [`Self::places`] and then [`Self::finish`] give.
    pub fn values(&self, output: &[f32], values: &mut [f64]) {
        let whole = if self.curve == Curve::Linear { output.len() / 8 * 8 } else { 0 };
        let (values, rest) = values.split_at_mut(whole);
        let (centre, unit, range) = (self.centre(), self.unit, self.range);
        dispatch!(|simd| for (values, output) in
            values.as_chunks_mut::<8>().0.iter_mut().zip(output.as_chunks::<8>().0)
        {
            let halves = simd.load(output).f32_to_f64();
            for half in 0..2 {
                let place =
                    halves[half].fmul::<f64>(simd.splat(unit)).fadd::<f64>(simd.splat(centre));
                range::clamped(simd, place, range).store(&mut values[4 * half..]);
            }
        });
        if !rest.is_empty() {
            self.places(&output[whole..], rest);
            self.finish(rest);
        }
    }

    /// A place after its correction.
    #[inline]
    pub fn corrected(&self, place: f64, steps: i32) -> f64 {
        place + f64::from(steps) * self.step
    }

    /// Turns places into values, before they are rounded to their type.
    pub fn finish(&self, places: &mut [f64]) {
        self.curve.inverse(places);
        range::clamp(places, self.range);
    }
}

/// Turns whole coefficients into the transform's output, in the same memory.
pub fn synthesize<'a>(
    axes: &[Axis],
    shape: &[usize],
    whole: &'a mut [i32],
    scratch: &mut packets::Scratch,
) -> &'a [f32] {
    let (vectors, rest) = whole.as_chunks_mut::<8>();
    dispatch!(|simd| for vector in vectors.iter_mut() {
        simd.load(vector).i32_to_f32().store(vector);
    });
    rest.iter_mut().for_each(|value| *value = (*value as f32).to_bits() as i32);
    let values = bytemuck::cast_slice_mut(whole);
    transform(axes, shape, values, false, scratch);
    values
}

/// Whole coefficients, as they are stored.
pub struct Coefficients {
    flag: u8,
    bytes: Vec<u8>,
}

impl Coefficients {
    /// Those in `scratch.work` as an adaptive stream, which is the smallest.
    pub fn adaptive(axes: &[Axis], shape: &[usize], scratch: &mut Scratch) -> Self {
        let (whole, mut bytes) = (scratch.work.take(shape.iter().product()), Vec::new());
        put_stream(&mut bytes, integers::write(&bands(axes, shape), whole, &mut scratch.adaptive));
        Self { flag: 0, bytes }
    }

    /// Those in `scratch.work` as a payload of their own, which is quicker where few are zero.
    pub fn nested(inner: &mut dyn Encode, shape: &[usize], scratch: &mut Scratch) -> Result<Self> {
        let (count, mut bytes) = (shape.iter().product::<usize>(), Vec::new());
        let whole = scratch.work.take::<[i32; 8]>(count.div_ceil(8));
        let folded = scratch.integers.take::<[u32; 8]>(whole.len());
        dispatch!(|simd| for (folded, whole) in folded.iter_mut().zip(&*whole) {
            simd.load(whole).fold::<u32>().store(folded);
        });
        let chunk = Chunk::array(scratch.integers.get(4 * count), ElementType::U32, shape);
        inner.put(chunk, Role::Magnitudes, &mut bytes)?;
        Ok(Self { flag: NESTED, bytes })
    }

    /// The bytes that they take.
    pub fn size(&self) -> usize {
        self.bytes.len()
    }
}

/// The whole steps that are added to some places, as they are stored.
#[derive(Default)]
pub struct Corrections {
    flag: u8,
    bytes: Vec<u8>,
}

impl Corrections {
    /// As a list, which is quick where they are few. Each is an index and steps that are not zero,
    /// in order.
    pub fn listed(list: &[(usize, i32)], scratch: &mut integers::Scratch) -> Self {
        if list.is_empty() {
            return Self::default();
        }
        let (mut bytes, mut next) = (Vec::new(), 0);
        put_varint(&mut bytes, list.len() as u64);
        // A gap has the sign of its steps, and what is left of those is nearly always zero.
        let gap = |&(at, steps): &(usize, i32)| {
            let gap = (at - std::mem::replace(&mut next, at + 1)) as i32;
            if steps < 0 { !gap } else { gap }
        };
        let gaps: Vec<i32> = list.iter().map(gap).collect();
        let excess = list.iter().map(|(_, steps)| steps - steps.signum()).collect();
        for mut values in [gaps, excess] {
            put_stream(&mut bytes, integers::write(&[vec![list.len()]], &mut values, scratch));
        }
        Self { flag: LISTED, bytes }
    }

    /// As an array of the chunk's shape, which is smaller where they crowd together.
    pub fn dense(list: &[(usize, i32)], shape: &[usize], scratch: &mut Scratch) -> Self {
        let (steps, mut bytes) = (scratch.integers.take(shape.iter().product()), Vec::new());
        steps.fill(0);
        list.iter().for_each(|&(at, own)| steps[at] = own);
        put_stream(&mut bytes, integers::write(&unsplit(shape), steps, &mut scratch.adaptive));
        Self { flag: DENSE, bytes }
    }

    /// The bytes that they take.
    pub fn size(&self) -> usize {
        self.bytes.len()
    }
}

/// All of a payload.
pub struct Recipe<'a> {
    /// One for each axis of the chunk.
    pub axes: &'a [Axis],
    /// How the transform's output becomes values.
    pub scale: Scale,
    /// What is transformed.
    pub coefficients: &'a Coefficients,
    /// What is added.
    pub corrections: &'a Corrections,
}

impl Recipe<'_> {
    /// Appends a payload, ID included.
    pub fn write(&self, spec: ChunkSpec, out: &mut Vec<u8>) {
        let Scale { curve, range, unit, offset, shift, step } = self.scale;
        let flags = self.coefficients.flag
            | self.corrections.flag
            | if shift == 0.0 { 0 } else { SHIFTED }
            | if curve == Curve::Linear { 0 } else { LOGARITHMIC };
        out.extend([ids::LOSSY, form::PACKETS, flags]);
        if let Curve::Logarithmic(base) = curve {
            put_varint(out, base as u64);
        }
        range::write(range, spec.element, out);
        [unit, step].iter().for_each(|step| out.extend(&step.to_le_bytes()[4..]));
        put_signed(out, offset);
        out.extend(shift.to_le_bytes().into_iter().filter(|_| flags & SHIFTED != 0));
        let mut bits = Vec::new();
        for (axis, &len) in self.axes.iter().zip(spec.shape) {
            bits.extend((0..WAVELET_BITS).map(|bit| (axis.wavelet >> bit & 1) as u8));
            axis.walk(len, |band, is_split| bits.extend((band.len > 1).then_some(is_split as u8)));
        }
        out.extend(bits.chunks(8).map(|bits| bits.iter().rfold(0, |byte, bit| byte << 1 | bit)));
        out.extend(&self.coefficients.bytes);
        out.extend(&self.corrections.bytes);
    }
}

enum StoredCoefficients<'a> {
    Adaptive(Reader<'a>),
    Nested(&'a [u8]),
}

enum StoredCorrections<'a> {
    Listed(usize, [Reader<'a>; 2]),
    Dense(Reader<'a>),
}

pub(super) struct Body<'a> {
    axes: Vec<Axis>,
    scale: Scale,
    coefficients: StoredCoefficients<'a>,
    corrections: Option<StoredCorrections<'a>>,
}

fn read_step(input: &mut Input) -> Result<f64> {
    Ok(f64::from_bits(u64::from(u32::from_le_bytes(input.array()?)) << 32))
}

fn read_axes(input: &mut Input, shape: &[usize]) -> Result<Vec<Axis>> {
    let (mut byte, mut read) = (0, 0u8);
    let mut bit = || -> Result<usize> {
        byte = if read == 0 { input.byte()? } else { byte >> 1 };
        read = (read + 1) % 8;
        Ok(usize::from(byte & 1))
    };
    let mut axes = Vec::new();
    for &len in shape {
        let mut axis = Axis { wavelet: bit()? + 2 * bit()?, splits: Vec::new() };
        if axis.wavelet >= WAVELETS.len() {
            return Err(Error::unsupported(format_args!("wavelet {}", axis.wavelet)));
        }
        let mut waiting = vec![Band::whole(len)];
        while let Some(band) = waiting.pop().filter(|_| axis.splits.len() <= MOST_SPLITS) {
            if band.len > 1 && bit()? == 1 {
                axis.splits.push(band);
                waiting.extend(band.halves().into_iter().rev());
            }
        }
        if axis.splits.len() > MOST_SPLITS {
            return Err(Error::damaged("an axis has too many bands"));
        }
        axes.push(axis);
    }
    Ok(axes)
}

impl<'a> Body<'a> {
    pub fn read(input: &mut Input<'a>, spec: ChunkSpec) -> Result<Self> {
        let flags = input.byte()?;
        if flags & !(NESTED | SHIFTED) >= LISTED | DENSE {
            return Err(Error::unsupported("a feature of a lossy chunk"));
        } else if spec.count() > MOST_VALUES {
            return Err(Error::damaged("a chunk is too large for wavelet packets"));
        }
        let curve = match flags & LOGARITHMIC {
            0 => Curve::Linear,
            _ => Curve::Logarithmic(input.count(Curve::TOP_EXPONENT)?),
        };
        let range = range::read(input, spec.element)?;
        let (unit, step, offset) = (read_step(input)?, read_step(input)?, input.signed()?);
        let shift = if flags & SHIFTED == 0 { 0.0 } else { f32::from_le_bytes(input.array()?) };
        let axes = read_axes(input, spec.shape)?;
        let coefficients = match flags & NESTED {
            0 => StoredCoefficients::Adaptive(input.stream()?),
            _ => StoredCoefficients::Nested(input.block()?),
        };
        let corrections = match flags & (LISTED | DENSE) {
            LISTED => Some(StoredCorrections::Listed(
                input.count(spec.count())?,
                [input.stream()?, input.stream()?],
            )),
            DENSE => Some(StoredCorrections::Dense(input.stream()?)),
            _ => None,
        };
        if matches!(corrections, Some(StoredCorrections::Listed(0, _))) {
            return Err(Error::damaged("a list of corrections is empty"));
        }
        let scale = Scale { curve, range, unit, offset, shift, step };
        Ok(Self { axes, scale, coefficients, corrections })
    }

    pub fn decode(
        self,
        inner: &mut dyn Decode,
        scratch: &mut Scratch,
        spec: ChunkSpec,
        out: &mut [u8],
    ) -> Result<()> {
        let (count, shape, scale) = (spec.count(), spec.shape, self.scale);
        let lifted =
            (0..shape.len()).map(|at| Lines::along(shape, at).scratch_values::<f32>(count));
        let corrected = match self.corrections {
            Some(StoredCorrections::Listed(len, _)) => 2 * len,
            Some(StoredCorrections::Dense(_)) => count,
            None => 0,
        };
        let words = count + corrected + lifted.max().unwrap_or(0);
        inner.budget().spend(words.saturating_mul(4))?;
        inner.budget().spend(count.saturating_mul(integers::SCRATCH_BYTES))?;

        let (whole, adaptive) = (scratch.work.take(count), &mut scratch.adaptive);
        match self.coefficients {
            StoredCoefficients::Adaptive(reader) => {
                integers::read(reader, &bands(&self.axes, shape), whole, adaptive)
                    .map_err(Error::damaged)?;
            }
            StoredCoefficients::Nested(payload) => {
                let folded = ChunkSpec { element: ElementType::U32, shape };
                inner.decode(payload, folded, bytemuck::cast_slice_mut(whole))?;
                let vectors = scratch.work.take::<[u32; 8]>(count.div_ceil(8));
                dispatch!(|simd| for vector in vectors.iter_mut() {
                    simd.load(vector).unfold::<u32>().store(vector);
                });
            }
        }
        let whole = scratch.work.take(count);
        let output = synthesize(&self.axes, shape, whole, &mut scratch.lifting);

        let stored = scratch.integers.take::<i32>(corrected);
        let (dense, [places, steps]): (&[i32], [&[i32]; 2]) = match self.corrections {
            Some(StoredCorrections::Listed(len, readers)) => {
                (&[], read_list(readers, stored.split_at_mut(len).into(), count, adaptive)?)
            }
            Some(StoredCorrections::Dense(reader)) => {
                integers::read(reader, &unsplit(shape), stored, adaptive)
                    .map_err(Error::damaged)?;
                (stored, [&[], &[]])
            }
            None => (&[], [&[], &[]]),
        };
        let (mut tile, mut corrected, mut done) = ([0.0; TILE], Vec::new(), 0);
        for (first, len) in doubles::tiles(count) {
            let values = &mut tile[..len];
            if dense.is_empty() {
                scale.values(&output[first..][..len], values);
                let own =
                    places[done..].iter().map(|&at| at as usize).take_while(|&at| at < first + len);
                let place = |at: usize| f64::from(output[at]) * scale.unit + scale.centre();
                corrected.clear();
                corrected.extend(
                    own.clone()
                        .zip(&steps[done..])
                        .map(|(at, &steps)| scale.corrected(place(at), steps)),
                );
                scale.finish(&mut corrected);
                own.zip(&corrected).for_each(|(at, &value)| values[at - first] = value);
                done += corrected.len();
            } else {
                scale.places(&output[first..][..len], values);
                for (place, &steps) in values.iter_mut().zip(&dense[first..]) {
                    *place = scale.corrected(*place, steps);
                }
                scale.finish(values);
            }
            doubles::store(spec.element, values, first, out);
        }
        Ok(())
    }

    pub fn describe(&self) -> String {
        let scale = if self.scale.curve == Curve::Linear { "" } else { "log " };
        let bands = self.axes.iter().map(|axis| (axis.splits.len() + 1).to_string());
        let corrections = if self.corrections.is_some() { ", corrected" } else { "" };
        format!("lossy {scale}packets {}{corrections}", bands.collect::<Vec<_>>().join("x"))
    }
}

/// The indices and the steps of listed corrections.
fn read_list<'a>(
    readers: [Reader; 2],
    [places, steps]: [&'a mut [i32]; 2],
    count: usize,
    scratch: &mut integers::Scratch,
) -> Result<[&'a [i32]; 2]> {
    for (reader, values) in readers.into_iter().zip([&mut *places, &mut *steps]) {
        integers::read(reader, &[vec![values.len()]], values, scratch).map_err(Error::damaged)?;
    }
    let mut next = 0;
    for (place, steps) in places.iter_mut().zip(&mut *steps) {
        let (gap, sign) = if *place < 0 { (!*place, -1) } else { (*place, 1) };
        next += gap as usize + 1;
        if next > count {
            return Err(Error::damaged("a correction lies outside its chunk"));
        }
        (*place, *steps) = (next as i32 - 1, steps.wrapping_add(sign));
    }
    Ok([places, steps])
}
