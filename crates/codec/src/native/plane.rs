//! How the values of one plane follow from its integers, and how that is stored.

use super::holes::Holes;
use super::widths::work_bits;
use crate::nested::Decode;
use crate::wire::{Input, put_signed, put_varint};
use crate::{ChunkSpec, ElementType, Encode, Error, Result};
use floatpress_map::exact::Map;
use floatpress_simd::{Buffer, Word, dispatch};

/// The low four bits of a plane's tag.
const CONSTANT: u8 = 0;
const LINEAR: u8 = 1;
const ORDERED: u8 = 2;
const DECIMAL: u8 = 3;
const MULTIPLE: u8 = 4;
const RANKS: u8 = 5;
const AFFINE: u8 = 6;

/// Where a plane's values come from.
pub enum Source {
    /// They all have these bits, and there are no integers.
    Constant(u64),
    /// A formula gives each from its integer.
    Map(Map),
    /// The distinct values at the working width, and their number.
    Ranks(Buffer, usize),
}

/// All that is stored of a plane but its integers.
pub struct Plane {
    /// Where its values come from.
    pub source: Source,
    /// Added to each integer before the map.
    pub offset: u64,
    /// For each value, what to add to its bits after the map, as `i8`; or empty.
    pub corrections: Vec<u8>,
    /// The values that replace what the integers give.
    pub holes: Holes,
}

const HAS_CORRECTIONS: u8 = 0x10;
const HAS_HOLES: u8 = 0x20;

/// The element type of an array of values at the working width.
fn work_element(element: ElementType) -> ElementType {
    if element.size() == 1 { ElementType::I16 } else { element }
}

/// The values whose flags fill a word.
const WORD: usize = u64::BITS as usize;

/// A bit for each pair that passes the `test`.
#[inline(always)]
fn flags<E: Word>(values: &[E], others: &[E], test: impl Fn(E, E) -> bool) -> u64 {
    // Gathers the low bits of eight bytes in the top one.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let (mut bytes, mut flags) = ([0u8; WORD], 0);
    for ((byte, &value), &other) in bytes.iter_mut().zip(values).zip(others) {
        *byte = test(value, other).into();
    }
    for (i, &eight) in bytes.as_chunks::<8>().0.iter().enumerate() {
        flags |= u64::from_le_bytes(eight).wrapping_mul(GATHER) >> 56 << (8 * i);
    }
    flags
}

impl Plane {
    /// A plane with no offset, corrections or holes.
    pub fn new(source: Source) -> Self {
        Self { source, offset: 0, corrections: Vec::new(), holes: Holes::default() }
    }

    /// Maps `values`, which are elements of `size` bytes, into `integers`. It sets aside `fill`, and
    /// whatever does not come back, unless it is `correctable` and misses by little.
    pub fn mapped<E: Word>(
        map: Map,
        values: &[E],
        fill: Option<E>,
        correctable: bool,
        size: usize,
        integers: &mut [E],
    ) -> Self {
        const BLOCK: usize = 1024;
        let mut plane = Self::new(Source::Map(map));
        if map.is_total() && fill.is_none() && !correctable {
            map.apply_to(values, integers);
            return plane;
        } else if correctable {
            plane.corrections.resize(values.len(), 0);
        }
        let mut back = [E::default(); BLOCK];
        for (block, (values, integers)) in
            values.chunks(BLOCK).zip(integers.chunks_mut(BLOCK)).enumerate()
        {
            map.apply_to(values, integers);
            let back = if map.is_total() {
                values
            } else {
                map.invert_from(integers, 0, &mut back[..values.len()]);
                &back[..values.len()]
            };
            if fill.is_none()
                && bytemuck::cast_slice::<E, u8>(back) == bytemuck::cast_slice::<E, u8>(values)
            {
                continue;
            }
            dispatch!(|_simd| for (number, (values, back)) in
                values.chunks(WORD).zip(back.chunks(WORD)).enumerate()
            {
                let start = block * BLOCK + number * WORD;
                let mut aside =
                    flags(values, back, |value, back| (Some(value) == fill) | (value != back));
                if correctable && aside != 0 {
                    let is_near = |value: E, back: E| {
                        (Some(value) != fill)
                            & (value.minus(back).fold() <= E::from_u64(u8::MAX.into()))
                    };
                    aside = flags(values, back, |value, back| !is_near(value, back));
                    for ((correction, &value), &back) in
                        plane.corrections[start..].iter_mut().zip(values).zip(back)
                    {
                        *correction =
                            if is_near(value, back) { value.minus(back).to_u64() as u8 } else { 0 };
                    }
                }
                while aside != 0 {
                    let first = aside.trailing_zeros();
                    let end = first + (aside >> first).trailing_ones();
                    plane.holes.push(
                        start + first as usize,
                        &values[first as usize..end as usize],
                        size,
                    );
                    aside &= u64::MAX.unbounded_shl(end);
                }
            });
        }
        plane.holes.smooth(integers);
        plane
    }

    /// Whether it has integers.
    pub fn varies(&self) -> bool {
        !matches!(self.source, Source::Constant(_))
    }

    pub(super) fn name(&self) -> String {
        let map = match self.source {
            Source::Constant(_) => "constant".into(),
            Source::Ranks(_, count) => format!("rank{count}"),
            Source::Map(Map::Linear { step: 1, .. } | Map::Ordered(0)) => "plain".into(),
            Source::Map(Map::Ordered(zeros)) => format!("zeros{zeros}"),
            Source::Map(Map::Decimal(digits)) => format!("decimal{digits}"),
            Source::Map(Map::Affine { .. }) => "affine".into(),
            Source::Map(_) => "multiple".into(),
        };
        let corrections = if self.corrections.is_empty() { "" } else { "+corrections" };
        format!("{map}{corrections}{}", if self.holes.runs.is_empty() { "" } else { "+exceptions" })
    }

    pub(super) fn write(
        &self,
        element: ElementType,
        inner: &mut dyn Encode,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let flags = if self.corrections.is_empty() { 0 } else { HAS_CORRECTIONS }
            | if self.holes.runs.is_empty() { 0 } else { HAS_HOLES };
        match self.source {
            Source::Constant(value) => {
                out.push(CONSTANT);
                out.extend_from_slice(&value.to_le_bytes()[..element.size()]);
                return Ok(());
            }
            Source::Map(Map::Linear { base, step }) => {
                out.push(LINEAR | flags);
                put_varint(out, base);
                put_varint(out, step);
            }
            Source::Map(Map::Ordered(zeros)) => out.extend([ORDERED | flags, zeros as u8]),
            Source::Map(Map::Decimal(digits)) => out.extend([DECIMAL | flags, digits as u8]),
            Source::Map(Map::Multiple(step)) => {
                out.push(MULTIPLE | flags);
                out.extend(step.to_le_bytes());
            }
            Source::Map(Map::Affine { step, base, digits }) => {
                out.extend([AFFINE | flags, digits as u8]);
                out.extend([step, base].into_iter().flat_map(f64::to_le_bytes));
            }
            Source::Map(other) => {
                return Err(Error::unsupported(format_args!("the map {other:?}")));
            }
            Source::Ranks(ref distinct, count) => {
                out.push(RANKS | flags);
                put_varint(out, count as u64);
                inner.put_side(
                    distinct.get(count * work_element(element).size()),
                    work_element(element),
                    out,
                )?;
            }
        }
        put_signed(out, self.offset as i64);
        if !self.corrections.is_empty() {
            inner.put_side(&self.corrections, ElementType::I8, out)?;
        }
        if !self.holes.runs.is_empty() {
            let edges = self.holes.edges();
            put_varint(out, self.holes.runs.len() as u64);
            inner.put_side(bytemuck::cast_slice(&edges), ElementType::U32, out)?;
            inner.put_side(&self.holes.values, element, out)?;
        }
        Ok(())
    }

    /// Without a decoder, the side arrays are skipped and the plane is only good for its name.
    pub(super) fn read(
        input: &mut Input,
        element: ElementType,
        count: usize,
        mut decoder: Option<&mut (dyn Decode + '_)>,
    ) -> Result<Self> {
        let decoding = decoder.is_some();
        let mut side_array = |input: &mut Input, element: ElementType, out: &mut [u8]| {
            let (payload, shape) = (input.block()?, [out.len() / element.size()]);
            decoder.as_mut().map_or(Ok(()), |decoder| {
                decoder.decode(payload, ChunkSpec { element, shape: &shape }, out)
            })
        };
        let tag = input.byte()?;
        let mut plane = Self::new(match tag & !(HAS_CORRECTIONS | HAS_HOLES) {
            _ if tag == CONSTANT => {
                let value = input
                    .take(element.size())?
                    .iter()
                    .rev()
                    .fold(0, |value, &byte| value << 8 | u64::from(byte));
                return Ok(Self::new(Source::Constant(value)));
            }
            LINEAR => Source::Map(Map::Linear { base: input.varint()?, step: input.varint()? }),
            ORDERED => Source::Map(Map::Ordered(input.byte()?.into())),
            DECIMAL => Source::Map(Map::Decimal(input.byte()?.into())),
            MULTIPLE => Source::Map(Map::Multiple(f64::from_le_bytes(input.array()?))),
            AFFINE => Source::Map(Map::Affine {
                digits: input.byte()?.into(),
                step: f64::from_le_bytes(input.array()?),
                base: f64::from_le_bytes(input.array()?),
            }),
            RANKS => {
                let (len, mut distinct, element) =
                    (input.count(count)?, Buffer::default(), work_element(element));
                side_array(input, element, distinct.take(len * element.size()))?;
                Source::Ranks(distinct, len)
            }
            _ => return Err(Error::unsupported(format_args!("map {tag}"))),
        });
        match plane.source {
            Source::Map(map) if map.is_valid(work_bits(element)) => {}
            Source::Ranks(_, 1..) => {}
            _ => return Err(Error::damaged("a map is invalid")),
        }
        plane.offset = input.signed()? as u64;
        if tag & HAS_CORRECTIONS != 0 {
            plane.corrections = vec![0; if decoding { count } else { 1 }];
            side_array(input, ElementType::I8, &mut plane.corrections)?;
        }
        if tag & HAS_HOLES != 0 {
            let mut edges = vec![0u32; 2 * input.count(count.div_ceil(2))?];
            side_array(input, ElementType::U32, bytemuck::cast_slice_mut(&mut edges))?;
            plane.holes = Holes::from_edges(&edges, count, element.size())?;
            side_array(input, element, &mut plane.holes.values)?;
        }
        Ok(plane)
    }
}
