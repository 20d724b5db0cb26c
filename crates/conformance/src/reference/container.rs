//! Frames, catalogs and the chunk grid.

use super::input::{Input, elements, numbers, signed};
use super::{Chunk, Decoder, Element};
use xxhash_rust::xxh3::xxh3_64_with_seed;

const HEADER: [u8; 5] = [0x89, 0x46, 0x50, 0x52, 1];
const CATALOG: u64 = 0;
const CHUNK: u64 = 1;
const EARLY_END: u64 = 2;
const INDEX: u64 = 3;

/// By their bits in a section's flags.
const FLAGS: [&str; 12] = [
    "plain bytes",
    "big-endian",
    "Fortran order",
    "item axis",
    "chunk shape",
    "name",
    "inline",
    "type name",
    "record of loss",
    "24 bits",
    "open",
    "interleaved",
];

/// A varint in its shortest form.
fn number(input: &mut Input) -> usize {
    let (before, value) = (input.0.len(), input.count());
    assert_eq!(before - input.0.len(), value.max(1).ilog2() as usize / 7 + 1);
    value
}

struct Frames<'a> {
    file: &'a [u8],
    input: Input<'a>,
    /// The leading varints so far.
    heads: Vec<u8>,
}

impl<'a> Frames<'a> {
    fn offset(&self) -> usize {
        self.file.len() - self.input.0.len()
    }

    fn next_kind(&self) -> u64 {
        Input(self.input.0).varint() % 4
    }

    fn read(&mut self, kind: u64) -> Input<'a> {
        let (offset, head) = (self.offset(), number(&mut self.input));
        self.heads.extend(&self.file[offset..self.offset()]);
        let body = self.input.take(head / 4);
        assert_eq!(head as u64 % 4, kind);
        assert_eq!(self.input.fixed(8), xxh3_64_with_seed(body, (offset as u64) << 2 | kind));
        Input(body)
    }
}

/// Any bytes, with the right checksum in each frame that can be found from the start.
pub fn with_checksums(file: &[u8]) -> Vec<u8> {
    let (mut file, mut offset) = (file.to_vec(), HEADER.len());
    while file.get(offset..).is_some_and(|rest| rest.iter().take(5).any(|&byte| byte < 0x80)) {
        let mut input = Input(&file[offset..]);
        let head = input.count();
        let Some(body) = input.0.get(..head / 4).filter(|body| body.len() + 8 <= input.0.len())
        else {
            break;
        };
        let checksum = xxh3_64_with_seed(body, ((offset << 2) | (head % 4)) as u64);
        offset = file.len() - input.0.len() + body.len() + 8;
        file[offset - 8..offset].copy_from_slice(&checksum.to_le_bytes());
    }
    file
}

pub fn decode(decoder: &mut Decoder, file: &[u8]) -> Vec<u8> {
    let mut frames = Frames { file, input: Input(file), heads: Vec::new() };
    assert_eq!(frames.input.take(5), HEADER);
    let mut source = Vec::new();
    for catalog in 0.. {
        let mut body = frames.read(CATALOG);
        let (body_len, head) = (body.0.len(), number(&mut body));
        let (sections, flags) = (head >> 4, head % 16);
        let (compressed, alone) = (flags & 1 != 0, flags & 2 != 0);
        assert!(flags < 4 && (catalog == 0 || !alone));
        decoder.reach_if(compressed, "compressed catalog");
        decoder.reach_if(catalog > 0, "several catalogs");
        decoder.reach(if alone { "alone" } else { "index" });
        let data = if compressed {
            let n = number(&mut body);
            assert!(n <= 64 * body_len);
            zstd::bulk::decompress(body.rest(), n)
                .ok()
                .filter(|data| data.len() == n)
                .expect("zstd frames")
        } else {
            body.rest().to_vec()
        };
        let mut data = Input(&data);
        let sections: Vec<Section> =
            (0..sections).map(|_| Section::read(decoder, &mut data)).collect();
        decoder.reach_if(sections.is_empty(), "no sections");
        let (contents, mut chunks) = (inline_contents(&sections, data), 0);
        for section in sections.iter().filter(|section| !section.has("inline")) {
            chunks += section.grid().iter().product::<usize>();
            assert!(!alone || chunks <= 1 && !section.has("open"));
        }
        let mut sections = sections.into_iter().zip(contents);
        while let Some((section, content)) = sections.next() {
            source.extend(content);
            if section.has("interleaved") {
                let others = sections.by_ref().take(section.following).map(|(other, _)| other);
                source.extend(group(
                    decoder,
                    &mut frames,
                    [section].into_iter().chain(others).collect(),
                ));
            } else if !section.has("inline") {
                source.extend(section.decode(decoder, &mut frames));
            }
        }
        if alone {
            break;
        }
        if frames.next_kind() == INDEX {
            let (offset, heads) = (frames.offset(), frames.heads.clone());
            assert_eq!(frames.read(INDEX).0, heads);
            assert_eq!(frames.input.fixed(8), offset as u64);
            break;
        }
    }
    assert!(frames.input.0.is_empty(), "bytes follow the file");
    source
}

/// The bytes of each section, or none unless it is inline.
fn inline_contents(sections: &[Section], mut planes: Input) -> Vec<Vec<u8>> {
    let len = |section: &Section| {
        if section.has("inline") { section.count() * section.source_size() } else { 0 }
    };
    let mut contents: Vec<Vec<u8>> = sections.iter().map(|section| vec![0; len(section)]).collect();
    for (size, k) in [1, 2, 3, 4, 8].into_iter().flat_map(|size| (0..size).map(move |k| (size, k)))
    {
        for (_, content) in
            sections.iter().zip(&mut contents).filter(|(section, _)| section.source_size() == size)
        {
            content.chunks_mut(size).for_each(|element| element[k] = planes.byte());
        }
    }
    assert!(planes.0.is_empty());
    contents
}

struct Section {
    flags: usize,
    element: Element,
    shape: Vec<usize>,
    chunk_shape: Vec<usize>,
    /// For a member of an interleaved group.
    following: usize,
    planar: bool,
    tile: [usize; 2],
    /// The elements so far, each after its index in C order.
    placed: Vec<(usize, u64)>,
}

impl Section {
    fn has(&self, flag: &str) -> bool {
        self.flags >> FLAGS.iter().position(|&name| name == flag).unwrap() & 1 == 1
    }

    fn count(&self) -> usize {
        if self.shape.contains(&0) { 0 } else { self.shape.iter().product() }
    }

    fn source_size(&self) -> usize {
        if self.has("24 bits") { 3 } else { self.element.size() }
    }

    fn grid(&self) -> Vec<usize> {
        if self.shape.contains(&0) {
            return vec![0];
        }
        self.shape.iter().zip(&self.chunk_shape).map(|(len, &chunk)| len.div_ceil(chunk)).collect()
    }

    fn read(decoder: &mut Decoder, input: &mut Input) -> Self {
        let (flags, element) = (number(input), Element(input.byte()));
        let shape: Vec<usize> = (0..input.byte()).map(|_| number(input)).collect();
        assert!(flags >> FLAGS.len() == 0 && element.0 < 12 && shape.len() <= 64);
        let whole: Vec<usize> = shape.iter().map(|&len| len.max(1)).collect();
        let mut section = Self {
            flags,
            element,
            shape,
            chunk_shape: whole.clone(),
            following: 0,
            planar: false,
            tile: [1, 1],
            placed: Vec::new(),
        };
        if section.has("chunk shape") {
            section.chunk_shape = whole.iter().map(|_| number(input)).collect();
        }
        if section.has("interleaved") {
            let lead = number(input);
            (section.following, section.planar) = (lead / 2, lead % 2 == 1);
            section.tile = [number(input), number(input)];
        }
        for text in
            ["name", "type name", "record of loss"].into_iter().filter(|text| section.has(text))
        {
            let len = number(input);
            let bytes = input.take(len);
            assert!(len <= 4096 && (text == "record of loss" || str::from_utf8(bytes).is_ok()));
        }
        assert!(!section.chunk_shape.contains(&0));
        assert!(
            !section.has("plain bytes")
                || element == Element::U8 && (whole.len() == 1 || section.has("interleaved"))
        );
        assert!(!section.has("item axis") || !whole.is_empty());
        assert!(!section.has("inline") || !section.has("open") && section.chunk_shape == whole);
        assert!(!section.has("24 bits") || matches!(element.0, 2 | 6));
        FLAGS.iter().for_each(|&flag| decoder.reach_if(section.has(flag), flag));
        decoder.reach(format!("element {}", element.0));
        decoder.reach_if(whole.is_empty(), "no axes");
        decoder.reach_if(section.count() == 0, "empty array");
        decoder.reach_if(section.grid().iter().skip(1).any(|&chunks| chunks > 1), "tiles");
        section
    }

    fn decode(mut self, decoder: &mut Decoder, frames: &mut Frames) -> Vec<u8> {
        let (mut may_end, mut chunk) = (self.has("open"), 0);
        while chunk < self.grid().iter().product() {
            if may_end && frames.next_kind() == EARLY_END {
                let mut body = frames.read(EARLY_END);
                let n = number(&mut body);
                assert!(body.0.is_empty() && (self.placed.len()..self.count()).contains(&n));
                if self.shape.len() != 1 {
                    decoder.reach("array that is cut short");
                    assert_eq!(n, self.placed.len());
                    break;
                }
                decoder.reach("length that is set late");
                (self.shape, may_end) = (vec![n], false);
                continue;
            }
            self.read_chunk(decoder, frames, chunk);
            chunk += 1;
        }
        self.take_source()
    }

    fn read_chunk(&mut self, decoder: &mut Decoder, frames: &mut Frames, chunk: usize) {
        let (mut start, mut shape) = (Vec::new(), Vec::new());
        for (axis, at) in indices(chunk, &self.grid()).into_iter().enumerate() {
            start.push(at * self.chunk_shape[axis]);
            shape.push(self.chunk_shape[axis].min(self.shape[axis] - start[axis]));
        }
        let bytes =
            chunk_body(decoder, frames.read(CHUNK), Chunk { element: self.element, shape: &shape });
        for (at, value) in numbers(&bytes, self.element.size()).into_iter().enumerate() {
            let within = indices(at, &shape);
            let index = (0..shape.len())
                .fold(0, |index, axis| index * self.shape[axis] + start[axis] + within[axis]);
            self.placed.push((index, value));
        }
    }

    /// The elements that were read, which must be the first ones, in the source's form.
    fn take_source(&mut self) -> Vec<u8> {
        let mut placed = std::mem::take(&mut self.placed);
        placed.sort();
        assert!(placed.last().is_none_or(|&(index, _)| index + 1 == placed.len()));
        let mut source = elements(placed.into_iter().map(|(_, value)| value), self.source_size());
        if self.has("big-endian") {
            source.chunks_mut(self.source_size()).for_each(<[u8]>::reverse);
        }
        source
    }

    /// The length of its first two axes.
    fn sides(&self) -> [usize; 2] {
        [self.shape[0], self.shape.get(1).copied().unwrap_or(1)]
    }

    /// The tiles down and across, and the rows of tiles in a band.
    fn tiling(&self) -> [usize; 3] {
        let ([rows, columns], [height, width], band) =
            (self.tile, self.sides(), self.chunk_shape[0]);
        assert!((1..=height).contains(&rows) && (1..=width).contains(&columns) && self.count() > 0);
        assert!((band >= height || band % rows == 0) && (!self.planar || self.shape.len() > 2));
        [height.div_ceil(rows), width.div_ceil(columns), band.min(height).div_ceil(rows)]
    }
}

/// The source's bytes of an interleaved group.
fn group(decoder: &mut Decoder, frames: &mut Frames, mut members: Vec<Section>) -> Vec<u8> {
    let (tiling @ [down, across, _], is_open) = (members[0].tiling(), members[0].has("open"));
    for (following, member) in members.iter().rev().enumerate() {
        assert!(
            member.has("interleaved") && !member.has("inline") && member.has("open") == is_open
        );
        assert!(member.following == following && member.tiling() == tiling);
        decoder.reach_if(member.planar, "planar member");
    }
    decoder.reach_if(across > 1, "interleaved tiles");
    let is_in_order = across == 1
        && members.iter().all(|it| !it.planar && it.chunk_shape[0].min(it.shape[0]) == 1);
    'bands: for band in 0..members[0].grid()[0] {
        for (at, member) in members.iter_mut().enumerate() {
            let chunks: usize = member.grid()[1..].iter().product();
            for chunk in 0..chunks {
                if is_open && frames.next_kind() == EARLY_END {
                    decoder.reach("group that is cut short");
                    let mut body = frames.read(EARLY_END);
                    assert!(number(&mut body) == member.placed.len() && body.0.is_empty());
                    assert!(is_in_order || (at, chunk) == (0, 0));
                    break 'bands;
                }
                member.read_chunk(decoder, frames, band * chunks + chunk);
            }
        }
    }
    let contents: Vec<Vec<u8>> = members.iter_mut().map(Section::take_source).collect();
    let (mut source, total) = (Vec::new(), contents.iter().map(Vec::len).sum::<usize>());
    let tallest = members.iter().map(|member| member.tile[0]).max().unwrap();
    for tile in 0..down * across {
        for line in 0..tallest {
            for (member, content) in members.iter().zip(&contents) {
                if source.len() == total {
                    return source;
                }
                let ([rows, columns], [height, width]) = (member.tile, member.sides());
                let (row, first) = (tile / across * rows + line, tile % across * columns);
                if line >= rows || row >= height {
                    continue;
                }
                let (each, size) = (member.count() / height / width, member.source_size());
                let start = (row * width + first) * each;
                let end = (start + columns.min(width - first) * each).min(content.len() / size);
                let channels = if member.planar { *member.shape.last().unwrap() } else { 1 };
                for channel in 0..channels {
                    for element in (start + channel..end).step_by(channels) {
                        source.extend(&content[element * size..][..size]);
                    }
                }
            }
        }
    }
    source
}

/// The index on each axis of the element at this place in C order.
fn indices(mut at: usize, shape: &[usize]) -> Vec<usize> {
    let mut indices = vec![0; shape.len()];
    for (index, len) in indices.iter_mut().zip(shape).rev() {
        (*index, at) = (at % len, at / len);
    }
    indices
}

/// A payload, which may be one of the two that only a frame can start with.
fn chunk_body(decoder: &mut Decoder, mut input: Input, chunk: Chunk) -> Vec<u8> {
    let payload = input.0;
    match input.byte() {
        11 => fields(decoder, &mut input, chunk),
        12 => {
            decoder.reach("pipeline 12");
            assert!(matches!(chunk.element.0, 2 | 6) && input.0.len() == 3 * chunk.count());
            let widen = |value| {
                if chunk.element == Element::U32 { value } else { signed(value, 24) as u64 }
            };
            elements(numbers(input.0, 3).into_iter().map(widen), 4)
        }
        _ => decoder.payload(payload, chunk),
    }
}

fn fields(decoder: &mut Decoder, input: &mut Input, chunk: Chunk) -> Vec<u8> {
    decoder.reach("pipeline 11");
    let (&record, leading) = chunk.shape.split_last().expect("records need an axis");
    let mut records = vec![Vec::new(); leading.iter().product()];
    while records[0].len() < record {
        let (kind, count) = (input.byte(), input.count());
        let (element, mut shape) = (Element(kind % 128), leading.to_vec());
        shape.extend((count != 1).then_some(count));
        let mut bytes = decoder.payload(input.block(), Chunk { element, shape: &shape });
        if kind >= 128 {
            decoder.reach("big-endian field");
            bytes.chunks_mut(element.size()).for_each(<[u8]>::reverse);
        }
        records
            .iter_mut()
            .zip(bytes.chunks(count * element.size()))
            .for_each(|(record, field)| record.extend(field));
    }
    assert!(chunk.element == Element::U8 && records[0].len() == record && input.0.is_empty());
    records.concat()
}
