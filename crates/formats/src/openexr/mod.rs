//! The pixels of uncompressed OpenEXR images, in scan lines or tiles and in any number of parts.

#[cfg(feature = "exr")]
pub(crate) mod decode;
pub(crate) mod header;
pub(crate) mod image;

use std::collections::HashSet;
use std::ops::Range;

use crate::ElementType::U32;
use crate::source::{Fault, Source, little_endian};
use crate::{Array, Format, Layout, Member};
use header::{Header, Headers, MALFORMED};
use image::{Channel, Image, Level};

pub(crate) const FORMAT: Format = Format {
    name: "OpenEXR",
    recognise: |start| start.starts_with(b"v/1\x01"),
    parse,
    audit: None,
};

/// A last axis of up to this length is coded as the channels of a pixel.
const MAX_CHANNELS: usize = 16;
/// What precedes the pixels of a chunk: its place, then its size. A part's number may come first.
const LINE_LEAD_BYTES: u64 = 8;
const TILE_LEAD_BYTES: u64 = 20;
const PART_NUMBER_BYTES: u64 = 4;
const OFFSET_BYTES: u64 = 8;
/// A shorter table of offsets costs less among the headers than in a chunk of its own.
const FEWEST_OFFSETS: u64 = 64;

/// An uncompressed part, whose chunks start with so many bytes that are no pixels.
struct Part {
    image: Image,
    lead_bytes: u64,
}

fn parse(source: &mut Source, layout: &mut Layout) -> Result<(), Fault> {
    let Headers { parts, is_multi_part, end: mut table } = Headers::read(source)?;
    let cryptomattes: HashSet<String> = parts.iter().flat_map(Header::cryptomattes).collect();
    for header in &parts {
        let part = match Part::of(header, is_multi_part) {
            Ok(part) => part,
            Err(why) => {
                layout.note(why);
                let Some(count @ [_, _, _, _]) = header.value("chunkCount") else { break };
                table = table.saturating_add(little_endian(count) * OFFSET_BYTES);
                continue;
            }
        };
        for level in &part.image.levels {
            let [down, across] = part.chunk_grid(level.size);
            let offsets = source.read(table, (down * across).saturating_mul(OFFSET_BYTES))?;
            if down * across >= FEWEST_OFFSETS {
                // With each byte of the offsets in a column, they differ little from row to row.
                let offsets = Array::interleaved(
                    table,
                    vec![Member::filler(vec![down * across, OFFSET_BYTES])],
                );
                layout.arrays.push(Array { name: "offsets".into(), ..offsets });
            }
            table += offsets.len() as u64;
            match part.chunks(level.size, &offsets) {
                Some(chunks) if part.states_sizes(source, &chunks)? => {
                    let members = part.members(level, &cryptomattes);
                    layout.arrays.push(Array::interleaved(chunks[0].start, members));
                }
                Some(_) => layout.note("its lines or tiles have another size than its header says"),
                None => layout.note("its lines or tiles are not in order"),
            }
        }
    }
    Ok(())
}

impl Part {
    fn of(header: &Header, is_multi_part: bool) -> Result<Self, &'static str> {
        let mut image = Image::of(header, is_multi_part)?;
        if header.value("compression").ok_or(MALFORMED)? != [0] {
            return Err("it is already compressed");
        }
        // Rows of tiles that are upside down, with their own lines the right way up, make no array.
        image.is_bottom_up &= image.tile.is_none();
        let lead_bytes = if image.tile.is_some() { TILE_LEAD_BYTES } else { LINE_LEAD_BYTES };
        let part = Self {
            image,
            lead_bytes: lead_bytes + if is_multi_part { PART_NUMBER_BYTES } else { 0 },
        };
        let (image, period) = (&part.image, part.period());
        let is_regular = |Channel { sampling, .. }: &Channel| {
            *sampling == [1, 1]
                || image.tile.is_none()
                    && !image.is_bottom_up
                    && [1, period].contains(&sampling[0])
                    && (0..2).all(|axis| image.levels[0].size[axis].is_multiple_of(sampling[axis]))
        };
        match image.channels.iter().all(is_regular) {
            true => Ok(part),
            false => Err("its channels are sampled in an unusual way"),
        }
    }

    /// After so many lines, the same channels have samples again.
    fn period(&self) -> u64 {
        self.image.channels.iter().map(|channel| channel.sampling[0]).max().unwrap_or(1)
    }

    /// The rows and columns of a whole chunk.
    fn chunk(&self, [_, width]: [u64; 2]) -> [u64; 2] {
        self.image.tile.unwrap_or([1, width])
    }

    fn chunk_grid(&self, size: [u64; 2]) -> [u64; 2] {
        [0, 1].map(|axis| size[axis].div_ceil(self.chunk(size)[axis]))
    }

    /// Whether the lead of each chunk that is in reach gives the size of its pixels.
    fn states_sizes(&self, source: &mut Source, chunks: &[Range<u64>]) -> Result<bool, Fault> {
        for chunk in chunks {
            let pixels = chunk.start + self.lead_bytes;
            if source.reaches(pixels)
                && little_endian(&source.read(pixels - 4, 4)?) != chunk.end - pixels
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The places of a level's chunks, if those at these `offsets` follow one another in order.
    fn chunks(&self, size: [u64; 2], offsets: &[u8]) -> Option<Vec<Range<u64>>> {
        let mut offsets: Vec<u64> =
            offsets.chunks(OFFSET_BYTES as usize).map(little_endian).collect();
        if self.image.is_bottom_up {
            offsets.reverse();
        }
        let ([_, across], chunk, period) = (self.chunk_grid(size), self.chunk(size), self.period());
        // The bytes of so many columns, in the first line of a period and in the others.
        let line_bytes = |columns: u64| {
            [period, 1].map(|sparsest| {
                let present = self.image.channels.iter().filter(|it| it.sampling[0] <= sparsest);
                present.map(|it| columns / it.sampling[1] * it.element.size() as u64).sum::<u64>()
            })
        };
        let [inner, last] =
            [chunk[1].min(size[1]), size[1] - (across - 1) * chunk[1]].map(line_bytes);
        let (mut expected, mut chunks) = (offsets[0], Vec::new());
        for (number, &offset) in (0u64..).zip(&offsets) {
            let (row, is_last) = (number / across * chunk[0], number % across == across - 1);
            let line = if is_last { last } else { inner }[usize::from(row % period > 0)];
            let bytes =
                chunk[0].min(size[0] - row).checked_mul(line)?.checked_add(self.lead_bytes)?;
            expected = Some(offset).filter(|&offset| offset == expected)?.checked_add(bytes)?;
            chunks.push(offset..expected);
        }
        Some(chunks)
    }

    /// The leads of a level's chunks, and an array for each run of channels that belong together.
    fn members(
        &self,
        &Level { halvings, size }: &Level,
        cryptomattes: &HashSet<String>,
    ) -> Vec<Member> {
        let suffix = match halvings {
            [0, 0] => String::new(),
            [y, x] if y == x => format!("/mip{x}"),
            [y, x] => format!("/mip{x}x{y}"),
        };
        let ([down, across], period) = (self.chunk_grid(size), self.period());
        let mut members = vec![match self.image.tile {
            Some(_) => Member { columns: 1, ..Member::filler(vec![down, across, self.lead_bytes]) },
            None => Member { rows: period, ..Member::filler(vec![down, self.lead_bytes]) },
        }];
        let is_alike = |a: &Channel, b: &Channel| {
            (a.element, a.sampling, a.layer()) == (b.element, b.sampling, b.layer())
        };
        for run in self.image.channels.chunk_by(is_alike).flat_map(|run| run.chunks(MAX_CHANNELS)) {
            let Channel { element, sampling, .. } = run[0];
            let names: Vec<_> = run.iter().map(|channel| channel.name.as_str()).collect();
            let part = self.image.name.as_ref().map(|name| format!("{name}/")).unwrap_or_default();
            let order = if self.image.is_bottom_up { " (bottom up)" } else { "" };
            let name = format!("{part}{}{suffix}{order}", names.join(","));
            let (mut shape, planar) =
                (vec![size[0] / sampling[0], size[1] / sampling[1]], run.len() > 1);
            shape.extend(planar.then_some(run.len() as u64));
            let [rows, columns] = self.image.tile.unwrap_or([period / sampling[0], u64::MAX]);
            // Integer channels hold the numbers of objects. The layers of a Cryptomatte have its
            // name and a number, and may be parts.
            let is_matte = |layer: &str| {
                let stem = layer.trim_end_matches(|c: char| c.is_ascii_digit());
                (stem.len()..layer.len()).any(|end| cryptomattes.contains(&layer[..end]))
            };
            let (layer, part) = (run[0].layer(), self.image.name.as_deref().unwrap_or_default());
            let exact = element == U32
                || [layer, part, &format!("{part}.{layer}")].into_iter().any(is_matte);
            let array = Array { exact, ..Array::new(name, 0, element, shape) };
            members.push(Member { array, rows, columns, planar, is_filler: false });
        }
        members
    }
}

impl Channel {
    fn layer(&self) -> &str {
        self.name.rsplit_once('.').unwrap_or_default().0
    }
}
