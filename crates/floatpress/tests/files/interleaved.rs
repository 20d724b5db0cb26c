//! Arrays that take turns in their file, and archives that come through a pipe.

use crate::common::*;
use crate::fixtures::{self, exr, records, segy, tar};
use floatpress::ElementType::*;
use floatpress::formats::PREFIX_BYTES;
use floatpress::*;
use proptest::prelude::*;
use std::io::Cursor;

/// The elements of the array with this name.
pub fn array(packed: &[u8], name: &str) -> Vec<u8> {
    let mut archive = open(packed);
    let number = archive.sections().position(|section| section.name == name).unwrap();
    let whole = Region::whole(&archive.section(number).unwrap().shape);
    archive.read(number, &whole).unwrap()
}

fn floats(bytes: &[u8]) -> impl Iterator<Item = f32> {
    bytes.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes))
}

fn piped(options: Options, file: &[u8]) -> Result<(Vec<u8>, Option<String>)> {
    let mut packed = Vec::new();
    let notice = Encoder::new(options).encode_stream(file, None, &mut packed)?;
    Ok((packed, notice))
}

proptest! {
    #![proptest_config(crate::seeded(40))]

    #[test]
    fn an_image_comes_back_and_is_read_by_pixel(
        size in [1..20usize, 1..20],
        tile in prop::option::of([1..9usize, 1..9]),
        chunk_shape in prop::option::of([1..12u64, 1..12]),
    ) {
        let sample = |channel, row, column| channel * 9000 + row * 100 + column;
        let file = exr(&[("B", 1, 1), ("G", 1, 1), ("R", 1, 1), ("Z", 2, 1)], size, tile, sample);
        let options = chunk_shape.iter().fold(Options::new(), |it, shape| it.chunk_shape(shape));
        let packed = pack_file(&options, &file);
        prop_assert_eq!(unpack(&packed).unwrap(), file);
        let pixels = || (0..size[0]).flat_map(|row| (0..size[1]).map(move |column| (row, column)));
        let colours = pixels().flat_map(|(row, column)| [0, 1, 2].map(|it| sample(it, row, column) as u16));
        prop_assert!(array(&packed, "B,G,R").into_iter().eq(colours.flat_map(u16::to_le_bytes)));
        let depths = pixels().map(|(row, column)| sample(3, row, column) as u32);
        prop_assert!(array(&packed, "Z").into_iter().eq(depths.flat_map(u32::to_le_bytes)));
    }

    #[test]
    fn a_loss_changes_only_the_measurements_of_records(
        lengths in [1..9usize, 1..9, 1..40],
        rows in 1..5u64,
        loss in prop::sample::select(vec!["abs:0.25", "rel:0.0005", "map:fixed:8"]),
    ) {
        let (file, options) = (records(1, lengths), Options::new().chunk_shape(&[rows, 4]));
        let (exact, mut lossy) = (pack_file(&options, &file), Vec::new());
        Encoder::new(options.loss(loss.parse().unwrap())).encode_file(&file, &mut lossy).unwrap();
        let again = pack_file(&Options::new(), &unpack(&lossy).unwrap());
        for name in ["x", "time"] {
            prop_assert_eq!(array(&again, name), array(&exact, name));
        }
        let [before, after] = [&exact, &again].map(|packed| array(packed, "heat"));
        prop_assert!(floats(&before).zip(floats(&after)).all(|(a, b)| (a - b).abs() <= 0.25));
        prop_assert_eq!(after, array(&lossy, "heat"));
    }
}

#[test]
fn record_variables_cost_what_they_would_apart() {
    let file = records(2, [50, 7, 100]);
    let packed = pack_file(&Options::new(), &file);
    let alone = round_trip(&Options::new(), &array(&packed, "heat"), F32, &[50, 7, 100]);
    assert!(packed.len() < alone.len() + 900, "{} {}", packed.len(), alone.len());
    let analyses = Encoder::default().analyze(Cursor::new(&file), None).unwrap();
    let heat = analyses.iter().find(|analysis| analysis.section.name == "heat").unwrap();
    let chosen = heat.candidates.iter().find(|candidate| candidate.chosen).unwrap();
    assert_eq!(chosen.bytes, payloads(&alone)[0].len());
}

#[test]
fn subsampled_lines_and_seismic_traces_come_back() {
    let chroma =
        exr(&[("BY", 1, 2), ("RY", 1, 2), ("Y", 1, 1)], [6, 8], None, |it, y, x| it + y * x);
    for options in [Options::new(), Options::new().chunk_shape(&[3])] {
        let packed = pack_file(&options, &chroma);
        assert_eq!(array(&packed, "BY,RY")[44..], [6, 0, 7, 0]);
    }
    let samples = wave(F32, 40 * 50);
    let packed = pack_file(&Options::new(), &segy(5, false, [40, 50], &samples));
    assert_eq!(array(&packed, "data"), samples);
    assert_eq!(array(&packed, "headers")[39 * 240], 40);
}

#[test]
fn records_from_a_pipe_come_back_wherever_it_ends() {
    let file = records(1, [11, 101, 1200]);
    for rows in [1, 3] {
        for end in [file.len(), file.len() - 4, file.len() - 100, PREFIX_BYTES + 1] {
            let options = with(Codec::Store).chunk_shape(&[rows, 50]);
            let (packed, notice) = piped(options, &file[..end]).unwrap();
            assert!(unpack(&packed).unwrap() == file[..end]);
            assert_restores(&packed, &file[..end]);
            assert_eq!(notice.is_some(), end < file.len());
            assert!(open(&packed).verify().unwrap().is_empty());
        }
    }
}

#[test]
fn a_band_counts_towards_the_memory_limit() {
    let packed = pack_file(&with(Codec::Store).chunk_shape(&[40, 1]), &records(1, [40, 50, 100]));
    let decode = |most| Decoder::new().max_memory(most).decode_stream(&packed[..], std::io::sink());
    assert!(matches!(decode(1_000_000), Err(Error::Limit(_))) && decode(2_000_000).is_ok());
}

#[test]
fn every_member_of_a_tar_archive_is_found_in_a_pipe() {
    let large = npy("'<f4'", false, "(1200, 1000)", &vec![0; 4_800_000]);
    let (small, text) = (records(1, [3, 4, 5]), vec![b'a'; 5_000_000]);
    let members = [("text", &text), ("a.nc", &small), ("b.npy", &large), ("c.nc", &small)];
    let file = tar(&members.map(|(name, bytes)| (name, b'0', &bytes[..])));
    let names = |packed: &[u8]| {
        let archive = open(packed);
        archive
            .sections()
            .filter(|it| !it.plain_bytes)
            .map(|it| it.name.clone())
            .collect::<Vec<_>>()
    };
    let options = Options::new().level(Level::Fast);
    let (packed, notice) = piped(options.clone(), &file).unwrap();
    assert!(unpack(&packed).unwrap() == file && notice.is_none());
    assert_eq!(names(&packed), names(&pack_file(&options, &file)));
    assert_eq!(names(&packed).len(), 9);
    for end in [4_500_000, 5_000_704, 7_000_000, file.len() - 1500] {
        assert!(unpack(&piped(options.clone(), &file[..end]).unwrap().0).unwrap() == file[..end]);
    }

    let lossy = options.loss(Loss::abs_error(1.0).unwrap());
    assert!(piped(lossy.clone(), &file).is_ok());
    let with_sums =
        fixtures::zip(&[("a.npy", 0, &fixtures::npy(1, "'<f4'", false, "(2,)", 8))], false);
    for (last, cause) in [(&b"no array"[..], "no array that"), (&with_sums, "must be a file")] {
        let file = tar(&[("text", b'0', &text), ("last", b'0', last)]);
        assert!(piped(lossy.clone(), &file).unwrap_err().to_string().contains(cause));
    }
}

#[test]
fn a_remark_is_the_name_of_the_first_section() {
    let mut encoder = Encoder::default();
    encoder.set_remark("from elsewhere");
    for file in [Vec::new(), b"text".to_vec(), records(1, [2, 2, 2])] {
        let mut packed = Vec::new();
        encoder.encode_file(&file, &mut packed).unwrap();
        assert_eq!(open(&packed).section(0).unwrap().name, "from elsewhere");
        assert_eq!(unpack(&packed).unwrap(), file);
    }
}
