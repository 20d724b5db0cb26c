//! What HDF5 itself cannot easily be made to do.

use crate::coders::Coders;
use crate::parameters::{Before, Dataset};
use crate::stored::Stored;
use floatpress::ElementType::{F32, U8};
use floatpress::container::Writer;
use floatpress::{Error, Result, Section};

/// Parameters with an absolute bound of 0.5, for chunks of 20 by 50 floats.
fn lossy() -> Vec<u32> {
    let dataset = Dataset::new(F32, false, true, Before::Nothing, None, &[20, 50]);
    dataset.after(&[1, 0, 1, 0, (0.5f64.to_bits() >> 32) as u32]).unwrap()
}

fn floats(bytes: usize) -> Vec<u8> {
    (0..).flat_map(|at| (at as f32 / 30.0).sin().to_le_bytes()).take(bytes).collect()
}

fn through(words: &[u32], chunk: &[u8]) -> Result<Vec<u8>> {
    let mut coders = Coders::default();
    let packed = coders.encode(words, chunk)?.to_vec();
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
    let packed = Coders::default().encode(&lossy(), &[7; 10]).unwrap().to_vec();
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
    let packed = Coders::default().encode(&lossy(), &floats(4000)).unwrap().to_vec();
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
    let packed = coders.encode(&words, &floats(4000)).unwrap().to_vec();
    words[1] = 9;
    assert!(matches!(coders.encode(&words, &floats(4000)), Err(Error::Unsupported(_))));
    assert!(Stored::check(&words, &packed).is_ok());
    words[0] = 2;
    assert!(matches!(Stored::check(&words, &packed), Err(Error::Unsupported(_))));
}
