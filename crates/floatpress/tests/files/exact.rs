//! What a loss must leave as it is in a file: whatever is no measurement, and the state of its checksums.

use crate::common::*;
use crate::fixtures::{self, fits_unit, tar, zip};
use floatpress::ElementType::*;
use floatpress::formats::{Checksums, repair_checksums};
use floatpress::*;
use proptest::prelude::*;
use proptest::sample::select;
use std::io::Cursor;

/// The file as it comes back, and the notice. A loss that has nothing to change is refused.
fn after(loss: &str, file: &[u8]) -> (Vec<u8>, Option<String>) {
    let mut packed = Vec::new();
    match Encoder::new(Options::new().loss(loss.parse().unwrap())).encode_file(file, &mut packed) {
        Ok(notice) => (unpack(&packed).unwrap(), notice),
        Err(Error::Usage(cause)) if cause.contains("no array that") => (file.into(), None),
        Err(error) => panic!("{error}"),
    }
}

fn is_intact(file: &[u8]) -> bool {
    Checksums::verify(&mut Cursor::new(file)).unwrap().notice().is_none()
}

/// A legacy .dds file of 16x16 pixels.
fn dds(flags: u32, bits: u32, masks: [u32; 2], body: &[u8]) -> Vec<u8> {
    let mut header = [0; 32];
    (header[0], header[1], header[3], header[4]) = (u32::from_le_bytes(*b"DDS "), 124, 16, 16);
    (header[20], header[22], header[23], header[24]) = (flags, bits, masks[0], masks[1]);
    [header.map(u32::to_le_bytes).as_flattened(), body].concat()
}

fn integer_losses() -> impl Strategy<Value = String> {
    (select(vec!["abs", "lambda"]), 1..300).prop_map(|(kind, amount)| format!("{kind}:{amount}"))
}

proptest! {
    #![proptest_config(crate::seeded(24))]

    #[test]
    fn a_palette_and_its_indices_stay(loss in integer_losses(), bytes in 1..3usize) {
        let file = dds(0x20, 8 * bytes as u32, [0, 0], &noise(1024 + 256 * bytes));
        prop_assert_eq!(after(&loss, &file).0, file);
    }

    #[test]
    fn signed_pixels_keep_the_bound(bound in 1..9u8, body in prop::collection::vec(any::<u8>(), 512)) {
        let restored = after(&format!("abs:{bound}"), &dds(0x8_0000, 16, [0xFF, 0xFF00], &body)).0;
        let errors = body.iter().zip(&restored[128..]).map(|(&a, &b)| (a as i8).abs_diff(b as i8));
        prop_assert!(errors.max().unwrap() <= bound);
    }

    #[test]
    fn the_pad_bits_of_samples_stay(loss in integer_losses(), bits in 9..16u8, is_clean in any::<bool>()) {
        let pad = (1u16 << (16 - bits)) - 1;
        let mut file = fixtures::wav(b"RIFF", 1, false, 40, 2);
        let samples = file.len() - 812..file.len() - 12;
        file[34] = bits;
        for (sample, &noise) in file[samples.clone()].as_chunks_mut().0.iter_mut().zip(noise(800).as_chunks().0) {
            *sample = (u16::from_le_bytes(noise) & if is_clean { !pad } else { !0 }).to_le_bytes();
        }
        let restored = after(&loss, &file).0;
        let bound = loss.strip_prefix("abs:").map_or(u16::MAX, |bound| bound.parse().unwrap());
        for (a, b) in file[samples.clone()].as_chunks().0.iter().zip(restored[samples].as_chunks().0) {
            let [a, b] = [a, b].map(|&bytes| i16::from_le_bytes(bytes));
            prop_assert!((a ^ b) as u16 & pad == 0 && a.abs_diff(b) <= bound);
        }
    }

    #[test]
    fn padded_samples_still_take_a_loss(bits in 10..16u8) {
        let mut file = fixtures::wav(b"RIFF", 1, false, 40, 2);
        let (samples, pad) = (file.len() - 812..file.len() - 12, 16 - bits);
        file[34] = bits;
        let numbers = noise(400).into_iter().flat_map(|it| (i16::from(it as i8) << pad).to_le_bytes());
        file.splice(samples, numbers);
        let loss = format!("abs:{}", 8 << pad);
        prop_assert!(after(&loss, &file).0 != file);
    }

    #[test]
    fn the_parameters_of_random_groups_stay_and_their_checksums_fit(
        loss in select(vec!["abs:3", "rel:0.1", "map:f16", "map:fixed:4", "lambda:9"]),
        (parameters, values, groups) in (1..6usize, 1..30usize, 2..40usize),
    ) {
        let numbers = wave(F32, groups * (parameters + values));
        let cards = format!(
            "SIMPLE=T,BITPIX=-32,NAXIS=2,NAXIS1=0,NAXIS2={values},GROUPS=T,PCOUNT={parameters},\
             GCOUNT={groups},CHECKSUM='0',DATASUM='0'"
        );
        let mut file = fits_unit(&cards, numbers.len());
        file.splice(2880..2880 + numbers.len(), numbers.chunks(4).flat_map(|it| it.iter().rev().copied()));
        repair_checksums(&mut Cursor::new(&mut file)).unwrap();
        let (restored, notice) = after(loss, &file);
        prop_assert!(notice.is_none() && is_intact(&restored));
        for start in (0..groups).map(|group| 2880 + 4 * group * (parameters + values)) {
            prop_assert_eq!(&restored[start..][..4 * parameters], &file[start..][..4 * parameters]);
        }
        prop_assert!(groups * values < 100 || restored != file);
    }

    #[test]
    fn only_a_damaged_member_has_a_wrong_crc_after_a_loss(
        damaged in prop::option::of(0..3usize),
        (is_streamed, is_archived) in any::<(bool, bool)>(),
    ) {
        let members = [npy("'<f4'", false, "(500,)", &wave(F32, 500)), npy("'|S4'", false, "(9,)", &[7; 36])];
        let mut file = zip(&[0, 1, 0].map(|at| ("a.npy", 0, &members[at][..])), is_streamed);
        if is_archived {
            file = tar(&[("a.npz", b'0', &file)]);
        }
        let arrays = formats::scan_bytes(&file).arrays;
        damaged.inspect(|&at| file[arrays[at].offset as usize] ^= 1);
        let (mut restored, notice) = after("abs:0.5", &file);
        prop_assert!(restored != file && notice.is_some() == damaged.is_some());
        let stated = |file: &[u8]| {
            let entries = file.windows(20).filter(|bytes| bytes.starts_with(b"PK\x01\x02"));
            entries.map(|entry| entry[16..].to_vec()).collect::<Vec<_>>()
        };
        let found = stated(&restored);
        repair_checksums(&mut Cursor::new(&mut restored)).unwrap();
        let wrong: Vec<_> = (0..3).filter(|&at| found[at] != stated(&restored)[at]).collect();
        prop_assert_eq!(wrong, Vec::from_iter(damaged));
    }
}
