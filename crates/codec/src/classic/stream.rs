//! One run of bytes through a back end.

use super::lz4;
use crate::wire::{Input, put_block};
use crate::{Error, Result};
use floatpress_simd::Buffer;
use zstd::zstd_safe::{self, CCtx, CParameter, DCtx};

const STORED: u8 = 0;
const CONSTANT: u8 = 1;
const COMPRESSED: u8 = 2;

/// What compresses the streams.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Backend {
    /// lz4.
    Lz4,
    /// zstd at this level.
    Zstd(i32),
    /// lz4, by a search that suits the long runs and short matches of byte planes.
    Lz4Planes,
    /// zstd at level 1, with a search of its own.
    ZstdWith {
        /// The logarithm of the slots in its table.
        hash_log: u32,
        /// The bytes of the shortest match.
        min_match: u32,
    },
}

impl Backend {
    /// Whether its streams are lz4 blocks.
    pub fn is_lz4(self) -> bool {
        matches!(self, Self::Lz4 | Self::Lz4Planes)
    }
}

/// A stream as it lies in a payload.
pub(super) enum Stream<'a> {
    Stored(&'a [u8]),
    Constant(u8),
    Compressed(&'a [u8]),
}

impl<'a> Stream<'a> {
    /// Reads a stream that holds `len` bytes.
    pub fn read(input: &mut Input<'a>, len: usize) -> Result<Self> {
        match input.byte()? {
            STORED => input.take(len).map(Self::Stored),
            CONSTANT => input.byte().map(Self::Constant),
            COMPRESSED => input.block().map(Self::Compressed),
            other => Err(Error::unsupported(format_args!("stream mode {other}"))),
        }
    }
}

#[derive(Default)]
pub(super) struct StreamEncoder {
    zstd: Option<CCtx<'static>>,
    packed: Buffer,
    planes: lz4::PlaneEncoder,
    plane: Vec<u8>,
}

impl StreamEncoder {
    /// Appends a stream for `bytes`, which are not empty. They are stored unless compressing saves
    /// more than `least_gain` bytes.
    pub fn encode(
        &mut self,
        bytes: &[u8],
        backend: Backend,
        least_gain: usize,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        if bytes[1..] == bytes[..bytes.len() - 1] {
            out.extend([CONSTANT, bytes[0]]);
            return Ok(());
        }
        let packed = self.compress(bytes, backend)?;
        if packed.len() + least_gain < bytes.len() {
            out.push(COMPRESSED);
            put_block(out, packed);
        } else {
            out.push(STORED);
            out.extend_from_slice(bytes);
        }
        Ok(())
    }

    fn compress(&mut self, bytes: &[u8], backend: Backend) -> Result<&[u8]> {
        let len = match backend {
            Backend::Lz4 => {
                let space = self.packed.take(lz4_flex::block::get_maximum_output_size(bytes.len()));
                lz4_flex::block::compress_into(bytes, space)
                    .map_err(|error| failed(&error.to_string()))?
            }
            Backend::Lz4Planes => {
                self.plane.clear();
                self.planes.encode(bytes, &mut self.plane);
                return Ok(&self.plane);
            }
            Backend::Zstd(level) => {
                self.zstd(bytes, |context, space| context.compress(space, bytes, level))?
            }
            Backend::ZstdWith { hash_log, min_match } => self.zstd(bytes, |context, space| {
                context.set_parameter(CParameter::CompressionLevel(1))?;
                context.set_parameter(CParameter::HashLog(hash_log))?;
                context.set_parameter(CParameter::MinMatch(min_match))?;
                context.compress2(space, bytes)
            })?,
        };
        Ok(self.packed.get(len))
    }

    fn zstd(
        &mut self,
        bytes: &[u8],
        compress: impl FnOnce(&mut CCtx, &mut [u8]) -> zstd_safe::SafeResult,
    ) -> Result<usize> {
        let space = self.packed.take(zstd_safe::compress_bound(bytes.len()));
        compress(self.zstd.get_or_insert_with(CCtx::create), space)
            .map_err(|code| failed(zstd_safe::get_error_name(code)))
    }
}

fn failed(cause: &str) -> Error {
    Error::usage(format_args!("the back end failed: {cause}"))
}

#[derive(Default)]
pub(super) struct StreamDecoder {
    zstd: Option<DCtx<'static>>,
}

impl StreamDecoder {
    /// Fills `out`, which has the length that the stream was read with.
    pub fn decode(&mut self, stream: Stream, zstd: bool, out: &mut [u8]) -> Result<()> {
        let len = match stream {
            Stream::Stored(bytes) => {
                out.copy_from_slice(bytes);
                out.len()
            }
            Stream::Constant(byte) => {
                out.fill(byte);
                out.len()
            }
            Stream::Compressed(packed) if zstd => {
                let result = self.zstd.get_or_insert_with(DCtx::create).decompress(out, packed);
                result.map_err(|code| {
                    Error::damaged(format_args!("zstd: {}", zstd_safe::get_error_name(code)))
                })?
            }
            Stream::Compressed(packed) => {
                lz4::decode(packed, out)
                    .ok_or_else(|| Error::damaged("an lz4 block is damaged"))?;
                out.len()
            }
        };
        if len == out.len() { Ok(()) } else { Err(Error::damaged("a plane is too short")) }
    }
}
