//! Decodes all of a file, in one pass.

use super::assembly::{Assembler, Piece, Sink, claim};
use super::limits::Limits;
use super::regions;
use crate::memory::buffered;
use crate::progress::Progress;
use crate::{Element, Error, Region, Result, Section, boxes, memory};
use floatpress_codec::source::Form;
use floatpress_codec::weave::{self, Bands, Weaver};
use floatpress_container::{Entry, Index, MAX_CHUNK_BYTES, Reader};
use std::fmt;
use std::io::{Cursor, Read, Write};
use std::ops::ControlFlow;

/// No slab shrinks by more than this: 4 MiB of one value still take a frame of ten bytes.
const GREATEST_RATIO: u64 = 1 << 19;

/// Decompresses, and keeps its scratch space between calls.
#[derive(Default)]
pub struct Decoder {
    pub(super) assembler: Assembler,
    reads_joined_files: bool,
}

impl Decoder {
    /// A decoder that uses every core and has no limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the number of threads; zero means one for each core.
    #[must_use]
    pub fn threads(mut self, threads: usize) -> Self {
        self.assembler.threads = threads;
        self
    }

    /// Keeps payloads, decoded chunks and scratch space to about `bytes`, by decoding fewer chunks
    /// at once, and refuses a chunk that needs more by itself. The caller's own output is extra.
    #[must_use]
    pub fn max_memory(mut self, bytes: u64) -> Self {
        self.assembler.limits.memory = Some(bytes);
        self
    }

    /// Refuses to give more than `bytes` in one call.
    #[must_use]
    pub fn max_output(mut self, bytes: u64) -> Self {
        self.assembler.limits.output = Some(bytes);
        self
    }

    /// Sets whether [`Self::decode_stream`] and [`Self::decode_into`] read several files that were
    /// joined end to end, and give their data in turn. Otherwise those are a usage error. Zeros
    /// may then follow each file too, as `tar` pads with them.
    #[must_use]
    pub fn joined_files(self, reads_joined_files: bool) -> Self {
        Self { reads_joined_files, ..self }
    }

    /// Calls `callback` after each chunk, on the calling thread, with the bytes that are decoded.
    /// If it breaks, the work ends with [`Error::Cancelled`].
    #[must_use]
    pub fn progress(
        mut self,
        callback: impl FnMut(u64) -> ControlFlow<()> + Send + 'static,
    ) -> Self {
        self.assembler.progress = Progress::new(Box::new(callback));
        self
    }

    /// The values and the shape of the only array in `packed`, with the axes as stored.
    ///
    /// Unless [`Self::max_output`] is set, it refuses an array of more than 1 GiB plus 2^19 times
    /// the size of `packed`, which no array reaches with the default chunks.
    pub fn decode<T: Element>(&mut self, packed: &[u8]) -> Result<(Vec<T>, Vec<usize>)> {
        let index = Index::read(&mut Cursor::new(packed))?;
        let entry = &index.entries()[regions::only_array(&index)?];
        let Section { element, shape, .. } = &**entry.section();
        if *element != T::TYPE {
            return Err(Error::usage(format_args!("the array holds {element}, not {}", T::TYPE)));
        }
        let region = Region::whole(shape);
        let plausible =
            (packed.len() as u64).saturating_mul(GREATEST_RATIO).saturating_add(MAX_CHUNK_BYTES);
        let limits =
            Limits { output: self.assembler.limits.output.or(Some(plausible)), memory: None };
        limits.check_output(regions::region_bytes(entry, &region)?)?;
        let mut values = memory::zeroed::<T>(region.count())?;
        self.decode_section(packed, entry, bytemuck::cast_slice_mut(&mut values))?;
        Ok((values, boxes::lengths(shape)))
    }

    /// Fills `out`, which has exactly the size of the array or file that was compressed, with its
    /// bytes. It may have any alignment.
    pub fn decode_into(&mut self, packed: &[u8], out: &mut [u8]) -> Result<()> {
        let expected = out.len() as u64;
        match self.read_all(Reader::from_slice(packed)?, Sink::Memory(out))? {
            written if written == expected => Ok(()),
            written => Err(Error::usage(format_args!(
                "the data has {written} bytes, and the buffer {expected}"
            ))),
        }
    }

    /// Fills `out` with all little-endian elements of one section of `packed`, whose
    /// [`Index`] gave the `entry`. This suits a caller that makes `out` from what the section says.
    pub fn decode_section(&mut self, packed: &[u8], entry: &Entry, out: &mut [u8]) -> Result<()> {
        let region = Region::whole(&entry.section().shape);
        if regions::region_bytes(entry, &region)? != out.len() as u64 {
            return Err(Error::usage("the buffer is not the size of the section"));
        }
        let read = &mut |number| entry.read_slice(packed, number);
        self.assembler.read_region(entry, &region, read, Sink::Memory(out)).map(drop)
    }

    /// Writes the array or file that was compressed, in memory that does not grow with it, and
    /// returns its size. After an error, `output` may hold a correct first part.
    pub fn decode_stream(&mut self, mut input: impl Read, mut output: impl Write) -> Result<u64> {
        let reader = Reader::new(&mut input as &mut dyn Read)?;
        self.read_all(reader, Sink::Stream(&mut buffered(&mut output)))
    }

    fn read_all(&mut self, reader: Reader, sink: Sink) -> Result<u64> {
        let (mut reader, bands) = (reader.joined_files(self.reads_joined_files), Bands::default());
        let (limits, to_stream, mut declared) =
            (self.assembler.limits, matches!(sink, Sink::Stream(_)), 0u64);
        let mut pieces = || -> Result<_> {
            loop {
                if let Some(chunk) = reader.chunk()? {
                    return Ok(Some(Piece::Chunk(chunk)));
                }
                let Some(section) = reader.section()? else { return Ok(None) };
                if section.inline.is_some() {
                    return Ok(Some(Piece::Inline(section)));
                }
                // What a header alone rules out is refused before any of its chunks is read.
                if !section.open && section.chunk_count() > 0 {
                    declared = declared.saturating_add(section.source_bytes());
                    limits.check_output(declared)?;
                    let band = boxes::band(
                        &section,
                        &Region::whole(&section.shape),
                        &section.chunk_region(0),
                    );
                    limits.check_memory(if to_stream {
                        band.count() * section.source_size() as u64
                    } else {
                        0
                    })?;
                }
            }
        };
        let mut offset = 0u64;
        let mut pieces = || {
            let piece: Option<Piece> = pieces()?;
            if let Some(Piece::Chunk(chunk)) = &piece
                && let Some(band) = chunk.band_to_weave()
            {
                limits.check_memory(band.bytes() * if to_stream { 2 } else { 1 })?;
                bands.borrow_mut().push_back((offset, band.clone()));
            }
            offset = offset.saturating_add(piece.as_ref().map_or(0, Piece::source_bytes));
            Ok(piece)
        };
        match sink {
            Sink::Stream(out) => self.assembler.assemble(
                &mut pieces,
                None,
                Form::Source,
                Sink::Stream(&mut Weaver::new(out, &bands)),
            ),
            Sink::Memory(out) => {
                let (mut next, len) = (pieces()?, out.len() as u64);
                if let Some(Piece::Chunk(chunk)) = &next
                    && let section = chunk.section()
                    && (limits.memory, section.open, section.chunk_count()) == (None, false, 1)
                    && section.source_bytes() == len
                    && chunk.band_to_weave().is_none()
                {
                    self.assembler.decode_sole(chunk, &chunk.region(), Form::Source, out)?;
                    // The rest of the file is still checked, and may hold only empty sections.
                    while let Some(piece) = pieces()? {
                        claim(&mut &mut [][..], piece.source_bytes())?;
                    }
                    return Ok(len);
                }
                let pieces = &mut || next.take().map_or_else(&mut pieces, |first| Ok(Some(first)));
                let written =
                    self.assembler.assemble(pieces, None, Form::Source, Sink::Memory(out))?;
                weave::in_place(bands, out)?;
                Ok(written)
            }
        }
    }
}

impl fmt::Debug for Decoder {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Decoder");
        fields
            .field("threads", &self.assembler.threads)
            .field("limits", &self.assembler.limits)
            .finish_non_exhaustive()
    }
}
