//! The body of a native payload: its planes, and then their integers.

use super::assemble::Assembler;
use super::plane::Plane;
use super::widths::work_bits;
use super::{lanes, packed};
use crate::budget::Budget;
use crate::nested::Decode;
use crate::wire::Input;
use crate::{ChunkSpec, ElementType, Encode, Error, Result, ids};
use floatpress_simd::{Buffer, by_width};

/// How the integers are coded. Each has a pipeline ID.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Coder {
    /// With [`lanes::Writer`].
    Lanes = ids::NATIVE,
    /// With [`packed::Recipe`].
    Packed = ids::PACKED,
}

/// How a chunk's values become integers.
pub struct Recipe<'a> {
    /// What codes them.
    pub coder: Coder,
    /// Their width: 16, 32 or 64.
    pub bits: u32,
    /// One plane for each channel.
    pub planes: &'a [Plane],
}

impl Recipe<'_> {
    /// Appends the start of a payload, ID included. If any plane varies, the coder goes on.
    pub fn write(
        &self,
        element: ElementType,
        inner: &mut dyn Encode,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        out.extend([self.coder as u8, self.bits as u8]);
        self.planes.iter().try_for_each(|plane| plane.write(element, inner, out))
    }
}

/// A body whose planes are read.
pub(crate) struct Body<'a> {
    coder: Coder,
    bits: u32,
    planes: Vec<Plane>,
    integers: Input<'a>,
}

impl<'a> Body<'a> {
    /// Without a decoder for the side arrays, the result is only good for [`Self::describe`].
    pub fn read(
        pipeline: u8,
        body: &'a [u8],
        spec: ChunkSpec,
        mut inner: Option<&mut dyn Decode>,
    ) -> Result<Self> {
        let mut input = Input::new(body);
        let bits = u32::from(input.byte()?);
        if !matches!(bits, 16 | 32 | 64) || bits > work_bits(spec.element) {
            return Err(Error::damaged("a chunk's integers have the wrong width"));
        }
        let count = spec.count() / spec.channels();
        let planes = (0..spec.channels())
            .map(|_| Plane::read(&mut input, spec.element, count, inner.as_deref_mut()))
            .collect::<Result<_>>()?;
        let coder = if pipeline == ids::PACKED { Coder::Packed } else { Coder::Lanes };
        Ok(Self { coder, bits, planes, integers: input })
    }

    pub fn describe(self, spec: ChunkSpec) -> Result<String> {
        let Self { coder, bits, planes, integers: mut input } = self;
        let (count, varying) =
            (spec.count() / planes.len(), planes.iter().filter(|plane| plane.varies()).count());
        let mut predictors = match coder {
            _ if varying == 0 => Vec::new(),
            Coder::Packed => packed::describe(&mut input, varying)?,
            Coder::Lanes => lanes::describe(&mut input, varying, count, bits)?,
        }
        .into_iter();
        let stages = planes.iter().map(|plane| match plane.varies() {
            true => format!("{}/{}", plane.name(), predictors.next().unwrap_or_default()),
            false => plane.name(),
        });
        let coder = if coder == Coder::Packed { "packed" } else { "rans" };
        Ok(format!("{coder}{bits} {}", stages.collect::<Vec<_>>().join(" ")))
    }
}

#[derive(Default)]
pub(crate) struct Reader {
    lanes: lanes::Reader,
    packed: Buffer,
    assembler: Assembler,
}

impl Reader {
    pub fn read(
        &mut self,
        body: Body,
        spec: ChunkSpec,
        budget: &mut Budget,
        out: &mut [u8],
    ) -> Result<()> {
        let Body { coder, bits, planes, integers: mut input } = body;
        let (Self { lanes, packed, assembler }, count) = (self, spec.count() / planes.len());
        let mut output = assembler.start(&planes, spec.element, bits, out);
        let varying: Vec<&Plane> = planes.iter().filter(|plane| plane.varies()).collect();
        if varying.is_empty() {
            output.put(&[], 0, 0, count);
        } else if coder == Coder::Packed {
            by_width!(
                bits,
                packed::read(packed, &mut input, varying.len(), count, budget, &mut output)
            )?;
        } else {
            by_width!(
                bits,
                lanes::Reader::read(lanes, &mut input, &varying, count, budget, &mut output)
            )?;
        }
        output.finish();
        input.finish()
    }
}
