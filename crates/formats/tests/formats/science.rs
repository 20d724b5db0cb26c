//! NetCDF, SEG-Y, NIfTI and OpenEXR, and tar archives of them.

use crate::fixtures::*;
use crate::{arrays, notice};
use floatpress_formats::*;

#[test]
fn netcdf_variables_in_each_version() {
    for version in [1, 2, 5] {
        let expected = [
            "x F32[5] big exact",
            "heat F32[4, 3, 5] big",
            "count I16[4, 3] big",
            " U8[4, 2]",
            "time F64[4] big exact",
        ];
        let file = records(version, [4, 3, 5]);
        assert_eq!(arrays(&file), expected);
        assert_eq!(scan_bytes(&file).arrays[1].range().end, file.len() as u64);
        assert_eq!(scan_prefix(&file[..file.len() - 300]), scan_bytes(&file));
    }
}

#[test]
fn netcdf_records_that_do_not_take_turns_are_ordinary_arrays() {
    let one_record = scan_bytes(&records(1, [1, 3, 5])).arrays;
    assert!(one_record.len() == 4 && one_record.iter().all(|array| array.members.is_empty()));
    assert_eq!(arrays(&records(1, [0, 3, 5]))[1..].len(), 3);
    let unpadded = netcdf(1, [4, 3, 5], &[("label", 2, &[0, 1], &[])], |_, _| 7);
    assert_eq!(arrays(&unpadded), ["label U8[4, 3, 1] S1"]);
    assert_eq!(scan_bytes(&unpadded).arrays[0].range().end, unpadded.len() as u64);
}

#[test]
fn netcdf_keeps_its_whole_records_whatever_it_states() {
    let mut file = records(1, [4, 3, 5]);
    let cut = scan_bytes(&file[..file.len() - 1]);
    assert_eq!(cut.arrays[1].members[0].array.shape, [3, 3, 5]);
    assert!(cut.notice.unwrap().contains("fewer records"));
    let stated = scan_bytes(&file);
    file[4..8].fill(0xFF);
    assert_eq!(scan_bytes(&file), stated);
    assert!(scan_prefix(&file).notice.unwrap().contains("name the file"));
}

#[test]
fn netcdf_attributes_give_fill_values_signs_and_coordinates() {
    let markers = [(-9999f64).to_be_bytes(), 0.5f64.to_be_bytes()].concat();
    let variables: [Variable; 7] = [
        (
            "a",
            5,
            &[1, 2],
            &[("_FillValue", 5, &[0x60, 0xAD, 0x78, 0xEC]), ("coordinates", 2, b"e f")],
        ),
        ("b", 3, &[1, 2], &[("missing_value", 6, &markers)]),
        ("c", 3, &[1, 2], &[("_FillValue", 3, &[0xFF, 0xFF]), ("_Unsigned", 2, b"true")]),
        ("d", 1, &[1], &[("flag_values", 1, &[1, 2])]),
        ("e", 6, &[1, 2], &[]),
        ("g", 5, &[1], &[("units", 2, b"degrees_north")]),
        ("h", 4, &[], &[]),
    ];
    let found = scan_bytes(&netcdf(1, [0, 3, 4], &variables, |_, _| 7)).arrays;
    let exact: Vec<_> = found.iter().filter(|it| it.exact).map(|it| &it.name).collect();
    assert_eq!(exact, ["d", "e", "g", "h"]);
    assert_eq!(found[0].fills, [u64::from(1e20f32.to_bits())]);
    assert_eq!(found[1].fills, [-32767i16, -9999].map(|value| u64::from(value as u16)));
    assert_eq!((found[2].element, &found[2].fills[..]), (ElementType::U16, &[0xFFFF][..]));
    assert_eq!(found[4].fills, [9.969_209_968_386_869e36f64.to_bits()]);
    assert_eq!(found[5].fills, [u64::from(9.969_21e36f32.to_bits())]);
}

#[test]
fn segy_samples_of_each_format_and_order() {
    for (code, width, expected) in [
        (1, 4, "U32[3, 9] big ibm32"),
        (2, 4, "I32[3, 9] big"),
        (3, 2, "I16[3, 9] big"),
        (5, 4, "F32[3, 9] big"),
        (6, 8, "F64[3, 9] big"),
        (7, 3, "I32[3, 9] big 24"),
        (8, 1, "I8[3, 9]"),
        (16, 1, "U8[3, 9]"),
    ] {
        for big_endian in [true, false] {
            let found = arrays(&segy(code, big_endian, [3, 9], &vec![7; 27 * width]));
            let expected = if big_endian { expected.into() } else { expected.replace(" big", "") };
            assert_eq!(found[1], format!("data {expected}"));
            for field in ["offset@36:1I32", "ns@114:1U16", "iline@188:1I32", "uint2@236:1I32"] {
                assert!(found[0].starts_with("headers U8[3, 240]") && found[0].contains(field));
            }
        }
    }
}

#[test]
fn segy_with_extensions_or_a_wrong_header() {
    let plain = segy(5, true, [4, 9], &[7; 144]);
    let changed = |at: usize, bytes: &[u8], extension: &[u8]| {
        let mut file = [&plain[..3600], extension, &plain[3600..]].concat();
        file[at..at + bytes.len()].copy_from_slice(bytes);
        file
    };
    let text = format!("{:3200}", "((SEG: EndText))").into_bytes();
    for file in [
        changed(3504, &[0, 1], &text),
        changed(3504, &[0xFF, 0xFF], &text),
        changed(3504, &[0, 3], &[]),
        changed(3220, &[0, 0], &[]),
        changed(0, &[0; 3200], &[]),
    ] {
        assert_eq!(arrays(&file), arrays(&plain));
    }
    assert!(notice(&plain[..plain.len() - 1]).contains("cut short"));
    assert!(notice(&changed(3600 + 276 + 114, &[0, 8], &[])).contains("vary in length"));
    let mut numbers = vec![0; 3600 + 4 * 250];
    (numbers[3220], numbers[3224]) = (5, 3);
    assert_eq!(scan_bytes(&numbers), Layout::default());
}

#[test]
fn nifti_volumes() {
    assert_eq!(arrays(&nifti(1, false, 4, &[4, 3, 2], &[7; 48])), ["data I16[2, 3, 4] F"]);
    assert_eq!(
        arrays(&nifti(2, true, 32, &[3, 2], &[7; 48])),
        ["data F32[2, 3, 2] big F complex64"]
    );
    let mut atlas = nifti(1, false, 2, &[4], &[7; 4]);
    atlas[68..70].copy_from_slice(&1002u16.to_le_bytes());
    assert_eq!(arrays(&atlas), ["data U8[4] F exact"]);
}

#[test]
fn openexr_channels_make_arrays_by_type_layer_and_sampling() {
    let image = |channels: &[_], tile| exr(channels, [6, 10], tile, |_, _, _| 7);
    let channels = [("B", 1, 1), ("G", 1, 1), ("Z", 2, 1), ("id", 0, 1), ("l.x", 0, 1)];
    let pixels =
        ["B,G F16[6, 10, 2]", "Z F32[6, 10]", "id U32[6, 10] exact", "l.x U32[6, 10] exact"];
    for (tile, leads) in [(None, " U8[6, 8]"), (Some([4, 4]), " U8[2, 3, 20]")] {
        let file = image(&channels, tile);
        assert_eq!(arrays(&file), [&[leads][..], &pixels].concat());
        assert_eq!(scan_bytes(&file).arrays[0].range().end, file.len() as u64);
    }
    let chroma = image(&[("BY", 1, 2), ("RY", 1, 2), ("Y", 1, 1)], None);
    assert_eq!(arrays(&chroma)[1..], ["BY,RY F16[3, 5, 2]", "Y F16[6, 10]"]);
    let mut shuffled = image(&channels, None);
    let table = scan_bytes(&shuffled).arrays[0].offset as usize - 48;
    shuffled[table..table + 16].rotate_left(8);
    assert!(notice(&shuffled).contains("not in order"));
}

#[test]
fn tar_members_are_looked_into_under_their_paths() {
    let array = npy(1, "'<i2'", false, "(5,)", 10);
    let pair = zip(&[("k.npy", 0, &array)], false);
    let inner = tar(&[("b.npy", b'0', &array)]);
    let file = tar(&[
        ("./d/", b'5', &[]),
        ("./d/a.npy", b'0', &array),
        ("photo.png", b'0', b"\x89PNG\r\n"),
        ("././@LongLink", b'L', b"a long name\0"),
        ("short", b'0', &pair),
        ("PaxHeader", b'x', b"20 path=from pax.nc\n"),
        ("short", 0, &records(1, [2, 2, 2])),
        ("inner.tar", b'0', &inner),
        ("PaxHeader", b'x', b"22 GNU.sparse.major=1\n"),
        ("sparse", b'0', &array),
    ]);
    let found = arrays(&file);
    assert_eq!(
        found[..3],
        ["d/a.npy I16[5]", "a long name/k I16[5]", "from pax.nc/x F32[2] big exact"]
    );
    assert_eq!(found[5..], ["from pax.nc/time F64[2] big exact", "inner.tar/b.npy I16[5]"]);
    let layout = scan_bytes(&file);
    assert!(layout.has_checksums && file[layout.arrays[1].offset as usize..].starts_with(&[7; 10]));
    let start = scan_prefix(&file[..2100]);
    assert_eq!((start.arrays.len(), start.resume_at), (1, Some(1536)));
    assert_eq!(scan_bytes(&file[1536..]).arrays[0].name, "a long name/k");
    assert!(notice(&file[..1030]).contains("cut short"));
}
