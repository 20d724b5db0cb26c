//! Real files, where `FLOATPRESS_CORPUS` names a folder of them.

use crate::support::*;
use std::fs;
use std::path::PathBuf;

#[test]
#[ignore = "needs FLOATPRESS_CORPUS"]
fn every_file_comes_back_and_packs_alike_on_every_tier_and_thread_count() {
    let corpus = std::env::var_os("FLOATPRESS_CORPUS").expect("FLOATPRESS_CORPUS is not set");
    let (folder, mut paths) = (Folder::new(), vec![PathBuf::from(corpus).canonicalize().unwrap()]);
    assert!(fs::read_dir(&paths[0]).unwrap().next().is_some(), "the corpus is empty");
    while let Some(path) = paths.pop() {
        if path.is_dir() {
            paths.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
            continue;
        }
        let (original, mut first) = (fs::read(&path).unwrap(), None);
        for tier in floatpress::simd::Tier::available() {
            for threads in [1, 2] {
                let case = format!("{} on {} with {threads}", path.display(), tier.name());
                let run = |line: &str, input: &PathBuf| {
                    let mut command = folder.command(&format!("{line} -o - --threads {threads}"));
                    success(
                        command.env("FLOATPRESS_SIMD", tier.name()).arg(input).output().unwrap(),
                        &case,
                    )
                };
                let packed = run("compress", &path);
                folder.write("packed", &packed);
                assert!(run("decompress", &folder.path("packed")) == original, "{case}");
                assert!(*first.get_or_insert(packed.clone()) == packed, "{case}");
            }
        }
    }
}
