//! Makes the checksums inside a file right for its arrays as a loss will leave them.
//!
//! Formats put a checksum before the data that it covers, so the lossy arrays are coded once
//! beforehand. Decoding then needs no knowledge of any format, and can still write to a pipe.

use super::group::Group;
use super::parts::Part;
use super::payload::PayloadEncoder;
use super::source::ReadSeek;
use crate::threads::{self, Steps, Weight, Workers};
use crate::{Error, Options, Region, Result, boxes, memory};
use floatpress_codec::source::{Form, PayloadDecoder};
use floatpress_container::Band;
use floatpress_formats as formats;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;

/// Bytes to write over those at an offset.
type Patch = (u64, Vec<u8>);

/// How much of a lossy array each thread codes before it is read on.
const BYTES_PER_THREAD: u64 = 8 << 20;

/// The changes to `file` that its checksums need, last first, and the notice of any that was wrong.
pub(super) fn after_loss(
    mut file: &mut dyn ReadSeek,
    parts: &[Part],
    options: &Options,
) -> Result<(Vec<Patch>, Option<String>)> {
    let checksums = formats::Checksums::verify(&mut file)?;
    let mut decoded = Decoded {
        file,
        groups: Group::all(parts).collect(),
        options,
        workers: Workers::default(),
        position: 0,
        window_start: 0,
        window: Vec::new(),
        patches: Vec::new(),
    };
    checksums
        .update(&mut decoded)
        .map_err(|error| error.downcast::<Error>().unwrap_or_else(Error::Io))?;
    decoded.patches.sort_by_key(|&(offset, _)| std::cmp::Reverse(offset));
    Ok((decoded.patches, checksums.notice().map(String::from)))
}

/// The file as it will be decoded. What is written to it is only noted.
struct Decoded<'a> {
    file: &'a mut dyn ReadSeek,
    groups: Vec<Group<'a>>,
    options: &'a Options,
    workers: Workers<(PayloadEncoder, PayloadDecoder, Vec<u8>)>,
    position: u64,
    /// The bands that were coded last.
    window_start: u64,
    window: Vec<u8>,
    patches: Vec<Patch>,
}

impl Decoded<'_> {
    /// Fills the window with whole bands of `part`, from the one at the present position on.
    fn code_bands(&mut self, part: &Part, part_start: u64) -> Result<()> {
        let (section, options) = (&part.section, self.options);
        let (whole, size) = (Region::whole(&section.shape), section.source_size());
        let (mut element, mut place) = ((self.position - part_start) / size as u64, whole.clone());
        for axis in (0..whole.shape.len()).rev() {
            (place.start[axis], place.shape[axis]) = (element % whole.shape[axis], 1);
            element /= whole.shape[axis];
        }
        let band_of = |number| boxes::band(section, &whole, &section.chunk_region(number));
        let offset_of = |band: &Region| boxes::offset(&whole, &band.start) * size as u64;
        let chunk_at = |region: &Region| boxes::chunks_in(section, region).next().unwrap_or(0);
        let first_band = band_of(chunk_at(&place));
        let (first, start) = (chunk_at(&first_band), offset_of(&first_band));
        let wanted = start + BYTES_PER_THREAD * threads::count(options.threads) as u64;
        let beyond =
            (first..section.chunk_count()).find(|&number| offset_of(&band_of(number)) >= wanted);
        let end = beyond.map_or(section.source_bytes(), |number| offset_of(&band_of(number)));

        let mut source = memory::zeroed(end - start)?;
        self.file.seek(SeekFrom::Start(part_start + start))?;
        self.file.read_exact(&mut source)?;
        let numbers = first..beyond.unwrap_or(section.chunk_count());
        (self.window, self.window_start) = (self.code(part, numbers, &source)?, part_start + start);
        Ok(())
    }

    /// Fills the window with the band of an interleaved group that holds the present position.
    fn code_interleaved(&mut self, group: Group, first: &Band) -> Result<()> {
        let band = first.nth((self.position - group.start) / first.bytes()).expect("it is inside");
        let mut parted = group.read(self.file, &band)?;
        let mut rest = &mut parted[..];
        for (part, len) in group.parts.iter().zip(band.shares()) {
            let share = rest.split_off_mut(..len as usize).expect("the shares fill the band");
            if part.loss().is_some() {
                let chunks = part.section.chunks_per_band();
                let numbers = band.number() * chunks..(band.number() + 1) * chunks;
                share.copy_from_slice(&self.code(part, numbers, share)?);
            }
        }
        band.weave(&parted, memory::resize(&mut self.window, band.bytes())?);
        self.window_start = group.start_of(&band);
        Ok(())
    }

    /// What the chunks with these `numbers`, which are whole bands and hold `source`, decode to.
    fn code(&mut self, part: &Part, mut numbers: Range<u64>, source: &[u8]) -> Result<Vec<u8>> {
        let (section, options) = (&part.section, self.options);
        let (whole, size) = (Region::whole(&section.shape), section.source_size());
        let band_of = |number| boxes::band(section, &whole, &section.chunk_region(number));
        let offset_of = |band: &Region| boxes::offset(&whole, &band.start) * size as u64;
        let (start, mut window) =
            (offset_of(&band_of(numbers.start)), memory::zeroed(source.len() as u64)?);
        let weight = Weight { own: BYTES_PER_THREAD, shared: 0 };
        let steps = Steps {
            make: &mut || Ok(numbers.next().map(|number| ((number, Vec::new()), weight))),
            work: &|(encoder, decoder, payload): &mut (PayloadEncoder, PayloadDecoder, _),
                    (number, chunk)| {
                let (region, band) = (section.chunk_region(*number), band_of(*number));
                let chunk = memory::resize(chunk, region.count() * size as u64)?;
                let source = &source[(offset_of(&band) - start) as usize..];
                boxes::copy_overlap(source, &band, chunk, &region, size);
                encoder.encode(part, &region, chunk, options, payload)?;
                Ok(decoder.decode(section, &region, payload, Form::Source, chunk)?)
            },
            finish: &mut |(number, chunk)| {
                let (region, band) = (section.chunk_region(number), band_of(number));
                let target = &mut window[(offset_of(&band) - start) as usize..];
                boxes::copy_overlap(&chunk, &region, target, &band, size);
                Ok(())
            },
        };
        threads::run(&mut self.workers, options.threads, u64::MAX, steps).map(|()| window)
    }
}

impl Read for Decoded<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let number = self.groups.partition_point(|group| group.end <= self.position);
        let Some(&group) = self.groups.get(number) else { return Ok(0) };
        let window_end = self.window_start + self.window.len() as u64;
        let read = if group.parts.iter().all(|part| part.loss().is_none()) {
            self.file.seek(SeekFrom::Start(self.position))?;
            (&mut *self.file).take(group.end - self.position).read(buffer)?
        } else {
            if !(self.window_start..window_end).contains(&self.position) {
                match group.first_band() {
                    Some(first) => self.code_interleaved(group, &first),
                    None => self.code_bands(&group.parts[0], group.start),
                }
                .map_err(io::Error::other)?;
            }
            (&self.window[(self.position - self.window_start) as usize..]).read(buffer)?
        };
        self.position += read as u64;
        Ok(read)
    }
}

impl Write for Decoded<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.patches.push((self.position, bytes.into()));
        self.position += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for Decoded<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
            SeekFrom::End(step) => {
                self.groups.last().map_or(0, |group| group.end).checked_add_signed(step)
            }
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

/// A file that is read from its start, with patches laid over it.
pub(super) struct Patched<'a> {
    file: &'a mut dyn Read,
    position: u64,
    /// Last first.
    patches: Vec<Patch>,
}

impl<'a> Patched<'a> {
    pub fn new(file: &'a mut dyn Read, patches: Vec<Patch>) -> Self {
        Self { file, position: 0, patches }
    }
}

impl Read for Patched<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.file.read(buffer)?;
        let here = Region { start: vec![self.position], shape: vec![read as u64] };
        self.position += read as u64;
        let begun = self.patches.iter().rev().take_while(|(offset, _)| *offset < self.position);
        for (offset, bytes) in begun {
            let patch = Region { start: vec![*offset], shape: vec![bytes.len() as u64] };
            boxes::copy_overlap(bytes, &patch, buffer, &here, 1);
        }
        let is_done = |(offset, bytes): &mut Patch| *offset + bytes.len() as u64 <= self.position;
        while self.patches.pop_if(is_done).is_some() {}
        Ok(read)
    }
}
