//! The lossy maps: a float map, half precision, or fixed point within a box.

use super::doubles::{self, TILE};
use super::form;
use super::integers::{Integers, Kind, Sign};
use super::named::LossyMap;
use super::scratch::Scratch;
use crate::nested::{Decode, Describe};
use crate::wire::{Input, put_signed};
use crate::{Chunk, ChunkSpec, ElementType, Encode, Error, Result, Role, ids};
use bytemuck::{cast_slice, cast_slice_mut};
use floatpress_map::{FixedPoint, Float, FloatMap};
use half::{bf16, f16};

/// Higher IDs name no float map in this version.
const LAST_FLOAT_MAP: u8 = 3;

macro_rules! by_float {
    ($element:expr, $function:ident $arguments:tt) => {
        match $element {
            ElementType::F16 => $function::<f16> $arguments,
            ElementType::Bf16 => $function::<bf16> $arguments,
            ElementType::F32 => $function::<f32> $arguments,
            _ => $function::<f64> $arguments,
        }
    };
}

fn fits<F: Float>(map: FloatMap) -> bool {
    map.fits::<F>()
}

/// A map, with all that decoding needs.
enum Map {
    Box(FixedPoint),
    Half,
    Float(FloatMap),
}

impl Map {
    /// The values in a tile: whole records of any number of channels.
    fn tile(channels: usize) -> usize {
        TILE - TILE % channels
    }

    /// Maps a tile of `elements`, which are `values`, to `codes`. Returns the index of a value that
    /// has none.
    fn forward(
        &self,
        [element, code]: [ElementType; 2],
        elements: &[u8],
        values: &[f64],
        codes: &mut [u8],
    ) -> Option<usize> {
        fn typed<F: Float>(map: FloatMap, elements: &[u8], codes: &mut [u8]) {
            map.forward_slice::<F>(cast_slice(elements), cast_slice_mut(codes));
        }
        let mut work = [0.0; TILE];
        match self {
            Self::Box(grid) => {
                if let Err(outside) = grid.quantize(values, &mut work[..values.len()]) {
                    return Some(outside.index);
                }
                doubles::store(code, &work[..values.len()], 0, codes);
            }
            Self::Half => doubles::store(code, values, 0, codes),
            Self::Float(map) => {
                let aligned = &mut cast_slice_mut(&mut work)[..elements.len()];
                aligned.copy_from_slice(elements);
                by_float!(element, typed(*map, aligned, codes));
            }
        }
        None
    }

    /// Maps a tile of `codes` to `elements`.
    fn inverse(&self, [element, code]: [ElementType; 2], codes: &[u8], elements: &mut [u8]) {
        fn typed<F: Float>(map: FloatMap, codes: &[u8], elements: &mut [u8]) {
            map.inverse_slice::<F>(cast_slice(codes), cast_slice_mut(elements));
        }
        let (mut work, len) = ([0.0; TILE], codes.len() / code.size());
        if let Self::Float(map) = self {
            let aligned = &mut cast_slice_mut(&mut work)[..elements.len()];
            by_float!(element, typed(*map, codes, aligned));
            return elements.copy_from_slice(aligned);
        }
        doubles::load(code, codes, 0, &mut work[..len]);
        if let Self::Box(grid) = self {
            let codes = work;
            grid.dequantize(&codes[..len], &mut work[..len]);
        }
        doubles::store(element, &work[..len], 0, elements);
    }
}

/// A map, and the codes that it gives.
pub struct Recipe {
    map: Map,
    /// The start of the payload.
    header: Vec<u8>,
    /// The integers that hold the codes, unless those are `f16`.
    kind: Option<Kind>,
    /// The type of the elements, and that of the codes.
    types: [ElementType; 2],
    channels: usize,
}

impl Recipe {
    /// Fixed point takes the least and the greatest value of each channel from `ends`.
    pub fn new(named: LossyMap, element: ElementType, ends: &[[f64; 2]]) -> Result<Self> {
        let (mut header, mut channels) = (vec![ids::LOSSY], 1);
        let (map, kind) = match named {
            LossyMap::Half => {
                header.push(form::HALF);
                (Map::Half, None)
            }
            LossyMap::Float(map) => {
                if !by_float!(element, fits(map)) {
                    let name = element.name();
                    return Err(Error::usage(format_args!(
                        "the constant of {named} is out of the range of {name}"
                    )));
                }
                let (id, power) = named.id();
                header.extend([form::FLOAT_MAP, id]);
                put_signed(&mut header, power.into());
                (Map::Float(map), Some(Kind::as_wide_as(element, Sign::Signed)))
            }
            LossyMap::Unorm(bits) | LossyMap::Fixed(bits) => {
                let ends = if named == LossyMap::Unorm(bits) { &[[0.0, 1.0]] } else { ends };
                let grid = FixedPoint::in_box(ends, bits)
                    .ok_or_else(|| Error::usage("the array has no bounding box"))?;
                channels = ends.len();
                header.extend([form::BOX, bits as u8, channels as u8]);
                header.extend_from_slice(cast_slice(ends));
                let range = [0.0, ((1u64 << bits) - 1) as f64];
                (Map::Box(grid), Some(Kind::holding(range, Sign::Unsigned)))
            }
        };
        let types = [element, kind.map_or(ElementType::F16, Kind::element)];
        Ok(Self { map, header, kind, types, channels })
    }

    /// The values that [`Self::forward`] and [`Self::inverse`] take at a time.
    pub fn tile(&self) -> usize {
        Map::tile(self.channels)
    }

    /// The bytes of one code.
    pub fn code_size(&self) -> usize {
        self.types[1].size()
    }

    /// Maps a tile of `elements`, which are `values`, to `codes`. Returns the index of a value that
    /// has none.
    pub fn forward(&self, elements: &[u8], values: &[f64], codes: &mut [u8]) -> Option<usize> {
        self.map.forward(self.types, elements, values, codes)
    }

    /// Maps a tile of `codes` to `elements`.
    pub fn inverse(&self, codes: &[u8], elements: &mut [u8]) {
        self.map.inverse(self.types, codes, elements);
    }

    /// Appends a payload, ID included, whose codes are in `scratch.integers`.
    pub fn write(
        &self,
        spec: ChunkSpec,
        scratch: &mut Scratch,
        inner: &mut dyn Encode,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        out.extend_from_slice(&self.header);
        if let Some(kind) = self.kind {
            return kind.write(inner, &mut scratch.integers, spec.shape, out);
        }
        let halves = scratch.integers.get(spec.count() * self.code_size());
        inner.put(Chunk::array(halves, ElementType::F16, spec.shape), Role::Values, out)
    }
}

pub(super) struct Body<'a> {
    name: LossyMap,
    map: Map,
    channels: usize,
    codes: Codes<'a>,
}

enum Codes<'a> {
    Integers(Integers<'a>),
    Halves(&'a [u8]),
}

impl<'a> Body<'a> {
    pub fn read(form: u8, input: &mut Input<'a>, spec: ChunkSpec) -> Result<Self> {
        let invalid = || Error::damaged("a lossy map does not fit its chunk");
        if !spec.element.is_float() {
            return Err(invalid());
        } else if form == form::HALF {
            return Ok(Self {
                name: LossyMap::Half,
                map: Map::Half,
                channels: 1,
                codes: Codes::Halves(input.block()?),
            });
        }
        let (name, map, channels) = if form == form::BOX {
            let [bits, channels] = input.array()?;
            let ends: Vec<[f64; 2]> =
                bytemuck::pod_collect_to_vec(input.take(16 * usize::from(channels))?);
            let grid = FixedPoint::in_box(&ends, bits.into()).ok_or_else(invalid)?;
            (LossyMap::Fixed(bits.into()), Map::Box(grid), ends.len())
        } else {
            let (id, power) =
                (input.byte()?, i16::try_from(input.signed()?).map_err(|_| invalid())?);
            match LossyMap::from_id(id, power) {
                Some(name @ LossyMap::Float(map)) if by_float!(spec.element, fits(map)) => {
                    (name, Map::Float(map), 1)
                }
                _ if id > LAST_FLOAT_MAP => {
                    return Err(Error::unsupported(format_args!("float map {id}")));
                }
                _ => return Err(invalid()),
            }
        };
        let integers = Integers::read(input)?;
        if form == form::FLOAT_MAP && integers.kind.element().size() != spec.element.size() {
            return Err(invalid());
        }
        Ok(Self { name, map, channels, codes: Codes::Integers(integers) })
    }

    pub fn decode(
        self,
        inner: &mut dyn Decode,
        scratch: &mut Scratch,
        spec: ChunkSpec,
        out: &mut [u8],
    ) -> Result<()> {
        let (code, codes) = match self.codes {
            Codes::Integers(integers) => (
                integers.kind.element(),
                integers.decode(inner, spec.shape, &mut scratch.integers)?,
            ),
            Codes::Halves(payload) => {
                let halves = scratch.integers.take(2 * spec.count());
                inner.decode(payload, ChunkSpec { element: ElementType::F16, ..spec }, halves)?;
                (ElementType::F16, &*halves)
            }
        };
        let tile = Map::tile(self.channels);
        for (codes, elements) in
            codes.chunks(tile * code.size()).zip(out.chunks_mut(tile * spec.element.size()))
        {
            self.map.inverse([spec.element, code], codes, elements);
        }
        Ok(())
    }

    pub fn describe(&self, spec: ChunkSpec, inner: Describe) -> Result<String> {
        let stages = match &self.codes {
            Codes::Integers(integers) => integers.describe(spec.shape, inner)?,
            Codes::Halves(payload) => {
                inner(payload, ChunkSpec { element: ElementType::F16, ..spec })?
            }
        };
        Ok(format!("lossy {}, {stages}", self.name))
    }
}
