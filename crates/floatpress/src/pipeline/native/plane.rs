//! How the values of one plane follow from its integers, and how that is stored.

use super::holes::Holes;
use super::work_bits;
use crate::pipeline::wire::{Input, put_signed, put_varint};
use crate::pipeline::{ChunkDecoder, ChunkEncoder, Layout};
use crate::{ElementType, Error, Options, Result};
use floatpress_map::exact::Map;
use floatpress_simd::Buffer;

/// Where a plane's values come from.
pub(super) enum Source {
    Constant(u64),
    Map(Map),
    /// The distinct values at the working width, and their number.
    Ranks(Buffer, usize),
}

pub(super) struct Plane {
    pub source: Source,
    /// Added to each integer before the map.
    pub offset: u64,
    /// For each value, what to add to its bits after the map, as `i8`; or empty.
    pub corrections: Vec<u8>,
    pub holes: Holes,
}

const HAS_CORRECTIONS: u8 = 0x10;
const HAS_HOLES: u8 = 0x20;

/// The element type of an array of values at the working width.
fn work_element(element: ElementType) -> ElementType {
    if element.size() == 1 { ElementType::I16 } else { element }
}

impl Plane {
    pub fn new(source: Source) -> Self {
        Self { source, offset: 0, corrections: Vec::new(), holes: Holes::default() }
    }

    pub fn varies(&self) -> bool {
        !matches!(self.source, Source::Constant(_))
    }

    /// About the cycles for each value from its integer to the output.
    pub fn cycles(&self) -> f64 {
        let map = match self.source {
            Source::Constant(_) => 0.0,
            Source::Ranks(_, count) if count > 20_000 => 3.0,
            Source::Ranks(..) | Source::Map(Map::Decimal(_)) => 2.0,
            Source::Map(Map::Multiple(_)) => 1.0,
            Source::Map(_) => 0.3,
        };
        map + if self.corrections.is_empty() { 0.5 } else { 6.0 }
    }

    pub fn name(&self) -> String {
        let map = match self.source {
            Source::Constant(_) => "constant".into(),
            Source::Ranks(_, count) => format!("rank{count}"),
            Source::Map(Map::Linear { step: 1, .. } | Map::Ordered(0)) => "plain".into(),
            Source::Map(Map::Ordered(zeros)) => format!("zeros{zeros}"),
            Source::Map(Map::Decimal(digits)) => format!("decimal{digits}"),
            Source::Map(_) => "multiple".into(),
        };
        let corrections = if self.corrections.is_empty() { "" } else { "+corrections" };
        format!("{map}{corrections}{}", if self.holes.runs.is_empty() { "" } else { "+exceptions" })
    }

    pub fn write(
        &self,
        encoder: &mut ChunkEncoder,
        bits: u32,
        element: ElementType,
        options: &Options,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let flags = if self.corrections.is_empty() { 0 } else { HAS_CORRECTIONS }
            | if self.holes.runs.is_empty() { 0 } else { HAS_HOLES };
        match self.source {
            Source::Constant(value) => {
                out.push(0);
                out.extend_from_slice(&value.to_le_bytes()[..element.size()]);
                return Ok(());
            }
            Source::Map(Map::Linear { base, step }) => {
                out.push(1 | flags);
                put_varint(out, base);
                put_varint(out, step);
            }
            Source::Map(Map::Ordered(zeros)) => out.extend([2 | flags, zeros as u8]),
            Source::Map(Map::Decimal(digits)) => out.extend([3 | flags, digits as u8]),
            Source::Map(Map::Multiple(step)) => {
                out.push(4 | flags);
                out.extend(step.to_le_bytes());
            }
            Source::Map(other) => {
                return Err(Error::unsupported(format_args!("the map {other:?}")));
            }
            Source::Ranks(ref distinct, count) => {
                out.push(5 | flags);
                put_varint(out, count as u64);
                encoder.put_side_array(
                    distinct.get(count * bits as usize / 8),
                    work_element(element),
                    options,
                    out,
                )?;
            }
        }
        put_signed(out, self.offset as i64);
        if !self.corrections.is_empty() {
            encoder.put_side_array(&self.corrections, ElementType::I8, options, out)?;
        }
        if !self.holes.runs.is_empty() {
            let edges = self.holes.edges();
            put_varint(out, self.holes.runs.len() as u64);
            encoder.put_side_array(bytemuck::cast_slice(&edges), ElementType::U32, options, out)?;
            encoder.put_side_array(&self.holes.values, element, options, out)?;
        }
        Ok(())
    }

    /// Without a decoder, the side arrays are skipped and the plane is only good for its name.
    pub fn read(
        input: &mut Input,
        element: ElementType,
        count: usize,
        mut decoder: Option<&mut ChunkDecoder>,
    ) -> Result<Self> {
        let decoding = decoder.is_some();
        let mut side_array = |input: &mut Input, element: ElementType, out: &mut [u8]| {
            let (payload, shape) = (input.block()?, [out.len() / element.size()]);
            decoder.as_mut().map_or(Ok(()), |decoder| {
                decoder.decode(payload, Layout { element, shape: &shape }, out)
            })
        };
        let tag = input.byte()?;
        let mut plane = Self::new(match tag & !(HAS_CORRECTIONS | HAS_HOLES) {
            _ if tag == 0 => {
                let value = input
                    .take(element.size())?
                    .iter()
                    .rev()
                    .fold(0, |value, &byte| value << 8 | u64::from(byte));
                return Ok(Self::new(Source::Constant(value)));
            }
            1 => Source::Map(Map::Linear { base: input.varint()?, step: input.varint()? }),
            2 => Source::Map(Map::Ordered(input.byte()?.into())),
            3 => Source::Map(Map::Decimal(input.byte()?.into())),
            4 => Source::Map(Map::Multiple(f64::from_le_bytes(input.array()?))),
            5 => {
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
