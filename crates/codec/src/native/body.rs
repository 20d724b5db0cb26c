//! The body of a native payload: its planes, and then their integers.

use super::assemble::Assembler;
use super::plane::Plane;
use super::widths::work_bits;
use super::{lanes, network, rows};
use crate::budget::Budget;
use crate::nested::Decode;
use crate::wire::Input;
use crate::{ChunkSpec, Encode, Error, Result, ids};
use floatpress_entropy::huffman;
use floatpress_simd::by_width;

/// In the byte that gives the width of the integers, this says that the chunk is one plane
/// whatever its last axis. It goes only with Huffman codes.
const ONE_PLANE: u8 = 0x80;

const HAS_OWN_READER: &str = "filters hold a payload, so they have a reader of their own";

/// How the integers are coded. Each has a pipeline ID.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Coder {
    /// With [`lanes::rans::Writer`].
    Rans = ids::NATIVE,
    /// With [`rows::Recipe`], packed.
    Packed = ids::PACKED,
    /// With [`rows::Recipe`], in Huffman codes.
    HuffmanRows = ids::HUFFMAN_ROWS,
    /// With [`lanes::huffman::Writer`].
    HuffmanLanes = ids::HUFFMAN_LANES,
    /// With [`super::blockwise::Scratch`].
    Blockwise = ids::BLOCKWISE,
    /// With [`network::Dealt`].
    Network = ids::NETWORK,
}

/// How a chunk's values become integers.
pub struct Recipe<'a> {
    /// Their width: 16, 32 or 64.
    pub bits: u32,
    /// One plane for each channel. With Huffman codes it may also be one for all.
    pub planes: &'a [Plane],
}

impl Recipe<'_> {
    /// Appends what follows a [`Coder`]'s ID. If any plane varies, that coder goes on.
    pub fn write(&self, spec: ChunkSpec, inner: &mut dyn Encode, out: &mut Vec<u8>) -> Result<()> {
        let flag = if self.planes.len() < spec.channels() { ONE_PLANE } else { 0 };
        out.push(self.bits as u8 | flag);
        self.planes.iter().try_for_each(|plane| plane.write(spec.element, inner, out))
    }
}

/// A body whose planes are read.
pub(crate) struct Body<'a> {
    coder: Coder,
    pub(super) bits: u32,
    pub(super) planes: Vec<Plane>,
    pub(super) integers: Input<'a>,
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
        let coder = match pipeline {
            ids::NATIVE => Coder::Rans,
            ids::PACKED => Coder::Packed,
            ids::HUFFMAN_ROWS => Coder::HuffmanRows,
            ids::BLOCKWISE => Coder::Blockwise,
            ids::NETWORK => Coder::Network,
            _ => Coder::HuffmanLanes,
        };
        let (bits, channels) = match (input.byte()?, coder) {
            (byte @ ONE_PLANE.., Coder::HuffmanRows | Coder::HuffmanLanes) => {
                (u32::from(byte - ONE_PLANE), 1)
            }
            (byte, _) => (u32::from(byte), spec.channels()),
        };
        if !matches!(bits, 16 | 32 | 64) || bits > work_bits(spec.element) {
            return Err(Error::damaged("a chunk's integers have the wrong width"));
        }
        let count = spec.count() / channels;
        let planes = (0..channels)
            .map(|_| Plane::read(&mut input, spec.element, count, inner.as_deref_mut()))
            .collect::<Result<_>>()?;
        Ok(Self { coder, bits, planes, integers: input })
    }

    pub fn describe(self, spec: ChunkSpec) -> Result<String> {
        let Self { coder, bits, planes, integers: mut input } = self;
        let (count, varying) =
            (spec.count() / planes.len(), planes.iter().filter(|plane| plane.varies()).count());
        let mut predictors = match coder {
            _ if varying == 0 => Vec::new(),
            Coder::Packed | Coder::HuffmanRows => rows::describe(&mut input, varying)?,
            Coder::Rans | Coder::HuffmanLanes => {
                lanes::describe(&mut input, varying, count, bits, coder == Coder::Rans)?
            }
            Coder::Network => network::describe(&mut input, varying, count, bits)?,
            Coder::Blockwise => unreachable!("{HAS_OWN_READER}"),
        }
        .into_iter();
        let stages = planes.iter().map(|plane| match plane.varies() {
            true => format!("{}/{}", plane.name(), predictors.next().unwrap_or_default()),
            false => plane.name(),
        });
        let coder = match coder {
            Coder::Rans => "rans",
            Coder::Packed => "packed",
            Coder::HuffmanRows => "huffman",
            Coder::HuffmanLanes => "huffman-lanes",
            Coder::Blockwise => "filters",
            Coder::Network => "network",
        };
        Ok(format!("{coder}{bits} {}", stages.collect::<Vec<_>>().join(" ")))
    }
}

#[derive(Default)]
pub(crate) struct Reader {
    rans: lanes::rans::Reader,
    huffman: huffman::Decoder,
    restorer: lanes::Restorer,
    rows: rows::Reader,
    network: network::Reader,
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
        let (
            Body { coder, bits, planes, mut integers },
            Self { rans, huffman, restorer, rows, network, assembler },
        ) = (body, self);
        let (input, mut output) =
            (&mut integers, assembler.start(&planes, spec.element, bits, out));
        match coder {
            _ if output.varying().next().is_none() => output.put(&[], 0, 0, output.records()),
            Coder::Packed => {
                by_width!(bits, rows::Reader::read(rows, input, None, budget, &mut output))?
            }
            Coder::HuffmanRows => by_width!(
                bits,
                rows::Reader::read(rows, input, Some(huffman), budget, &mut output)
            )?,
            Coder::Rans => by_width!(
                bits,
                lanes::rans::Reader::read(rans, restorer, input, budget, &mut output)
            )?,
            Coder::HuffmanLanes => by_width!(
                bits,
                lanes::huffman::read(huffman, restorer, input, budget, &mut output)
            )?,
            Coder::Network => {
                by_width!(bits, network::Reader::read(network, input, budget, &mut output))?
            }
            Coder::Blockwise => unreachable!("{HAS_OWN_READER}"),
        }
        output.finish();
        integers.finish()
    }
}
