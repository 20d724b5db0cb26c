//! What users of gzip and zstd expect, and `--unpack`.

use crate::support::*;
use floatpress::ElementType;
use floatpress::formats::{Array, sbm_header};
use std::fs::{self, File};
use std::time::{Duration, SystemTime};

/// `bytes` as gzip does without compressing them. Their CRC-32 comes from the caller.
fn gzip(bytes: &[u8], crc: u32) -> Vec<u8> {
    let [length, inverse] = [bytes.len() as u16, !bytes.len() as u16].map(u16::to_le_bytes);
    let ending = [crc, bytes.len() as u32].map(u32::to_le_bytes);
    [&b"\x1F\x8B\x08\0\0\0\0\0\0\x03\x01"[..], &length, &inverse, bytes, ending.as_flattened()]
        .concat()
}

#[test]
fn without_a_subcommand_it_is_a_filter_or_takes_files() {
    let folder = Folder::new();
    for line in ["-", "-c", "-q", "--threads 1 --level fast", "-k -"] {
        let packed = folder.pipes(line, &field());
        assert_eq!(folder.pipes("-d --level max", &packed), field(), "{line}");
    }
    folder.write("a", &field());
    folder.succeeds("a");
    assert_eq!(folder.succeeds("-dc a.fpress"), field());
    assert_eq!(folder.succeeds("compress -ck a"), folder.read("a.fpress"));
    fs::remove_file(folder.path("a")).unwrap();
    folder.succeeds("-kd a.fpress");
    assert_eq!(folder.read("a"), field());
    assert_fails(folder.run("decompres a.fpress"), 2, "'decompress'");
    assert_fails(folder.run("-c a -o b"), 2, "cannot be used with");
    assert_fails(folder.run("--slice 1 a"), 2, "go with -d");
    assert_eq!(folder.names(), ["a", "a.fpress"]);
}

#[cfg(target_os = "linux")]
#[test]
fn tar_uses_it_both_ways_and_no_arguments_give_help() {
    let folder = Folder::with_field();
    let script = "tar -I \"$0\" -cf t a.npy && rm a.npy && tar -I \"$0\" -xf t";
    success(folder.shell(script), script);
    assert_eq!(folder.read("a.npy"), field());
    assert_eq!(folder.succeeds("decompress t --section a.npy -o -"), field());
    let output = folder.shell("\"$0\" < /dev/null");
    assert!(output.status.code() == Some(2) && text(output.stderr).contains("Usage:"));
}

#[test]
fn joined_files_are_decompressed_in_turn_and_named_by_the_other_commands() {
    let folder = Folder::with_field();
    folder.write("b", b"text");
    folder.write("joined", &folder.succeeds("-c a.npy b a.npy"));
    assert_eq!(folder.succeeds("-dc joined"), [field(), b"text".into(), field()].concat());
    for line in ["info joined", "verify joined", "decompress joined --slice 0 -o out"] {
        assert_fails(folder.run(line), 2, "joined together");
    }
}

#[test]
fn folders_are_walked_on_request() {
    let folder = Folder::new();
    fs::create_dir_all(folder.path("d/e")).unwrap();
    ["d/a", "d/e/b"].iter().for_each(|name| folder.write(name, name.as_bytes()));
    #[cfg(unix)]
    std::os::unix::fs::symlink("..", folder.path("d/e/loop")).unwrap();
    assert_fails(folder.run("compress d"), 1, "use -r");
    assert_eq!(folder.says("-r d").lines().count(), 2);
    assert_eq!(folder.says("compress -rf d").lines().count(), 2);
    assert_eq!(folder.says("verify -r d").lines().count(), 2);
    fs::remove_file(folder.path("d/e/b")).unwrap();
    folder.succeeds("-drf d");
    assert_eq!(
        (folder.read("d/e/b"), folder.succeeds("-dcr d")),
        (b"d/e/b".into(), b"d/ad/e/b".into())
    );
}

#[test]
fn a_whole_output_has_the_time_of_its_input() {
    let (folder, time) =
        (Folder::with_field(), SystemTime::UNIX_EPOCH + Duration::from_secs(1 << 30));
    File::options().write(true).open(folder.path("a.npy")).unwrap().set_modified(time).unwrap();
    for line in
        ["compress -f a.npy", "-d a.npy.fpress -o copy", "-d a.npy.fpress --slice 0 -o part"]
    {
        folder.succeeds(line);
    }
    let is_kept = |name| fs::metadata(folder.path(name)).unwrap().modified().unwrap() == time;
    assert_eq!(["a.npy.fpress", "copy", "part"].map(is_kept), [true, true, false]);
}

#[test]
fn a_file_is_unpacked_only_on_request_and_says_so() {
    let (folder, crc) = (Folder::new(), crc32fast::hash(&field()));
    assert!(folder.round_trip(&gzip(&field(), crc), "").contains("--unpack"));
    assert!(folder.info("f.fpress")["unpacked_from"].is_null());

    folder.write("a.npy.gz", &gzip(&field(), crc));
    assert!(folder.says("compress --unpack a.npy.gz").contains("unpacked from gzip"));
    assert_eq!(folder.succeeds("-dc a.npy.fpress"), field());
    assert_eq!(folder.info("a.npy.fpress")["unpacked_from"], "gzip");
    assert!(text(folder.succeeds("info a.npy.fpress")).contains("unpacked from gzip"));
    assert_eq!(folder.pipes("-d", &folder.pipes("--unpack", &gzip(&field(), crc))), field());
    assert_fails(folder.run("compress --unpack a.npy.gz -fo a.npy.gz"), 2, "the same file");

    assert!(folder.round_trip(&gzip(&field(), !crc), "--unpack").contains("kept as it is"));
    assert!(!folder.round_trip(&field(), "--unpack").contains("unpack"));
}

#[test]
fn the_levels_and_common_flags_of_gzip_and_zstd_work() {
    let folder = Folder::with_field();
    let with = |flags: &str| folder.succeeds(&format!("{flags} a.npy"));
    let levels = ["fast", "default", "max"].map(|level| with(&format!("-c --level {level}")));
    assert!(levels[0] != levels[1] && levels[1] != levels[2]);
    let spellings: [&[&str]; 3] = [
        &["-1c", "-c2", "-c --fast", "-c --fast=3", "-9 -c -1", "compress -c1"],
        &["-3c", "-c -8", "-ccqq -T1 -T 2", "-vnzc", "-c --level max --level default"],
        &["-9c", "-c10", "-12cT0", "-c -19", "-c --best", "-qq compress -c --best -v"],
    ];
    for (expected, spellings) in levels.iter().zip(spellings) {
        spellings.iter().for_each(|flags| assert!(with(flags) == *expected, "{flags}"));
    }
    // A value or a name is no level.
    folder.succeeds("a.npy -o-9 --abs-error 1 --fill -1");
    assert_eq!(folder.info("./-9")["sections"][1]["loss"], "abs:1,fill:-1");
    folder.succeeds("-- -9");
    assert_eq!(folder.succeeds("-19dc -- -9.fpress"), folder.read("-9"));
    assert!(folder.says("-fvq a.npy").is_empty() && !folder.says("-fqv a.npy").is_empty());
}

#[test]
fn files_are_tested_and_listed() {
    let folder = Folder::with_field();
    let (mut packed, names) = (folder.read("a.npy.fpress"), folder.names());
    assert!(folder.says("-t a.npy.fpress").contains("intact, 8,128 bytes"));
    assert_eq!(folder.names(), names);
    assert!(folder.pipes("-dt", &packed.repeat(2)).is_empty());
    let listed = text(folder.succeeds("-lv a.npy.fpress a.npy.fpress"));
    assert_eq!(listed.matches("a.npy.fpress: 8,128 bytes in").count(), 2, "{listed}");
    packed[300] ^= 1;
    folder.write("bad", &packed);
    assert_fails(folder.run("--test bad"), 1, "bad: ");
}

#[test]
fn zeros_may_follow_the_end_and_nothing_else() {
    let folder = Folder::with_field();
    folder.write("raw", &floats([1.0; 99]));
    let sole_chunk = folder.succeeds("-c raw --type f32");
    for packed in [folder.read("a.npy.fpress"), sole_chunk] {
        let outputs = |file: &[u8]| {
            folder.write("p", file);
            ["-dc p", "-t p", "info p", "verify p", "-dc p --slice 3"].map(|it| folder.succeeds(it))
        };
        let expected = outputs(&packed);
        for zeros in [1, 7, 8, 9, 40_000] {
            assert!(outputs(&[packed.clone(), vec![0; zeros]].concat()) == expected, "{zeros}");
        }
        folder.write("p", &[&packed[..], &[0, 0, 1, 0]].concat());
        ["-t p", "verify p"].iter().for_each(|line| assert_fails(folder.run(line), 1, "follow"));
    }
}

#[test]
fn an_unpacked_name_no_longer_promises_gzip() {
    let folder = Folder::new();
    for (given, stored) in [
        ("a.GZ", "a"),
        ("b.z", "b"),
        ("c.taz", "c.tar"),
        ("d.mgz", "d.mgh"),
        ("e.emz", "e.emz.unpacked"),
        ("f-gz", "f-gz.unpacked"),
        ("g.bin", "g.bin"),
    ] {
        folder.write(given, &gzip(b"", 0));
        folder.succeeds(&format!("--unpack {given}"));
        assert!(folder.names().contains(&format!("{stored}.fpress")), "{given}");
    }
}

#[test]
fn no_output_replaces_another_of_the_same_run() {
    let folder = Folder::with_field();
    folder.write("a.npy.gz", &gzip(b"", 0));
    assert_fails(folder.run("-qf --unpack a.npy a.npy.gz"), 2, "just written from a.npy");
    assert_eq!(folder.succeeds("-dc a.npy.fpress"), field());
    folder.succeeds("-f a.npy ./a.npy");
}

#[test]
fn a_bitmap_keeps_its_depth_and_channels() {
    let folder = Folder::new();
    let sbm = |[width, height, depth, channels]: [u64; 4]| {
        let array = Array::new("", 0, ElementType::U8, vec![depth, height, width, channels]);
        [sbm_header(&array).unwrap(), vec![7; array.byte_len() as usize]].concat()
    };
    for (sizes, slice, part) in [
        ([8, 20, 5, 1], "1:3", [8, 20, 2, 1]),
        ([31, 20, 1, 20], ":,:9", [9, 20, 1, 20]),
        ([31, 20, 4, 20], "2", [31, 20, 1, 20]),
        ([8, 20, 5, 3], "...,0", [8, 20, 5, 1]),
    ] {
        folder.round_trip(&sbm(sizes), "");
        assert!(folder.succeeds("-dc f.fpress --format sbm") == sbm(sizes), "{sizes:?}");
        assert!(
            folder.succeeds(&format!("-dc f.fpress --format sbm --slice {slice}")) == sbm(part)
        );
    }
}
