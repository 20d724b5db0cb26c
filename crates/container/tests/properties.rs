//! Generated files, read in one pass and by their index.

use floatpress_container::{ElementType, Error, Index, Reader, Section, Writer};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample;
use proptest::test_runner::RngSeed;
use std::io::Cursor;

fn config() -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(1);
    ProptestConfig { cases: 192, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

/// Sections, each with the payloads of its chunks.
type Content = Vec<(Section, Vec<Vec<u8>>)>;

prop_compose! {
    fn sections()(
        name in vec(any::<char>(), 0..6),
        element in 0..12u8,
        axes in vec((0..6u64, 1..5u64), 0..4),
        big_endian: bool,
        fortran_order: bool,
        loss in vec(any::<u8>(), 0..12),
        // These pass each length at which XXH3 changes its method.
        payloads in vec(prop_oneof![vec(any::<u8>(), 0..20), vec(any::<u8>(), 0..1100)], 1..4),
    ) -> (Section, Vec<Vec<u8>>) {
        let (shape, chunk_shape): (Vec<_>, Vec<_>) = axes.into_iter().unzip();
        let element = ElementType::from_id(element).unwrap();
        let mut section = Section::array(&String::from_iter(name), element, &shape, &chunk_shape);
        (section.big_endian, section.fortran_order, section.loss) = (big_endian, fortran_order, loss);
        let payloads = payloads.into_iter().cycle().take(section.chunk_count() as usize).collect();
        (section, payloads)
    }
}

fn write(content: &Content, together: usize) -> Vec<u8> {
    let (mut writer, groups) = (Writer::new(Vec::new()).unwrap(), content.len().div_ceil(together));
    for (number, group) in content.chunks(together).enumerate() {
        let sections: Vec<_> = group.iter().map(|(section, _)| section.clone()).collect();
        writer.declare(&sections, number + 1 == groups).unwrap();
        for (section, payloads) in group {
            for (chunk, payload) in (0..).zip(payloads) {
                writer.chunk(section.chunk_region(chunk).count(), payload).unwrap();
            }
        }
    }
    writer.finish().unwrap()
}

fn read(file: &[u8]) -> Result<Content, Error> {
    let (mut reader, mut content) = (Reader::new(file)?, Vec::new());
    while let Some(section) = reader.section()? {
        let mut payloads = Vec::new();
        while let Some(chunk) = reader.chunk()? {
            payloads.push(chunk.payload()?.to_vec());
        }
        content.push((Section::clone(&section), payloads));
    }
    Ok(content)
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn both_readers_give_what_was_written(content in vec(sections(), 0..4), together in 1..4usize) {
        let file = write(&content, together);
        prop_assert_eq!(&read(&file).unwrap(), &content);
        let index = Index::read(&mut Cursor::new(&file)).unwrap();
        prop_assert_eq!(index.entries().len(), content.len());
        for (entry, (section, payloads)) in index.entries().iter().zip(&content) {
            prop_assert_eq!(&**entry.section(), section);
            for (number, payload) in (0..).zip(payloads) {
                let chunk = entry.read_slice(&file, number).unwrap();
                prop_assert_eq!(chunk.payload().unwrap(), payload);
            }
        }
    }

    #[test]
    fn a_changed_byte_or_a_lost_end_is_an_error(
        content in vec(sections(), 0..3),
        at: sample::Index,
        change in 1..=255u8,
    ) {
        let mut file = write(&content, 2);
        let at = at.index(file.len());
        prop_assert!(read(&file[..at]).is_err());
        file[at] ^= change;
        prop_assert!(read(&file).is_err());
    }
}
