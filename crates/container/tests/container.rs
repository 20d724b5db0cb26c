//! What the writer writes, both readers read, and neither takes anything else.

use floatpress_container::ElementType::*;
use floatpress_container::{Error, Index, MAX_AXES, Reader, Region, Section, Writer, size_bound};
use std::io::Cursor;
use twox_hash::XxHash3_64;

type Chunks = Vec<(Region, Vec<u8>)>;

fn walk(mut reader: Reader) -> Result<Vec<(Section, Chunks)>, Error> {
    let mut sections = Vec::new();
    while let Some(section) = reader.section()? {
        let mut chunks = Vec::new();
        while let Some(chunk) = reader.chunk()? {
            chunks.push((chunk.region(), chunk.payload()?.to_vec()));
        }
        sections.push(((*section).clone(), chunks));
    }
    Ok(sections)
}

fn look_up(file: &[u8]) -> Result<Vec<(Section, Chunks)>, Error> {
    let mut sections = Vec::new();
    for entry in Index::read(&mut Cursor::new(file))?.entries() {
        let mut chunks = Vec::new();
        for number in 0..entry.chunks() {
            let chunk = entry.read(&mut Cursor::new(file), number)?;
            assert_eq!(chunk.payload()?, entry.read_slice(file, number)?.payload()?);
            chunks.push((chunk.region(), chunk.payload()?.to_vec()));
        }
        sections.push(((**entry.section()).clone(), chunks));
    }
    Ok(sections)
}

fn is_refused(file: &[u8]) -> bool {
    Reader::new(file).and_then(walk).is_err()
        && Reader::from_slice(file).and_then(walk).is_err()
        && look_up(file).is_err()
}

/// A file of these frames, each a kind and a short body, with right checksums.
fn framed(frames: &[(u8, &[u8])]) -> Vec<u8> {
    let mut file = b"\x89FPR\x01".to_vec();
    for &(kind, body) in frames {
        let checksum = XxHash3_64::oneshot_with_seed(4 * file.len() as u64 + u64::from(kind), body);
        file.push(4 * u8::try_from(body.len()).unwrap() + kind);
        file.extend(body.iter().chain(&checksum.to_le_bytes()));
    }
    file
}

fn open(shape: &[u64], chunk_shape: &[u64]) -> Section {
    let mut section = Section::array("", U8, shape, chunk_shape);
    section.open = true;
    section
}

/// A file with every feature, and its first sections.
fn showcase() -> (Vec<u8>, Vec<Section>) {
    let mut gap = Section::array("", U8, &[90], &[90]);
    (gap.plain_bytes, gap.inline) = (true, Some(vec![b' '; 90]));
    let mut tiled = Section::array("größe", I32, &[3, 5, 2], &[2, 3, 2]);
    (tiled.big_endian, tiled.fortran_order, tiled.item_axis) = (true, true, true);
    (tiled.packed_24, tiled.type_name, tiled.loss) = (true, "pair".into(), vec![0, 255]);
    let sections = vec![gap, Section::array("empty", F64, &[4, 0], &[4, 1]), tiled];

    let mut writer = Writer::new(Vec::new()).unwrap();
    writer.declare(&sections, false).unwrap();
    for count in [12, 8, 6, 4] {
        writer.chunk(count, &[count as u8]).unwrap();
    }
    writer.begin(&open(&[1 << 56], &[4])).unwrap();
    writer.chunk(4, b"full").unwrap();
    writer.end_early(7).unwrap();
    writer.chunk(3, b"end").unwrap();
    writer.begin(&open(&[2, 3, 4], &[1, 2, 4])).unwrap();
    writer.chunk(8, b"").unwrap();
    writer.end_early(8).unwrap();
    (writer.finish().unwrap(), sections)
}

#[test]
fn both_readers_give_back_every_feature() {
    let (file, sections) = showcase();
    let (walked, indexed) =
        (walk(Reader::new(&file[..]).unwrap()).unwrap(), look_up(&file).unwrap());
    assert_eq!(walked[..3], indexed[..3]);
    assert!(walked.iter().map(|(section, _)| section).take(3).eq(&sections));
    assert!(walked.iter().map(|(_, chunks)| chunks).eq(indexed.iter().map(|(_, chunks)| chunks)));
    assert_eq!(indexed[2].1[3], (Region { start: vec![2, 3, 0], shape: vec![1, 2, 2] }, vec![4]));
    assert_eq!(indexed[2].0.source_axes(&[3, 5, 2]), [5, 3, 2]);
    assert_eq!((&indexed[3].0.shape[..], &indexed[3].1[1].0.shape[..]), (&[7][..], &[3][..]));
    assert_eq!((indexed[4].0.cut_at, indexed[4].0.source_bytes()), (Some(8), 8));
}

#[test]
fn every_prefix_flip_and_trailing_byte_is_refused() {
    for file in [showcase().0, framed(&[(0, &[18, 0, 0, 0]), (1, b"x")]), framed(&[(0, &[2])])] {
        assert!(look_up(&file).is_ok());
        assert!((0..file.len()).all(|len| is_refused(&file[..len])));
        assert!(is_refused(&[&file[..], &[0]].concat()) && is_refused(&file.repeat(2)));
        for bit in 0..8 * file.len() {
            let mut damaged = file.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            assert!(is_refused(&damaged), "bit {bit}");
        }
    }
}

#[test]
fn the_example_of_the_format() {
    let payload = [0, 1, 0, 2, 0, 3, 0];
    let mut writer = Writer::new(Vec::new()).unwrap();
    writer.declare(&[Section::array("", U16, &[3], &[3])], true).unwrap();
    writer.chunk(3, &payload).unwrap();
    let file = writer.finish().unwrap();
    assert_eq!(file, framed(&[(0, &[18, 0, 1, 1, 3]), (1, &payload)]));
    assert_eq!(file.len(), 35);
}

#[test]
fn inline_content_is_stored_as_planes() {
    let inline = |element, content: &[u8]| {
        let shape = [(content.len() / floatpress_container::ElementType::size(element)) as u64];
        let mut section = Section::array("", element, &shape, &shape);
        section.inline = Some(content.into());
        section
    };
    let sections = [inline(U16, &[1, 2, 3, 4]), inline(U8, &[0x41]), inline(I16, &[5, 6])];
    let mut writer = Writer::new(Vec::new()).unwrap();
    writer.declare(&sections, true).unwrap();
    let file = writer.finish().unwrap();
    let headers = [0x32, 64, 1, 1, 2, 64, 0, 1, 1, 64, 5, 1, 1];
    assert_eq!(file, framed(&[(0, &[&headers[..], &[0x41, 1, 3, 5, 2, 4, 6]].concat())]));
    assert!(look_up(&file).unwrap().into_iter().map(|(section, _)| section).eq(sections));
}

#[test]
fn headers_that_break_a_rule_are_refused_though_their_checksums_hold() {
    let malformed: [&[u8]; 12] = [
        &[18, 0, 0, 1],                                  // no length for the axis
        &[18, 0, 0, 1, 0x80, 0],                         // a varint that is not the shortest
        &[18, 0, 0, MAX_AXES as u8 + 1],                 // too many axes
        &[18, 16, 0, 1, 0, 0],                           // a chunk of no length
        &[18, 1, 1, 1, 0],                               // plain bytes of type u16
        &[18, 32, 0, 1, 0, 1, 0xFF],                     // a name that is not UTF-8
        &[18, 64, 0, 1, 2, 7],                           // too little inline content
        &[18, 16, 0, 1, 2, 1],                           // two chunks and no index
        &[18, 0, 0, 2, 0x80, 0x80, 4, 0x80, 0x80, 4],    // a chunk of 4 GiB
        &[19, 0xFF, 0xFF, 0x7F, 0x28, 0xB5, 0x2F, 0xFD], // 2 MiB of headers from 8 bytes
        &[18, 64, 0, 1, 1, 7, 7],                        // too much of it
        &[34, 0, 0, 1, 0],                               // a header is missing
    ];
    for catalog in malformed {
        let file = framed(&[(0, catalog)]);
        assert!(
            matches!(look_up(&file), Err(Error::Damaged(_))) && is_refused(&file),
            "{catalog:?}"
        );
    }
    for newer in [&[6][..], &[18, 0x80, 0x20, 0, 0], &[18, 0, 12, 0]] {
        assert!(matches!(look_up(&framed(&[(0, newer)])), Err(Error::Unsupported(_))));
    }
    let closed_but_ends_early = framed(&[(0, &[18, 0, 0, 1, 3]), (2, &[0])]);
    assert!(is_refused(&closed_but_ends_early));
}

#[test]
fn the_writer_refuses_chunks_that_do_not_fit() {
    let begun = |section: Section| {
        let mut writer = Writer::new(Vec::new()).unwrap();
        writer.begin(&section).map(|()| writer).unwrap()
    };
    let closed = || begun(Section::array("", U8, &[4], &[4]));
    assert!(closed().chunk(3, b"").is_err() && closed().end_early(0).is_err());
    assert!(closed().finish().is_err() && closed().begin(&open(&[1], &[1])).is_err());
    assert!(closed().chunk(4, &[0; 65_544]).is_ok() && closed().chunk(4, &[0; 65_545]).is_err());

    let mut inside_a_band = begun(open(&[4, 4], &[2, 2]));
    inside_a_band.chunk(4, b"").unwrap();
    assert!((0..=16).all(|count| inside_a_band.end_early(count).is_err()));
}

#[test]
fn headers_that_compress_without_end_are_still_read() {
    let sections = vec![Section::array("same", F32, &[0], &[1]); 20_000];
    let mut writer = Writer::new(Vec::new()).unwrap();
    writer.declare(&sections, true).unwrap();
    let file = writer.finish().unwrap();
    assert!(file.len() < 3000);
    assert!(look_up(&file).unwrap().into_iter().map(|(section, _)| section).eq(sections));
}

#[test]
fn the_longest_headers_stay_within_the_bound() {
    let mut shape = vec![u64::MAX; MAX_AXES];
    shape[0] = 0;
    let mut section = Section::array("a", U32, &shape, &[1; MAX_AXES]);
    (section.type_name, section.loss, section.open) = ("b".into(), vec![9; 16], true);
    let mut writer = Writer::new(Vec::new()).unwrap();
    (0..9).for_each(|_| writer.begin(&section).unwrap());
    assert!(writer.finish().unwrap().len() as u64 <= size_bound(0, 9, 0, 9 * 64, 18));
}

#[test]
fn an_earlier_index_changes_nothing_that_is_read() {
    let file = |len: u64, payload: &[u8]| {
        let mut writer = Writer::new(Vec::new()).unwrap();
        writer.declare(&[Section::array("", U8, &[len], &[len])], true).unwrap();
        writer.chunk(len, payload).unwrap();
        writer.finish().unwrap()
    };
    let whole = [file(3, b"abc"), file(3, &[7; 200]), file(4, b"abcd"), file(3, b"")];
    let mut files = whole.to_vec();
    files.extend((0..whole[0].len()).map(|len| whole[0][..len].to_vec()));
    files.push([&whole[0][..], &[0]].concat());
    files.extend((0..8 * whole[0].len()).map(|bit| {
        let mut flipped = whole[0].clone();
        flipped[bit / 8] ^= 1 << (bit % 8);
        flipped
    }));
    for earlier in &whole {
        for file in &files {
            let summary =
                |index: Result<Index, Error>| format!("{:?}", index.as_ref().map(Index::entries));
            let earlier = Index::read_slice(earlier, None).ok();
            assert_eq!(
                summary(Index::read_slice(file, earlier)),
                summary(Index::read(&mut Cursor::new(file)))
            );
        }
    }
}
