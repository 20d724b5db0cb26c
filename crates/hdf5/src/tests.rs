//! What HDF5 itself cannot easily be made to do.

use crate::coders::Coders;
use crate::fields::{self, Field};
use crate::handles::may_be_handles;
use crate::parameters::{Before, Dataset};
use crate::stored::Stored;
use floatpress::ElementType::{F32, U8};
use floatpress::container::Writer;
use floatpress::{ElementType, Error, Result, Section};
use proptest::prelude::*;

const FLOAT: Field = Field { element: F32, big_endian: false, count: 1 };

/// Parameters with an absolute bound of 0.5, for chunks of 20 by 50 floats.
fn lossy() -> Vec<u32> {
    let dataset = Dataset::of_numbers(FLOAT, None, Before::Nothing, &[20, 50]);
    dataset.after(&[1, 0, 1, 0, (0.5f64.to_bits() >> 32) as u32]).unwrap()
}

fn floats(bytes: usize) -> Vec<u8> {
    (0..).flat_map(|at| (at as f32 / 30.0).sin().to_le_bytes()).take(bytes).collect()
}

fn through(words: &[u32], chunk: &[u8]) -> Result<Vec<u8>> {
    let mut coders = Coders::default();
    let packed = coders.encode(words, chunk, true)?.to_vec();
    let stored = Stored::check(words, &packed)?;
    let mut out = vec![0; stored.bytes];
    coders.decode(&stored, &mut out).map(|()| out)
}

#[test]
fn bytes_that_do_not_match_the_shape_stay_exact() {
    assert_ne!(through(&lossy(), &floats(4000)).unwrap(), floats(4000));
    for bytes in [1, 3996, 3999, 4001, 4004, 8000, 73_536] {
        assert_eq!(through(&lossy(), &floats(bytes)).unwrap(), floats(bytes));
    }
    assert!(matches!(through(&lossy(), &floats(73_537)), Err(Error::Usage(_))));
}

#[test]
fn a_short_chunk_gets_the_room_of_a_whole_one() {
    let packed = Coders::default().encode(&lossy(), &[7; 10], true).unwrap().to_vec();
    let stored = Stored::check(&lossy(), &packed).unwrap();
    assert_eq!((stored.bytes, stored.room), (10, 4000));
}

#[test]
fn an_unknown_dataset_stays_exact_and_is_bounded_by_its_stored_size() {
    let (words, zeros) = (&lossy()[..5], vec![0u8; 4 << 20]);
    assert_eq!(through(words, &floats(4000)).unwrap(), floats(4000));
    assert!(through(words, &zeros).unwrap() == zeros);
    let too_good = floatpress::compress(&zeros, &[zeros.len()]).unwrap();
    assert!(matches!(Stored::check(words, &too_good), Err(Error::Damaged(_))));
}

#[test]
fn a_sound_chunk_of_another_size_is_refused_before_it_is_decoded() {
    for bytes in [1, 3999, 4001, 1 << 22] {
        let packed = floatpress::compress(&vec![0u8; bytes], &[bytes]).unwrap();
        let error = Stored::check(&lossy(), &packed).err().unwrap();
        assert!(error.to_string().ends_with(&format!("cannot hold {bytes} bytes")), "{error}");
    }
}

#[test]
fn a_chunk_cannot_fill_the_memory_with_empty_sections() {
    let mut sections = vec![Section::array("", U8, &[0], &[1]); 20_000];
    let mut data = Section::array("", U8, &[4000], &[4000]);
    data.inline = Some(vec![0; 4000]);
    sections.push(data);
    let check = |sections: &[Section]| {
        let mut writer = Writer::new(Vec::new()).unwrap();
        writer.declare(sections, true).unwrap();
        Stored::check(&lossy(), &writer.finish().unwrap()).map(|stored| stored.bytes)
    };
    assert_eq!(check(&sections[19_990..]).unwrap(), 4000);
    assert!(check(&sections).unwrap_err().to_string().contains("headers are too long"));
}

#[test]
fn any_word_may_be_wrong() {
    let packed = Coders::default().encode(&lossy(), &floats(4000), true).unwrap().to_vec();
    let mut refusals = 0;
    for at in 0..lossy().len() {
        for value in [0, 1, 3, 0x02_020A, 0x06_000A, u32::MAX] {
            let mut words = lossy();
            words[at] = value;
            match through(&words, &floats(4000)) {
                Ok(chunk) => assert_eq!(chunk.len(), 4000),
                Err(_) => refusals += 1,
            }
            assert!(Stored::check(&words, &packed).ok().is_none_or(|stored| stored.room == 4000));
        }
    }
    assert!(refusals > 0);
}

#[test]
fn a_later_setting_stops_writing_but_not_reading() {
    let (mut words, mut coders) = (lossy(), Coders::default());
    let packed = coders.encode(&words, &floats(4000), true).unwrap().to_vec();
    words[1] = 9;
    assert!(matches!(coders.encode(&words, &floats(4000), true), Err(Error::Unsupported(_))));
    assert!(Stored::check(&words, &packed).is_ok());
    words[0] = 2;
    assert!(matches!(Stored::check(&words, &packed), Err(Error::Unsupported(_))));
}

#[test]
fn without_a_host_a_chunk_stays_exact() {
    let packed = Coders::default().encode(&lossy(), &floats(4000), false).unwrap().to_vec();
    let mut out = vec![0; 4000];
    floatpress::Decoder::new().decode_into(&packed, &mut out).unwrap();
    assert_eq!(out, floats(4000));
}

#[test]
fn the_code_of_fields_is_as_specified() {
    let id = Field { element: ElementType::I16, big_endian: true, count: 1 };
    let list = [vec![Field::bytes(10)], [FLOAT, id].repeat(5)].concat();
    assert_eq!(fields::to_words(&list), [0xF6EB_1AD1, 0x182, 0, 0, 0, 0]);
}

#[test]
fn small_integers_are_not_taken_for_handles() {
    let mut state = 1u32;
    for most in [2, 100, 4096, 65_535] {
        let noise = (0..768).flat_map(|_| {
            state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            (1 + (state >> 8) % most).to_le_bytes()
        });
        assert!(!may_be_handles(&noise.collect::<Vec<_>>()), "{most}");
    }
}

fn any_field() -> impl Strategy<Value = Field> {
    (0..12u8, any::<bool>(), prop_oneof![4 => Just(1), 1 => 1..100_000u64]).prop_map(
        |(id, big_endian, count)| {
            let element = ElementType::from_id(id).unwrap();
            Field { element, big_endian: big_endian && element.size() > 1, count }
        },
    )
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_first_fields_come_back(
        runs in prop::collection::vec((prop::collection::vec(any_field(), 1..4), 1..30usize), 1..8)
    ) {
        let list: Vec<_> = runs.iter().flat_map(|(run, times)| run.repeat(*times)).collect();
        let back = fields::from_words(fields::to_words(&list), fields::width(&list)).unwrap();
        prop_assert!(list.starts_with(&back));
        prop_assert!(back.len() >= runs[0].0.len() * runs[0].1);
    }

    #[test]
    fn a_table_stays_exact_under_any_code_of_fields(code: [u32; 6], kept in 1..=6usize) {
        let table = Dataset::of_items(vec![FLOAT, Field::bytes(36)], Before::Nothing, &[100]);
        let mut words = table.after(&[1, 1]).unwrap();
        [9, 10, 3, 4, 6, 7].into_iter().zip(code).take(kept).for_each(|(at, code)| words[at] = code);
        prop_assert_eq!(through(&words, &floats(4000)).unwrap(), floats(4000));
    }
}
