use super::*;

fn decoded(payload: &[u8], shape: &[usize]) -> Result<Vec<u8>> {
    let layout = Layout { element: ElementType::U8, shape };
    let mut out = vec![0xAA; layout.count()];
    ChunkDecoder::default().decode(payload, layout, &mut out).map(|()| out)
}

/// Blocks whose first half drifts slowly and whose second half is noise, and their payload.
fn encoded(format: Format, shape: &[usize], level: Level) -> (Vec<u8>, Vec<u8>) {
    let mut rng = fastrand::Rng::with_seed(5);
    let size = format.block_bytes();
    let byte = |at: usize| match at % size {
        0 => 1 << rng.u8(5..7),
        place if place < size / 2 => (at / 600) as u8 + rng.u8(..3),
        _ => rng.u8(..),
    };
    let data: Vec<u8> = (0..shape.iter().product()).map(byte).collect();
    let type_name = &format!("bc{}", format.number());
    let chunk = Chunk { type_name, ..Chunk::array(&data, ElementType::U8, shape) };
    let (options, mut payload) = (Options { level, ..Options::default() }, Vec::new());
    assert!(encode(&mut ChunkEncoder::default(), chunk, &options, &mut payload).unwrap());
    (data, payload)
}

#[test]
fn every_format_round_trips_at_every_level() {
    for &format in Format::ALL {
        for level in [Level::Fast, Level::Default, Level::Max] {
            let shape = [2, 17, 35, format.block_bytes()];
            let (data, payload) = encoded(format, &shape, level);
            assert_eq!(decoded(&payload, &shape).unwrap(), data, "{format:?} {level:?}");
        }
    }
}

#[test]
fn a_cut_payload_is_an_error_and_a_changed_one_does_not_panic() {
    for format in [Format::Bc3, Format::Bc7] {
        let shape = [5, 9, 16];
        let (_, mut payload) = encoded(format, &shape, Level::Default);
        assert!(decoded(&payload, &[5, 18, 8]).is_err());
        for at in 0..payload.len() {
            assert!(decoded(&payload[..at], &shape).is_err());
            payload[at] ^= 0x15;
            let _ = decoded(&payload, &shape);
            payload[at] ^= 0x15;
        }
    }
}

#[test]
fn the_bc1_example_of_the_format_decodes() {
    let payload = [7, 1, 2, 7, 0, 63, 0, 0, 0, 31, 1, 5, 0, 0xE4, 0xE4, 0xE4, 0xE4];
    let block = [0xE0, 0x07, 0x01, 0xF8, 0xE4, 0xE4, 0xE4, 0xE4];
    assert_eq!(decoded(&payload, &[1, 1, 8]).unwrap(), block);
}

#[test]
fn corpus_textures_round_trip_and_beat_zstd() {
    let Some(corpus) = std::env::var_os("FLOATPRESS_CORPUS") else {
        return eprintln!("skipped: FLOATPRESS_CORPUS is not set");
    };
    for entry in std::fs::read_dir(std::path::Path::new(&corpus).join("texture")).unwrap() {
        let path = entry.unwrap().path();
        let file = std::fs::read(&path).unwrap();
        let mut packed = 0;
        for array in floatpress_formats::scan_bytes(&file).arrays {
            let data = &file[array.offset as usize..array.range().end as usize];
            let shape: Vec<usize> = array.shape.iter().map(|&axis| axis as usize).collect();
            let type_name = &array.type_name.unwrap();
            let chunk = Chunk { type_name, ..Chunk::array(data, ElementType::U8, &shape) };
            let mut payload = Vec::new();
            ChunkEncoder::default()
                .encode_lossless(chunk, &Options::default(), &mut payload)
                .unwrap();
            assert!(decoded(&payload, &shape).unwrap() == data);
            packed += payload.len();
        }
        let zstd = zstd::bulk::compress(&file, 3).unwrap().len();
        println!("{}: {packed} bytes against {zstd}", path.display());
        assert!((1..zstd).contains(&packed));
    }
}
