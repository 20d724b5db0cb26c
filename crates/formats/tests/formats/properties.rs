//! What holds for every type and shape, and for every change to a file.

use crate::damage::{check, files};
use crate::fixtures::*;
use floatpress_formats::ElementType::*;
use floatpress_formats::*;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use std::io::Cursor;

/// Whether the checksums of the unit that starts the file are right: `DATASUM`, and `CHECKSUM`.
fn fits_sums_hold(file: &[u8]) -> [bool; 2] {
    let sum = |bytes: &[u8]| {
        let words = bytes.as_chunks().0.iter().map(|&word| u64::from(u32::from_be_bytes(word)));
        words.sum::<u64>() % 0xFFFF_FFFF
    };
    let stated =
        String::from_utf8_lossy(&file[480..560]).split('\'').nth(1).unwrap().trim().parse();
    [stated == Ok(sum(&file[2880..5760])), sum(&file[..5760]) == 0]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn an_npy_header_describes_its_array(
        element in select(vec![U8, U16, U32, U64, I8, I16, I32, I64, F16, F32, F64]),
        shape in prop::collection::vec(0..5u64, 0..5),
        (big_endian, fortran_order) in any::<(bool, bool)>(),
    ) {
        let mut array = Array::new("data", 0, element, shape);
        (array.big_endian, array.fortran_order) = (big_endian && element.size() > 1, fortran_order);
        let header = npy_header(&array);
        array.offset = header.len() as u64;
        let file = [header, vec![7; array.byte_len().max(2) as usize]].concat();
        prop_assert_eq!(scan_bytes(&file).arrays, [array]);
    }

    #[test]
    fn netcdf_variables_and_their_padding_fill_the_file(
        version in select(vec![1u8, 2, 5]),
        lengths in [1..4usize, 1..4, 1..4],
        kinds in prop::collection::vec((1..12usize, select(vec![&[0][..], &[0, 1], &[0, 1, 2], &[1, 2], &[]])), 1..6),
    ) {
        let names = ["a", "b", "c", "d", "e"];
        let variables: Vec<Variable> =
            names.iter().zip(&kinds).map(|(&name, &(kind, axes))| (name, kind, axes, &[][..])).collect();
        let file = netcdf(version, lengths, &variables, |variable, _| b'a' + variable as u8);
        let (layout, mut seen) = (scan_bytes(&file), 0);
        for array in &layout.arrays {
            let turns = array.members.first().map_or(1, |member| member.array.shape[0]);
            let mut arrays: Vec<_> = array.members.iter().map(|member| &member.array).collect();
            arrays.extend(arrays.is_empty().then_some(array));
            let turn = arrays.iter().flat_map(|it| {
                vec![it.name.bytes().next().unwrap_or(0xEE); (it.byte_len() / turns) as usize]
            });
            let expected = turn.collect::<Vec<_>>().repeat(turns as usize);
            prop_assert_eq!(&file[array.offset as usize..array.range().end as usize], expected);
            seen += arrays.iter().filter(|it| !it.name.is_empty()).count();
        }
        prop_assert_eq!((seen, layout.notice), (variables.len(), None));
    }

    #[test]
    fn a_checksum_that_was_right_stays_right_and_one_that_was_wrong_stays_wrong(
        spoiled in select(vec![None, Some(2890), Some(1000), Some(492)]),
        mends_header in any::<bool>(),
        (place, change) in (2880..2904usize, 1..=255u8),
        cut in 5760..14400usize,
    ) {
        let mut file = fits();
        repair_checksums(&mut Cursor::new(&mut file)).unwrap();
        file.truncate(cut);
        if let Some(at) = spoiled {
            file[at] ^= 1;
            // An opposite change to a blank card leaves the sum of the whole unit as it was.
            let opposite = if file[at] & 1 == 1 { 255 } else { 1 };
            file[2000 + at % 4] = file[2000 + at % 4].wrapping_add(if mends_header { opposite } else { 0 });
        }
        let (before, checksums) = (fits_sums_hold(&file), Checksums::verify(&mut Cursor::new(&file)).unwrap());
        prop_assert_eq!(checksums.notice().is_none(), before == [true; 2]);
        file[place] ^= change;
        checksums.update(&mut Cursor::new(&mut file)).unwrap();
        prop_assert_eq!(fits_sums_hold(&file), before);
    }

    #[test]
    fn a_changed_file_keeps_the_promises_of_a_layout(
        file in any::<Index>(),
        changes in prop::collection::vec(any::<(Index, u8)>(), 0..6),
        end in prop::option::of(any::<Index>()),
    ) {
        let mut file = file.get(&files()).clone();
        for (at, byte) in changes {
            *at.get_mut(&mut file) = byte;
        }
        check(&file[..end.map_or(file.len(), |end| end.index(file.len()))]);
    }
}
