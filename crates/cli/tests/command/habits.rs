//! What users of gzip and zstd expect, and `--unpack`.

use crate::support::*;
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
