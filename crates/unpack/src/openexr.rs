//! OpenEXR: the headers are copied with two attributes changed, and each block is decoded in turn.

use crate::streams::{Input, Output, read, read_at, refusal};
use exr::compression::Compression;
use exr::math::RoundingMode;
use exr::meta::BlockDescription;
use exr::meta::attribute::{ChannelDescription, IntegerBounds, LevelMode, LineOrder, SampleType};
use exr::meta::attribute::{Text, TileDescription};
use exr::meta::header::Header;
use floatpress_formats::ElementType;
use floatpress_formats::headers::{self, ExrHeader, ExrImage, ExrLevel};
use std::io::{self, Seek, SeekFrom, Write};

/// By the value of the attribute `compression`. The methods after these lose precision, and what
/// they decode to is larger than they are, however it is compressed.
const METHODS: [Compression; 6] = {
    use Compression::*;
    [Uncompressed, RLE, ZIP1, ZIP16, PIZ, PXR24]
};
/// The most that one block of lines or one tile may decode to.
const MAX_BLOCK_BYTES: u64 = 256 << 20;
/// No method packs by more, so a block that claims to is damaged.
const MAX_RATIO: u64 = 2048;
const OFFSET_BYTES: u64 = 8;

/// Says whether any part was compressed.
pub(crate) fn unpack(input: &mut Input, output: &mut Output) -> io::Result<bool> {
    let (length, headers) = (input.seek(SeekFrom::End(0))?, headers::exr(input)?);
    if headers.parts.iter().all(|part| matches!(part.find("compression"), Some((_, [0])))) {
        return Ok(false);
    }
    let mut start = read_at(input, 0, headers.end)?;
    let mut parts = Vec::new();
    for (number, header) in (0..).zip(&headers.parts) {
        let part = Part::new(header, headers.is_multi_part.then_some(number))?;
        let table = read(input, part.chunks(part.lines).saturating_mul(OFFSET_BYTES))?;
        let count = u32::try_from(part.chunks(1)).map_err(|_| refusal("it has too many lines"))?;
        for (name, value) in [("compression", &[0][..]), ("chunkCount", &count.to_le_bytes())] {
            if let Some((offset, _)) = header.find(name).filter(|(_, old)| old.len() == value.len())
            {
                start[offset as usize..][..value.len()].copy_from_slice(value);
            }
        }
        parts.push((part, table));
    }
    let used = input.stream_position()?;
    let table_bytes: u64 = parts.iter().map(|(part, _)| part.chunks(1) * OFFSET_BYTES).sum();
    output.write_all(&start)?;
    output.write_all(&vec![0; table_bytes as usize])?;
    let mut files = Transfer { input, output, used, written: headers.end + table_bytes };
    let mut tables = Vec::new();
    for (part, table) in &parts {
        let mut offsets = table.as_chunks().0.iter().map(|&bytes| u64::from_le_bytes(bytes));
        for level in &part.image.levels {
            tables.extend(part.copy_level(level, &mut offsets, &mut files)?);
        }
    }
    if files.used != length {
        return Err(refusal("it has bytes that belong to no line or tile"));
    }
    output.seek(SeekFrom::Start(headers.end))?;
    tables.into_iter().try_for_each(|offset| output.write_all(&offset.to_le_bytes()))?;
    Ok(true)
}

/// The two files, with the bytes that were read of one and written to the other.
struct Transfer<'c, 'i, 'o> {
    input: &'c mut Input<'i>,
    output: &'c mut Output<'o>,
    used: u64,
    written: u64,
}

struct Part {
    image: ExrImage,
    /// Present in a file of several parts.
    number: Option<u32>,
    /// The lines in a compressed block, unless it has tiles.
    lines: u64,
    pixel_bytes: u64,
    /// What the decoder needs to know.
    decoding: Header,
}

impl Part {
    fn new(header: &ExrHeader, number: Option<u32>) -> io::Result<Self> {
        let image = ExrImage::of(header, number.is_some()).map_err(refusal)?;
        let method = match header.find("compression") {
            Some((_, &[method])) => METHODS.get(usize::from(method)).copied(),
            _ => None,
        };
        let method = method.ok_or_else(|| refusal("its method is a lossy or an unknown one"))?;
        if image.channels.iter().any(|channel| channel.sampling != [1, 1]) {
            return Err(refusal("it has subsampled channels"));
        }
        let channels = image.channels.iter().map(|channel| {
            let sample_type = match channel.element {
                ElementType::F16 => SampleType::F16,
                ElementType::F32 => SampleType::F32,
                _ => SampleType::U32,
            };
            ChannelDescription::named("", sample_type)
        });
        // The decoder only checks that a block is no larger than a tile.
        let tile_size = (MAX_BLOCK_BYTES as usize, MAX_BLOCK_BYTES as usize).into();
        let blocks = BlockDescription::Tiles(TileDescription {
            tile_size,
            level_mode: LevelMode::Singular,
            rounding_mode: RoundingMode::Down,
        });
        let decoding = Header::new(Text::default(), (1, 1), channels.collect());
        let decoding = decoding.with_encoding(method, blocks, LineOrder::Increasing);
        let pixel_bytes = decoding.channels.bytes_per_pixel as u64;
        Ok(Self {
            image,
            number,
            lines: method.scan_lines_per_block() as u64,
            pixel_bytes,
            decoding,
        })
    }

    /// The rows and columns of a whole chunk of a level, with so many `lines` unless it is a tile.
    fn chunk(&self, level: &ExrLevel, lines: u64) -> [u64; 2] {
        self.image.tile.unwrap_or([lines, level.size[1]])
    }

    fn grid(&self, level: &ExrLevel, lines: u64) -> [u64; 2] {
        [0, 1].map(|axis| level.size[axis].div_ceil(self.chunk(level, lines)[axis]))
    }

    /// The chunks of all levels.
    fn chunks(&self, lines: u64) -> u64 {
        let each = self.image.levels.iter().map(|level| self.grid(level, lines).iter().product());
        each.fold(0, u64::saturating_add)
    }

    /// Copies the chunks at the next `offsets` in the order that the header promises, and returns
    /// the level's new table.
    fn copy_level(
        &self,
        level: &ExrLevel,
        offsets: &mut impl Iterator<Item = u64>,
        files: &mut Transfer,
    ) -> io::Result<Vec<u64>> {
        let ([down, across], whole) = (self.grid(level, self.lines), self.chunk(level, self.lines));
        let old: Vec<u64> = offsets.take((down * across) as usize).collect();
        let mut new = vec![0; self.grid(level, 1).iter().product::<u64>() as usize];
        let in_order = |count: u64| {
            (0..count).map(move |at| if self.image.is_bottom_up { count - 1 - at } else { at })
        };
        for (y, x) in in_order(down).flat_map(|y| (0..across).map(move |x| (y, x))) {
            let number = (y * across + x) as usize;
            let size =
                [0, 1].map(|axis| whole[axis].min(level.size[axis] - [y, x][axis] * whole[axis]));
            if self.image.tile.is_some() {
                let lead =
                    self.lead(&[x, y, level.halvings[1], level.halvings[0]].map(|it| it as i64));
                let pixels = self.read_block(files, old[number], &lead, size)?;
                new[number] = files.write_block(&lead, &pixels)?;
                continue;
            }
            let lead = |row: u64| self.lead(&[self.image.top + row as i64]);
            let pixels = self.read_block(files, old[number], &lead(y * self.lines), size)?;
            let line_bytes = pixels.len() / size[0] as usize;
            for line in in_order(size[0]) {
                let (row, pixels) = (y * self.lines + line, &pixels[line as usize * line_bytes..]);
                new[row as usize] = files.write_block(&lead(row), &pixels[..line_bytes])?;
            }
        }
        Ok(new)
    }

    /// What a chunk at this place starts with, before its size.
    fn lead(&self, place: &[i64]) -> Vec<u8> {
        let numbers = self.number.into_iter().chain(place.iter().map(|&at| at as u32));
        numbers.flat_map(u32::to_le_bytes).collect()
    }

    /// The pixels of the chunk at `offset`, which has so many rows and columns.
    fn read_block(
        &self,
        files: &mut Transfer,
        offset: u64,
        lead: &[u8],
        [rows, columns]: [u64; 2],
    ) -> io::Result<Vec<u8>> {
        const DAMAGED: &str = "a block of its pixels is missing or damaged";
        let found = read_at(files.input, offset, lead.len() as u64 + 4)?;
        let size = found.strip_prefix(lead).and_then(|size| size.try_into().ok());
        let size = u64::from(size.map(u32::from_le_bytes).ok_or_else(|| refusal(DAMAGED))?);
        let bytes = (rows * columns).saturating_mul(self.pixel_bytes);
        if bytes > MAX_BLOCK_BYTES {
            return Err(refusal("a block of its pixels is larger than 256 MiB"));
        } else if size > bytes || size * MAX_RATIO < bytes {
            return Err(refusal(DAMAGED));
        }
        let packed = read(files.input, size)?;
        files.used += found.len() as u64 + size;
        let section = IntegerBounds::from_dimensions((columns as usize, rows as usize));
        let (header, is_pedantic) = (&self.decoding, true);
        let pixels = header.compression.decompress_image_section_from_le(
            header,
            packed,
            section,
            is_pedantic,
        );
        pixels.ok().filter(|pixels| pixels.len() as u64 == bytes).ok_or_else(|| refusal(DAMAGED))
    }
}

impl Transfer<'_, '_, '_> {
    /// Returns the chunk's offset.
    fn write_block(&mut self, lead: &[u8], pixels: &[u8]) -> io::Result<u64> {
        let offset = self.written;
        for bytes in [lead, &(pixels.len() as u32).to_le_bytes(), pixels] {
            self.output.write_all(bytes)?;
            self.written += bytes.len() as u64;
        }
        Ok(offset)
    }
}
