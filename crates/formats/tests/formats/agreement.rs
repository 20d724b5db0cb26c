//! A reader claims an array only if the whole structure of its file agrees.

use crate::fixtures::{self, *};
use crate::{arrays, notice};
use floatpress_formats::{scan_bytes, scan_prefix};

fn patched(file: &[u8], at: usize, bytes: &[u8]) -> Vec<u8> {
    let mut file = file.to_vec();
    file[at..at + bytes.len()].copy_from_slice(bytes);
    file
}

fn find(file: &[u8], bytes: &[u8]) -> usize {
    file.windows(bytes.len()).position(|window| window == bytes).unwrap()
}

#[track_caller]
fn assert_plain(file: &[u8], cause: &str) {
    assert!(scan_bytes(file).arrays.is_empty() && notice(file).contains(cause), "{}", notice(file));
}

#[test]
fn every_segy_trace_must_have_the_same_length() {
    let file = segy(5, true, [200, 9], &[7; 200 * 36]);
    for trace in 1..200 {
        assert_plain(&patched(&file, 3600 + 276 * trace + 114, &[0, 10]), "vary in length");
    }
    assert_plain(&patched(&file, 3296, &[2, 1, 4, 3]), "swapped in pairs");
}

#[test]
fn segy_text_is_never_a_trace() {
    // Two spaces, taken for a number of samples, make a trace that fits into this file.
    let mut plain = segy(8, true, [90, 160], &[7; 90 * 160]);
    (0..90).for_each(|trace| plain[3600 + 400 * trace + 114..][..2].fill(0));
    for (words, space) in
        [(&b"((SEG: EndText))"[..], b' '), (b"((SEG: EndText))", 0), (b"\xC3", 0x40)]
    {
        let mut text = words.to_vec();
        text.resize(3200, space);
        let unannounced = [&plain[..3600], &text, &plain[3600..]].concat();
        assert_plain(&unannounced, "vary in length");
        assert_plain(&[&plain[..], &text].concat(), "vary in length");
        let extended = patched(&unannounced, 3504, &[0, 1]);
        assert_eq!(arrays(&extended), arrays(&plain));
        assert_eq!(scan_bytes(&extended).arrays[0].offset, 6800);
        let counted = patched(&patched(&plain, 3500, &[2]), 3519, &[90]);
        assert_eq!(arrays(&[counted, text].concat()), arrays(&plain));
    }
}

#[test]
fn segy_traces_beyond_the_reach_of_a_pipe_take_no_loss_unless_their_length_is_fixed() {
    let varying = segy(5, true, [200, 9], &[7; 200 * 36]);
    for (file, is_exact) in [(patched(&varying, 3503, &[1]), false), (varying, true)] {
        let layout = scan_prefix(&tar(&[("a", b'0', &file)])[..9000]);
        assert_eq!(layout.arrays[0].members[1].array.exact, is_exact);
    }
}

#[test]
fn the_flags_of_openexr_say_whether_it_has_tiles_and_each_chunk_gives_its_size() {
    let image = |tile| exr(&[("Y", 2, 1)], [6, 10], tile, |_, _, _| 7);
    let lines = image(None);
    let left_over = [&b"tiles\0tiledesc\0\x09\0\0\0"[..], &[99, 0, 0, 0, 99, 0, 0, 0, 0]].concat();
    let mut file = [&lines[..8], &left_over, &lines[8..]].concat();
    let start = scan_bytes(&lines).arrays[0].offset as usize + left_over.len();
    for offset in file[start - 48..start].as_chunks_mut().0 {
        *offset = (u64::from_le_bytes(*offset) + left_over.len() as u64).to_le_bytes();
    }
    assert_eq!(arrays(&file), arrays(&lines));
    assert_plain(&patched(&lines, 5, &[2]), "malformed");
    assert_plain(&patched(&lines, 5, &[8]), "deep");
    for file in [lines, image(Some([16, 16]))] {
        let size = file.len() - 4 - if file[5] == 0 { 40 } else { 240 };
        assert_plain(&patched(&file, size, &[9]), "another size");
    }
}

#[test]
fn the_layers_of_a_cryptomatte_are_exact() {
    let channels = [("Ids00.R", 2, 1), ("Ids01.R", 2, 1), ("Idsx.R", 2, 1), ("Y", 2, 1)];
    let file = exr(&channels, [1, 9], None, |_, _, _| 7);
    // The new attribute takes the place of one that is as long.
    let (at, matte) =
        (find(&file, b"displayWindow"), b"cryptomatte/12/name\0string123456\0\x03\0\0\0Ids");
    let exact: Vec<_> =
        arrays(&patched(&file, at, matte)).iter().map(|it| it.ends_with("exact")).collect();
    assert_eq!(exact, [false, true, true, false, false]);
}

#[test]
fn nifti_labels_are_known_by_intent_or_table_and_a_voxel_has_its_size() {
    let file = nifti(2, false, 16, &[4], &[7; 16]);
    let table = b"<LabelTable>    ";
    let extended =
        patched(&[&file[..544], table, &file[544..]].concat(), 168, &560u16.to_le_bytes());
    for file in [patched(&file, 504, &3007u16.to_le_bytes()), extended] {
        assert_eq!(arrays(&file), ["data F32[4] F exact"]);
    }
    assert_eq!(arrays(&patched(&file, 14, &[32])), ["data F32[4] F"]);
    assert_plain(&patched(&file, 14, &[16]), "size that it states");
}

#[test]
fn no_array_runs_into_the_next_header() {
    let record = seg2(false);
    let longer = patched(&record, 64 + 8, &[12]);
    assert!(notice(&longer).contains("trace 1 runs into the next"));
    assert_eq!(scan_bytes(&longer).arrays, scan_bytes(&record).arrays[1..]);

    let first = fits_unit("SIMPLE=T,BITPIX=8,NAXIS=1,NAXIS1=5000", 100);
    let second = fits_unit("XTENSION='IMAGE',BITPIX=8,NAXIS=1,NAXIS1=100", 100);
    assert_plain(&[first, second].concat(), "does not end where");

    let array = npy(1, "'<i2'", false, "(9,)", 10);
    let archive = zip(&[("a.npy", 0, &array)], false);
    let entry = find(&archive, b"PK\x01\x02");
    assert_plain(&patched(&archive, entry + 20, &[array.len() as u8 + 8]), "cut short");
    assert_plain(&archive.repeat(2), "not where its end says");
}

#[test]
fn samples_fit_their_frames() {
    assert_plain(&patched(&wav(b"RIFF", 1, false, 2, 2), 34, &[24]), "more bits");
}

#[test]
fn bytes_that_two_arrays_claim_take_no_loss() {
    let variables: [fixtures::Variable; 2] = [("a", 5, &[1], &[]), ("b", 3, &[1], &[])];
    let file = netcdf(1, [0, 4, 4], &variables, |_, _| 7);
    let start = scan_bytes(&file).arrays[0].offset;
    let layout = scan_bytes(&patched(&file, start as usize - 1, &[start as u8 + 4]));
    assert!(matches!(&layout.arrays[..], [array] if array.exact));
}
