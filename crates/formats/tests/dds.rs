//! Finding the surfaces of .dds files.

use floatpress_formats::{ElementType, scan_bytes, scan_prefix};

const DXT1: u32 = u32::from_le_bytes(*b"DXT1");
const DX10: u32 = u32::from_le_bytes(*b"DX10");

/// A square texture of `length` bytes with further header words at these offsets.
fn file(side: u32, code: u32, words: &[(usize, u32)], length: usize) -> Vec<u8> {
    let mut file = vec![0; length];
    file[..4].copy_from_slice(b"DDS ");
    for &(at, word) in [(4, 124), (12, side), (16, side), (80, 4), (84, code)].iter().chain(words) {
        file[at..at + 4].copy_from_slice(&word.to_le_bytes());
    }
    file
}

/// The names and shapes of the arrays, which must reach the end of the file.
fn surfaces(file: &[u8]) -> Vec<String> {
    let arrays = scan_bytes(file).arrays;
    assert_eq!(arrays.last().unwrap().range().end, file.len() as u64);
    let describe = |a: &floatpress_formats::Array| {
        format!("{} {} {:?}", a.name, a.type_name.as_deref().unwrap_or("pixels"), a.shape)
    };
    arrays.iter().map(describe).collect()
}

#[test]
fn small_mip_levels_share_an_array() {
    let file = file(128, DXT1, &[(28, 8)], 128 + 8 * (1024 + 343));
    assert_eq!(surfaces(&file), ["mip0 bc1 [32, 32, 8]", "mip1+ bc1 [1, 343, 8]"]);
}

#[test]
fn cubes_arrays_and_volumes_are_found() {
    assert_eq!(surfaces(&file(5, DXT1, &[(112, 0xFE00)], 128 + 192)), ["mip0 bc1 [6, 2, 2, 8]"]);
    let cubes = file(128, DX10, &[(28, 2), (128, 98), (136, 4), (140, 2)], 148 + 12 * 16 * 1280);
    assert_eq!(
        surfaces(&cubes)[22..],
        ["layer11/mip0 bc7 [32, 32, 16]", "layer11/mip1+ bc7 [1, 256, 16]"]
    );
    let volume = file(2, DX10, &[(24, 3), (128, 10), (132, 4)], 148 + 96);
    assert_eq!(surfaces(&volume), ["mip0 pixels [3, 2, 2, 4]"]);
    assert_eq!(scan_bytes(&volume).arrays[0].element, ElementType::F16);
    let rgb = file(3, 0, &[(80, 0x40), (88, 24)], 128 + 27);
    assert_eq!(surfaces(&rgb), ["mip0 pixels [3, 3, 3]"]);
}

#[test]
fn packed_pixels_are_not_taken_for_numbers() {
    assert_eq!(surfaces(&file(2, DX10, &[(128, 24)], 148 + 16)), ["mip0 packed-pixel [2, 2]"]);
    let masked = |mask| surfaces(&file(2, 0, &[(80, 0x40), (88, 16), (92, mask)], 128 + 8));
    assert_eq!(
        [masked(0xF800), masked(0xFFFF)],
        [["mip0 packed-pixel [2, 2]"], ["mip0 pixels [2, 2]"]]
    );
}

#[test]
fn a_cut_file_keeps_its_whole_levels() {
    let layout = scan_bytes(&file(128, DXT1, &[(28, 8)], 128 + 8 * 1030));
    assert_eq!(layout.arrays.len(), 1);
    assert!(layout.notice.unwrap().ends_with("it is shorter than its header says"));
}

#[test]
fn a_short_or_lying_file_stays_plain() {
    let whole = file(8, DX10, &[(28, 2), (128, 71), (132, 4)], 148 + 40);
    assert_eq!(surfaces(&whole), ["mip0+ bc1 [1, 5, 8]"]);
    let mut bad: Vec<Vec<u8>> = (4..whole.len()).map(|length| whole[..length].to_vec()).collect();
    for lies in [&[12][..], &[16], &[24], &[28], &[128], &[140], &[12, 16, 24, 140]] {
        let mut file = whole.clone();
        lies.iter().for_each(|&at| file[at..at + 4].fill(0xFF));
        assert!(scan_prefix(&file).arrays.len() <= 2);
        bad.push(file);
    }
    for file in bad {
        let layout = scan_bytes(&file);
        assert!(layout.arrays.is_empty() && layout.notice.is_some());
    }
}

#[test]
fn legacy_flags_and_masks_give_the_type() {
    use ElementType::*;
    for (flags, bits, masks, expected) in [
        (0x8_0000, 16, [0xFF, 0xFF00], (I8, None)),
        (0x8_0000, 32, [0xFFFF, 0xFFFF_0000], (I16, None)),
        (0x4_0000, 32, [0xFF, 0xFF00], (U32, Some("packed-pixel"))),
        (0x40, 32, [0xFF, 0x3_FF00], (U32, Some("packed-pixel"))),
        (0x20, 8, [0, 0], (U8, Some("palette-index"))),
    ] {
        let length = 128 + bits as usize / 2 + if flags == 0x20 { 1024 } else { 0 };
        let file = file(2, 0, &[(80, flags), (88, bits), (92, masks[0]), (96, masks[1])], length);
        let array = &scan_bytes(&file).arrays[0];
        assert_eq!((array.element, array.type_name.as_deref()), expected);
        assert_eq!(array.range().end, length as u64);
    }
    assert!(scan_bytes(&file(2, DX10, &[(128, 39)], 148 + 16)).arrays[0].exact);
}

#[test]
fn a_pitch_counts_if_the_file_has_room_for_it_and_a_depth_if_it_is_stated() {
    let grey = |words: &[_], length: usize| {
        file(5, 0, &[&[(80, 0x2_0000), (88, 8)], words].concat(), 128 + length)
    };
    let members = |file: &[u8]| {
        let members = scan_bytes(file).arrays.into_iter().flat_map(|array| array.members);
        members.map(|member| member.array.shape).collect::<Vec<_>>()
    };
    assert_eq!(members(&grey(&[(8, 8), (20, 8), (28, 2)], 48)), [[5, 5], [5, 3], [2, 2], [2, 2]]);
    assert_eq!(members(&grey(&[(8, 0x80_0008), (20, 7), (24, 2)], 70)), [[2, 5, 5], [2, 5, 2]]);
    assert_eq!(surfaces(&grey(&[(8, 8), (20, 25)], 25)), ["mip0 pixels [5, 5]"]);
    assert_eq!(surfaces(&grey(&[(8, 0x80_0000), (24, 3)], 75)), ["mip0 pixels [3, 5, 5]"]);
}
