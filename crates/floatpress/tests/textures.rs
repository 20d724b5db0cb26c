//! Whole .dds files.

use floatpress::{Decoder, Encoder};

fn round_trip(file: &[u8]) -> usize {
    let (mut packed, mut back) = (Vec::new(), vec![7; file.len()]);
    Encoder::default().encode_file(file, &mut packed).unwrap();
    Decoder::new().decode_into(&packed, &mut back).unwrap();
    assert!(back == file);
    packed.len()
}

#[test]
fn a_file_that_is_cut_or_whose_header_lies_round_trips() {
    let mut file = vec![0; 128];
    file[..4].copy_from_slice(b"DDS ");
    (file[4], file[12], file[16], file[76], file[80]) = (124, 64, 64, 32, 4);
    file[84..88].copy_from_slice(b"DXT1");
    file.extend((0..16 * 16 * 8).map(|at| (at / 100 + at % 8 * 31) as u8));
    let lies =
        [(13, 1), (19, 0xFF), (16, 32), (12, 0), (28, 9), (28, 200), (87, b'5'), (113, 0xFE)];
    let lying = lies.map(|(at, byte)| [&file[..at], &[byte], &file[at + 1..]].concat());
    let cut = [5, 127, 128, 1001, file.len() - 1, file.len()].map(|len| file[..len].to_vec());
    for file in lying.iter().chain(&cut) {
        round_trip(file);
    }
}

#[test]
#[ignore = "needs FLOATPRESS_CORPUS"]
fn corpus_textures_round_trip_and_beat_zstd() {
    let corpus = std::env::var_os("FLOATPRESS_CORPUS").expect("FLOATPRESS_CORPUS names the corpus");
    let entries: Vec<_> =
        std::fs::read_dir(std::path::Path::new(&corpus).join("texture")).unwrap().collect();
    assert!(!entries.is_empty());
    for path in entries.into_iter().map(|entry| entry.unwrap().path()) {
        let file = std::fs::read(&path).unwrap();
        assert!(round_trip(&file) < zstd::bulk::compress(&file, 3).unwrap().len(), "{path:?}");
    }
}
