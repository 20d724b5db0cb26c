//! Files that the `exr` and `flate2` crates wrote, whole and damaged.

use exr::prelude::*;
use flate2::Compression as Level;
use flate2::write::{DeflateEncoder, GzEncoder};
use floatpress_formats::scan_bytes;
use floatpress_unpack::{Outcome, Packing, unpack};
use proptest::prelude::{ProptestConfig, any, prop, prop_assert, prop_assert_eq, proptest};
use proptest::sample::{Index, select};
use std::io::{Cursor, Write};

#[allow(dead_code, reason = "the tests of that crate use the rest")]
#[path = "../../formats/tests/formats/fixtures.rs"]
mod fixtures;

fn unpacked(file: &[u8]) -> (Outcome, Vec<u8>) {
    let mut output = Cursor::new(Vec::new());
    (unpack(&mut Cursor::new(file), &mut output).unwrap(), output.into_inner())
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Level::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// An archive whose second member is deflated, and the same archive stored.
fn npz(streamed: bool) -> [Vec<u8>; 2] {
    let array = fixtures::npy(1, "'<i4'", false, "(500,)", 2000);
    let mut encoder = DeflateEncoder::new(Vec::new(), Level::fast());
    encoder.write_all(&array).unwrap();
    let deflated = encoder.finish().unwrap();
    let mut file = fixtures::zip(&[("a.npy", 0, &array), ("b.npy", 8, &deflated)], streamed);
    let entry = file.windows(4).rposition(|bytes| bytes == b"PK\x01\x02").unwrap();
    file[entry + 16..][..4].copy_from_slice(&crc32fast::hash(&array).to_le_bytes());
    let size = entry + if streamed { 46 + "b.npy".len() + 4 } else { 24 };
    let descriptor = file.windows(4).rposition(|bytes| bytes == b"PK\x07\x08").map(|at| at + 16);
    for size in descriptor.into_iter().chain([size]) {
        file[size..][..4].copy_from_slice(&(array.len() as u32).to_le_bytes());
    }
    [file, fixtures::zip(&[("a.npy", 0, &array), ("b.npy", 0, &array)], false)]
}

/// An image with so many `parts`, each with two halves and an integer in a pixel.
fn image(size: (usize, usize), parts: usize, encoding: Encoding) -> Vec<u8> {
    let layer = |part: usize| {
        let values = || (0..size.0 * size.1).map(|at| (at * (part + 1) / 3) as u32);
        let halves = |scale: f32| {
            FlatSamples::F16(values().map(|it| f16::from_f32(it as f32 * scale)).collect())
        };
        let channels =
            [("B", halves(0.1)), ("G", halves(0.3)), ("id", FlatSamples::U32(values().collect()))];
        let channels = AnyChannels::sort(
            channels.map(|(name, it)| AnyChannel::new(name, it)).into_iter().collect(),
        );
        let attributes =
            LayerAttributes::named(&*format!("part{part}")).with_position(Vec2(-3, -5));
        Layer::new(size, attributes, encoding, channels)
    };
    let (attributes, mut file) = (ImageAttributes::with_size(size), Cursor::new(Vec::new()));
    let image = Image::from_layers(attributes, (0..parts).map(layer).collect::<Vec<_>>());
    image.write().non_parallel().to_buffered(&mut file).unwrap();
    file.into_inner()
}

#[test]
fn gzip_members_and_padding_are_read_and_anything_else_is_refused() {
    let file = [gzip(b"one "), gzip(b""), gzip(b"two"), vec![0; 9]].concat();
    assert_eq!(unpacked(&file), (Outcome::Unpacked(Packing::Gzip), b"one two".into()));
    for file in [&[&file[..], b"x"].concat(), &[gzip(b"one"), vec![0x1F]].concat(), &file[..20]] {
        assert!(matches!(unpacked(file).0, Outcome::Refused(_)));
    }
    assert_eq!(unpacked(b"plain").0, Outcome::NotPacked);
}

#[test]
fn an_npz_becomes_the_archive_that_stores_its_members() {
    for streamed in [false, true] {
        let [file, stored] = npz(streamed);
        assert_eq!(unpacked(&file), (Outcome::Unpacked(Packing::Npz), stored.clone()));
        assert_eq!(unpacked(&stored).0, Outcome::NotPacked);
    }
    assert_eq!(unpacked(&fixtures::zip(&[("a.txt", 8, b"x")], false)).0, Outcome::NotPacked);
    assert!(matches!(
        unpacked(&fixtures::zip(&[("a.npy", 12, b"x")], false)).0,
        Outcome::Refused(_)
    ));
}

#[test]
fn an_npz_with_bytes_that_would_be_dropped_is_refused() {
    let [file, _] = npz(false);
    let places = |signature: &[u8]| {
        Vec::from_iter((0..file.len()).filter(|&at| file[at..].starts_with(signature)))
    };
    let (members, entries, end) = (places(b"PK\x03\x04"), places(b"PK\x01\x02"), file.len() - 22);
    // One more byte at `at`, with 1 added to the offsets and sizes at these places.
    let with = |at: usize, moved: &[usize]| {
        let mut file = file.clone();
        for &place in moved {
            let number = u32::from_le_bytes(file[place..][..4].try_into().unwrap());
            file[place..][..4].copy_from_slice(&(number + 1).to_le_bytes());
        }
        file.insert(at, b'x');
        file
    };
    let mut unlisted = [&file[..entries[0]], &file[entries[1]..]].concat();
    let size = unlisted.len() - 10;
    unlisted[size] /= 2;
    for (file, cause) in [
        (unlisted, "no member"),
        (with(members[1], &[entries[1] + 42, end + 16]), "no member"),
        (with(entries[0], &[end + 16]), "no member"),
        (with(entries[0], &[entries[1] + 20, end + 16]), "no member"),
        (with(end, &[]), "not where"),
        (with(file.len(), &[]), "follows its end"),
        (file.repeat(2), "not where"),
    ] {
        let outcome = unpacked(&file).0;
        assert!(matches!(&outcome, Outcome::Refused(why) if why.contains(cause)), "{outcome:?}");
    }
}

#[test]
fn a_lossy_image_or_one_with_other_bytes_is_refused() {
    let with = |compression| image((9, 9), 1, Encoding { compression, ..Encoding::UNCOMPRESSED });
    for file in [with(Compression::B44), [with(Compression::ZIP16), vec![1]].concat()] {
        assert!(matches!(unpacked(&file).0, Outcome::Refused(_)));
    }
    assert_eq!(unpacked(&with(Compression::Uncompressed)).0, Outcome::NotPacked);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 40,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn an_image_becomes_the_one_that_is_written_without_compression(
        size in (1..50usize, 1..50usize),
        parts in 1..3usize,
        compression in select(vec![Compression::RLE, Compression::ZIP1, Compression::ZIP16, Compression::PIZ, Compression::PXR24]),
        tile in prop::option::of((8..20usize, 8..20usize)),
        is_bottom_up in any::<bool>(),
    ) {
        let blocks = tile.map_or(Blocks::ScanLines, |tile| Blocks::Tiles(tile.into()));
        let line_order = if is_bottom_up && tile.is_none() { LineOrder::Decreasing } else { LineOrder::Increasing };
        let with = |compression| image(size, parts, Encoding { compression, blocks, line_order });
        let (outcome, file) = unpacked(&with(compression));
        prop_assert_eq!(outcome, Outcome::Unpacked(Packing::OpenExr));
        prop_assert!(file == with(Compression::Uncompressed));
        let layout = scan_bytes(&file);
        let arrays = layout.arrays.iter().flat_map(|it| &it.members).filter(|it| !it.is_filler);
        prop_assert_eq!((arrays.count(), layout.notice), (2 * parts, None));
    }

    #[test]
    fn a_file_that_is_cut_is_never_unpacked(kind in 0..3usize, end in any::<Index>()) {
        let file = match kind {
            0 => gzip(&[7; 999]),
            1 => npz(false)[0].clone(),
            _ => image((20, 40), 1, Encoding::SMALL_LOSSLESS),
        };
        prop_assert!(!matches!(unpacked(&file[..end.index(file.len())]).0, Outcome::Unpacked(_)));
    }
}
