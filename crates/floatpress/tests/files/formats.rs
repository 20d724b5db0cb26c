//! What the facade does with the arrays that a scan finds.

use crate::common::*;
use crate::fixtures::fits_unit;
use floatpress::ElementType::*;
use floatpress::*;
use std::io::Cursor;

/// Tensors of f32 with these numbers of bytes.
pub fn safetensors(sizes: &[usize]) -> Vec<u8> {
    let mut end = 0;
    let entries = sizes.iter().enumerate().map(|(number, size)| {
        let (count, start) = (size / 4, end);
        end += size;
        format!(r#""layers.{number}.weight":{{"dtype":"F32","shape":[{count}],"data_offsets":[{start},{end}]}}"#)
    });
    let header = format!("{{{}}}", entries.collect::<Vec<_>>().join(","));
    [&(header.len() as u64).to_le_bytes(), header.as_bytes(), &noise(end)].concat()
}

fn npz(members: &[Vec<u8>]) -> Vec<u8> {
    let names: Vec<_> = (0..members.len()).map(|number| format!("{number:04}.npy")).collect();
    let stored = names.iter().zip(members).map(|(name, member)| (&name[..], 0, &member[..]));
    crate::fixtures::zip(&stored.collect::<Vec<_>>(), false)
}

#[test]
fn thousands_of_small_arrays_and_their_headers_cost_little() {
    const ARRAYS: usize = 2500;
    let members: Vec<_> =
        noise(200 * ARRAYS).chunks(200).map(|data| npy("'<f4'", false, "(50,)", data)).collect();
    for (file, each) in
        [(npz(&members), 200), (safetensors(&[200; ARRAYS]), 200), (safetensors(&[8; ARRAYS]), 8)]
    {
        let (options, mut streamed) = (with(Codec::Lz4), Vec::new());
        let packed = pack_file(&options, &file);
        assert!(packed.len() < (each + 36) * ARRAYS, "{}", packed.len() / ARRAYS - each);
        Encoder::new(options).encode_seekable(Cursor::new(&file), None, &mut streamed).unwrap();
        assert!(streamed == packed);
        assert_eq!(open(&packed).sections().filter(|section| !section.plain_bytes).count(), ARRAYS);
    }
}

#[test]
fn a_crowd_of_small_tensors_is_smaller_than_under_zstd() {
    let mut random = fastrand::Rng::with_seed(5);
    for bytes in [64, 256, 1024] {
        let mut file = safetensors(&[bytes; 300]);
        let start = file.len() - 300 * bytes;
        for weight in file[start..].as_chunks_mut().0 {
            *weight = ((random.f32() - random.f32()) * 0.03).to_le_bytes();
        }
        let packed = pack_file(&Options::new(), &file);
        assert!(packed.len() < zstd::bulk::compress(&file, 3).unwrap().len(), "{bytes}");
        let last = Region::whole(&[bytes as u64 / 4]);
        assert_eq!(open(&packed).read(300, &last).unwrap(), file[file.len() - bytes..]);
    }
}

#[test]
fn each_field_of_a_record_is_coded_by_its_own_type() {
    const ROWS: usize = 4000;
    let (floats, shorts) = (wave(F32, 3 * ROWS), wave(I16, ROWS));
    let times: Vec<u8> =
        (0..ROWS as i64).flat_map(|i| (1_700_000_000 + 60 * i).to_le_bytes()).collect();
    let record = |row: usize| {
        let swapped = [shorts[2 * row + 1], shorts[2 * row]];
        [&floats[12 * row..][..12], &swapped, &[0xEE], &times[8 * row..][..8]].concat()
    };
    let descr = "[('xyz', '<f4', (3,)), ('level', '>i2'), ('', '|V1'), ('time', '<i8')]";
    let file = npy(descr, false, "(4000,)", &(0..ROWS).flat_map(record).collect::<Vec<_>>());
    let options = Options::new();
    let apart = round_trip(&options, &floats, F32, &[ROWS, 3]).len()
        + round_trip(&options, &shorts, I16, &[ROWS]).len()
        + round_trip(&options, &times, I64, &[ROWS]).len();
    let packed = pack_file(&options, &file);
    assert!(packed.len() < apart + 200);
    assert!(open(&packed).chunks(1).unwrap()[0].pipeline.starts_with("fields(f32: "));

    let tiled = pack_file(&options.clone().chunk_shape(&[1500, 4]), &file);
    let row = Region { start: vec![3001, 0], shape: vec![1, 23] };
    assert_eq!(open(&tiled).read(1, &row).unwrap(), record(3001));

    let analyses = Encoder::new(options).analyze(Cursor::new(&file), None).unwrap();
    let fields =
        analyses.iter().map(|analysis| (analysis.section.element, analysis.raw_bytes / ROWS));
    assert_eq!(fields.collect::<Vec<_>>(), [(F32, 12), (I16, 2), (U8, 1), (I64, 8)]);
}

#[test]
fn samples_of_24_bits_are_read_at_full_width() {
    for samples in
        [noise(300), wave(I32, 100).chunks(4).flat_map(|value| [value[0], 0xFF, 0xFF]).collect()]
    {
        let packed = pack_file(&Options::new(), &wav_24(&samples));
        let expected = samples
            .chunks(3)
            .map(|bytes| i32::from_le_bytes([0, bytes[0], bytes[1], bytes[2]]) >> 8);
        assert!(decompress::<i32>(&packed).unwrap().0.into_iter().eq(expected));
    }
}

#[test]
fn the_examples_of_the_format() {
    let samples = file_of(I32, &[2], &[12, 1, 0, 0, 0xFE, 0xFF, 0xFF]);
    assert_eq!(decompress::<i32>(&samples).unwrap().0, [1, -2]);
    let fields = [11, 0, 1, 3, 0, 0x41, 0x42, 0x81, 1, 5, 0, 1, 2, 3, 4];
    assert_eq!(unpack(&file_of(U8, &[2, 3], &fields)).unwrap(), [0x41, 2, 1, 0x42, 4, 3]);
    assert!((0..fields.len()).all(|len| unpack(&file_of(U8, &[2, 3], &fields[..len])).is_err()));
    for (element, shape) in
        [(U8, &[2, 2][..]), (U8, &[2, 4]), (U8, &[3, 3]), (U8, &[]), (I8, &[2, 3])]
    {
        assert!(unpack(&file_of(element, shape, &fields)).is_err());
    }
    assert!(unpack(&file_of(F32, &[1], &[12, 1, 2, 3])).is_err());
}

fn fits(values: &[u8]) -> Vec<u8> {
    let count = format!("NAXIS1  = {:>20}", values.len() / 4);
    let cards = [
        "SIMPLE  =                    T",
        "BITPIX  =                  -32",
        "NAXIS   =                    1",
        &count,
    ];
    let sums = ["CHECKSUM= '0000000000000000'", "DATASUM = '0'", "END"];
    let header: String = cards.into_iter().chain(sums).map(|card| format!("{card:80}")).collect();
    let mut file = format!("{header:2880}").into_bytes();
    file.extend(values.chunks(4).flat_map(|value| value.iter().rev()));
    file.resize(file.len().next_multiple_of(2880), 0);
    floatpress::formats::repair_checksums(&mut Cursor::new(&mut file)).unwrap();
    file
}

#[test]
fn a_lossy_file_comes_back_with_checksums_that_fit_it() {
    let values = wave(F32, 6000);
    let members = [
        npy("'<f4'", false, "(60, 100)", &values),
        npy("'|b1'", false, "(3,)", &[1, 0, 1]),
        npy("'<f4'", false, "(6000,)", &values),
    ];
    for (file, loss) in
        [(npz(&members), "abs:0.5"), (npz(&members), "map:fixed:6"), (fits(&values), "rel:0.01")]
    {
        let loss: Loss = loss.parse().unwrap();
        let tile: &[u64] = if file.starts_with(b"PK") { &[25, 40] } else { &[2500] };
        let (mut encoder, mut packed) =
            (Encoder::new(Options::new().loss(loss).chunk_shape(tile)), Vec::new());
        encoder.encode_file(&file, &mut packed).unwrap();
        assert!(encoder.loss_report().unwrap().max_error > 0.0);

        let restored = unpack(&packed).unwrap();
        let mut repaired = Cursor::new(restored.clone());
        floatpress::formats::repair_checksums(&mut repaired).unwrap();
        assert!(restored.len() == file.len() && repaired.into_inner() == restored, "{loss}");
        for section in open(&packed).sections() {
            assert_eq!(
                Loss::from_record(&section.loss).ok(),
                (section.element == F32).then_some(loss)
            );
        }
    }
}

#[test]
fn long_headers_are_stored_once_for_what_they_share() {
    let cards: String =
        noise(3000).iter().enumerate().map(|(at, it)| format!(",K{at}={it}")).collect();
    let unit = |lead: &str| fits_unit(&format!("{lead},BITPIX=8,NAXIS=1,NAXIS1=2000{cards}"), 2000);
    let size = |extensions: usize| {
        pack_file(
            &Options::new(),
            &[unit("SIMPLE=T"), unit("XTENSION='IMAGE'").repeat(extensions)].concat(),
        )
        .len()
    };
    // A catalog takes at least a 64th of what it holds.
    assert!(size(4) < size(0) + 4 * 3000 * 80 / 64, "{} {}", size(4), size(0));
}

#[test]
fn a_loss_that_reads_twice_refuses_a_long_pipe() {
    let values = vec![0; floatpress::formats::PREFIX_BYTES];
    for (file, loss) in
        [(fits(&values), "abs:1"), (npy("'<f4'", false, "(1048576,)", &values), "map:fixed:8")]
    {
        let mut encoder = Encoder::new(Options::new().loss(loss.parse().unwrap()));
        let result = encoder.encode_stream(&file[..], None, std::io::sink());
        assert!(result.unwrap_err().to_string().contains("must be a file"));
    }
}
