//! Groups of sections that take turns, and files that are joined.

use floatpress_container::ElementType::{U8, U16};
use floatpress_container::{Band, Error, Index, Interleave, Reader, Section, Writer};
use std::io::Cursor;
use std::sync::Arc;

fn member(shape: &[u64], chunk_shape: &[u64], following: u64, tile: [u64; 2]) -> Section {
    let mut section = Section::array("", U8, shape, chunk_shape);
    section.interleave = Some(Interleave::new(following, tile, shape.len() == 3));
    section
}

fn declared(sections: &[Section]) -> Result<Writer<Vec<u8>>, Error> {
    let mut writer = Writer::new(Vec::new())?;
    writer.declare(sections, true).map(|()| writer)
}

#[test]
fn the_example_of_the_format() {
    let members = [member(&[1, 2], &[1, 2], 1, [1, 1]), member(&[2, 3, 2], &[2, 3, 2], 0, [2, 2])];
    let (band, mut woven, mut parted) = (Band::first(members.map(Arc::new)), [0; 14], [0; 14]);
    band.weave(b"12aAbBcCdDeEfF", &mut woven);
    assert_eq!(&woven, b"1abABdeDE2cCfF");
    band.part(&woven, &mut parted);
    assert_eq!(&parted, b"12aAbBcCdDeEfF");
}

#[test]
fn chunks_come_a_band_at_a_time() {
    let mut writer =
        declared(&[member(&[3], &[2], 1, [1, 1]), member(&[3, 2], &[2, 1], 0, [1, 2])]).unwrap();
    for (count, payload) in [2, 2, 2, 1, 1, 1].into_iter().zip(*b"abcdef") {
        writer.chunk(count, &[payload]).unwrap();
    }
    let file = writer.finish().unwrap();
    let mut reader = Reader::from_slice(&file).unwrap();
    assert!(reader.section().unwrap().unwrap().joins_next() && reader.chunk().unwrap().is_none());
    assert!(!reader.section().unwrap().unwrap().joins_next());
    let chunks = std::iter::from_fn(|| reader.chunk().unwrap());
    let bands: Vec<_> = chunks.map(|chunk| chunk.band_to_weave().map(Band::bytes)).collect();
    assert_eq!(bands, [Some(6), None, None, Some(3), None, None]);
    let payloads = |entry: &floatpress_container::Entry| {
        let payload = |number| entry.read_slice(&file, number).unwrap().payload().unwrap()[0];
        (0..entry.chunks()).map(payload).collect::<Vec<_>>()
    };
    let index = Index::read(&mut Cursor::new(&file)).unwrap();
    assert_eq!(index.entries().iter().map(payloads).collect::<Vec<_>>(), [&b"ad"[..], b"bcef"]);
}

#[test]
fn members_that_do_not_fit_each_other_are_refused() {
    let first = member(&[4], &[2], 1, [1, 1]);
    for second in [
        Section::array("", U16, &[4], &[2]),
        member(&[4], &[2], 1, [1, 1]),
        member(&[5], &[2], 0, [1, 1]),
        member(&[4], &[1], 0, [1, 1]),
        member(&[8], &[3], 0, [2, 1]),
        member(&[4], &[2], 0, [0, 1]),
        member(&[4, 2], &[2, 2], 0, [1, 1]),
        member(&[4, 0], &[2, 1], 0, [1, 1]),
        member(&[4, 1 << 30], &[2, 1], 0, [1, 1 << 30]),
        member(&[], &[], 0, [1, 1]),
    ] {
        assert!(matches!(declared(&[first.clone(), second]), Err(Error::Invalid(_))));
    }
    assert!(declared(&[first, member(&[8], &[4], 0, [2, 1])]).is_ok());
}

#[test]
fn joined_files_are_read_in_turn_on_request_and_named_otherwise() {
    let file = |chunks: u64| {
        let mut writer = declared(&[Section::array("", U8, &[chunks], &[1])]).unwrap();
        (0..chunks).for_each(|_| writer.chunk(1, b"x").unwrap());
        writer.finish().unwrap()
    };
    for [first, second] in [[1, 1], [1, 2], [2, 1], [2, 2]] {
        let joined = [file(first), file(second)].concat();
        let sections = |on_request: bool| {
            let mut reader = Reader::from_slice(&joined)?.joined_files(on_request);
            let sections = std::iter::from_fn(|| reader.section().transpose());
            sections.map(|section| Ok(section?.shape[0])).collect::<Result<Vec<_>, Error>>()
        };
        assert_eq!(sections(true).unwrap(), [first, second]);
        for error in
            [sections(false).unwrap_err(), Index::read(&mut Cursor::new(&joined)).unwrap_err()]
        {
            assert!(error.to_string().contains("joined"), "{error}");
        }
    }
}
