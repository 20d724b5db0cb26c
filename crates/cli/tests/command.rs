//! The command, as a user runs it.

use floatpress::{ElementType, formats};
use std::fs;
use std::path::Path;
use std::process::{Command, Output};

fn run(folder: &Path, line: &str) -> Output {
    Command::new(env!("CARGO_BIN_EXE_floatpress"))
        .args(line.split(' '))
        .current_dir(folder)
        .output()
        .unwrap()
}

fn succeeds(folder: &Path, line: &str) -> Vec<u8> {
    let output = run(folder, line);
    assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

fn npy(shape: &[u64], values: impl Iterator<Item = u64>) -> Vec<u8> {
    let header =
        formats::npy_header(&formats::Array::new("data", 0, ElementType::F32, shape.to_vec()));
    header.into_iter().chain(values.flat_map(|value| (value as f32).to_le_bytes())).collect()
}

/// A folder with `поле.npy` and its compressed form.
fn fixture() -> (tempfile::TempDir, Vec<u8>) {
    let (folder, file) = (tempfile::tempdir().unwrap(), npy(&[40, 50], 0..2000));
    fs::write(folder.path().join("поле.npy"), &file).unwrap();
    succeeds(folder.path(), "compress поле.npy --chunk-shape 16x16");
    (folder, file)
}

#[test]
fn a_file_and_a_slice_come_back() {
    let (folder, file) = fixture();
    let folder = folder.path();
    assert_eq!(succeeds(folder, "decompress поле.npy.fpress -o -"), file);
    assert_eq!(
        succeeds(folder, "decompress поле.npy.fpress --slice -1,10:20 -o -"),
        npy(&[10], 1960..1970)
    );
    succeeds(folder, "verify поле.npy.fpress");
    let info: serde_json::Value =
        serde_json::from_slice(&succeeds(folder, "info поле.npy.fpress --json")).unwrap();
    assert_eq!(info["sections"][1]["shape"], serde_json::json!([40, 50]));
    assert!(String::from_utf8(succeeds(folder, "analyze поле.npy")).unwrap().contains("\n*  "));
}

#[test]
fn a_failure_is_one_line_and_loses_nothing() {
    let (folder, file) = fixture();
    let folder = folder.path();
    let mut packed = fs::read(folder.join("поле.npy.fpress")).unwrap();
    fs::write(folder.join("cut.fpress"), &packed[..packed.len() / 2]).unwrap();
    packed[30] ^= 1;
    fs::write(folder.join("bad.fpress"), &packed).unwrap();
    let mut cases = vec![
        ("compress absent", 1, "absent: "),
        ("decompress cut.fpress", 1, "cut.fpress: the file is cut short"),
        ("decompress bad.fpress", 1, "bad.fpress: damaged data: chunk 0"),
        ("decompress поле.npy -o out", 1, "not a floatpress file"),
        ("compress поле.npy --type f32 --shape 3x3 -o out", 1, "does not fit the shape"),
        ("decompress поле.npy.fpress", 1, "поле.npy: it exists already"),
        ("decompress bad.fpress -f -o поле.npy", 1, "checksum"),
        ("compress поле.npy -f -o ./поле.npy", 2, "the same file"),
        ("compress поле.npy --chunk-shape 0x4 -o out", 2, "above zero"),
    ];
    if Path::new("/dev/full").exists() {
        cases.push(("compress поле.npy -o /dev/full", 1, "/dev/full: No space left"));
    }
    for (line, status, cause) in cases {
        let output = run(folder, line);
        let message = String::from_utf8(output.stderr).unwrap();
        assert_eq!(
            (output.status.code(), message.lines().count()),
            (Some(status), 1),
            "{line}: {message}"
        );
        assert!(message.contains(cause), "{line}: {message}");
        assert_eq!(fs::read_dir(folder).unwrap().count(), 4, "{line} left a file");
        assert_eq!(fs::read(folder.join("поле.npy")).unwrap(), file);
    }
}

#[test]
fn the_corpus_comes_back_and_packs_alike_on_every_tier_and_thread_count() {
    let Some(corpus) = std::env::var_os("FLOATPRESS_CORPUS") else {
        return eprintln!("skipped: FLOATPRESS_CORPUS is unset");
    };
    let (folder, mut paths) =
        (tempfile::tempdir().unwrap(), vec![std::path::PathBuf::from(corpus)]);
    while let Some(path) = paths.pop() {
        if path.is_dir() {
            paths.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
            continue;
        }
        let pack = |tier: &str, threads: &str| {
            let mut command = Command::new(env!("CARGO_BIN_EXE_floatpress"));
            command
                .env("FLOATPRESS_SIMD", tier)
                .args(["compress", "-o", "-", "--threads", threads])
                .arg(&path);
            command.output().unwrap().stdout
        };
        let packed = pack("avx2", "2");
        assert!(packed == pack("portable", "1"), "{}", path.display());
        fs::write(folder.path().join("file"), packed).unwrap();
        assert!(
            succeeds(folder.path(), "decompress file -o -") == fs::read(&path).unwrap(),
            "{}",
            path.display()
        );
    }
}
