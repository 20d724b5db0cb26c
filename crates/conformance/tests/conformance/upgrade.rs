//! Whatever the specification reserves gives an error that says to upgrade.

use floatpress::ElementType::{F32, U8};
use floatpress::{Archive, Decoder, Error};
use floatpress_conformance::reference::with_checksums;
use floatpress_conformance::wrap;
use std::io::{Cursor, sink};

/// The names of the files that give anything else, each with what it gave.
fn not_asking_to_upgrade(files: impl IntoIterator<Item = (&'static str, Vec<u8>)>) -> Vec<String> {
    let asks = |error: &Error| {
        matches!(error, Error::Unsupported(_)) && error.to_string().contains("upgrade")
    };
    let mut wrong = Vec::new();
    for (name, file) in files {
        let streamed = Decoder::new().decode_stream(&file[..], sink()).map(drop);
        let indexed = Archive::open(Cursor::new(&file)).and_then(|mut archive| {
            let shape = archive.section(0)?.shape.clone();
            archive.read(0, &floatpress::Region { start: vec![0; shape.len()], shape }).map(drop)
        });
        let others =
            [streamed, indexed].into_iter().filter(|result| !result.as_ref().is_err_and(asks));
        wrong.extend(others.map(|result| format!("{name}: {result:?}")));
    }
    wrong
}

#[test]
fn a_newer_container() {
    let changed = |at: usize, byte: u8| {
        let mut file = wrap(U8, &[1], &[0, 7]).unwrap();
        file[at] = byte;
        with_checksums(&file)
    };
    let section_flag = [&b"\x89FPR\x01\x18\x12\x80\x20\x00\x01\x00"[..], &[0; 8]].concat();
    let files = [
        ("version", changed(4, 2)),
        ("catalog flag", changed(6, 0x16)),
        ("section flag", with_checksums(&section_flag)),
        ("element type", changed(8, 12)),
    ];
    assert_eq!(not_asking_to_upgrade(files), [""; 0]);
}

#[test]
fn an_unknown_stage() {
    let padded = |start: &[u8]| [start, &[1; 60]].concat();
    let floats = |start: &[u8]| wrap(F32, &[8], &padded(start)).unwrap();
    let block = |size: u64, start: &[u8]| wrap(U8, &[1, size], &padded(start)).unwrap();
    let files = [
        ("a later pipeline", floats(&[200])),
        ("the last pipeline", floats(&[255])),
        ("a nested pipeline", floats(&[8, 0, 1, 32, 61, 200])),
        ("filter", floats(&[1, 7])),
        ("sign", floats(&[1, 3 | 3 << 3])),
        ("stream mode", floats(&[1, 0, 1, 8, 3])),
        ("map", floats(&[2, 32, 15])),
        ("tag bit", floats(&[2, 32, 0x41])),
        ("predictor", floats(&[2, 32, 2, 0, 0, 8, 1, 0, 5])),
        ("packed predictor", floats(&[3, 32, 2, 0, 0, 8, 200])),
        ("view flag", floats(&[16, 2])),
        ("narrowing", floats(&[23, 2])),
        ("bwt flag", floats(&[4, 8])),
        ("texture format", block(16, &[7, 8])),
        ("texture form", block(8, &[7, 1, 15])),
        ("predicted texture format", block(16, &[25, 7])),
        ("texture coding", block(8, &[25, 1, 3])),
        ("type of a part", floats(&[8, 12])),
        ("lossy form", floats(&[9, 7])),
        ("lossy flag", floats(&[9, 0, 32])),
        ("flag of packets", floats(&[9, 5, 32])),
        ("wavelet of packets", floats(&[&[9, 5][..], &[0; 18], &[3]].concat())),
        ("lossy integers", floats(&[9, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 12])),
        ("float map", floats(&[9, 4, 4, 0])),
        ("type of a field", block(8, &[11, 12])),
    ];
    assert_eq!(not_asking_to_upgrade(files), [""; 0]);
}
