//! What a classic payload says before its streams.

use crate::wire::{Input, put_varint};
use crate::{ChunkSpec, Error, Result};
use floatpress_filter::{Filter, Kind, Sign};

/// The stored IDs are the indices.
const KINDS: [Kind; 7] = [
    Kind::NoFilter,
    Kind::Deinterleaved,
    Kind::DeinterleavedByteDelta,
    Kind::Dpcm,
    Kind::DpcmDeinterleaved,
    Kind::Gradient,
    Kind::GradientDeinterleaved,
];
const SIGNS: [Sign; 3] = [Sign::BiasEveryByte, Sign::BiasLowByte, Sign::Fold];
const KIND_BITS: u8 = 3;
const SIGN_BITS: u8 = 2;
const FLOAT_MAP: u8 = 1 << 5;
const ZSTD: u8 = 1 << 6;
const JOINED: u8 = 1 << 7;

/// The format's limit, which bounds the decoder's list of planes.
pub const MAX_CHANNELS: usize = 4096;

#[derive(Clone, Copy, Debug)]
pub(super) struct Header {
    pub filter: Filter,
    pub zstd: bool,
    /// Whether all planes of a block share one stream.
    pub joined: bool,
    pub block_records: usize,
}

impl Header {
    pub fn block_bytes(&self) -> usize {
        self.block_records * self.filter.record_bytes()
    }

    /// Streams per block.
    pub fn streams(&self) -> usize {
        if self.joined { 1 } else { self.filter.planes() }
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        let filter = self.filter;
        let kind = KINDS.iter().position(|&kind| kind == filter.kind());
        let sign = SIGNS.iter().position(|&sign| sign == filter.sign());
        let ids =
            kind.expect("every kind has an ID") | sign.expect("every sign has an ID") << KIND_BITS;
        let flags = [(filter.float_map(), FLOAT_MAP), (self.zstd, ZSTD), (self.joined, JOINED)];
        out.push(flags.iter().fold(ids as u8, |byte, &(set, bit)| byte | (u8::from(set) * bit)));
        put_varint(out, filter.channels() as u64);
        if filter.kind().uses_rows() {
            put_varint(out, filter.row_len() as u64);
        }
        put_varint(out, self.block_records as u64);
    }

    pub fn read(input: &mut Input, spec: ChunkSpec) -> Result<Self> {
        let byte = input.byte()?;
        let ids = usize::from(byte % (1 << (KIND_BITS + SIGN_BITS)));
        let (kind, sign) = (ids % (1 << KIND_BITS), ids >> KIND_BITS);
        let (Some(&kind), Some(&sign)) = (KINDS.get(kind), SIGNS.get(sign)) else {
            return Err(Error::unsupported(format_args!("filter {ids}")));
        };
        let channels = input.count(MAX_CHANNELS)?;
        let filter = Filter::new(kind, spec.element.size(), channels).map_err(Error::damaged)?;
        if !spec.count().is_multiple_of(channels) {
            return Err(Error::damaged("a filtered chunk is not a whole number of records"));
        }
        let records = spec.count() / channels;
        let row_len = if kind.uses_rows() { input.count(records)? } else { 0 };
        let block_records = input.count(records)?;
        if block_records == 0 {
            return Err(Error::damaged("a filtered chunk has empty blocks"));
        }
        let filter = filter.with_sign(sign).with_float_map(byte & FLOAT_MAP != 0);
        let (zstd, joined) = (byte & ZSTD != 0, byte & JOINED != 0);
        Ok(Self { filter: filter.with_row_len(row_len), zstd, joined, block_records })
    }
}
